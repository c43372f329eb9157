//! Integers as decimal digits, and as limbs of several digits each. Both ways take linear time.

use std::fmt::Write;

pub struct Decimal {
    is_negative: bool,
    /// ASCII, the highest first, with no leading zero.
    digits: Box<[u8]>,
}

impl Decimal {
    /// The most digits that a limb can have.
    pub const LIMB_DIGITS: usize = i128::MAX.ilog10() as usize;

    pub fn new(is_negative: bool, digits: impl Iterator<Item = u8>) -> Self {
        Self { is_negative, digits: digits.skip_while(|&digit| digit == b'0').collect() }
    }

    /// Zero has one.
    pub fn digit_count(&self) -> usize {
        self.digits.len().max(1)
    }

    /// The lowest first, each with the number's sign. Zero has none.
    pub fn limbs(&self, limb_digits: usize) -> impl Iterator<Item = i128> {
        let sign = if self.is_negative { -1 } else { 1 };
        let append = move |limb: i128, digit: &u8| 10 * limb + sign * i128::from(digit - b'0');
        self.digits.rchunks(limb_digits).map(move |digits| digits.iter().fold(0, append))
    }
}

/// The number whose limbs these are, the lowest first. They may have either sign, and more digits than their places.
pub fn carried(limbs: &[i128], limb_digits: usize) -> String {
    let base = 10i128.pow(limb_digits as u32);
    let with_sign = |sign: i128| {
        let mut carry = 0;
        let mut place = |limb: &i128| {
            let sum = carry + sign * limb;
            carry = sum.div_euclid(base);
            sum - carry * base
        };
        let mut places: Vec<_> = limbs.iter().map(&mut place).collect();
        places.push(carry);
        // Every other place is positive, so the last carry has the sign of the whole.
        (carry >= 0).then_some((if sign < 0 { "-" } else { "" }, places))
    };
    let (sign, places) =
        with_sign(1).or_else(|| with_sign(-1)).expect("a number or its negative is not below 0");
    let mut places = places.into_iter().rev().skip_while(|&place| place == 0);
    let mut text = format!("{sign}{}", places.next().unwrap_or(0));
    places.for_each(|place| write!(text, "{place:0limb_digits$}").expect("a string takes any text"));
    text
}
