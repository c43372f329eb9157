//! One word of a memory file or of a logic analyser's capture.

use crate::read::source::Number;

#[derive(Clone, Copy)]
pub(super) enum TextWord {
    /// A pattern of `length` bits, which may hold a value or two.
    Bits { bits: u128, length: u32 },
    /// A decimal number, which is one value and has its own sign.
    Number(Number),
}

impl TextWord {
    /// Digits in radix 2, 8 or 16. Its length is that of the digits.
    pub fn of_digits(token: &str, radix: u32) -> Option<Self> {
        // After `0x` must come digits: `0x` alone is a word whose low digit is undefined.
        let prefixes = if radix == 2 { ["0b", "0B"] } else { ["0x", "0X"] };
        let digits = prefixes.iter().find_map(|prefix| token.strip_prefix(prefix)).unwrap_or(token);
        let (mut bits, mut length) = (0u128, 0);
        for digit in digits.chars().filter(|&c| c != '_') {
            (bits, length) =
                (bits << radix.ilog2() | u128::from(digit.to_digit(radix)?), length + radix.ilog2());
        }
        (1..=128).contains(&length).then_some(Self::Bits { bits, length })
    }

    pub fn of_decimal(token: &str) -> Option<Self> {
        let number =
            token.parse().map(Number::Integer).ok().or_else(|| token.parse().map(Number::Float).ok());
        number.map(Self::Number)
    }

    pub fn length(self) -> u32 {
        if let Self::Bits { length, .. } = self { length } else { 0 }
    }

    /// Its pattern in a word of this many bits, if it fits. A negative number gives its two's complement.
    pub fn pattern(self, length: u32) -> Option<u128> {
        let mask = low_bits(length);
        match self {
            Self::Bits { bits, .. } => (bits <= mask).then_some(bits),
            Self::Number(Number::Integer(value @ 0..)) => (value as u128 <= mask).then_some(value as u128),
            Self::Number(Number::Integer(value)) => {
                (!value as u128 <= mask >> 1).then_some(value as u128 & mask)
            }
            Self::Number(Number::Float(_)) => None,
        }
    }
}

/// A mask of 1 to 128 bits.
pub(super) fn low_bits(count: u32) -> u128 {
    u128::MAX >> (128 - count)
}

/// The low bits of a pattern as two's complement.
pub(super) fn signed(bits: u128, length: u32) -> i128 {
    (bits << (128 - length)) as i128 >> (128 - length)
}
