//! A three-pin top module for a core that has more ports than the device has pins.

use std::collections::BTreeMap;

use askama::Template;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::design::check_identifier;
use crate::{Error, Result};

const CLOCK_NAMES: [&str; 3] = ["aclk", "clk", "clock"];

/// What is needed of `write_json`'s output.
#[derive(Deserialize)]
pub(super) struct Netlist {
    pub modules: BTreeMap<String, TopModule>,
}

#[derive(Deserialize)]
pub(super) struct TopModule {
    ports: BTreeMap<String, TopPort>,
}

#[derive(Deserialize)]
struct TopPort {
    direction: String,
    bits: Vec<IgnoredAny>,
}

impl TopModule {
    pub fn port_bits(&self) -> usize {
        self.ports.values().map(|port| port.bits.len()).sum()
    }
}

#[derive(Template)]
#[template(path = "pin_wrapper.v")]
pub(super) struct PinWrapper<'a> {
    pub name: String,
    core: &'a str,
    input_msb: usize,
    output_msb: usize,
    connections: Vec<Connection<'a>>,
}

struct Connection<'a> {
    port: &'a str,
    signal: String,
}

impl<'a> PinWrapper<'a> {
    pub fn new(core: &'a str, module: &'a TopModule) -> Result<Self> {
        let (mut inputs, mut outputs) = (0, 0);
        let mut connections = Vec::new();
        for (name, port) in &module.ports {
            check_identifier("port", name)?;
            let next_bits = |bus: &str, used: &mut usize| {
                let lsb = std::mem::replace(used, *used + port.bits.len());
                format!("{bus}[{lsb} +: {}]", port.bits.len())
            };
            let signal = match port.direction.as_str() {
                "input" if CLOCK_NAMES.contains(&name.as_str()) => "clock".to_owned(),
                "input" => next_bits("inputs", &mut inputs),
                "output" => next_bits("outputs", &mut outputs),
                _ => return Err(Error::Bidirectional { name: name.clone() }),
            };
            connections.push(Connection { port: name, signal });
        }
        let [input_msb, output_msb] = [inputs, outputs].map(|bits| bits.saturating_sub(1));
        Ok(Self { name: format!("{core}_behind_pins"), core, input_msb, output_msb, connections })
    }
}
