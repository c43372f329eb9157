//! Runs Yosys scripts.

use crate::runner::{STDERR, STDOUT};
use crate::scratch::Scratch;
use crate::tool::{Build, Executable, Tool};
use crate::{Error, Result, Runner, Target};

impl Runner {
    /// The preferred build of Yosys, or the one from PyPI if that alone is new enough for `target`.
    pub(crate) fn yosys_for(&self, target: Target, preferred: Build) -> Result<Executable> {
        let Some(oldest) = target.oldest_yosys() else { return self.find(Tool::YOSYS, preferred) };
        let new_enough = |build| {
            let yosys = self.find(Tool::YOSYS, build)?;
            self.require_version(Tool::YOSYS, &yosys, oldest).map(|()| yosys)
        };
        match new_enough(preferred) {
            Err(Error::TooOld { .. }) => new_enough(Build::Yowasp),
            outcome => outcome,
        }
    }

    /// Runs `script`, which must hold only checked names. A latch is an error.
    pub(crate) fn yosys(
        &self,
        phase: &str,
        yosys: &Executable,
        script: &str,
        scratch: &Scratch,
    ) -> Result<()> {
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

fn latched_signal(line: &str) -> Option<String> {
    let (_, rest) = line.split_once("Latch inferred for signal `")?;
    Some(rest.split('\'').next()?.replace('\\', ""))
}
