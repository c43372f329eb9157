//! Complex fixed point.

mod butterfly;
mod rotator;
mod shift_add;
mod twiddles;
mod untangle;

use fftsmith_graph::{Format, Op, Rounding, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::arithmetic::{Arithmetic, Feedback, QuarterTurn, Roots, Sample};
use crate::blocks::round;

#[derive(Clone, Copy)]
pub struct Complex(pub Rounding);

impl Arithmetic for Complex {
    fn parts(&self) -> &'static [&'static str] {
        &["re", "im"]
    }

    fn word(&self, format: Format) -> Word {
        Word::signed(format.bits().max(2))
    }

    fn has_symmetries(&self) -> bool {
        true
    }

    fn butterfly(
        &self,
        b: &mut Builder,
        step: &Step,
        inputs: &[Sample],
        turn: Option<QuarterTurn>,
    ) -> Vec<Sample> {
        match inputs {
            [first, second] => self.two_points(b, step, first, second, turn),
            _ => self.odd_points(b, step, inputs),
        }
    }

    fn feedback(&self, b: &mut Builder, step: &Step, feedback: Feedback) -> Option<(Sample, Sample)> {
        Some(butterfly::feedback(b, feedback, self.word(step.output)))
    }

    fn rotate(&self, b: &mut Builder, step: &Step, sample: &Sample, roots: &Roots) -> Sample {
        self.rotator(b, step, sample, roots)
    }

    fn scale(&self, b: &mut Builder, step: &Step, sample: &Sample) -> (Sample, Option<Signal>) {
        let (word, dropped) = (self.word(step.output), step.dropped_bits());
        if *step.op == Op::Saturate {
            let (clamped, overflows): (Sample, Vec<_>) =
                self.each_part(b, sample, |b, part| round::saturate(b, part, word)).unzip();
            let overflow = b.any(&overflows);
            if b.as_constant(overflow).is_some() {
                return (clamped, None);
            }
            return (self.register(b, &clamped, "clamped"), Some(b.register(overflow, "overflow")));
        }
        let rounded =
            self.each_part(b, sample, |b, part| round::round(b, part, dropped, self.0, word)).collect();
        let is_wiring = dropped <= 0 || self.0 == Rounding::Truncate;
        (
            if is_wiring { self.name(b, rounded, "shifted") } else { self.register(b, &rounded, "rounded") },
            None,
        )
    }

    fn multiply(&self, b: &mut Builder, step: &Step, x: &Sample, y: &Sample) -> Sample {
        let negated = b.negate_in(y[0], Word::signed(y[0].word.bits + 1));
        let stored = [b.register(negated, "minus_re"), b.register(y[1], "im")];
        let factors = twiddles::factors(b, stored, Word::signed(y[0].word.bits + 2));
        let factors = [y[0], factors[1], factors[2]];
        let (total, bias) = self.unrounded(step);
        let biased = rotator::product(b, x, factors, bias, total);
        self.finish(b, step, &biased, "out")
    }
}

impl Complex {
    fn each_part<T>(
        &self,
        b: &mut Builder,
        sample: &Sample,
        build: impl Fn(&mut Builder, Signal) -> T,
    ) -> impl Iterator<Item = T> {
        sample.iter().zip(self.parts()).map(move |(&part, name)| b.scope(name, |b| build(b, part)))
    }

    fn name(&self, b: &mut Builder, sample: Sample, name: &str) -> Sample {
        b.scope(name, |b| {
            sample.into_iter().zip(self.parts()).map(|(part, name)| b.name(part, name)).collect()
        })
    }

    /// The word of a step's exact result, and the bias to add to that for [`finish`](Self::finish).
    fn unrounded(&self, step: &Step) -> (Word, i128) {
        let dropped = step.dropped_bits();
        (round::unrounded(self.word(step.output), dropped), round::bias(self.0, dropped))
    }

    /// Cuts a step's biased exact result to its format.
    fn finish(&self, b: &mut Builder, step: &Step, biased: &Sample, name: &str) -> Sample {
        let (word, dropped) = (self.word(step.output), step.dropped_bits());
        b.note(match self.0 {
 Rounding::Even if dropped > 0 => "Round to even: with the half added, a tie leaves only zeros below, and then the lowest bit is cleared.",
 _ => "Drop the low bits.",
});
        let rounded = biased.iter().map(|&part| round::after_bias(b, part, dropped, self.0, word)).collect();
        if self.0 == Rounding::Even && dropped > 0 {
            self.register(b, &rounded, name)
        } else {
            self.name(b, rounded, name)
        }
    }
}
