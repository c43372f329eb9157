//! Fixed-point words side by side, each of which is rounded and clamped by itself.

use fftsmith_graph::{Format, Op, Rounding, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::arithmetic::{NumberSystem, Sample};
use crate::blocks::round;

#[derive(Clone, Copy)]
pub struct Codes {
    pub parts: &'static [&'static str],
    pub is_signed: bool,
    pub rounding: Rounding,
}

impl NumberSystem for Codes {
    fn parts(&self) -> &'static [&'static str] {
        self.parts
    }

    fn word(&self, format: Format) -> Word {
        Word { bits: format.bits().max(2), signed: self.is_signed }
    }

    fn scale(&self, b: &mut Builder, step: &Step, sample: &Sample) -> (Sample, Option<Signal>) {
        let (word, dropped) = (self.word(step.output), step.dropped_bits());
        if *step.op == Op::Saturate {
            return self.limit(b, sample, word);
        }
        let round = |b: &mut Builder, sample: &Sample| -> Sample {
            self.each_part(b, sample, |b, part| round::round(b, part, dropped, self.rounding, word)).collect()
        };
        if dropped <= 0 || self.rounding == Rounding::Truncate {
            return (round(b, sample), None);
        }
        let ties = if self.rounding == Rounding::Even { "to even" } else { "up" };
        let purpose = format!("out = in / 2^{dropped}, rounded to nearest with ties {ties}.");
        b.block(["rounder"; 2], purpose, |b| {
            let sample = self.take(b, sample, "in");
            let rounded = round(b, &sample);
            (self.register(b, &rounded, "out"), None)
        })
    }
}

impl Codes {
    fn limit(self, b: &mut Builder, sample: &Sample, word: Word) -> (Sample, Option<Signal>) {
        if sample.iter().all(|part| part.word.bits <= word.bits) {
            return (sample.iter().map(|&part| b.resize(part, word)).collect(), None);
        }
        let purpose = format!("out = in, or the nearest word of {} bits with overflow high.", word.bits);
        b.block(["limiter"; 2], purpose, |b| {
            let sample = self.take(b, sample, "in");
            let (clamped, overflows): (Sample, Vec<_>) =
                self.each_part(b, &sample, |b, part| round::saturate(b, part, word)).unzip();
            let overflow = b.any(&overflows);
            if b.as_constant(overflow).is_some() {
                return (self.give(b, &clamped, "out"), None);
            }
            (self.register(b, &clamped, "out"), Some(b.register(overflow, "overflow")))
        })
    }

    fn each_part<T>(
        self,
        b: &mut Builder,
        sample: &Sample,
        build: impl Fn(&mut Builder, Signal) -> T,
    ) -> impl Iterator<Item = T> {
        sample.iter().zip(self.parts).map(move |(&part, name)| b.scope(name, |b| build(b, part)))
    }

    /// The word of a step's exact result, and the bias to add to that for [`finish`](Self::finish).
    pub fn unrounded(self, step: &Step) -> (Word, i128) {
        let dropped = step.dropped_bits();
        (round::unrounded(self.word(step.output), dropped), round::bias(self.rounding, dropped))
    }

    /// Cuts a step's biased exact result to its format, and makes that a result of the present block.
    pub fn finish(self, b: &mut Builder, step: &Step, biased: &Sample, name: &str) -> Sample {
        let (word, dropped) = (self.word(step.output), step.dropped_bits());
        let breaks_ties = self.rounding == Rounding::Even && dropped > 0;
        b.note(match breaks_ties {
            true => "Round to even: with HALF added, a tie leaves only zeros below, and then the lowest bit is cleared.",
            false => "Drop the low bits.",
        });
        let rounded =
            biased.iter().map(|&part| round::after_bias(b, part, dropped, self.rounding, word)).collect();
        if breaks_ties { self.register(b, &rounded, name) } else { self.give(b, &rounded, name) }
    }
}
