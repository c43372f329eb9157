//! Where a stream goes from one stage to the next: the names of the ports, and what the headers say of them.

use fftsmith_graph::{Op, Step};
use fftsmith_netlist::{Builder, Direction};

use crate::Context;
use crate::stream::{Stream, field_names};

impl Stream {
    /// Ends the stage that the stream is in, and begins another that takes it on.
    pub fn begin_module(
        &mut self,
        b: &mut Builder,
        context: Context,
        name: &str,
        purpose: impl Into<String>,
    ) {
        self.leave(b, context);
        b.begin_module(name, purpose);
        self.enter(b, context, "in");
    }

    /// Makes the stream an output of its stage.
    pub fn leave(&mut self, b: &mut Builder, context: Context) {
        if let Some(stage) = self.stage.take() {
            let side = std::mem::replace(&mut self.exit, "out");
            b.reopen(stage, |b| self.name_ports(b, context, Direction::Output, side));
        }
    }

    /// Makes it an input of the present stage, on ports whose names start with `side`.
    pub fn enter(&mut self, b: &mut Builder, context: Context, side: &str) {
        self.stage = Some(b.stage());
        self.name_ports(b, context, Direction::Input, side);
    }

    fn name_ports(&self, b: &mut Builder, context: Context, direction: Direction, side: &str) {
        b.describe(&format!("Words on {side}_*: {}", self.words(context)));
        let own = field_names(self.layout.lanes, self.parts(context));
        let opposite = own.iter().map(|name| format!("opposite_{name}"));
        let flags = field_names(self.overflows.len(), &["overflow"]);
        b.scope(side, |b| {
            b.within(self.segment, |b| b.valid_port(self.time(), direction, "valid"));
            let data = self.lanes.iter().flatten().zip(own.iter().cloned().chain(opposite));
            for (&signal, name) in data.chain(self.overflows.iter().zip(flags)) {
                b.port(signal, &name);
            }
            self.frame_overflow.map(|flag| b.port(flag, "frame_overflow"));
        });
    }

    /// What the words stand for.
    fn words(&self, context: Context) -> String {
        let word =
            self.lanes.iter().flatten().fold(self.lanes[0][0].word, |word, part| word.union(part.word));
        let (bits, sign) = (word.bits, if word.signed { "signed" } else { "unsigned" });
        let numbers = match (context.network.field, self.lsb_weight) {
            (Some(field), _) => format!("residues modulo {}, of {bits} bits.", field.modulus),
            (_, LsbWeight::Floats) => format!("floats of {bits} bits."),
            (_, LsbWeight::Fixed(0)) => format!("{sign}, {bits} bits, in units of the core's input."),
            (_, LsbWeight::Fixed(exponent)) => {
                format!("{sign}, {bits} bits, in units of 2^{exponent} of the core's input.")
            }
            (_, LsbWeight::ByFrame) => {
                format!("{sign}, {bits} bits, in units that change from frame to frame.")
            }
        };
        match self.layout.position(0, 1) {
            apart @ 2.. if self.layout.lanes > 1 => {
                format!("{numbers} Neighbouring lanes have positions {apart} apart.")
            }
            _ => numbers,
        }
    }

    /// Notes that the words are now the results of this step.
    pub fn has_taken(&mut self, step: &Step) {
        self.lsb_weight = match (self.lsb_weight, step.op) {
            (LsbWeight::Fixed(_), Op::Shift { .. } | Op::Normalize) => LsbWeight::ByFrame,
            (LsbWeight::Fixed(_), _) => LsbWeight::Fixed(step.output.exponent),
            (other, _) => other,
        };
    }
}

/// What the lowest bit of a stream's words is worth.
#[derive(Clone, Copy)]
pub enum LsbWeight {
    /// This power of two of the input's lowest bit.
    Fixed(i32),
    ByFrame,
    Floats,
}
