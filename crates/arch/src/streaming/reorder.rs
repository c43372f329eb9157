//! Reordering in one frame of memory: each frame is written where the one before is being read.
//!
//! With several lanes, the bank of an address is its low bits XOR its reversed high bits. That is the same for the
//! address and for its reversal, so a beat meets each bank once whichever way the frame lies.

use fftsmith_graph::{Permutation, Shuffle};
use fftsmith_netlist::{Builder, Signal, Word};

use super::follow::follow;
use super::ring;
use crate::Context;
use crate::arithmetic::delay_to;
use crate::blocks::memory::{self, Write, crossbar};
use crate::stream::{Stream, field_names, named};

pub fn permute(b: &mut Builder, context: Context, permutation: &Permutation, stream: &mut Stream) {
    let lanes = stream.lanes.len();
    let mut permutation = permutation.clone();
    if b.beats() == 1 {
        let fields = stream.fields(context);
        let moved =
            (0..lanes).map(|lane| fields[permutation.source(lane)].iter().map(|field| field.1).collect());
        stream.set_fields(moved.collect());
        if permutation.prefix == 0 {
            return;
        }
        (permutation.shuffle, permutation.centered) = (Shuffle::Keep, false);
    }
    let permutation = &permutation;
    if permutation.size().is_power_of_two() && b.shortest_frame().is_none() {
        in_place(b, context, permutation, stream);
    } else {
        ring::permute(b, context, permutation, stream);
    }
    stream.interval = stream.interval.max(b.beats());
}

/// The steps from a frame's first write to its first read, so that nothing is read before it is written.
pub(super) fn head_start(permutation: &Permutation, lanes: usize) -> usize {
    let lead = |position: usize| (permutation.source(position) / lanes).saturating_sub(position / lanes);
    (0..permutation.size() + permutation.prefix).map(lead).max().unwrap_or(0) + 1
}

/// Where one frame keeps a position: at that address or its reversal, with some bits flipped.
#[derive(Clone, Copy, PartialEq)]
struct Layout {
    reversed: bool,
    flipped: usize,
}

/// The memory's geometry.
struct Banks {
    /// The low lane bits, which change places with bits of the beat. Any above them only change places with each other.
    bank_bits: u32,
    beat_bits: u32,
    /// Of the first frame, the second and so on, until they repeat.
    layouts: Vec<Layout>,
}

impl Banks {
    fn new(permutation: &Permutation, lanes: usize, beats: usize) -> Self {
        let reverses = permutation.shuffle != Shuffle::Keep;
        let beat_bits = beats.ilog2();
        let bank_bits = if reverses { lanes.ilog2().min(beat_bits) } else { 0 };
        let first = Layout { reversed: false, flipped: 0 };
        let next = |layout: &Layout| {
            let reversed = layout.reversed != reverses;
            let top_bit = if reversed { 1 } else { 1 << (bank_bits + beat_bits) >> 1 };
            Some(Layout {
                reversed,
                flipped: layout.flipped ^ if permutation.centered { top_bit } else { 0 },
            })
            .filter(|&next| next != first)
        };
        Self { bank_bits, beat_bits, layouts: std::iter::successors(Some(first), next).collect() }
    }

    /// The key that takes a lane to its bank, and then each bank's row, for a beat of frame `frame + ahead`.
    fn locate(&self, b: &mut Builder, beat: Signal, frame: Signal, ahead: usize, side: &str) -> Vec<Signal> {
        let address = |b: &mut Builder, lane: Signal| {
            let position = if self.bank_bits == 0 { beat } else { b.concat(&[lane, beat]) };
            let laid_out = |frame: usize| {
                let Layout { reversed, flipped } = self.layouts[(frame + ahead) % self.layouts.len()];
                let bits = if reversed { memory::reverse(b, position) } else { position };
                let flipped = b.constant(flipped as i128);
                b.xor(bits, flipped)
            };
            let options: Vec<_> = (0..self.layouts.len()).map(laid_out).collect();
            b.select(frame, &options)
        };
        let lane = Word::unsigned(self.bank_bits.max(1));
        let zero = b.constant_in(0, lane);
        let first = address(b, zero);
        let mirrored = memory::reverse(b, first);
        let [low, high] = [first, mirrored].map(|address| b.bits(address, 0, self.bank_bits));
        let key = b.xor(low, high);
        let key = b.name(key, &format!("{side}_key"));
        let mut located = vec![key];
        for bank in 0..1 << self.bank_bits {
            let number = b.constant_in(bank, lane);
            let lane = b.xor(key, number);
            let address = address(b, lane);
            let row = b.bits(address, self.bank_bits, self.beat_bits);
            located.push(b.register(row, &format!("{side}_row{bank}")));
        }
        located
    }
}

fn in_place(b: &mut Builder, context: Context, permutation: &Permutation, stream: &mut Stream) {
    let (lanes, beats) = (stream.lanes.len(), b.beats());
    let banks = Banks::new(permutation, lanes, beats);
    let (count, frames) = (1 << banks.bank_bits, banks.layouts.len());
    let group = lanes / count;

    let time = stream.align(b, b.origin() + 1);
    let fields = stream.fields(context);
    let names = field_names(group, &fields[0].iter().map(|field| field.0).collect::<Vec<_>>());
    let ports =
        (0..count).map(|port| fields[port..].iter().step_by(count).flatten().map(|field| field.1).collect());
    // Rows are registered, and so ready a step after the key.
    let located = |b: &mut Builder, time: i64, side: &str, ahead: usize, prefix: usize| {
        let beat = b.count(time, 1, beats);
        let beat = b.offset(beat, -((prefix % beats) as i128));
        let frame = b.frame_count(time, frames, &format!("{side}_frame"));
        banks.locate(b, beat, frame, ahead, side)
    };
    b.note("Each frame is written where the one before is being read, so the layout changes from frame to frame.");
    let writes = located(b, time - 1, "write", 0, 0);
    let ports = crossbar(b, writes[0], ports.collect(), &names, "into_bank");
    let write_time = ports[0][0].time();
    let (writing, rows) = (b.valid(write_time), delay_to(b, &writes[1..].to_vec(), write_time));

    let (head_start, prefix) = (head_start(permutation, lanes), permutation.prefix / lanes);
    b.note("Reading starts as early as it can without overtaking the writing.");
    follow(b, stream, write_time, head_start - 1, beats + prefix);
    let reads = located(b, b.origin(), "read", 1, prefix);
    let bank = |(bank, data): (usize, Vec<Signal>)| {
        let write = Write { address: rows[bank], enable: writing, data: &named(&names, data) };
        memory::ram(
            b,
            &format!("bank{bank}"),
            beats,
            write,
            b.at(reads[1 + bank], b.origin() + 1),
            head_start == beats,
        )
    };
    let ports = ports.into_iter().enumerate().map(bank).collect();
    let ports = crossbar(b, reads[0], ports, &names, "from_bank");

    let width = fields[0].len();
    let member = |lane: usize| match permutation.shuffle {
        Shuffle::Keep => lane,
        _ => (lane / count).reverse_bits().unbounded_shr(usize::BITS - group.ilog2()),
    };
    stream.set_fields(
        (0..lanes).map(|lane| ports[lane % count][member(lane) * width..][..width].to_vec()).collect(),
    );
}
