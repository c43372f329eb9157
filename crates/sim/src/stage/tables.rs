//! What each step looks up, worked out once.

use fftsmith_graph::{Circle, Exponents, Field, Op, Permutation, modular};
use num_complex::Complex;

pub(super) fn sources(permutation: &Permutation) -> Vec<u32> {
    (0..permutation.size() + permutation.prefix).map(|position| permutation.source(position) as u32).collect()
}

/// The root for each value of the exponents' reach, given all the powers of ω.
fn by_reach<T: Copy>(exponents: &Exponents, powers: &[T]) -> Vec<T> {
    let reach = exponents.reach();
    (0..reach.radix).map(|index| powers[exponents.at(index * reach.stride)]).collect()
}

pub(super) fn twiddles(op: &Op, points: usize) -> Vec<Complex<i64>> {
    let powers = |order: usize, inverse: bool| -> Vec<_> {
        let table = Circle { order, fraction_bits: op.fraction_bits() }.table();
        table.into_iter().map(|root| if inverse { root } else { root.conj() }).collect()
    };
    match op {
        Op::Butterfly { digit, inverse, .. } => powers(digit.radix, *inverse),
        Op::Rotate { exponents, .. } => by_reach(exponents, &powers(exponents.order, exponents.inverse)),
        // A quarter turn further on is the factor ∓j.
        Op::Untangle { inverse, .. } => powers(2 * points, *inverse)[points / 2..][..points].to_vec(),
        _ => Vec::new(),
    }
}

pub(super) fn residues(op: &Op, field: &Field) -> Vec<u64> {
    match op {
        Op::Butterfly { digit, inverse, .. } => field.powers(digit.radix, *inverse),
        Op::Rotate { exponents, .. } | Op::Product { pairs: Some(exponents), .. } => {
            by_reach(exponents, &field.powers(exponents.order, exponents.inverse))
        }
        Op::Divide(divisor) => vec![modular::inverse(*divisor as u64, field.modulus)],
        _ => Vec::new(),
    }
}
