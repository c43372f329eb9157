//! The files of a core's folder.

use askama::Template;
use fftsmith_arch::Core;
use fftsmith_graph::Target;

use crate::bench::standalone;
use crate::datasheet::datasheet;
use crate::describe::{self, NOTICE};
use crate::ports::DescribedPort;
use crate::{File, c_model, verilog};

/// Where the test bench is within a core's folder, so that `*.v` there is the synthesizable files.
pub const BENCH_FOLDER: &str = "bench";
/// The same for the C model.
pub const MODEL_FOLDER: &str = "model";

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
    lines.extend([String::new(), "This command generates it again:".into()]);
    lines.extend(describe::command(network).iter().map(|line| format!("    {line}")));
    lines
}

#[derive(Template)]
#[template(path = "folder/fusesoc.core", escape = "none")]
struct FuseSoc<'a> {
    notice: &'a str,
    top: &'a str,
    title: String,
    sources: &'a [File],
    bench: &'a File,
    bench_module: String,
    vectors: &'a [File],
}

#[derive(Template)]
#[template(path = "folder/clock.sdc", escape = "none")]
struct Clock<'a> {
    notice: &'a str,
    top: &'a str,
    period: u32,
    ports: Vec<DescribedPort>,
    has_reset: bool,
}

/// What goes with the [`sources`]: the data sheet, the files for build flows, the test bench with its vectors, and
/// perhaps the C model.
pub fn companions(core: &Core, sources: &[File], has_c_model: bool) -> Vec<File> {
    let (top, title) = (core.network.config.name.as_str(), describe::title(&core.network));
    let (bench, vectors) = standalone::files(core);
    let bench_module = standalone::module(core);
    let fusesoc =
        FuseSoc { notice: NOTICE, top, title, sources, bench: &bench, bench_module, vectors: &vectors };
    let period = if core.network.config.target == Target::Ice40 { 40 } else { 10 };
    let named = [
        ("md", datasheet(core, has_c_model)),
        // It has no comment, so that `$(cat FILE)` works too.
        ("f", sources.iter().map(|file| format!("{}\n", file.path)).collect()),
        ("core", fusesoc.to_string()),
        (
            "sdc",
            Clock {
                notice: NOTICE,
                top,
                period,
                ports: DescribedPort::all(core),
                has_reset: core.netlist.has_reset,
            }
            .to_string(),
        ),
    ];
    let named = named.map(|(ending, text)| File { path: format!("{top}.{ending}"), text });
    let model = has_c_model.then(|| c_model::files(core));
    named.into_iter().chain([bench]).chain(vectors).chain(model.into_iter().flatten()).collect()
}
