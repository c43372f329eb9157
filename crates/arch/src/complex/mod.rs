//! Complex fixed point.

mod butterfly;
mod rotator;
mod shift_add;
mod twiddles;
mod untangle;

use fftsmith_graph::{Format, Rounding, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::arithmetic::{Arithmetic, Feedback, NumberSystem, QuarterTurn, Roots, Sample, odd_butterfly};
use crate::codes::Codes;

#[derive(Clone, Copy)]
pub struct Complex(pub Rounding);

impl NumberSystem for Complex {
    fn parts(&self) -> &'static [&'static str] {
        self.codes().parts
    }

    fn word(&self, format: Format) -> Word {
        self.codes().word(format)
    }

    fn scale(&self, b: &mut Builder, step: &Step, sample: &Sample) -> (Sample, Option<Signal>) {
        self.codes().scale(b, step, sample)
    }
}

impl Arithmetic for Complex {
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
            _ => odd_butterfly(b, self, step, inputs, |b, inputs| self.odd_points(b, step, inputs)),
        }
    }

    fn feedback(&self, b: &mut Builder, step: &Step, feedback: Feedback) -> Option<(Sample, Sample)> {
        Some(self.with_feedback(b, step, feedback))
    }

    fn rotate(&self, b: &mut Builder, step: &Step, sample: &Sample, roots: &Roots) -> Sample {
        self.rotator(b, step, sample, roots)
    }

    fn multiply(&self, b: &mut Builder, step: &Step, x: &Sample, y: &Sample) -> Sample {
        b.block(["multiplier"; 2], "out = x y, of complex numbers, rounded once.", |b| {
            let (x, y) = (self.take(b, x, "x"), self.take(b, y, "y"));
            let negated = b.negate_in(y[0], Word::signed(y[0].word.bits + 1));
            let stored = [b.register(negated, "minus_y_re"), b.register(y[1], "held_y_im")];
            let factors = twiddles::factors(b, stored, Word::signed(y[0].word.bits + 2));
            let factors = [y[0], factors[1], factors[2]];
            let (total, bias) = self.codes().unrounded(step);
            let biased = rotator::product(b, &x, factors, bias, total);
            self.codes().finish(b, step, &biased, "out")
        })
    }
}

impl Complex {
    fn codes(self) -> Codes {
        Codes { parts: &["re", "im"], is_signed: true, rounding: self.0 }
    }
}
