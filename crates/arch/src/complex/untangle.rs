//! The step between a half-size complex transform and the spectrum of real samples.

use fftsmith_graph::{Circle, Step};
use fftsmith_netlist::{Builder, Signal};

use super::{Complex, rotator, twiddles};
use crate::arithmetic::{NumberSystem, Roots, Sample, time_of};

impl Complex {
    /// Both results of one pair of opposite bins, which share their product: `S + wD` and the conjugate of `S - wD`.
    pub fn untangle(
        &self,
        b: &mut Builder,
        step: &Step,
        own: &Sample,
        opposite: &Sample,
        roots: &Roots,
    ) -> [Sample; 2] {
        let circle = Circle { order: roots.order, fraction_bits: step.op.fraction_bits() };
        // The twiddle meets D after a step to make that, and another to add its two parts.
        let factors = twiddles::for_beats(b, roots, circle, time_of([own, opposite]) + 2);
        let purpose = format!(
            "Untangles a bin and its opposite, by a twiddle w = c + jd. A star marks a conjugate.
  even = in + in_opposite*,  odd = in - in_opposite*
  out = even + w odd,  out_opposite = (even - w odd)*
Both are made exactly, with w scaled by 2^{}, and then divided by 2^{} and rounded.",
            circle.fraction_bits,
            step.dropped_bits()
        );
        b.block(["untangler"; 2], purpose, |b| {
            let (own, opposite) = (self.take(b, own, "in"), self.take(b, opposite, "in_opposite"));
            let factors = twiddles::take(b, factors);
            self.untangle_by(b, step, &own, &opposite, factors)
        })
    }

    fn untangle_by(
        &self,
        b: &mut Builder,
        step: &Step,
        own: &Sample,
        opposite: &Sample,
        factors: [Signal; 3],
    ) -> [Sample; 2] {
        let fraction_bits = step.op.fraction_bits();
        let (total, bias) = self.codes().unrounded(step);
        let even = vec![b.add(own[0], opposite[0]), b.sub(own[1], opposite[1])];
        let odd = vec![b.sub(own[0], opposite[0]), b.add(own[1], opposite[1])];
        let (even, odd) = (self.register(b, &even, "even"), self.register(b, &odd, "odd"));
        let rotated = rotator::product(b, &odd, factors, 0, total);

        let bias = b.parameter("half", bias);
        let even: Sample = even.iter().map(|&part| b.not_before(part, rotated[0].time() - 1)).collect();
        let [re, im] = [0, 1].map(|part| b.shift_left(even[part], fraction_bits));
        let biased = [
            (b.add_in(re, bias, total), "biased_re"),
            (b.add_in(im, bias, total), "biased_im"),
            (b.sub_in(bias, im, total), "biased_minus_im"),
        ];
        let [re, im, minus_im] = biased.map(|(part, name)| b.register(part, name));
        let own = vec![b.add_in(re, rotated[0], total), b.add_in(im, rotated[1], total)];
        let opposite = vec![b.sub_in(re, rotated[0], total), b.add_in(minus_im, rotated[1], total)];
        [(own, "out"), (opposite, "out_opposite")].map(|(exact, name)| {
            let exact = self.register(b, &exact, &format!("{name}_exact"));
            self.codes().finish(b, step, &exact, name)
        })
    }
}
