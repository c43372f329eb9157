//! Dropping a number of bits that is only known at run time, with one rounding.

use fftsmith_graph::{Format, Step};
use fftsmith_netlist::{Builder, Signal};

use crate::arithmetic::{NumberSystem, Sample};

/// A multiplexer of four fits one lookup table of most families.
const BITS_PER_LEVEL: u32 = 2;

/// Drops `least + amount` bits, where the amount is at most `most`.
#[derive(Clone, Copy)]
pub struct Shifter {
    amount: Signal,
    least: i32,
    most: u32,
    /// The bits of the amount that each register's multiplexer takes.
    level_bits: u32,
}

impl Shifter {
    /// With a register after every small multiplexer.
    pub fn pipelined(amount: Signal, least: i32, most: u32) -> Self {
        Self { amount, least, most, level_bits: BITS_PER_LEVEL }
    }

    /// With one multiplexer, for a loop that each step would make longer.
    pub fn at_once(amount: Signal, least: i32, most: u32) -> Self {
        Self { amount, least, most, level_bits: u32::BITS - 1 }
    }

    /// The sample rounded into the range of `format`.
    pub fn round(
        self,
        b: &mut Builder,
        numbers: &dyn NumberSystem,
        sample: &Sample,
        format: Format,
    ) -> Sample {
        if self.most == 0 {
            return self.shift_and_round(b, numbers, sample, format);
        }
        let purpose = format!("out = in / 2^({} + amount), rounded once.", self.least);
        b.block(["shifter"; 2], purpose, |b| {
            let (amount, sample) = (b.take(self.amount, "amount"), numbers.take(b, sample, "in"));
            let rounded = Self { amount, ..self }.shift_and_round(b, numbers, &sample, format);
            numbers.give(b, &rounded, "out")
        })
    }

    fn shift_and_round(
        self,
        b: &mut Builder,
        numbers: &dyn NumberSystem,
        sample: &Sample,
        format: Format,
    ) -> Sample {
        // Rounding needs two bits below the result: the half, and whether there is anything below that.
        let raised = if self.most == 0 { 0 } else { (2 - self.least).max(0) };
        let mut words: Sample = sample.iter().map(|&part| b.shift_left(part, raised as u32)).collect();
        let bits = u32::BITS - self.most.leading_zeros();
        for low in (0..bits).step_by(self.level_bits as usize).rev() {
            let count = self.level_bits.min(bits - low);
            let (digit, ways) =
                (b.bits(self.amount, low, count), (self.most as usize >> low).min((1 << count) - 1) + 1);
            let shift = |&word: &Signal| {
                b.select_with(digit, ways, |b, way| sticky_shift(b, word, (way as u32) << low))
            };
            let shifted = words.iter().map(shift).collect();
            let name = if low == 0 { "aligned".into() } else { format!("aligned_by{}", 1 << low) };
            words = numbers.register(b, &shifted, &name);
        }
        let (input, output) =
            (Format { exponent: 0, ..format }, Format { exponent: self.least + raised, ..format });
        numbers.scale(b, &Step::rounding(input, output), &words).0
    }
}

/// `value >> places`, with the lowest bit set if any that was lost was.
fn sticky_shift(b: &mut Builder, value: Signal, places: u32) -> Signal {
    if places == 0 {
        return value;
    }
    let lost = b.bits(value, 0, (places + 1).min(value.word.bits));
    let is_exact = b.is(lost, 0);
    let (sticky, kept) = (b.not(is_exact), b.shift_right(value, places + 1));
    b.concat(&[sticky, kept])
}
