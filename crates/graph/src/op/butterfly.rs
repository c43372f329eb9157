//! A transform of 2, 3 or 5 points.

use std::f64::consts::FRAC_PI_2;

use super::rules::{Exact, Rules, TableSite, Widths, exact_root};
use crate::design::{Noise, Range, Signal, Site, TableSpurs, Twiddles};
use crate::{Digit, Format, FrameType};

pub(super) struct Butterfly {
    pub digit: Digit,
    pub inverse: bool,
}

impl Rules for Butterfly {
    fn name(&self) -> String {
        match self.digit.radix {
            2 => "butterfly".into(),
            radix => format!("radix-{radix} butterfly"),
        }
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }

    fn amplify(&self, noise: &mut Noise) {
        noise.gather(self.digit.radix);
    }

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        let signal = signal.amplitudes();
        signal.lose(site);
        signal.range = match self.digit.radix {
            2 => signal.range.butterfly(self.digit),
            radix => signal.range.odd_butterfly(radix, site.fraction_bits, site.exponent),
        };
        signal.spurs.gather(self.digit.radix);
        Some(())
    }

    fn price(&self, Widths { bits, twiddle_bits }: Widths) -> f64 {
        let Digit { stride, radix } = self.digit;
        let adders = (radix * radix) as f64 * (1.0 + twiddle_bits / 8.0);
        bits * (adders + 1.0 + (stride as f64 / 16.0).min(4.0))
    }

    fn exact(&self, _: FrameType) -> Option<Exact> {
        let digit @ Digit { stride, radix } = self.digit;
        let roots: Vec<_> = (0..radix).map(|turn| exact_root(turn, radix, self.inverse)).collect();
        Some(Box::new(move |values, _| {
            let result = |at: usize| {
                let k = digit.of(at);
                (0..radix).map(|n| values[at + n * stride - k * stride] * roots[k * n % radix]).sum()
            };
            (0..values.len()).map(result).collect()
        }))
    }

    fn table(&self, site: TableSite) -> Option<(Twiddles, TableSpurs)> {
        let all: Vec<_> = (0..self.digit.radix).collect();
        // The first butterfly meets the whole of a tone between two bins, and leaves each of them 2/π of it.
        let strength = if site.stage == 1 { FRAC_PI_2 } else { 1.0 };
        let spurs = TableSpurs::new(all.len(), TableSpurs::products(&all, &all), all.len(), strength);
        Some((Twiddles::of_butterfly(self.digit, self.inverse, site.points, site.is_squared()), spurs))
    }
}

impl Range {
    fn butterfly(mut self, digit: Digit) -> Self {
        let Format { low, high, .. } = self.format;
        (self.format.low, self.format.high) = ((2 * low).min(low - high), (2 * high).max(high - low));
        self.add_up(2.0);
        Self { differences: Some(digit), ..self.tightened() }
    }

    /// A butterfly of 3 or 5 points.
    fn odd_butterfly(mut self, radix: usize, fraction_bits: u32, exponent: i32) -> Self {
        self.add_up(radix as f64);
        self.multiplied(fraction_bits, exponent)
    }
}
