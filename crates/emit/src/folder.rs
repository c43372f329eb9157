//! The files of a core's folder.

use fftsmith_arch::Core;

use crate::describe::{self, NOTICE};
use crate::{File, verilog};

/// Where the test bench is within a core's folder, so that `*.v` there is the synthesizable files.
pub const BENCH_FOLDER: &str = "bench";

/// The synthesizable files, the top module's first.
pub fn sources(core: &Core) -> Vec<File> {
    verilog(&core.netlist, &core.network.config.name, &header(core))
}

fn header(core: &Core) -> Vec<String> {
    let network = &core.network;
    let mut lines =
        vec![format!("Module {}: {}.", network.config.name, describe::title(network)), String::new()];
    for (heading, text) in describe::facts(core) {
        let headings = std::iter::once(heading).chain(std::iter::repeat(""));
        let wrapped = describe::wrap(text.split(' '), 92);
        lines.extend(headings.zip(wrapped).map(|(heading, line)| format!("{heading:9}{line}")));
    }
    lines.extend([String::new(), NOTICE.into()]);
    lines.extend(describe::command(network).iter().map(|line| format!("    {line}")));
    lines
}
