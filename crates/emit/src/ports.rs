//! The top module's ports, as the benches and the data sheet show them.

use askama::Template;
use fftsmith_arch::{Core, config_word};
use fftsmith_graph::{Config, Setting};
use fftsmith_netlist::Direction;

#[derive(Clone, Debug)]
pub(crate) struct DescribedPort {
    pub name: String,
    pub purpose: String,
    pub is_input: bool,
    pub fields: usize,
    pub field_bits: usize,
    /// The port that says when this one carries something, unless it always does.
    pub valid: Option<String>,
}

impl DescribedPort {
    /// All but the clock and the reset.
    pub fn all(core: &Core) -> Vec<Self> {
        let ports = &core.netlist.ports;
        let port = |port: &fftsmith_netlist::Port| {
            let is_input = port.direction == Direction::Input;
            let stands_alone = |signal: &str| {
                matches!(signal, "tvalid" | "tready") || !is_input && matches!(signal, "tlast" | "overflow")
            };
            let valid = port.name.rsplit_once('_').filter(|(_, signal)| !stands_alone(signal));
            let valid = valid.map(|(stream, _)| format!("{stream}_tvalid"));
            Self {
                name: port.name.clone(),
                purpose: port.purpose.clone(),
                is_input,
                fields: port.fields.len(),
                field_bits: port.bits() as usize / port.fields.len(),
                valid: valid.filter(|valid| core.netlist.port(valid).is_some()),
            }
        };
        ports.iter().map(port).collect()
    }

    pub fn bits(&self) -> usize {
        self.fields * self.field_bits
    }

    /// What stands before its name in a declaration.
    pub fn range(&self) -> String {
        if self.bits() == 1 { String::new() } else { format!("[{}:0] ", self.bits() - 1) }
    }
}

#[derive(Template)]
#[template(path = "bench/instance.v")]
struct ExampleInstance<'a> {
    top: &'a str,
    instance: &'a str,
    ports: Vec<(&'a str, String)>,
}

/// An instance of the core, with each port connected to a signal of the same name.
pub(crate) fn instance(core: &Core, instance: &str) -> String {
    connected(core, instance, str::to_owned)
}

/// The name that a port has on a core without AMD's ports, if it has one there.
pub(crate) fn usual_name(port: &str) -> String {
    port.replace("_axis_data_", "_axis_")
}

/// An instance of the core, with each port connected to the signal that `signal` names.
pub(crate) fn connected(core: &Core, instance: &str, signal: fn(&str) -> String) -> String {
    let reset = core.netlist.has_reset.then_some("aresetn");
    let ports =
        ["aclk"].into_iter().chain(reset).chain(core.netlist.ports.iter().map(|port| port.name.as_str()));
    ExampleInstance {
        top: &core.network.config.name,
        instance,
        ports: ports.map(|port| (port, signal(port))).collect(),
    }
    .to_string()
}

/// The word on `s_axis_config_tdata` that asks for a setting, as Verilog writes it.
pub(crate) fn setting_literal(config: &Config, setting: Setting) -> String {
    let bytes = config_word(config, setting);
    bytes.iter().rfold(format!("{}'h", 8 * bytes.len()), |text, byte| format!("{text}{byte:02x}"))
}
