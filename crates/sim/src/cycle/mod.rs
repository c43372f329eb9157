//! The cycle simulator: a netlist compiled to machine code and run one clock edge at a time.
//!
//! `lower` reduces the netlist to values and the updates that happen at an edge, with `wiring` joining single bits
//! and `predicate` removing branches. `schedule` orders them, `wrapping` finds the results that need cutting to size,
//! and `translate` and `program` make the code. In a long run, `edge` has `specialize` and `replay` make shorter code.

mod arithmetic;
mod edge;
mod lower;
mod ports;
mod predicate;
mod program;
mod replay;
mod schedule;
mod specialize;
mod state;
#[cfg(test)]
mod tests;
mod translate;
mod waveform;
mod wiring;
mod wrapping;

use fftsmith_netlist::{Invalid, Netlist};

use edge::Edge;
use lower::Machine;
pub use ports::PortHandle;
use ports::{Field, Ports};
use program::{Effort, MOST_STATE_BYTES, Program};
use state::StateSlot;
pub use waveform::Waveform;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error(
        "port {port} has a field of {bits} bits, and the cycle simulator takes at most 64: split the field"
    )]
    WideField { port: String, bits: u32 },
    #[error(
        "the core holds {bytes} bytes of state, and the cycle simulator takes at most {MOST_STATE_BYTES}: \
         use the stage simulator"
    )]
    TooLarge { bytes: usize },
    #[error("the cycle simulator cannot compile for this machine ({0}): use the stage simulator")]
    Compiler(String),
    #[error("cannot write the waveform: {0}")]
    Waveform(#[from] std::io::Error),
}

/// What registers and RAMs hold before they are first written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PowerUp {
    #[default]
    Zero,
    /// Random values, to show that no result depends on them. Addresses past a ROM's end read such values too.
    Garbage { seed: u64 },
}

/// A running core. Inputs start at zero and hold their values; outputs can be read at any time.
///
/// Naming a field that a port does not have, or setting an output, is a fault of the caller and panics.
pub struct Simulator {
    state: Vec<u8>,
    edge: Edge,
    outputs: Program,
    ports: Ports,
    resets: Vec<(StateSlot, i128)>,
    in_reset: bool,
}

impl Simulator {
    pub fn new(netlist: &Netlist) -> Result<Self, Error> {
        Self::with_power_up(netlist, PowerUp::Zero)
    }

    pub fn with_power_up(netlist: &Netlist, power_up: PowerUp) -> Result<Self, Error> {
        Self::compile(netlist, power_up, Effort::DEFAULT)
    }

    fn compile(netlist: &Netlist, power_up: PowerUp, effort: Effort) -> Result<Self, Error> {
        let mut machine = Machine::new(netlist)?;
        let (mut ports, mut output_updates) = (Ports::default(), Vec::new());
        for port in &netlist.ports {
            let (fields, updates) = machine.observe(port.fields.iter().map(|field| field.cell));
            if let Some(wide) = fields.iter().find(|field| field.word.bits > 64) {
                return Err(Error::WideField { port: port.name.clone(), bits: wide.word.bits });
            }
            output_updates.extend(updates);
            ports.add(&port.name, port.direction, &fields);
        }
        let outputs = Program::compile(&machine.nodes, &output_updates, &mut machine.layout, effort)?;
        let (tables, resets) = (std::mem::take(&mut machine.tables), std::mem::take(&mut machine.resets));
        let written: Vec<_> = machine.updates.iter().map(|update| update.place).collect();
        let shown = ports.places().chain(machine.places_behind(&output_updates)).collect();
        let edge = Edge::compile(machine.without_tables(), shown, effort)?;

        let mut state = vec![0; edge.state_bytes()];
        if let PowerUp::Garbage { seed } = power_up {
            let mut random = fastrand::Rng::with_seed(seed);
            for place in written.into_iter().chain(tables.iter().map(|table| table.0)) {
                (0..place.entries).for_each(|entry| place.write(&mut state, entry, random.i128(..)));
            }
        }
        for (place, values) in tables {
            (0..place.entries)
                .zip(&*values)
                .for_each(|(entry, &value)| place.write(&mut state, entry, value));
        }
        let mut simulator = Self { state, edge, outputs, ports, resets, in_reset: false };
        if netlist.powers_up_reset {
            simulator.apply_reset();
        }
        if !netlist.has_reset {
            simulator.resets.clear();
        }
        simulator.outputs.run(&mut simulator.state);
        Ok(simulator)
    }

    pub fn port(&self, name: &str) -> Option<PortHandle> {
        self.ports.find(name)
    }

    /// Drives one field of an input, with `value` wrapped to its word.
    #[inline]
    pub fn set(&mut self, port: PortHandle, field: usize, value: i64) {
        self.ports.input_fields(port)[field].write(&mut self.state, value);
    }

    /// Drives every field of an input, lowest first.
    #[inline]
    pub fn set_all(&mut self, port: PortHandle, values: &[i64]) {
        let fields = self.ports.input_fields(port);
        assert_eq!(values.len(), fields.len(), "a port takes one value for each field");
        for (field, &value) in fields.iter().zip(values) {
            field.write(&mut self.state, value);
        }
    }

    /// One field of a port. An unsigned field of 64 bits comes back as its bit pattern.
    #[inline]
    pub fn get(&self, port: PortHandle, field: usize) -> i64 {
        self.ports.fields(port)[field].read(&self.state)
    }

    /// Appends every field of a port, lowest first.
    #[inline]
    pub fn get_all(&self, port: PortHandle, values: &mut Vec<i64>) {
        values.extend(self.ports.fields(port).iter().map(|field| field.read(&self.state)));
    }

    /// A port's fields, for a loop that would rather not look them up on every cycle.
    pub(crate) fn fields(&self, port: PortHandle) -> &[Field] {
        self.ports.fields(port)
    }

    /// The bytes of every register, memory and port.
    #[inline]
    pub fn state(&mut self) -> &mut [u8] {
        &mut self.state
    }

    /// `true` holds `aresetn` low. The reset is synchronous: it acts at each edge until it is released.
    #[inline]
    pub fn set_reset(&mut self, in_reset: bool) {
        self.in_reset = in_reset;
    }

    /// One rising edge of the clock.
    #[inline]
    pub fn tick(&mut self) {
        self.edge.run(&mut self.state);
        if self.in_reset {
            self.apply_reset();
        }
        self.outputs.run(&mut self.state);
    }

    /// Overwriting the registers after the edge keeps the reset out of the compiled code.
    #[cold]
    fn apply_reset(&mut self) {
        self.edge.disturb(&mut self.state);
        for &(place, value) in &self.resets {
            place.write(&mut self.state, 0, value);
        }
    }
}
