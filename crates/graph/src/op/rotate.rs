//! Multiplying each position by its twiddle factor.

use super::rules::{Exact, Rules, TableSite, Widths, exact_root};
use crate::design::{Noise, Range, Signal, Site, TableSpurs, Twiddles};
use crate::{Exponents, Format, FrameType, Linear};

pub(super) struct Rotate<'a>(pub &'a Exponents);

impl Rules for Rotate<'_> {
    fn name(&self) -> String {
        format!("rotate W{}", self.0.order)
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }

    fn amplify(&self, _: &mut Noise) {}

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        let signal = signal.amplitudes();
        signal.lose(site);
        signal.range = signal.range.rotate(self.0, site.fraction_bits, site.exponent);
        Some(())
    }

    fn price(&self, Widths { bits, twiddle_bits }: Widths) -> f64 {
        let rom = self.0.order.min(256) as f64 / 24.0;
        twiddle_bits * (rom + bits / 6.0)
    }

    fn exact(&self, _: FrameType) -> Option<Exact> {
        let reach = self.0.reach();
        let factor = |index| exact_root(self.0.turn(index * reach.stride), self.0.order, true);
        let factors: Vec<_> = (0..reach.radix).map(factor).collect();
        Some(Box::new(move |values, _| {
            let factors = factors.iter().flat_map(|factor| std::iter::repeat_n(factor, reach.stride));
            values.iter().zip(factors.cycle()).map(|(value, factor)| value * factor).collect()
        }))
    }

    /// One of the three has the sum of re and im as its operand.
    fn products(&self) -> Vec<u32> {
        vec![0, 0, 1]
    }

    fn table(&self, site: TableSite) -> Option<(Twiddles, TableSpurs)> {
        let Exponents { order, done, pending, .. } = self.0;
        let sides = if site.spreads { [pending, done] } else { [done, pending] };
        let row_length = sides[1].terms.iter().map(|(digit, _)| digit.radix).product();
        let mut rows = Vec::new();
        if *order <= TableSpurs::SHORT {
            let [across, mut along] = sides.map(values);
            along.sort_unstable();
            rows = TableSpurs::products(&across, &along);
        }
        Some((
            Twiddles::of_rotation(self.0, site.points, site.is_squared()),
            TableSpurs::new(*order, rows, row_length, 1.0),
        ))
    }
}

/// Every value of a sum of digits.
fn values(linear: &Linear) -> Vec<usize> {
    linear.terms.iter().fold(vec![linear.offset], |sums, &(digit, weight)| {
        (0..digit.radix).flat_map(|value| sums.iter().map(move |sum| sum + value * weight)).collect()
    })
}

impl Range {
    fn rotate(mut self, exponents: &Exponents, fraction_bits: u32, exponent: i32) -> Self {
        if !exponents.is_trivial() {
            return self.multiplied(fraction_bits, exponent);
        }
        let spares_sums = exponents.done.offset == 0
            && exponents.done.terms.iter().all(|&(digit, _)| Some(digit) == self.differences);
        if exponents.order > 2 && !spares_sums {
            let Format { low, high, .. } = self.format;
            (self.format.low, self.format.high) = (low.min(-high), high.max(-low));
        }
        self.round(exponent)
    }
}
