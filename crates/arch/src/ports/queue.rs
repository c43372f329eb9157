//! The short queue before the sink, which is what lets `m_axis_tready` reach the pipeline through registers.

use fftsmith_netlist::{Builder, Signal};

use crate::blocks::fifo::{Fifo, FifoPlan};

/// The words that can still come once the pipeline is told to stop, and those that keep the sink busy until it has
/// started again.
const SLACK: usize = 4;

pub struct Queue {
    pub data: Vec<Signal>,
    pub valid: Signal,
    /// A register, which is low in reset. While it is high, and for a clock after, there is room for a push.
    pub has_room: Signal,
}

impl Queue {
    /// Clocks from a push to its `valid`.
    pub fn latency(b: &Builder, backlog: usize, data: &[(&str, Signal)]) -> usize {
        Fifo::ram_latency(b, backlog + 2 * SLACK, data)
    }

    /// It takes a `backlog` of words without holding the pipeline up.
    pub fn new(
        b: &mut Builder,
        backlog: usize,
        push: Signal,
        data: &[(&str, Signal)],
        ready: Signal,
    ) -> Self {
        b.note("A short queue, so that ready can come from a register.");
        let (capacity, wait) = (backlog + 2 * SLACK, Self::latency(b, backlog, data));
        let plan = FifoPlan { name: "queue", capacity, wait, step: b.constant(1) };
        let Fifo { head, has_head, stored, .. } = Fifo::new(b, plan, push, data, ready);
        let stored = stored.expect("so short a wait takes a RAM");
        let has_room = if backlog == 0 {
            let is_half_full = b.bit(stored, stored.word.bits - 1);
            b.not(is_half_full)
        } else {
            let limit = b.parameter("highest_level", (backlog + SLACK) as i128);
            b.less(stored, limit)
        };
        Queue { data: head, valid: has_head, has_room: b.flip_flop(has_room, None, Some(0), "has_room") }
    }
}
