//! Multiplying by a twiddle, with three multipliers and one rounding.

use fftsmith_graph::{Circle, Op, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use super::{Complex, shift_add, twiddles};
use crate::arithmetic::{NumberSystem, Roots, Sample, Table, time_of};
use crate::blocks::multiply::multiply_add;
use crate::blocks::sum::{Term, sum};

impl Complex {
    pub(super) fn rotator(&self, b: &mut Builder, step: &Step, sample: &Sample, roots: &Roots) -> Sample {
        let fraction_bits = step.op.fraction_bits();
        let circle = Circle { order: roots.order, fraction_bits };
        let largest = step.input.high.max(-step.input.low);
        if let Table::Few(exponents) | Table::Listed { exponents, .. } = &roots.table
            && exponents.iter().all(|&exponent| (4 * exponent).is_multiple_of(roots.order))
        {
            let units = twiddles::listed(Circle { fraction_bits: 0, ..circle }, roots.inverse, exponents);
            let turned = match exponents.iter().all(|&exponent| exponent == 0) {
                true => sample.iter().map(|&part| b.resize(part, sample[0].word)).collect(),
                false => b.block(["turner"; 2], "out = in * w, where w is 1, j, -1 or -j.", |b| {
                    let (sample, word) = (self.take(b, sample, "in"), Word::holding(-largest, largest));
                    let turned = shift_add::rotate(b, &sample, largest, roots.address, &units, 0, word);
                    self.give(b, &turned, "out")
                }),
            };
            return self.scale(b, &Step { op: &Op::Round, ..*step }, &turned).0;
        }
        let (total, bias) = self.codes().unrounded(step);
        let equation = format!("  out = in * w / 2^{}, rounded once", step.dropped_bits());
        if let Table::Few(exponents) = &roots.table {
            let purpose = format!(
                "Multiplies by one of a few twiddles w, whose size is 2^{fraction_bits}, in adders.\n{equation}"
            );
            return b.block(["rotator", "constant_rotator"], purpose, |b| {
                let (sample, twiddles) =
                    (self.take(b, sample, "in"), twiddles::listed(circle, roots.inverse, exponents));
                let biased = shift_add::rotate(b, &sample, largest, roots.address, &twiddles, bias, total);
                self.codes().finish(b, step, &biased, "out")
            });
        }
        // The twiddle meets the sample after its two parts have been added.
        let factors = twiddles::for_beats(b, roots, circle, time_of([sample]) + 1);
        let purpose = format!(
            "Multiplies by a twiddle w = c + jd, whose size is 2^{fraction_bits}.\n{equation}\n{}",
            twiddles::EQUATIONS
        );
        b.block(["rotator"; 2], purpose, |b| {
            let (sample, factors) = (self.take(b, sample, "in"), twiddles::take(b, factors));
            let biased = product(b, &sample, factors, bias, total);
            self.codes().finish(b, step, &biased, "out")
        })
    }
}

/// `(x + jy)(c + jd)` from the factors `c`, `-c - d` and `d - c`.
///
/// This is the arrangement that only adds, which is what synthesis folds into a hard multiplier on both sides.
pub(super) fn product(
    b: &mut Builder,
    sample: &Sample,
    factors: [Signal; 3],
    bias: i128,
    total: Word,
) -> Sample {
    b.note(
        "Three multipliers: (x + jy)(c + jd) has re = (x + y) c + y (-c - d) and im = (x + y) c + x (d - c).",
    );
    let (x, y) = (sample[0], sample[1]);
    let both = b.add(x, y);
    let both = b.register(both, "both_parts");
    let bias = b.parameter("half", bias);
    let parts = [(y, factors[1], "exact_re"), (x, factors[2], "exact_im")];
    if b.technology.merges_sums && b.slots().is_none() {
        // With no hard adders to chain, the products go side by side, and no operand waits for another's.
        let shared = multiply_add(b, both, factors[0], None, total, "shared");
        let part = |(part, factor, name): (Signal, Signal, &str)| {
            let own = multiply_add(b, part, factor, None, total, &format!("{name}_own"));
            sum(b, [shared, own, bias].map(|term| Term::new(term, 0)).into(), total, name)
        };
        return parts.map(part).into();
    }
    let shared = multiply_add(b, both, factors[0], Some(bias), total, "shared");
    parts.map(|(part, factor, name)| multiply_add(b, part, factor, Some(shared), total, name)).into()
}
