use std::fmt;

/// The type of a signal: two's complement or unsigned, 1 to 128 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    pub bits: u32,
    pub signed: bool,
}

impl Word {
    pub const MAX_BITS: u32 = 128;
    pub const BIT: Word = Word::unsigned(1);

    pub const fn signed(bits: u32) -> Self {
        Self { bits, signed: true }
    }

    pub const fn unsigned(bits: u32) -> Self {
        Self { bits, signed: false }
    }

    /// The narrowest word that holds every value from `low` to `high`.
    pub fn holding(low: i128, high: i128) -> Self {
        let magnitude = |value: i128| 128 - (value ^ (value >> 127)).leading_zeros();
        if low < 0 {
            Self::signed(magnitude(low).max(magnitude(high)) + 1)
        } else {
            Self::unsigned(magnitude(high).max(1))
        }
    }

    /// The narrowest word that counts from 0 to `count - 1`.
    pub fn index(count: usize) -> Self {
        Self::holding(0, count as i128 - 1)
    }

    /// The narrowest word that holds every value of both.
    pub fn union(self, other: Self) -> Self {
        let signed = self.signed || other.signed;
        let bits = |word: Self| word.bits + u32::from(signed && !word.signed);
        Self { bits: bits(self).max(bits(other)), signed }
    }

    pub fn with_bits(self, bits: u32) -> Self {
        Self { bits, ..self }
    }

    /// The value that this word's low bits of `value` stand for. An unsigned word of 128 bits keeps its bit pattern.
    pub fn wrap(self, value: i128) -> i128 {
        let spare = 128 - self.bits;
        if self.signed { value << spare >> spare } else { ((value as u128) << spare >> spare) as i128 }
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 's' } else { 'u' }, self.bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holding_is_tight_at_both_ends() {
        assert_eq!(Word::holding(-8, 7), Word::signed(4));
        assert_eq!(Word::holding(-8, 8), Word::signed(5));
        assert_eq!(Word::holding(-9, 0), Word::signed(5));
        assert_eq!(Word::holding(0, 0), Word::BIT);
        assert_eq!(Word::holding(0, 8), Word::unsigned(4));
    }

    #[test]
    fn a_union_with_a_signed_word_makes_room_for_the_sign() {
        assert_eq!(Word::unsigned(4).union(Word::signed(3)), Word::signed(5));
    }
}
