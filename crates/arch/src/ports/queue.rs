//! A short queue, which is what lets a registered `ready` arrive late.

use fftsmith_netlist::{Builder, Signal, Word};

const DEPTH: usize = 8;

pub struct Queue {
    pub data: Vec<Signal>,
    pub valid: Signal,
    /// A register. While it is high, and for three clocks after, there is room for a push.
    pub has_room: Signal,
}

impl Queue {
    /// Clocks from a push to its `valid`.
    pub const LATENCY: usize = 2;

    pub fn new(b: &mut Builder, push: Signal, data: &[(&str, Signal)], ready: Signal) -> Self {
        b.note("A short queue, so that ready can come from a register.");
        let word = Word::index(DEPTH);
        let (valid, level) = (b.placeholder(Word::BIT), b.placeholder(word));
        let is_held = b.and_not(valid, ready);
        let is_held = b.name(is_held, "is_held");
        let is_empty = b.is(level, 0);
        let is_stuck = b.or(is_held, is_empty);
        let pop = b.not(is_stuck);
        let pop = b.name(pop, "pop");

        let [read, write] = [("read_address", pop), ("write_address", push)].map(|(name, moves)| {
            b.state(name, word, Some(moves), Some(0), |b, address| b.offset(address, 1))
        });
        let changes = b.xor(push, pop);
        let next_level = b.state("level", word, Some(changes), Some(0), |b, level| {
            let (up, down) = (b.offset(level, 1), b.offset(level, -1));
            b.choose(push, up, down)
        });
        b.connect(level, next_level);
        let stays_valid = b.or(is_held, pop);
        let is_valid = b.flip_flop(stays_valid, None, Some(0), "valid");
        b.connect(valid, is_valid);

        let is_half_full = b.bit(level, word.bits - 1);
        let has_room = b.not(is_half_full);
        Queue {
            data: b.ram("queued", DEPTH, [read, pop], [write, push], data, false),
            valid: is_valid,
            has_room: b.flip_flop(has_room, None, Some(0), "has_room"),
        }
    }
}
