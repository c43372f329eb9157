//! Checking Verilog against the cycle simulator, and that against the stage simulator.

mod mismatch;
mod script;

use fftsmith_emit::bench::{Recording, Verdict};
use fftsmith_tools::{Bench, Design, Runner, Simulator};
pub(crate) use mismatch::Mismatch;
pub(crate) use script::Script;

use crate::{Error, Result};

impl Script<'_> {
    /// Repeats the run on `design`, and returns where it first departs from it.
    pub fn replay(&self, runner: &Runner, simulator: Simulator, design: &Design) -> Result<Option<Mismatch>> {
        let module = format!("{}_replay", self.core.name());
        // Verilator has no `x`, and gates pass one on where the Verilog that they came from would not.
        let idles_undefined = simulator == Simulator::Icarus && !self.is_for_gates;
        let bench = self.recording().bench(&self.core.hardware, &module, idles_undefined);
        let files = [("fftsmith-replay.v", bench.as_str()), (Recording::FILE, self.recording().text())];
        let printed = runner.simulate(simulator, design, &Bench { top: &module, files: &files })?;
        match self.recording().verdict(&printed) {
            Verdict::Agrees => Ok(None),
            Verdict::Differs(difference) => Ok(Some(Mismatch::new(self, difference))),
            Verdict::CutShort => Err(Error::failure(
                "the simulation ended before the test did",
                "look for a $finish or $stop in the Verilog",
            )),
        }
    }
}
