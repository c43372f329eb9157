//! What the steps look up, worked out once.

use fftsmith_graph::{Digit, Exponents, Linear, Permutation};

pub(super) fn sources(permutation: &Permutation) -> Vec<u32> {
    (0..permutation.size() + permutation.prefix).map(|position| permutation.source(position) as u32).collect()
}

/// The root for each value of the exponents' reach, given all the powers of ω.
pub(super) fn by_reach<T: Copy>(exponents: &Exponents, powers: &[T]) -> Vec<T> {
    let [done, pending] =
        [&exponents.done, &exponents.pending].map(|linear| tabulate(linear, exponents.reach()));
    done.into_iter().zip(pending).map(|(a, b)| powers[a as usize * b as usize % exponents.order]).collect()
}

/// Every value within the reach, digit by digit: taking a million positions apart would be slow.
fn tabulate(linear: &Linear, reach: Digit) -> Vec<u32> {
    let mut terms = linear.terms.clone();
    terms.sort_by_key(|(digit, _)| digit.stride);
    let mut values = vec![linear.offset as u32];
    for (digit, weight) in terms {
        let lower = values.repeat(digit.stride / reach.stride / values.len());
        let with = |value: usize| lower.iter().map(move |sum| sum + (value * weight) as u32);
        values = (0..digit.radix).flat_map(with).collect();
    }
    values.repeat(reach.radix / values.len())
}
