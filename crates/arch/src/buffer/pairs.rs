//! Bringing opposite bins, k and N - k, together and parting them again.
//!
//! In bit-reversed order they mirror each other within the octave of positions 2^i to 2^(i+1) - 1. So do the beats,
//! with their lanes in the opposite order. The first two beats are their own opposites. A pair travels on one beat of
//! the two, and the other beat carries nothing that counts.
//!
//! A stack of a quarter frame takes words from the earlier beat to the later. The other way takes a frame buffer.

use fftsmith_netlist::{Builder, Signal};

use crate::arithmetic::{Sample, choose, time_of};
use crate::blocks::memory::{Banks, MemoryPort};
use crate::stream::{Stream, field_names};

const PARTS: [&str; 2] = ["re", "im"];

/// Which of two opposite beats has both.
#[derive(Clone, Copy, PartialEq)]
pub enum BinPairing {
    Early,
    Late,
}

pub(super) fn opposite(position: usize) -> usize {
    position.checked_ilog2().map_or(0, |octave| position ^ ((1 << octave) - 1))
}

/// What is known of a beat in bit-reversed order.
pub(super) struct PairPlace {
    pub beat: Signal,
    pub opposite: Signal,
    /// Its opposite has gone by, or is yet to come. Beats 0 and 1 are neither.
    pub is_later: Signal,
    pub is_earlier: Signal,
    /// Where on the stack it and its opposite meet.
    slot: Signal,
    is_first: Signal,
}

impl PairPlace {
    pub fn at(b: &mut Builder, time: i64, name: &str) -> Self {
        let beat = b.count(time - 1, 1, b.beats());
        let bits = b.split(beat);
        let mirrored: Vec<_> = (0..bits.len()).map(|bit| b.any(&bits[bit + 1..])).collect();
        let below_the_top: Vec<_> = (0..bits.len() - 1)
            .map(|bit| {
                let is_top = b.and_not(bits[bit + 1], mirrored[bit + 1]);
                b.and(is_top, bits[bit])
            })
            .collect();
        let is_later = b.any(&below_the_top);
        let is_earlier = b.and_not(mirrored[0], is_later);
        let mirrored = b.concat(&mirrored);
        let opposite = b.xor(beat, mirrored);
        let earlier = b.choose(is_later, opposite, beat);
        let slot = b.bits(earlier, 0, (b.beats() / 4).max(1).ilog2());
        let is_first = b.is(beat, 0);
        b.scope(name, |b| PairPlace {
            beat: b.register(beat, "beat"),
            opposite: b.register(opposite, "opposite"),
            is_later: b.register(is_later, "is_later"),
            is_earlier: b.register(is_earlier, "is_earlier"),
            slot: b.register(slot, "slot"),
            is_first: b.register(is_first, "is_first"),
        })
    }

    /// The opposite of each lane, in a beat that is its own opposite.
    fn within(&self, b: &mut Builder, lanes: &[Sample]) -> Vec<Sample> {
        let mirrored = lanes.iter().rev().enumerate();
        mirrored.map(|(lane, mirrored)| choose(b, self.is_first, &lanes[opposite(lane)], mirrored)).collect()
    }

    /// On the later beat of two, the lanes that were `pushed` on the earlier, in the opposite order. On any other
    /// beat, `otherwise`.
    fn stack(&self, b: &mut Builder, pushed: &[Sample], otherwise: &[Sample]) -> Vec<Sample> {
        let (time, names) = (time_of(pushed), field_names(pushed.len(), &PARTS));
        let valid = b.valid(time);
        let port =
            MemoryPort { row: self.slot, enable: b.and(valid, self.is_earlier), data: pushed.concat() };
        let stack = Banks { name: "stack", depth: b.beats() / 4, names: &names, reads_while_writing: false };
        let pops = b.and(valid, self.is_later);
        let popped = stack.build(b, &[port], &[b.at(self.slot, time)], &[pops]).concat();
        let lanes = popped.chunks(2).rev().zip(otherwise);
        let chosen: Vec<_> =
            lanes.map(|(popped, otherwise)| choose(b, self.is_later, &popped.to_vec(), otherwise)).collect();
        register(b, &chosen, "paired")
    }
}

fn register(b: &mut Builder, lanes: &[Sample], name: &str) -> Vec<Sample> {
    let words = lanes.concat().into_iter().zip(field_names(lanes.len(), &PARTS));
    let words: Vec<_> = words.map(|(word, field)| b.register(word, &format!("{name}_{field}"))).collect();
    words.chunks(2).map(Vec::from).collect()
}

/// Gives each later beat its opposite.
pub fn meet_late(b: &mut Builder, stream: &mut Stream) {
    if b.beats() == 1 {
        return meet_in_one_beat(b, stream, BinPairing::Late);
    }
    let time = stream.align(b, b.origin() + 1);
    let place = PairPlace::at(b, time, "stack");
    let within = place.within(b, &stream.lanes);
    let opposites = place.stack(b, &stream.lanes, &within);
    stream.lanes.extend(opposites);
    stream.pairs = Some(BinPairing::Late);
}

/// Parts pairs that met on their earlier beat: each opposite waits for its own.
pub fn part_early(b: &mut Builder, stream: &mut Stream) {
    if b.beats() == 1 {
        return part_in_one_beat(stream);
    }
    let time = stream.align(b, b.origin() + 1);
    let (own, opposites) = stream.lanes.split_at(stream.layout.lanes);
    (stream.lanes, stream.pairs) = (PairPlace::at(b, time, "stack").stack(b, opposites, own), None);
}

/// Finishes the pairs that a frame buffer has read from a spectrum.
pub(super) fn complete_early(b: &mut Builder, stream: &mut Stream) {
    let place = PairPlace::at(b, stream.time(), "pair");
    let (own, read) = stream.lanes.split_at(stream.layout.lanes);
    let within = place.within(b, own);
    let opposites = read.iter().zip(&within).map(|(read, within)| choose(b, place.is_earlier, read, within));
    stream.lanes = own.iter().cloned().chain(opposites).collect();
    unpack_ends(b, stream, place.is_first);
    let (own, opposites) = stream.lanes.split_at(stream.layout.lanes);
    stream.lanes = [register(b, own, "own_bin"), register(b, opposites, "opposite_bin")].concat();
    stream.pairs = Some(BinPairing::Early);
}

/// Position 0 of a spectrum holds two real bins, which are each other's opposites.
fn unpack_ends(b: &mut Builder, stream: &mut Stream, is_first: Signal) {
    let (own, opposite) = (stream.lanes[0].clone(), stream.lanes[stream.layout.lanes].clone());
    let has_im = b.not(is_first);
    stream.lanes[0] = vec![own[0], b.mask(has_im, own[1])];
    stream.lanes[stream.layout.lanes] =
        vec![b.choose(is_first, own[1], opposite[0]), b.mask(has_im, opposite[1])];
}

/// The reverse, before the pairs of a spectrum are parted.
pub fn pack_ends(b: &mut Builder, stream: &mut Stream) {
    let time = stream.align(b, b.origin() + 1);
    let beat = b.count(time - 1, 1, b.beats());
    let is_first = b.is(beat, 0);
    let is_first = b.register(is_first, "holds_both_ends");
    stream.lanes[0][1] = b.choose(is_first, stream.lanes[stream.layout.lanes][0], stream.lanes[0][1]);
    let (own, opposites) = stream.lanes.split_at(stream.layout.lanes);
    stream.lanes = [register(b, own, "own_packed"), register(b, opposites, "opposite_held")].concat();
}

/// Pairs that meet early are those of a spectrum.
pub(super) fn meet_in_one_beat(b: &mut Builder, stream: &mut Stream, pairing: BinPairing) {
    stream.lanes.extend(
        (0..stream.layout.lanes).map(|lane| stream.lanes[opposite(lane)].clone()).collect::<Vec<_>>(),
    );
    stream.pairs = Some(pairing);
    if pairing == BinPairing::Early {
        let always = b.constant(1);
        unpack_ends(b, stream, always);
    }
}

/// Both bins of a pair are taken from its lower lane, so nothing of the other is built.
pub(super) fn part_in_one_beat(stream: &mut Stream) {
    if stream.pairs.take().is_some() {
        let count = stream.layout.lanes;
        let source = |lane: usize| if opposite(lane) < lane { count + opposite(lane) } else { lane };
        stream.lanes = (0..count).map(|lane| stream.lanes[source(lane)].clone()).collect();
    }
}
