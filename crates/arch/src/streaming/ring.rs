//! Reordering through a ring of about two frames, for orders that do not undo themselves: digit reversals of mixed
//! radix, and frames that change size. It is written in order, and read a varying distance behind.

use fftsmith_graph::{Permutation, Shuffle, limits};
use fftsmith_netlist::{Builder, Signal, Word};

use super::follow::{follow, follow_with};
use super::reorder::head_start;
use crate::Context;
use crate::blocks::fifo::{Fifo, Plan};
use crate::blocks::memory::{self, Write};
use crate::stream::Stream;

/// A fixed order's address takes this many steps to look up, subtract and wrap, at most.
const ADDRESS_STEPS: i64 = 4;

pub fn permute(b: &mut Builder, context: Context, permutation: &Permutation, stream: &mut Stream) {
    let (beats, head_start) = (permutation.size() + permutation.prefix, head_start(permutation, 1));
    // No shorter frame moves a sample farther than the longest does.
    let farthest =
        (0..beats).map(|position| head_start + position - permutation.source(position)).max().unwrap_or(0);
    let time = stream.align(b, ADDRESS_STEPS);
    let varies = b.halvings(time).is_some();
    let depth = if varies { (farthest + 1).next_power_of_two() } else { farthest + 1 };

    let (writes, fields) = (b.valid(time), stream.fields(context));
    let enable = b.on(writes);
    let address = b.state("write_address", Word::index(depth), Some(enable), Some(0), |b, address| {
        b.next_count(address, depth)
    });
    let ring = Ring { permutation, lag: head_start - 1, depth };
    let read = if varies { ring.read_any_size(b, stream, time) } else { ring.read(b, stream, time) };
    let outputs =
        memory::ram(b, "ring", depth, Write { address, enable: writes, data: &fields[0] }, read, false);
    stream.set_fields(vec![outputs]);
}

struct Ring<'a> {
    permutation: &'a Permutation,
    /// A frame's first beat can be read on the step after this one of its beats is written.
    lag: usize,
    depth: usize,
}

impl Ring<'_> {
    /// Begins the segment of the beats that are read, and returns their address.
    fn read(&self, b: &mut Builder, stream: &mut Stream, time: i64) -> Signal {
        let (&Self { permutation, lag, depth }, size) = (self, self.permutation.size());
        let (beats, word) = (size + permutation.prefix, Word::index(depth));
        follow(b, stream, time, lag, beats);
        b.note("Each address is some way behind a pointer that moves on by one frame for each frame that is read.");
        let address = b.just_in_time(b.origin() + 1, |b| {
            let position = b.count(0, 1, beats);
            let back =
                (0..beats).map(|position| (lag + position.min(size) - permutation.source(position)) as i128);
            let back = b.lookup("distance", position, vec![("back", back.collect())])[0];
            let size = b.constant(size as i128);
            let moves = if permutation.prefix == 0 { b.constant(1) } else { b.less(position, size) };
            let enable = b.on(moves);
            let pointer = b.state("pointer", word, Some(enable), Some(lag as i128), |b, pointer| {
                b.next_count(pointer, depth)
            });
            let behind = b.sub(b.at(pointer, 0), back);
            let behind = b.register(behind, "behind");
            let (has_wrapped, whole) =
                (b.bit(behind, behind.word.bits - 1), b.constant_in(depth as i128, word));
            let correction = b.mask(has_wrapped, whole);
            let address = b.add_in(behind, correction, word);
            vec![b.register(address, "read_address")]
        });
        b.delay_to(address[0], b.origin() + 1)
    }

    /// The same for a run-time size. A frame of the full size is followed as it comes in. Any other is all in before
    /// its turn, and is read in one go, at the time that gives it the same latency.
    fn read_any_size(&self, b: &mut Builder, stream: &mut Stream, time: i64) -> Signal {
        let (size, lag) = (self.permutation.size(), self.lag);
        let (halvings, ends) = (b.halvings(time).expect("frames vary"), b.frame_ends(time));
        let is_full_size = b.is(halvings, 0);
        let full_frame_ends = b.and(ends, is_full_size);
        let short_frame_ends = b.and_not(ends, is_full_size);
        let (is_due, due_halvings) = self.schedule(b, short_frame_ends, halvings);

        let drains = b.or(full_frame_ends.timeless(), is_due);
        let is_last = follow_with(b, stream, time, lag, size, drains);
        let leaves = b.valid(b.origin()).timeless();
        let finishes = b.and(leaves, is_last);
        let changes = b.or(is_due, finishes);
        let (next_halvings, enable) = (b.mask(is_due, due_halvings), b.on(changes));
        let halvings = b.flip_flop(next_halvings, Some(enable), Some(0), "read_halvings");

        b.note("A short frame counts in longer strides, so that the reversal of the count is the same for every size.");
        let (word, enable) = (Word::index(size), b.on(leaves));
        let strides: Vec<_> = (0..=(size / limits::SMALLEST_RUNTIME_SIZE).ilog2())
            .map(|halvings| b.constant(1 << halvings))
            .collect();
        let stride = b.select(halvings, &strides);
        let count = b.state("strides", word, Some(enable), Some(0), |b, count| {
            let next = b.add_in(count, stride, word.with_bits(word.bits + 1));
            let next = b.name(next, "next_strides");
            let wraps = b.bit(next, word.bits);
            b.connect(is_last, wraps);
            next
        });
        let ring = Word::index(self.depth);
        let next = b.state("next_in_order", ring, Some(enable), Some(1), |b, next| b.offset(next, 1));
        let enable = b.on(finishes);
        let base = b.flip_flop(next, Some(enable), Some(0), "frame_address");

        b.vary_frames(limits::SMALLEST_RUNTIME_SIZE, halvings, is_last);
        assert!(self.permutation.shuffle != Shuffle::Keep, "a run-time size decimates in frequency");
        let top_bit = b.constant(i128::from(self.permutation.centered) << (word.bits - 1));
        let index = b.xor(b.at(count, b.origin()), top_bit);
        let source = memory::reverse(b, index);
        let address = b.add_in(base, source, ring);
        b.register(address, "read_address")
    }

    /// High on the step before a short frame's first beat is to leave, with that frame's halvings.
    fn schedule(&self, b: &mut Builder, ends: Signal, halvings: Signal) -> (Signal, Signal) {
        b.note("As a short frame ends, the time at which it is due goes into a queue.");
        let (size, shortest, word) =
            (self.permutation.size(), limits::SMALLEST_RUNTIME_SIZE, Word::index(self.permutation.size()));
        let now = b.state("now", word, Some(b.step()), Some(0), |b, now| b.offset(now, 1));
        let wait = |halvings: u32| self.lag - (size >> halvings.max(1));
        let waits: Vec<_> =
            (0..=(size / shortest).ilog2()).map(|halvings| b.constant(wait(halvings) as i128)).collect();
        let own_wait = b.select(halvings, &waits);
        let due = b.add_in(now, own_wait, word);

        let is_due = b.placeholder(Word::BIT);
        let plan =
            Plan { name: "short_frames", capacity: self.lag / shortest, wait: wait(1), step: b.step() };
        let queue = Fifo::new(b, plan, ends, &[("due", due), ("halvings", halvings)], is_due);
        let is_reached = b.equal(queue.head[0], now);
        let is_next = b.and(queue.has_head, is_reached);
        let is_next = b.name(is_next, "is_due");
        b.connect(is_due, is_next);
        (is_next, queue.head[1])
    }
}
