//! The short queue before the sink, which is what lets `m_axis_tready` reach the pipeline through registers.

use fftsmith_netlist::{Builder, Signal};

use crate::blocks::fifo::{Fifo, Plan};

const DEPTH: usize = 8;

pub struct Queue {
    pub data: Vec<Signal>,
    pub valid: Signal,
    /// A register, which is low in reset. While it is high, and for a clock after, there is room for a push.
    pub has_room: Signal,
}

impl Queue {
    /// Clocks from a push to its `valid`.
    pub const LATENCY: usize = 2;

    pub fn new(b: &mut Builder, push: Signal, data: &[(&str, Signal)], ready: Signal) -> Self {
        b.note("A short queue, so that ready can come from a register.");
        let plan = Plan { name: "queued", capacity: DEPTH, wait: Self::LATENCY, step: b.constant(1) };
        let Fifo { head, has_head, stored, .. } = Fifo::new(b, plan, push, data, ready);
        let stored = b.name(stored.expect("so short a wait takes a RAM"), "level");
        let is_half_full = b.bit(stored, stored.word.bits - 1);
        let has_room = b.not(is_half_full);
        Queue { data: head, valid: has_head, has_room: b.flip_flop(has_room, None, Some(0), "has_room") }
    }
}
