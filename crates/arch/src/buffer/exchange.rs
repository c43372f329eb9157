//! Orders of a power of two, which only exchange and flip the bits of a position.
//!
//! The bank of an address is its low bits XOR its reversed high bits. That is the same for the address and for its
//! reversal, so a beat meets each bank once whichever way the frame lies.

use fftsmith_graph::{Permutation, Shuffle};
use fftsmith_netlist::{Builder, Signal, Word};

use super::{BufferWords, Order};
use crate::blocks::memory::reverse;

/// A map of positions: perhaps the bits reversed, and then perhaps the highest or the lowest flipped.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Turn {
    pub reversed: bool,
    flips_highest: bool,
    flips_lowest: bool,
    /// [`Shuffle::Pairs`], which never comes with the others.
    exchanges_pairs: bool,
}

impl Turn {
    pub const REVERSAL: Self =
        Self { reversed: true, flips_highest: false, flips_lowest: false, exchanges_pairs: false };

    /// From a position after a permutation to its source.
    pub fn of(permutation: &Permutation) -> Self {
        let halves = |flips_highest| Self { flips_highest, ..Self::default() };
        let (reversed, exchanges_pairs) = (
            matches!(permutation.shuffle, Shuffle::Reverse | Shuffle::Unreverse),
            permutation.shuffle == Shuffle::Pairs,
        );
        let shuffle = Self { reversed, exchanges_pairs, ..Self::default() };
        halves(permutation.centered).then(shuffle).then(halves(permutation.was_centered))
    }

    pub fn then(self, next: Self) -> Self {
        let mut flips = [self.flips_highest, self.flips_lowest];
        if next.reversed {
            flips.reverse();
        }
        let (flips_highest, flips_lowest) = (flips[0] != next.flips_highest, flips[1] != next.flips_lowest);
        let exchanges_pairs = self.exchanges_pairs != next.exchanges_pairs;
        Self { reversed: self.reversed != next.reversed, flips_highest, flips_lowest, exchanges_pairs }
    }

    pub fn inverse(self) -> Self {
        Self { reversed: false, ..self }.then(Self { reversed: self.reversed, ..Self::default() })
    }

    /// Whether it exchanges the two halves of a frame before it reverses it or not.
    pub fn exchanges_halves(self) -> bool {
        if self.reversed { self.flips_lowest } else { self.flips_highest }
    }

    pub fn apply(self, b: &mut Builder, position: Signal) -> Signal {
        if self.exchanges_pairs {
            let mut bits = b.split(position);
            bits.rchunks_mut(2).for_each(<[Signal]>::reverse);
            return b.concat(&bits);
        }
        let bits = if self.reversed { reverse(b, position) } else { position };
        let flipped =
            i128::from(self.flips_highest) << (position.word.bits - 1) ^ i128::from(self.flips_lowest);
        let flipped = b.constant(flipped);
        b.xor(bits, flipped)
    }
}

/// The low lane bits that change places with bits of the beat. Any above them only change places with each other.
fn bank_bits(order: &Order) -> u32 {
    let reverses = order.permutation.shuffle != Shuffle::Keep;
    if reverses { order.read.lanes.ilog2().min(order.beats().ilog2()) } else { 0 }
}

/// Lanes that always stay together share a bank.
pub(super) fn lanes_in_a_bank(order: &Order) -> usize {
    match order.beats().is_power_of_two() && order.written == order.read {
        true => order.read.lanes >> bank_bits(order),
        false => 1,
    }
}

/// The geometry of such a memory.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    pub bank_bits: u32,
    pub beat_bits: u32,
    lanes: usize,
    reverses: bool,
}

impl Exchange {
    pub fn new(order: &Order) -> Self {
        let (lanes, reverses) = (order.read.lanes, order.permutation.shuffle != Shuffle::Keep);
        Self {
            bank_bits: bank_bits(order),
            beat_bits: (order.beats() / order.read.turns).ilog2(),
            lanes,
            reverses,
        }
    }

    pub fn banks(self) -> usize {
        1 << self.bank_bits
    }

    /// The same for a frame that is halved so many times.
    pub fn halved(self, halvings: usize) -> Self {
        Self { beat_bits: self.beat_bits - halvings as u32, ..self }
    }

    pub fn address(self, b: &mut Builder, turn: Turn, beat: Signal, lane: Signal) -> Signal {
        let beat = b.bits(beat, 0, self.beat_bits);
        let position = if self.bank_bits == 0 { beat } else { b.concat(&[lane, beat]) };
        turn.apply(b, position)
    }

    /// A beat's lane `l` belongs in bank `l ^ key`.
    pub fn key(self, b: &mut Builder, turn: Turn, beat: Signal) -> Signal {
        if self.bank_bits == 0 {
            return b.constant(0);
        }
        let highest = b.bits(beat, self.beat_bits - self.bank_bits, self.bank_bits);
        let (key, flipped) =
            (reverse(b, highest), b.constant((turn.flips_highest != turn.flips_lowest).into()));
        b.xor(key, flipped)
    }

    /// The lane that meets a bank.
    pub fn lane(self, b: &mut Builder, key: Signal, bank: usize) -> Signal {
        let number = b.constant_in(bank as i128, Word::unsigned(self.bank_bits.max(1)));
        b.xor(key, number)
    }

    /// Puts the lanes that share a bank together.
    pub fn group(self, lanes: &[Vec<Signal>]) -> BufferWords {
        (0..self.banks())
            .map(|port| lanes[port..].iter().step_by(self.banks()).flatten().copied().collect())
            .collect()
    }

    /// Parts them again, in the order in which they are read.
    pub fn ungroup(self, ports: &[Vec<Signal>]) -> BufferWords {
        let group = self.lanes / self.banks();
        let width = ports[0].len() / group;
        let member = |lane: usize| match self.reverses {
            false => lane,
            true => (lane / self.banks()).reverse_bits().unbounded_shr(usize::BITS - group.ilog2()),
        };
        (0..self.lanes)
            .map(|lane| ports[lane % self.banks()][member(lane) * width..][..width].to_vec())
            .collect()
    }
}
