//! Fixed-point roots of unity, the same on every platform.

use std::sync::LazyLock;

use fixed::types::I4F124;
use num_complex::Complex;

/// The roots of unity of one order, as codes of `2^-fraction_bits` rounded to nearest.
///
/// Only the first eighth of the circle is computed, so the symmetries hold exactly, and so do ±1 and ±j.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Circle {
    pub order: usize,
    pub fraction_bits: u32,
}

impl Circle {
    /// `e^(2πi × turn / order)`
    pub fn at(&self, turn: usize) -> Complex<i64> {
        let eighths = 8 * (turn % self.order);
        let (octant, within) = (eighths / self.order, eighths % self.order);
        let from_axis = if octant % 2 == 0 { within } else { self.order - within };
        let angle = I4F124::FRAC_PI_4 / self.order as i128 * from_axis as i128;
        let [cos, sin] = cos_sin(angle).map(|value| self.quantize(value));
        let in_quadrant = if octant % 2 == 0 { Complex::new(cos, sin) } else { Complex::new(sin, cos) };
        in_quadrant * Complex::<i64>::i().powu(octant as u32 / 2)
    }

    /// Every root, by turn.
    pub fn table(&self) -> Vec<Complex<i64>> {
        let order = self.order;
        let mut table: Vec<Complex<i64>> = Vec::with_capacity(order);
        for turn in 0..order {
            table.push(if 2 * turn > order {
                table[order - turn].conj()
            } else if order.is_multiple_of(2) && 4 * turn > order {
                -table[order / 2 - turn].conj()
            } else if order.is_multiple_of(4) && 8 * turn > order {
                table[order / 4 - turn].conj() * Complex::i()
            } else {
                self.at(turn)
            });
        }
        table
    }

    fn quantize(&self, value: I4F124) -> i64 {
        let lowest_bit = I4F124::ONE >> self.fraction_bits;
        ((value + lowest_bit / 2).to_bits() / lowest_bit.to_bits()) as i64
    }
}

/// Taylor series for an angle up to π/4, good to about 2^-80: far beyond the widest twiddle.
fn cos_sin(angle: I4F124) -> [I4F124; 2] {
    const TERMS: usize = 24;
    static INVERSE_FACTORIALS: LazyLock<[I4F124; TERMS]> = LazyLock::new(|| {
        let mut term = I4F124::ONE;
        std::array::from_fn(|n| {
            term /= n.max(1) as i128;
            term
        })
    });
    let square = angle * angle;
    let series = |first: usize| {
        INVERSE_FACTORIALS[first..].iter().step_by(2).rfold(I4F124::ZERO, |sum, &term| term - sum * square)
    };
    [series(0), series(1) * angle]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_root_is_the_nearest_code() {
        for order in [1, 2, 3, 4, 5, 6, 8, 12, 60, 243, 1024] {
            for fraction_bits in [2, 7, 16, 33, 40] {
                let circle = Circle { order, fraction_bits };
                for (turn, root) in circle.table().into_iter().enumerate() {
                    let angle = std::f64::consts::TAU * turn as f64 / order as f64;
                    let exact = Complex::cis(angle) * (1u64 << fraction_bits) as f64;
                    assert!((root.re as f64 - exact.re).abs() < 0.501, "{circle:?} {turn}");
                    assert!((root.im as f64 - exact.im).abs() < 0.501, "{circle:?} {turn}");
                    assert_eq!(root, circle.at(turn));
                }
            }
        }
    }

    #[test]
    fn the_axes_are_exact() {
        let circle = Circle { order: 1 << 20, fraction_bits: 40 };
        let one = 1 << 40;
        let axes = [0, 1, 2, 3].map(|quarter| circle.at(quarter << 18));
        assert_eq!(axes, [(one, 0), (0, one), (-one, 0), (0, -one)].map(|(re, im)| Complex::new(re, im)));
    }
}
