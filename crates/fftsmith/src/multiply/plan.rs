//! The frames, the size and the primes for one product.

use fftsmith_graph::{limits, modular};
use num_bigint::BigUint;

use super::decimal::Decimal;
use super::operand::{IN_PIECES, OperandKind};
use crate::{Error, Result, Spec};

/// A prime is looked for upwards of at most this many bits, which leaves room to find one below 2^64.
const PRIME_BITS: u64 = 63;

/// Limbs of this many digits need only one prime, even in the longest frame.
const SAFE_LIMB_DIGITS: usize = 6;

pub struct ProductPlan {
    /// The points of each core: enough that the cyclic convolution never folds over.
    pub size: usize,
    /// Their product is larger than the range of any result.
    pub primes: Vec<u64>,
    pub(super) limb_digits: usize,
    /// The positions that each coefficient has, in the operands and in the product.
    pub(super) stride: usize,
    /// The positions of the whole product.
    pub(super) length: usize,
    /// No position's result is larger than this, whatever its sign.
    pub(super) bound: BigUint,
    operands: [Vec<i128>; 2],
}

/// One way to cut coefficients into limbs.
struct LimbLayout {
    limb_digits: usize,
    /// The limbs of each operand's longest coefficient.
    limbs: [usize; 2],
    coefficients: [usize; 2],
}

impl LimbLayout {
    fn stride(&self) -> usize {
        self.limbs[0] + self.limbs[1] - 1
    }

    fn length(&self) -> usize {
        (self.coefficients[0] + self.coefficients[1] - 1).saturating_mul(self.stride())
    }

    fn size(&self) -> usize {
        self.length().next_power_of_two().max(2)
    }

    /// Whatever the digits and signs are.
    fn needs_one_prime(&self) -> bool {
        let terms = [0, 1].map(|operand| self.coefficients[operand] as u128 * self.limbs[operand] as u128);
        2 * terms[0].min(terms[1]) * 100u128.pow(self.limb_digits as u32) < 1 << PRIME_BITS
    }

    fn spread(&self, coefficients: &[Decimal]) -> Vec<i128> {
        let mut limbs = Vec::new();
        for (index, coefficient) in coefficients.iter().enumerate() {
            limbs.resize(index * self.stride(), 0);
            limbs.extend(coefficient.limbs(self.limb_digits));
        }
        limbs
    }
}

impl ProductPlan {
    /// Each operand has a coefficient at least.
    pub fn new(kind: OperandKind, operands: [&[Decimal]; 2]) -> Result<Self> {
        let digits = operands.map(|operand| operand.iter().map(Decimal::digit_count).fold(1, usize::max));
        let layout = |limb_digits: usize| LimbLayout {
            limb_digits,
            limbs: digits.map(|digits| digits.div_ceil(limb_digits)),
            coefficients: operands.map(<[Decimal]>::len),
        };
        // A few primes cost less than limbs, whose products take twice their room. Many primes cost more: each is a core.
        let layout = if kind == OperandKind::Polynomial && digits[0].max(digits[1]) <= Decimal::LIMB_DIGITS {
            layout(Decimal::LIMB_DIGITS)
        } else {
            // Of the limbs that give the smallest frame, the shortest have the smallest prime.
            let suitable =
                (1..=9).map(layout).filter(|it| it.needs_one_prime() && it.length() <= limits::SIZE);
            suitable.min_by_key(LimbLayout::size).unwrap_or(layout(SAFE_LIMB_DIGITS))
        };
        if layout.length() > limits::SIZE {
            return Err(too_long(kind, &layout, digits));
        }

        let operands = operands.map(|operand| layout.spread(operand));
        let [(sum_a, peak_a), (sum_b, peak_b)] = operands.each_ref().map(|limbs| {
            let magnitudes = || limbs.iter().map(|limb| limb.unsigned_abs());
            (magnitudes().sum::<BigUint>(), magnitudes().fold(0, u128::max))
        });
        let bound = (sum_a * peak_b).min(sum_b * peak_a);
        let is_signed = operands.iter().flatten().any(|&limb| limb < 0);
        Ok(Self {
            size: layout.size(),
            primes: primes(&(&bound << u8::from(is_signed)), layout.size()),
            limb_digits: layout.limb_digits,
            stride: layout.stride(),
            length: layout.length(),
            bound,
            operands,
        })
    }

    /// The core for one of the primes. Several get names of their own, so that one design can hold them all.
    pub fn spec(&self, index: usize) -> Result<Spec> {
        let spec =
            Spec::new().set("size", self.size)?.set("modulus", self.primes[index])?.set("convolve", true)?;
        match self.primes.len() {
            1 => Ok(spec),
            _ => spec.set("name", format!("conv{}_prime{}", self.size, index + 1)),
        }
    }

    /// The digits of a limb, if coefficients are cut into limbs.
    pub fn limb_digits(&self) -> Option<usize> {
        (self.stride > 1).then_some(self.limb_digits)
    }

    /// Both operands modulo a prime, padded with zeros.
    pub(super) fn frames(&self, prime: u64) -> [Vec<i64>; 2] {
        self.operands.each_ref().map(|limbs| {
            let residues = limbs.iter().map(|limb| limb.rem_euclid(prime.into()) as i64);
            residues.chain(std::iter::repeat(0)).take(self.size).collect()
        })
    }
}

/// The fewest primes, and then the smallest of about one size, that have the roots and a product above `range`.
fn primes(range: &BigUint, size: usize) -> Vec<u64> {
    let count = range.bits().div_ceil(PRIME_BITS).max(1) as usize;
    let floor = u64::try_from(range.nth_root(count as u32)).expect("the count makes it fit");
    let next = |&below: &u64| modular::primes_around(below, size as u64).pop();
    std::iter::successors(Some(floor), next).skip(1).take(count).collect()
}

fn too_long(kind: OperandKind, layout: &LimbLayout, [digits_a, digits_b]: [usize; 2]) -> Error {
    let (most, [a, b]) = (limits::SIZE, layout.coefficients);
    let (given, remedy) = match (kind, layout.stride()) {
        (OperandKind::Integer, _) => (
            format!("integers of {digits_a} and {digits_b} digits"),
            format!("up to {} digits in all always fit", most * SAFE_LIMB_DIGITS),
        ),
        (OperandKind::Polynomial, 1) => (
            format!("polynomials of {a} and {b} coefficients"),
            format!("up to {} coefficients in all fit", most + 1),
        ),
        (OperandKind::Polynomial, stride) => (
            format!("polynomials of {a} and {b} coefficients, of up to {digits_a} and {digits_b} digits"),
            format!(
                "each of the product's coefficients takes {stride} points, so {} of them fit",
                most / stride
            ),
        ),
    };
    Error::usage(
        format!("{given}: the product needs {} points, and the largest core has {most}", layout.length()),
        format!("{remedy}; {IN_PIECES}"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nines(digits: usize) -> [Decimal; 1] {
        [Decimal::new(true, std::iter::repeat_n(b'9', digits))]
    }

    #[test]
    fn the_longest_integers_promised_fit_one_prime() {
        let half = limits::SIZE * SAFE_LIMB_DIGITS / 2;
        let plan = ProductPlan::new(OperandKind::Integer, [&nines(half + 1), &nines(half - 1)]).unwrap();
        assert_eq!((plan.size, plan.primes.len()), (limits::SIZE, 1));
        assert!(ProductPlan::new(OperandKind::Integer, [&nines(half + 1), &nines(half + 1)]).is_err());
    }

    #[test]
    fn primes_are_the_smallest_above_the_range() {
        let primes_for = |range: u128, size| primes(&range.into(), size);
        assert_eq!(primes_for(0, 2), [3]);
        assert_eq!(primes_for(16, 8), [17]);
        assert_eq!(primes_for(17, 8), [41]);
        assert_eq!(primes_for((1 << 63) - 1, 1 << 20).len(), 1);
        for range in [1 << 63, (1 << 126) - 1, 1 << 126] {
            assert!(primes_for(range, 1 << 20).into_iter().product::<BigUint>() > range.into());
        }
    }
}
