//! Reordering through a ring of about two frames, for orders that do not undo themselves: digit reversals of mixed
//! radix, and frames that change size. It is written without a pause, and read a varying distance behind.

use fftsmith_graph::{Permutation, Shuffle, limits};
use fftsmith_netlist::{Builder, Signal, Word};

use super::reorder::head_start;
use crate::Context;
use crate::blocks::memory::{self, Write};
use crate::stream::Stream;

pub fn permute(b: &mut Builder, context: Context, permutation: &Permutation, stream: &mut Stream) {
    let (size, head_start) = (permutation.size(), head_start(permutation, 1));
    let distance = |position: usize| head_start + position - permutation.source(position);
    let positions = 0..size + permutation.prefix;
    let farthest = positions.clone().map(distance).max().unwrap_or(head_start);

    // The address is looked up, subtracted and wrapped before it is read.
    let time = stream.align(b, 5);
    let due = time + head_start as i64 - 2;
    let (distance, depth) = match stream.skipped_at(b, due - 2) {
        // No shorter frame moves a sample farther than the longest does.
        Some(skipped) => {
            (runtime_distance(b, permutation, skipped, head_start), (farthest + 1).next_power_of_two())
        }
        None => {
            let column = positions.clone().map(|position| distance(position) as i128).collect();
            let looked_up = b.just_in_time(due, |b| {
                let position = b.count(0, 1, positions.len());
                b.lookup("distance", position, vec![("back", column)])
            });
            (looked_up[0].at(due), farthest + 1)
        }
    };

    // The writer's count runs two steps ahead for the reader, whose address takes that long to make.
    let word = Word::index(depth);
    let [write, ahead] =
        [("write_address", 0), ("write_address_ahead", 2 % depth as i128)].map(|(name, first)| {
            b.state(name, word, Some(b.step()), Some(first), |b, address| b.next_count(address, depth))
        });
    let behind = b.sub(ahead, distance);
    let behind = b.register(behind, "behind");
    let (has_wrapped, whole) = (b.bit(behind, behind.word.bits - 1), b.constant_in(depth as i128, word));
    let correction = b.mask(has_wrapped, whole);
    let read = b.add_in(behind, correction, word);
    let read = b.register(read, "read_address");

    let write = Write { address: write, enable: b.constant(1), data: &stream.fields(context)[0] };
    let outputs = memory::ram(b, "ring", depth, write, read, false);
    stream.set_fields(vec![outputs]);
}

/// How far back the reader is, two steps after `skipped`, in a frame whose size that sets.
fn runtime_distance(
    b: &mut Builder,
    permutation: &Permutation,
    skipped: Signal,
    head_start: usize,
) -> Signal {
    let size = permutation.size();
    let position = b.count(skipped.time(), 1, size);
    let source_in = |skipped: u32| {
        let bits = size.ilog2() - skipped;
        let low = b.bits(position, 0, bits);
        let top_bit = b.constant(i128::from(permutation.centered) << (bits - 1));
        let index = b.xor(low, top_bit);
        if permutation.shuffle == Shuffle::Keep { index } else { memory::reverse(b, index) }
    };
    let sources: Vec<_> = (0..=(size / limits::SMALLEST_RUNTIME_SIZE).ilog2()).map(source_in).collect();
    let source = b.select(skipped, &sources);
    let source = b.register(source, "source");
    let head_start = b.constant(head_start as i128);
    let undisturbed = b.add(position, head_start);
    let undisturbed = b.register(undisturbed, "undisturbed");
    let distance = b.sub_in(undisturbed, source, undisturbed.word);
    b.register(distance, "distance")
}
