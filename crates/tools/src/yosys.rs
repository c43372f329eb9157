//! Runs Yosys scripts, and makes the netlist for gate-level simulation.

use crate::design::Source;
use crate::runner::{STDERR, STDOUT};
use crate::scratch::Scratch;
use crate::tool::{Build, Program, Tool};
use crate::{Design, Error, Result, Runner};

/// Deeper memories stay behavioural: as flip-flops they would take minutes to synthesize and to simulate.
const DEEPEST_MAPPED_MEMORY: u32 = 16;

impl Runner {
    /// Synthesizes `design` to one flat module of simple gates, flip-flops and behavioural memories, with the
    /// same name and ports, so that the same bench runs it.
    ///
    /// State without an initial value gets a fixed random one, as it would at power-up. Left as `x`, it would
    /// spread through gates that in hardware mask it, and fail a correct netlist.
    pub fn gate_level(&self, design: &Design) -> Result<Design> {
        let yosys = self.find(Tool::YOSYS, Build::Native)?;
        let mut scratch = self.scratch()?;
        let (files, top) = (scratch.stage(design)?.join(" "), design.top());
        let memories = format!("t:$mem_v2 r:SIZE<={DEEPEST_MAPPED_MEMORY} %i");
        let script = format!(
            "read_verilog {files}; {}; abc -script +strash;map; opt -fast; \
             setundef -undriven -init -params -random 1; splitnets; opt_clean -purge; \
             write_verilog -noattr _gates.v",
            generic_gates(top, &memories)
        );
        self.yosys("synthesizing", &yosys, &script, &scratch)?;
        let netlist = Source { name: "gate_level_netlist.v".to_owned(), text: scratch.read("_gates.v")? };
        Ok(Design { top: top.to_owned(), sources: vec![netlist] })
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

fn latched_signal(line: &str) -> Option<String> {
    let (_, rest) = line.split_once("Latch inferred for signal `")?;
    Some(rest.split('\'').next()?.replace('\\', ""))
}
