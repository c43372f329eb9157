//! Describing a netlist without counting pipeline offsets.
//!
//! A core's body moves in *steps*: all clock cycles but those on which the sink holds it up. It is a row of
//! [segments](Segment), each a plain pipeline with a valid bit. Every signal carries its segment, and the step on which
//! it shows a frame's first beat. An operation on signals of different times delays the early ones, and control logic
//! asks for the valid bit or the beat count at the time it needs. Both are only noted as they are asked for, and built
//! in one pass at the end, when it is known what can be shared. What no delay can mend makes that pass fail.

mod ahead;
mod counters;
mod delay;
mod finish;
mod logic;
mod modules;
mod names;
mod sharing;
mod simplify;
mod state;
#[cfg(test)]
mod tests;
mod time;
mod timeline;

use std::collections::HashMap;

pub use sharing::Slots;
pub use timeline::Segment;

use crate::{Cell, CellOp, Direction, Module, ModuleId, Technology, Word};

/// A value under construction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal {
    node: usize,
    pub word: Word,
    /// `None` for constants and for logic outside the pipeline.
    time: Option<time::Time>,
}

struct Draft {
    cell: Cell,
    operands: Vec<usize>,
    /// Stands in for its one operand, which is supplied later.
    is_placeholder: bool,
}

struct PendingPort {
    name: String,
    direction: Direction,
    purpose: String,
    fields: Vec<(usize, u32)>,
}

pub struct Builder {
    pub technology: Technology,
    nodes: Vec<Draft>,
    modules: Vec<Module>,
    ports: Vec<PendingPort>,
    notes: Vec<modules::Note>,
    port_names: modules::PortNames,
    valid_ports: Vec<modules::ValidPort>,
    module: ModuleId,
    /// Put before every name, to tell one lane or block from the next.
    prefix: String,
    step: Signal,
    delays: Vec<delay::Tap>,
    chains: delay::Chains,
    segment: Segment,
    tracks: Vec<timeline::Track>,
    requests: Vec<timeline::Request>,
    /// The segments that run ahead, and the flags that count the first steps for them.
    ahead: HashMap<ahead::AheadPlace, Segment>,
    ages: Vec<Signal>,
    slip: Option<time::Slip>,
    clock_enable: Option<Signal>,
    slots: Option<Slots>,
    products: Vec<sharing::Product>,
}

impl Builder {
    pub fn new(technology: Technology) -> Self {
        let unset = Signal { node: 0, word: Word::BIT, time: None };
        let mut builder = Self {
            technology,
            nodes: Vec::new(),
            modules: vec![Module::default()],
            ports: Vec::new(),
            notes: Vec::new(),
            port_names: HashMap::new(),
            valid_ports: Vec::new(),
            module: ModuleId::TOP,
            prefix: String::new(),
            step: unset,
            delays: Vec::new(),
            chains: HashMap::new(),
            segment: Segment(0),
            tracks: Vec::new(),
            requests: Vec::new(),
            ahead: HashMap::new(),
            ages: Vec::new(),
            slip: None,
            clock_enable: None,
            slots: None,
            products: Vec::new(),
        };
        builder.step = builder.placeholder(Word::BIT);
        builder
    }

    /// The enable of the pipeline's registers: a placeholder that the ports' logic must [`connect`](Self::connect).
    pub fn step(&self) -> Signal {
        self.step
    }

    /// Lets nothing that is clocked change, but by a reset, while `enable` is low.
    pub fn set_clock_enable(&mut self, enable: Signal) {
        self.clock_enable = Some(enable);
    }

    /// A signal to use before its logic exists, for loops. It must be [`connect`](Self::connect)ed.
    pub fn placeholder(&mut self, word: Word) -> Signal {
        let signal = self.push(CellOp::Slice { offset: 0 }, word, &[], None);
        self.nodes[signal.node].is_placeholder = true;
        signal
    }

    /// Says what a placeholder stands for. Where both have a time, it must be the same.
    pub fn connect(&mut self, placeholder: Signal, source: Signal) {
        self.check_together(&[placeholder, source]);
        let source = self.resize(source, placeholder.word);
        self.nodes[placeholder.node].operands = vec![source.node];
    }

    /// An input port of named fields, each padded to `field_bits`.
    pub fn input(
        &mut self,
        port: &str,
        purpose: &str,
        names: &[String],
        word: Word,
        field_bits: u32,
    ) -> Vec<Signal> {
        let fields: Vec<_> = names
            .iter()
            .map(|name| {
                let field = self.push(CellOp::Input, word, &[], None);
                self.nodes[field.node].cell.module = ModuleId::TOP;
                self.name(field, name)
            })
            .collect();
        self.add_port(port, Direction::Input, purpose, &fields, field_bits);
        fields
    }

    pub fn input_bit(&mut self, port: &str, purpose: &str) -> Signal {
        self.input(port, purpose, &[port.to_owned()], Word::BIT, 1)[0]
    }

    /// An output port whose fields are each extended to `field_bits`.
    pub fn output(&mut self, port: &str, purpose: &str, fields: &[Signal], field_bits: u32) {
        self.add_port(port, Direction::Output, purpose, fields, field_bits);
    }

    fn add_port(&mut self, name: &str, direction: Direction, purpose: &str, fields: &[Signal], bits: u32) {
        let fields = fields.iter().map(|field| (field.node, bits)).collect();
        self.ports.push(PendingPort { name: name.into(), direction, purpose: purpose.into(), fields });
    }

    fn push(&mut self, op: CellOp, word: Word, operands: &[Signal], time: Option<time::Time>) -> Signal {
        self.nodes.push(Draft {
            cell: Cell { op, word, module: self.module, name: None },
            operands: operands.iter().map(|operand| operand.node).collect(),
            is_placeholder: false,
        });
        Signal { node: self.nodes.len() - 1, word, time }
    }

    /// The cell that a chain of connected placeholders stands for.
    fn resolve(&self, mut node: usize) -> usize {
        while let Draft { is_placeholder: true, operands, .. } = &self.nodes[node]
            && let [source] = operands[..]
        {
            node = source;
        }
        node
    }
}
