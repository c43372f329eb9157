//! A netlist as Verilog-2005, a file per module.
//!
//! The [`plan`] says which cells become signals, and [`names`] names them. A [`module`] then writes each of its signals
//! as a piece of text, and the [`layout`] puts the pieces in reading order. The [`library`] keeps one definition of
//! all the modules that come out alike, and one with parameters for each [`family`] that differs only in numbers.

mod absorb;
mod attributes;
mod bits;
mod ecp5;
mod expression;
mod family;
mod glossary;
mod layout;
mod library;
mod memory;
mod module;
mod names;
mod plan;
mod ports;
mod ram;
mod rom;
mod templates;
mod text;

use fftsmith_netlist::{ModuleId, Netlist};

use library::Library;
use module::Writer;
use names::Names;
use plan::RenderPlan;

/// A generated file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// Relative to the core's folder.
    pub path: String,
    pub text: String,
}

/// The synthesizable files of a valid netlist, the top module's first.
///
/// `name` is the top module and the prefix of every other, and must be a Verilog identifier. `header` is the lines of
/// the top file's opening comment, and may hold any text.
pub fn verilog(netlist: &Netlist, name: &str, header: &[String]) -> Vec<File> {
    let plan = RenderPlan::new(netlist);
    let (mut names, mut library) = (Names::new(&plan, name), Library::default());
    // Each module is written after those inside it.
    let mut instances: Vec<Vec<_>> = netlist.modules.iter().map(|_| Vec::new()).collect();
    for module in (1..netlist.modules.len()).rev().map(ModuleId) {
        let inner = std::mem::take(&mut instances[module.0]);
        if !inner.is_empty() || !plan.signals[module.0].is_empty() {
            let instance = Writer::new(&plan, &mut names, &mut library, module).submodule(inner);
            instances[netlist.modules[module.0].parent.0].push(instance);
        }
    }
    let inner = std::mem::take(&mut instances[ModuleId::TOP.0]);
    let top = Writer::new(&plan, &mut names, &mut library, ModuleId::TOP).top(inner);
    library.files(name, header.iter().flat_map(|line| text::comment(line)).collect(), &top)
}
