//! Real transforms: untangling opposite bins, k and N/2 - k, on the way through the reordering memory.
//!
//! In bit-reversed order, opposite bins mirror each other within the octave of positions 2^i to 2^(i+1) - 1. So a stack
//! of a quarter frame pairs them on that side, and on the natural side they lie in different banks of one frame.

use fftsmith_graph::{Op, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use super::follow::follow;
use crate::Context;
use crate::arithmetic::{Arithmetic, Roots, Sample, Table, choose, time_of};
use crate::blocks::memory::{self, Write, reverse, reverse_if};
use crate::complex::Complex;
use crate::stream::Stream;

pub fn untangle(b: &mut Builder, context: Context, step: &Step, stream: &mut Stream) {
    let inverse = matches!(step.op, Op::Untangle { inverse: true, .. });
    let purpose = if inverse {
        "Folds the spectrum of N real samples into that of N/2 complex ones, in bit-reversed order."
    } else {
        "Unfolds the spectrum of N/2 complex samples into that of N real ones, in natural order."
    };
    b.begin_module("untangle", purpose);
    stream.align(b, b.origin() + 1);
    let untangler =
        Untangler { step, inverse, complex: Complex(context.network.config.rounding), points: b.beats() };
    stream.lanes[0] = if inverse { untangler.fold(b, stream) } else { untangler.unfold(b, stream) };
}

struct Untangler<'a> {
    step: &'a Step<'a>,
    inverse: bool,
    complex: Complex,
    points: usize,
}

/// What is known of a position in bit-reversed order.
struct Place {
    position: Signal,
    opposite: Signal,
    /// Its opposite has gone by, or is yet to come. Positions 0 and 1 are their own opposites, and neither.
    is_later: Signal,
    is_earlier: Signal,
    /// Where on the stack it and its opposite meet.
    slot: Signal,
    is_zero: Signal,
}

impl Untangler<'_> {
    fn place(&self, b: &mut Builder, time: i64, name: &str) -> Place {
        let position = b.count(time - 1, 1, self.points);
        let bits = b.split(position);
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
        let opposite = b.xor(position, mirrored);
        let earlier = b.choose(is_later, opposite, position);
        let slot = b.bits(earlier, 0, (self.points / 4).ilog2());
        let is_zero = b.is(position, 0);
        b.scope(name, |b| Place {
            position: b.register(position, "position"),
            opposite: b.register(opposite, "opposite"),
            is_later: b.register(is_later, "is_later"),
            is_earlier: b.register(is_earlier, "is_earlier"),
            slot: b.register(slot, "slot"),
            is_zero: b.register(is_zero, "is_zero"),
        })
    }

    /// What came in at the earlier of each two opposite positions, or `own` at the others.
    fn stack(&self, b: &mut Builder, pushed: &Sample, own: &Sample) -> Sample {
        let time = time_of([pushed]);
        let place = self.place(b, time, "stack");
        let valid = b.valid(time);
        let write = Write {
            address: place.slot,
            enable: b.and(valid, place.is_earlier),
            data: &[("re", pushed[0]), ("im", pushed[1])],
        };
        let popped = memory::ram(b, "stack", self.points / 4, write, b.at(place.slot, time), false);
        let chosen = choose(b, place.is_later, &popped, own);
        self.complex.register(b, &chosen, "paired")
    }

    fn kernel(&self, b: &mut Builder, own: &Sample, opposite: &Sample) -> [Sample; 2] {
        // -j e^(-2πik/N) is a quarter turn further on.
        let address = &|b: &mut Builder| {
            let position = b.count(0, 1, self.points);
            let (bin, quarter) = (reverse(b, position), b.constant(self.points as i128 / 2));
            b.add_in(bin, quarter, Word::index(2 * self.points))
        };
        let table = match 2 * self.points {
            order @ ..=64 => Table::Listed { exponents: (0..order).collect(), gate: None },
            _ => Table::Circle,
        };
        let roots = Roots { order: 2 * self.points, inverse: self.inverse, address, table };
        self.complex.untangle(b, self.step, own, opposite, &roots)
    }

    /// The bank and row of a position, in frames that lie bit-reversed by turns. Opposites differ in the bank.
    fn locate(&self, b: &mut Builder, position: Signal, reversed: Signal) -> (Signal, Signal) {
        let ends = [0, position.word.bits - 1].map(|bit| b.bit(position, bit));
        let address = reverse_if(b, reversed, position);
        (b.parity(&ends), b.shift_right(address, 1))
    }

    /// Which bank holds a place's own position, and the row that each bank has for it or its opposite.
    fn locate_pair(
        &self,
        b: &mut Builder,
        place: &Place,
        reversed: Signal,
        side: &str,
    ) -> (Signal, [Signal; 2]) {
        let (bank, own) = self.locate(b, place.position, reversed);
        let (_, opposite) = self.locate(b, place.opposite, reversed);
        let rows = [b.choose(bank, opposite, own), b.choose(bank, own, opposite)];
        (
            b.register(bank, &format!("{side}_bank")),
            [0, 1].map(|bank| b.register(rows[bank], &format!("{side}_row{bank}"))),
        )
    }

    /// The bank and row of the frame's beats in turn, registered to arrive at `time`.
    fn locate_beat(&self, b: &mut Builder, time: i64, ahead: bool, side: &str) -> (Signal, Signal) {
        let position = b.count(time - 1, 1, self.points);
        let reversed = self.lies_reversed(b, time - 1, ahead, side);
        let (bank, row) = self.locate(b, position, reversed);
        (b.register(bank, &format!("{side}_bank")), b.register(row, &format!("{side}_row")))
    }

    fn lies_reversed(&self, b: &mut Builder, time: i64, ahead: bool, side: &str) -> Signal {
        let is_odd = b.frame_count(time, 2, &format!("{side}_frame"));
        if ahead { b.not(is_odd) } else { is_odd }
    }

    fn bank(
        &self,
        b: &mut Builder,
        bank: usize,
        [address, enable]: [Signal; 2],
        data: &Sample,
        read: Signal,
    ) -> Sample {
        let write = Write { address, enable, data: &[("re", data[0]), ("im", data[1])] };
        memory::ram(b, &format!("bank{bank}"), self.points / 2, write, read, false)
    }

    fn unfold(&self, b: &mut Builder, stream: &mut Stream) -> Sample {
        let input = &stream.lanes[0];
        let opposite = self.stack(b, input, input);
        let [own, opposite] = self.kernel(b, input, &opposite);

        let time = time_of([&own, &opposite]);
        let place = self.place(b, time, "write");
        // Bins 0 and N/2 are both real, and share a word.
        let packed = vec![own[0], b.choose(place.is_zero, opposite[0], own[1])];
        let [own, opposite] = [(packed, "own_packed"), (opposite, "opposite_held")]
            .map(|(bin, name)| self.complex.register(b, &bin, name));
        let reversed = self.lies_reversed(b, time, false, "write");
        let (own_bank, rows) = self.locate_pair(b, &place, reversed, "write");
        let writing = b.valid(time + 1);
        let writes_own = b.and_not(writing, place.is_earlier);
        let writes_opposite = b.and(writing, place.is_later);

        let ports = [0, 1].map(|bank| {
            let is_own = b.is(own_bank, bank as i128);
            (b.choose(is_own, writes_own, writes_opposite), choose(b, is_own, &own, &opposite))
        });
        // Bin 1 is the second to be read, and the last to be ready.
        follow(b, stream, time, self.points - 1, self.points);
        let (read_bank, read_row) = self.locate_beat(b, b.origin() + 1, true, "read");
        let [low, high] =
            [0, 1].map(|bank| self.bank(b, bank, [rows[bank], ports[bank].0], &ports[bank].1, read_row));
        let chosen = choose(b, read_bank, &high, &low);
        self.complex.register(b, &chosen, "out")
    }

    fn fold(&self, b: &mut Builder, stream: &mut Stream) -> Sample {
        let input = &stream.lanes[0].clone();
        let time = time_of([input]);
        let (write_bank, write_row) = self.locate_beat(b, time, false, "write");
        let writing = b.valid(time);

        // The first two positions need only bins of the lower half, and the address takes two steps to make.
        follow(b, stream, time, self.points - 3, self.points);
        let read_time = b.origin() + 2;
        let place = self.place(b, read_time - 1, "read");
        let reversed = self.lies_reversed(b, read_time - 1, true, "read");
        let (own_bank, rows) = self.locate_pair(b, &place, reversed, "read");
        let [low, high] = [0, 1].map(|bank| {
            let is_chosen = b.is(write_bank, bank as i128);
            let enable = b.and(writing, is_chosen);
            self.bank(b, bank, [write_row, enable], input, rows[bank])
        });

        // Where the earlier of a pair has not just come, only a position that is its own opposite matters.
        let opposite_bank = b.xor(own_bank, place.is_earlier);
        let [own, opposite] = [own_bank, opposite_bank].map(|bank| choose(b, bank, &high, &low));
        // Position 0 holds two real bins.
        let has_im = b.not(place.is_zero);
        let opposite = vec![b.choose(place.is_zero, own[1], opposite[0]), b.mask(has_im, opposite[1])];
        let own = vec![own[0], b.mask(has_im, own[1])];
        let [own, opposite] = [(own, "own_bin"), (opposite, "opposite_bin")]
            .map(|(bin, name)| self.complex.register(b, &bin, name));
        let [own, opposite] = self.kernel(b, &own, &opposite);
        self.stack(b, &opposite, &own)
    }
}
