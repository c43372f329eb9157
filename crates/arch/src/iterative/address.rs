//! Where a frame lies in the banks, and which words each step of the timetable touches.
//!
//! The low bits of an address pick one of B banks, and the parity of the rest picks one of two sides. The 2B words that
//! differ in the low bits and in any one other are then all in different banks.

use fftsmith_netlist::{Builder, Signal, Word};

use super::Passes;
use crate::Context;
use crate::blocks::memory::reverse_if;

#[derive(Clone, Copy)]
pub struct Geometry {
    pub points: usize,
    pub units: usize,
    pub passes: usize,
    /// The bit of the position that the first pass's operands differ in, and whether later passes take higher ones.
    first_bit: u32,
    ascends: bool,
    pub loads_reversed: bool,
    pub unloads_reversed: bool,
    /// From the start of one pass to the start of the next.
    pub pass_steps: usize,
    /// From reading a butterfly's operands to writing its results.
    pub round_trip: usize,
    /// A pause after each phase's last write, in which block floating point chooses its shift.
    pub settling: usize,
}

/// The one word that loading or unloading touches on a step.
pub struct WordAccess {
    pub is_active: Signal,
    pub side: Signal,
    /// Its bank within the side.
    pub unit: Signal,
    pub row: Signal,
}

/// The words that a pass touches on a step: one in every bank.
pub struct PassAccess {
    /// The side of the butterflies' first operands.
    pub side: Signal,
    pub rows: [Signal; 2],
    /// The address bit that the operands differ in, or the first bit above the units' if that is lower.
    pub low_stage: Signal,
}

impl WordAccess {
    /// Whether this access is going on, and is to the given bank.
    pub fn selects(&self, b: &mut Builder, bank: usize, units: usize) -> Signal {
        let is_side = b.is(self.side, (bank / units) as i128);
        let is_unit = b.is(self.unit, (bank % units) as i128);
        let is_bank = b.and(is_side, is_unit);
        b.and(self.is_active, is_bank)
    }
}

pub fn insert_bit(value: usize, place: u32, bit: usize) -> usize {
    (value >> place << 1 | bit) << place | value & ((1 << place) - 1)
}

impl Geometry {
    pub fn new(context: Context, passes: &Passes, loads_reversed: bool, unloads_reversed: bool) -> Self {
        let (points, units, bits) =
            (context.network.config.points(), context.network.config.butterflies, passes.bits());
        Self {
            points,
            units,
            passes: bits.len(),
            first_bit: bits[0],
            ascends: bits[0] < bits[bits.len() - 1],
            loads_reversed,
            unloads_reversed,
            pass_steps: points / units / 2,
            round_trip: 0,
            settling: 0,
        }
    }

    /// Spaces the passes so that none reads a word before the pass before has written it.
    pub fn allow_for(&mut self, round_trip: usize, block_float: bool) {
        self.round_trip = round_trip;
        self.settling = if block_float { 2 } else { 0 };
        // Neighbouring passes walk the frame in orders that differ by two bits, so no word comes up more than half a pass
        // earlier than it did. Block floating point must see the whole pass first.
        let lead = if block_float { self.rows() + self.settling } else { self.rows() / 2 + 1 };
        self.pass_steps = self.rows().max(lead + round_trip);
    }

    pub fn rows(&self) -> usize {
        self.points / self.units / 2
    }

    /// From the first butterfly of the first pass to the last of the last.
    pub fn busy_steps(&self) -> usize {
        (self.passes - 1) * self.pass_steps + self.rows()
    }

    /// Whether the frame at `time` lies bit-reversed.
    fn lies_reversed(&self, b: &mut Builder, time: i64, name: &str) -> Signal {
        b.frame_count(
            time,
            if self.loads_reversed == self.unloads_reversed { 1 } else { 2 },
            &format!("{name}_lies_reversed"),
        )
    }

    pub fn pass(&self, b: &mut Builder, time: i64) -> Signal {
        let pass = b.count(time, self.pass_steps, self.passes);
        b.name(pass, "pass")
    }

    /// Loading or unloading: one word on each step.
    pub fn stream_access(&self, b: &mut Builder, time: i64, reversed: bool, name: &str) -> WordAccess {
        let position = b.count(time, 1, self.points);
        let lies_reversed = self.lies_reversed(b, time, name);
        let reverses = if reversed { b.not(lies_reversed) } else { lies_reversed };
        let address = reverse_if(b, reverses, position);
        let address = b.name(address, &format!("{name}_address"));
        let unit_bits = self.units.ilog2();
        // With one unit the parity is of every bit, and so the same whichever way they lie.
        let high_bits =
            b.split(if self.units == 1 { position } else { address }).split_off(unit_bits as usize);
        let side = b.parity(&high_bits);
        let row = b.bits(address, unit_bits + 1, self.rows().ilog2());
        let unit = b.bits(address, 0, unit_bits);
        WordAccess {
            is_active: b.valid(time),
            side: b.name(side, &format!("{name}_side")),
            row: b.name(row, &format!("{name}_row")),
            unit: b.name(unit, &format!("{name}_unit")),
        }
    }

    /// Whether the step at `time` has butterflies, and is no bubble between two passes.
    pub fn has_butterflies(&self, b: &mut Builder, time: i64) -> Signal {
        let is_computing = b.valid(time);
        if self.pass_steps == self.rows() {
            return is_computing;
        }
        let (step, rows) = (b.count(time, 1, self.pass_steps), b.constant(self.rows() as i128));
        let is_butterfly = b.less(step, rows);
        b.and(is_computing, is_butterfly)
    }

    /// The passes: the butterflies' count, with each value of the stage's bit put into it.
    pub fn pass_access(&self, b: &mut Builder, time: i64) -> PassAccess {
        let access = b.just_in_time(time, |b| self.pass_words(b));
        PassAccess { side: access[0], rows: [access[1], access[2]], low_stage: access[3] }
    }

    /// The fields of a [`PassAccess`], from counts at time 0.
    fn pass_words(&self, b: &mut Builder) -> Vec<Signal> {
        let (unit_bits, row_bits) = (self.units.ilog2(), self.rows().ilog2());
        let stages = {
            let (pass, lies_reversed) = (self.pass(b, 0), self.lies_reversed(b, 0, "pass"));
            let stage_bit = |entry: usize| {
                let pass = (entry % (1 << pass.word.bits)).min(self.passes - 1) as u32;
                let bit = if self.ascends { self.first_bit + pass } else { self.first_bit - pass };
                if entry >> Word::index(self.passes).bits == 1 { self.points.ilog2() - 1 - bit } else { bit }
            };
            let address =
                if b.as_constant(lies_reversed).is_some() { pass } else { b.concat(&[pass, lies_reversed]) };
            let bits: Vec<u32> = (0..1 << address.word.bits).map(stage_bit).collect();
            let below = bits.iter().map(|bit| (1 << bit.saturating_sub(unit_bits)) - 1).collect();
            let low = bits.iter().map(|&bit| bit.min(unit_bits).into()).collect();
            b.lookup("stage", address, vec![("bits_below", below), ("low_bit", low)])
        };
        let step = b.count(0, 1, self.pass_steps);
        let count = b.bits(step, 0, row_bits);
        let count_bits = b.split(count);
        let side = b.parity(&count_bits);

        let side = b.name(side, "first_operand_side");

        b.note("A row is the butterflies' count with the operand's number put in at the stage's bit, less its lowest bit.");
        let below = b.resize(stages[0], count.word);
        let [lower_bits, below_place] = [count, below].map(|value| b.shift_right(value, 1));
        let (low, high) = (b.and(lower_bits, below_place), b.and_not(count, below));
        let around = b.or(low, high);
        let around = b.name(around, "row_around_place");
        let place = b.xor(below, below_place);
        let place = b.name(place, "row_place");
        let rows = [0, 1].map(|bank_side| {
            let is_second = b.is(side, 1 - bank_side);
            let inserted = b.mask(is_second, place);
            let row = b.or(around, inserted);
            let row = b.bits(row, 0, row_bits);
            b.register(row, &format!("pass_row{bank_side}"))
        });

        vec![b.register(side, "pass_side"), rows[0], rows[1], stages[1]]
    }

    /// The position of a unit's butterfly, without the bit that its operands differ in, from counts at time 0.
    pub fn butterfly_number(&self, b: &mut Builder, unit: usize) -> Signal {
        let step = b.count(0, 1, self.pass_steps);
        let unit = (self.units > 1).then(|| b.constant_in(unit as i128, Word::index(self.units)));
        let count = (self.rows() > 1).then(|| b.bits(step, 0, self.rows().ilog2()));
        let number = b.concat(&unit.into_iter().chain(count).collect::<Vec<_>>());
        let lies_reversed = self.lies_reversed(b, 0, "twiddle");
        reverse_if(b, lies_reversed, number)
    }
}
