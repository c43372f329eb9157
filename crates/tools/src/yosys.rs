//! Runs Yosys scripts.

use crate::runner::{STDERR, STDOUT};
use crate::scratch::Scratch;
use crate::tool::Program;
use crate::{Error, Result, Runner};

impl Runner {
    pub(crate) fn yosys_version(&self, yosys: &Program, scratch: &Scratch) -> Result<String> {
        self.run("asking for its version", yosys, &["-V"], scratch)?;
        Ok(version_in(&String::from_utf8_lossy(&scratch.read(STDOUT)?)))
    }

    /// Runs `script`, which must hold only checked names. A latch is an error.
    pub(crate) fn yosys(&self, phase: &str, yosys: &Program, script: &str, scratch: &Scratch) -> Result<()> {
        scratch.write("_script.ys", script)?;
        let outcome = self.run(phase, yosys, &["-s", "_script.ys"], scratch);
        // Some versions stop at a latch and others carry on, so the log decides.
        if matches!(outcome, Ok(()) | Err(Error::Failed { .. })) {
            let mut signals = [STDOUT, STDERR].map(|log| scratch.scan(log, latched_signal)).concat();
            signals.sort();
            signals.dedup();
            if !signals.is_empty() {
                return Err(Error::Latch { signals });
            }
        }
        outcome
    }
}

/// The steps of `synth` up to logic optimisation, with only the `memories` given turned into logic.
pub(crate) fn generic_gates(top: &str, memories: &str) -> String {
    format!(
        "synth -flatten -top {top} -run :fine; opt -fast -full; memory_map {memories}; opt -full; techmap; \
         opt -fast"
    )
}

/// The `0.23` of `Yosys 0.23 (git sha1 …)`.
pub(crate) fn version_in(banner: &str) -> String {
    banner.split(' ').nth(1).unwrap_or(banner).to_owned()
}

fn latched_signal(line: &str) -> Option<String> {
    let (_, rest) = line.split_once("Latch inferred for signal `")?;
    Some(rest.split('\'').next()?.replace('\\', ""))
}
