//! Sets of positions. A small frame is covered whole, and a large one by an even sample of it.

/// A bit for each sampled position.
pub(super) type Set = u128;

/// At most `most` of the numbers below `count`, spread evenly over their high digits and their low ones.
pub(super) fn sample(count: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    let golden = (0.618_034 * count as f64) as usize;
    let is_coprime = |stride: &usize| [2, 3, 5].iter().all(|&prime| !stride.is_multiple_of(prime));
    let stride = (golden..).find(is_coprime).expect("one of any six numbers is");
    (0..count.min(most)).map(move |index| index * stride % count)
}

pub(super) fn positions(points: usize) -> impl Iterator<Item = usize> + Clone {
    sample(points, Set::BITS as usize)
}

pub(super) fn all(points: usize) -> Set {
    Set::MAX >> (Set::BITS as usize).saturating_sub(points)
}

pub(super) fn such_that(points: usize, test: impl Fn(usize) -> bool) -> Set {
    positions(points).enumerate().map(|(bit, position)| Set::from(test(position)) << bit).sum()
}

/// The share of `whole` that is in `part`; none if it is empty.
pub(super) fn share(part: Set, whole: Set) -> f64 {
    f64::from((part & whole).count_ones()) / f64::from(whole.count_ones().max(1))
}
