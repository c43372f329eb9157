//! Dropping bits, in a form that suits vectors.

use fftsmith_graph::Rounding;

use super::batch::Point;
use super::integer::Integer;

/// [`Rounding::apply`] with no branch.
#[derive(Clone, Copy)]
pub(super) struct Rounder<X> {
    dropped: u32,
    offset: X,
    /// One where an odd result breaks a tie upwards.
    odd: X,
}

impl<X: Integer> Rounder<X> {
    #[inline(always)]
    pub(super) fn new(rounding: Rounding, dropped: u32) -> Self {
        let dropped = dropped.min(X::BITS - 2);
        let half = X::ONE << dropped >> 1;
        let odd = if rounding == Rounding::Even && dropped > 0 { X::ONE } else { X::ZERO };
        Self { dropped, offset: if rounding == Rounding::Truncate { X::ZERO } else { half - odd }, odd }
    }

    #[inline(always)]
    pub(super) fn round(self, value: X) -> X {
        (value + self.offset + (value >> self.dropped & self.odd)) >> self.dropped
    }

    #[inline(always)]
    pub(super) fn put<W: Integer, const L: usize>(
        self,
        point: &mut Point<W, 2, L>,
        lane: usize,
        [re, im]: [X; 2],
    ) {
        (point[0][lane], point[1][lane]) = (self.round(re).cast(), self.round(im).cast());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_the_networks() {
        for rounding in [Rounding::Even, Rounding::HalfUp, Rounding::Truncate] {
            for dropped in [0, 1, 2, 5, 126, 200] {
                for value in -100..100 {
                    let rounded = Rounder::<i128>::new(rounding, dropped).round(value);
                    assert_eq!(
                        rounded,
                        rounding.apply(value, dropped as i32),
                        "{rounding} {value} {dropped}"
                    );
                }
            }
        }
    }
}
