//! What the noise model needs to know of one step's twiddles, whatever their width.

use super::bias::{Coupling, DIGITS};
use super::gain::{TableErrors, root};
use super::grain::SPREAD;
use super::positions::{self, Set};
use crate::{Config, Digit, Exponents, Linear, Rounding, Window};

#[derive(Clone, Debug)]
pub(crate) struct Twiddles {
    /// The positions with a factor other than ±1 and ±j, then those that each further butterfly has mixed with them.
    pub(super) reached: [Set; SPREAD],
    pub(super) coupling: Coupling,
    pub(super) errors: TableErrors,
}

impl Twiddles {
    pub fn of_window(window: &Window, points: usize, is_squared: bool) -> Self {
        let errors = TableErrors::of_window(window, is_squared);
        Self { reached: [positions::all(points); SPREAD], coupling: Coupling::INEXACT, errors }
    }

    pub fn of_rotation(exponents: &Exponents, points: usize, is_squared: bool) -> Self {
        let Exponents { order, inverse, done, pending } = exponents;
        let (order, reach) = (*order, exponents.reach());
        let next = pending.terms.last().map_or(0, |term| term.1);
        // A short frame of a run-time core uses only every so many of the table's roots.
        let least = done.terms.first().map_or(1, |term| term.1);
        let inexact = |at: usize, pending: usize| !is_exact(done.at(at) * pending, order);
        // A convolution's inverse meets the same bins as its forward transform, in the digits that are pending.
        let on_path = |bin: usize, time: usize| match inverse {
            false => order - done.at(bin) * pending.at(time) % order,
            true => done.at(time) * pending.at(bin),
        };
        Self {
            reached: [
                positions::such_that(points, |at| inexact(at, pending.at(at))),
                positions::such_that(points, |at| inexact(at, pending.at(at)) || inexact(at, next)),
                positions::such_that(points, |at| inexact(at, 1)),
            ],
            coupling: coupling(exponents, points),
            errors: TableErrors::new(
                order / least,
                1.0,
                (reach.radix, |index| exponents.at(index * reach.stride) / least),
                (points, |bin, time| on_path(bin, time) % order / least),
                is_squared,
            ),
        }
    }

    pub fn of_butterfly(digit: Digit, inverse: bool, points: usize, is_squared: bool) -> Self {
        let radix = digit.radix;
        let turn = |k: usize, n: usize| k * n * if inverse { 1 } else { radix - 1 } % radix;
        Self {
            reached: [positions::such_that(points, |at| digit.of(at) != 0); SPREAD],
            coupling: Coupling::butterfly(radix),
            errors: TableErrors::new(
                radix,
                1.0,
                (radix * radix, |index| turn(index / radix, index % radix)),
                (points, |bin, time| turn(digit.of(bin), digit.of(time))),
                is_squared,
            ),
        }
    }

    pub fn of_untangling(inverse: bool, points: usize, config: &Config) -> Self {
        // It is exact for bins 0 and N/4, which come first in the transform's reversed order.
        let inexact = positions::such_that(points, |at| at >= 2);
        let natural = |bin: usize| bin.reverse_bits() >> (usize::BITS - points.ilog2());
        let turn =
            |bin: usize| if inverse { natural(bin) } else { (2 * points - natural(bin)) % (2 * points) };
        let spread = match (inverse, config.rounding) {
            (false, _) => inexact,
            (true, Rounding::Truncate) => positions::all(points),
            // The errors of mirrored bins cancel in the even samples. Any half of the frame can stand for the odd ones.
            (true, _) => positions::such_that(points, |at| 2 * at >= points),
        };
        // Earlier biases come out at right angles to its own.
        let mut coupling = Coupling::default();
        let exact_share = |ahead: usize| ((2 << ahead) as f64 / points as f64).min(1.0);
        coupling.placed[0][0] = std::array::from_fn(|ahead| exact_share(ahead.saturating_sub(1)));
        coupling.placed[1][0] = coupling.placed[0][0].map(|share| 1.0 - share);
        // Half of each bin is multiplied, and what position 0 has more or less than the others is not.
        let share = 0.5 * if inverse { 4.0 } else { 1.0 } / untangling_gain(inverse, points);
        Self {
            reached: [inexact, inexact, spread],
            coupling,
            errors: TableErrors::new(
                2 * points,
                share,
                (points, |index| index),
                (points, |bin, _| turn(bin)),
                config.spectrometer.has_power,
            ),
        }
    }
}

/// In power. The position that holds two real bins has a gain of two in either direction.
pub(crate) fn untangling_gain(inverse: bool, points: usize) -> f64 {
    let usual = if inverse { 4.0 } else { 1.0 };
    usual + (2.0 - usual) / points as f64
}

fn is_exact(turn: usize, order: usize) -> bool {
    (4 * turn).is_multiple_of(order)
}

fn coupling(exponents: &Exponents, points: usize) -> Coupling {
    // The last terms of each are the digits whose butterflies are nearest to this step.
    let without_nearest = |linear: &Linear, at: usize| -> [usize; DIGITS] {
        let (mut value, mut nearest) = (linear.at(at), linear.terms.iter().rev());
        std::array::from_fn(|_| {
            let term = nearest.next().map_or(0, |(digit, weight)| digit.of(at) * weight);
            value -= term;
            value + term
        })
    };
    let weight = 1.0 / positions::positions(points).count() as f64;
    let mut coupling = Coupling::default();
    for at in positions::positions(points) {
        for (behind, done) in without_nearest(&exponents.done, at).into_iter().enumerate() {
            for (ahead, pending) in without_nearest(&exponents.pending, at).into_iter().enumerate() {
                let turn = done * pending % exponents.order;
                let kind = usize::from(!is_exact(turn, exponents.order));
                coupling.carried[kind][behind][ahead] += weight * root(turn, exponents.order).re;
                coupling.placed[kind][behind][ahead] += if behind == 0 { weight } else { 0.0 };
            }
        }
    }
    coupling
}
