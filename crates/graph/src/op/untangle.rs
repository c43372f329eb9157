//! Between a complex transform of half the size and the spectrum of real samples.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use num_complex::Complex64;

use super::rules::{Exact, Rules, TableSite, Widths, exact_root};
use crate::design::{Noise, Range, Signal, Site, TableSpurs, Twiddles, untangling_gain};
use crate::{FrameType, Numbers};

pub(super) struct Untangle {
    pub inverse: bool,
}

impl Rules for Untangle {
    fn name(&self) -> String {
        "untangle".into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        FrameType { numbers: if self.inverse { Numbers::Real } else { Numbers::HalfSpectrum }, ..operand }
    }

    fn amplify(&self, noise: &mut Noise) {
        // Position 0 gains signal, but has next to no error to gain on.
        noise.signal *= untangling_gain(self.inverse, noise.points);
        // Of the two exact positions, the inverse merely doubles one.
        if self.inverse {
            noise.noise *= 4.0;
            noise.evenness = 0.5;
        }
    }

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        let (signal, gain) = (signal.amplitudes(), if self.inverse { 2.0 } else { 1.0 });
        signal.lose(site);
        signal.range = signal.range.untangle(self.inverse, site.fraction_bits, site.exponent);
        signal.spurs.settle();
        signal.spurs.carrier *= gain;
        signal.spurs.noise *= gain * gain;
        Some(())
    }

    fn price(&self, Widths { bits, twiddle_bits }: Widths) -> f64 {
        bits * 8.0 + twiddle_bits * (8.0 + bits / 6.0)
    }

    fn exact(&self, operand: FrameType) -> Option<Exact> {
        let (points, scale) = (operand.points, if self.inverse { 1.0 } else { 0.5 });
        let factors: Vec<_> =
            (0..points).map(|k| exact_root(k + points / 2, 2 * points, self.inverse)).collect();
        Some(Box::new(move |values, _| {
            let result = |(at, &a): (usize, &Complex64)| match at {
                0 => Complex64::new(a.re + a.im, a.re - a.im),
                _ => {
                    let b = values[points - at].conj();
                    (a + b + (a - b) * factors[at]) * scale
                }
            };
            values.iter().enumerate().map(result).collect()
        }))
    }

    /// The forward one halves its result.
    fn exact_exponent(&self, operand: i32) -> i32 {
        operand - i32::from(!self.inverse)
    }

    fn table(&self, site: TableSite) -> Option<(Twiddles, TableSpurs)> {
        // Each bin of a real spectrum meets one twiddle, and the inverse transforms all of them, unless it is given just one.
        let (points, length) = (site.points, if self.inverse && !site.spreads { site.points } else { 1 });
        let turns: Vec<_> = (0..points).take_while(|_| 2 * points <= TableSpurs::SHORT).collect();
        // Only the part of a bin that the odd samples give is multiplied.
        let spurs =
            TableSpurs::new(2 * points, turns.chunks(length).map(Vec::from).collect(), length, FRAC_1_SQRT_2);
        Some((Twiddles::of_untangling(self.inverse, points, site.config), spurs))
    }
}

impl Range {
    fn untangle(mut self, inverse: bool, fraction_bits: u32, exponent: i32) -> Self {
        // |A + B*| + |A - B*| is at most 2√2 times the larger of A and B.
        self.add_up(if inverse { 2.0 * SQRT_2 } else { SQRT_2 });
        // A bound on the sum of a whole spectrum counts each of these bins twice.
        if let Some(error) = &mut self.frame_error {
            (*error, self.exact) = (SQRT_2 * *error, SQRT_2 * self.exact);
        }
        self.multiplied(fraction_bits, exponent)
    }
}
