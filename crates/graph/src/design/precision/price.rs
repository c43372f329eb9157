//! The price of a choice of widths.

use crate::design::draft::{Draft, Outline};
use crate::design::lower::Choice;
use crate::op::Widths;
use crate::{Estimate, Format};

/// In lookup tables. It is half of what a multiplier is worth, since some families have wider ones.
const FURTHER_MULTIPLIER: f64 = 100.0;

/// Roughly the lookup tables of a streaming core. Lanes and target play no part, so they never change a result.
pub(super) fn cost(outline: &Outline, choice: &Choice, results: &[(Format, Estimate)]) -> f64 {
    let step = |(draft, bits): (&Draft, u32)| {
        let widths = Widths { bits: bits.into(), twiddle_bits: choice.fraction_bits(draft).into() };
        draft.op.rules(|rules| rules.price(widths))
    };
    operands(outline, results).map(step).sum()
}

/// Each step, with the bits of its operand. One that shares all its widths with another is priced only there.
fn operands<'a>(
    outline: &'a Outline,
    results: &'a [(Format, Estimate)],
) -> impl Iterator<Item = (&'a Draft, u32)> {
    let own = outline.drafts.iter().filter(|draft| draft.twin.is_none());
    own.filter_map(|draft| Some((draft, results[*draft.sources.first()?].0.bits())))
}

/// The price of operands that are too wide for one hard multiplier of the size that most FPGAs have.
pub(super) fn of_wide_products(outline: &Outline, choice: &Choice, results: &[(Format, Estimate)]) -> f64 {
    let product = |data: u32, twiddle: u32| {
        let [(data_pieces, data_strays), (twiddle_pieces, twiddle_strays)] = [data, twiddle].map(cut);
        f64::from(data_strays * twiddle + twiddle_strays * data) / 2.0
            + FURTHER_MULTIPLIER * f64::from(data_pieces * twiddle_pieces - 1)
    };
    let step = |(draft, bits): (&Draft, u32)| {
        let products = draft.op.rules(|rules| rules.products());
        products.iter().map(|more| product(bits + more, choice.fraction_bits(draft) + 2)).sum::<f64>()
    };
    operands(outline, results).filter(|(draft, _)| draft.twiddles.is_some()).map(step).sum()
}

/// The multipliers across an operand, of 17 bits and a sign each, and the one or two stray bits that get an adder.
fn cut(bits: u32) -> (u32, u32) {
    let pieces = bits.saturating_sub(3).div_ceil(17).max(1);
    (pieces, bits.saturating_sub(17 * pieces + 1))
}
