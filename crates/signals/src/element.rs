//! One number of a binary format, to and from its bytes.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Signed,
    Unsigned,
    /// Unsigned, with zero in the middle of the range.
    Offset,
    Float,
}

/// An integer of 1, 2, 3, 4 or 8 bytes, or a float of 4 or 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub class: Class,
    pub bytes: usize,
    pub big_endian: bool,
}

impl Element {
    pub const fn new(class: Class, bytes: usize) -> Self {
        Self { class, bytes, big_endian: false }
    }

    pub const fn signed(bytes: usize) -> Self {
        Self::new(Class::Signed, bytes)
    }

    pub const fn offset(bytes: usize) -> Self {
        Self::new(Class::Offset, bytes)
    }

    pub const fn float(bytes: usize) -> Self {
        Self::new(Class::Float, bytes)
    }

    /// The element that a header describes, if it is one that can be decoded.
    pub fn described(class: Class, bytes: usize, big_endian: bool) -> Option<Self> {
        let sizes: &[usize] = if class == Class::Float { &[4, 8] } else { &[1, 2, 3, 4, 8] };
        sizes.contains(&bytes).then_some(Self { class, bytes, big_endian })
    }

    pub fn bits(self) -> u32 {
        8 * self.bytes as u32
    }

    pub fn is_float(self) -> bool {
        self.class == Class::Float
    }

    /// Appends a word for each element: its integer, or the bits of its `f64`.
    pub fn decode(self, bytes: &mut [u8], words: &mut Vec<i64>) {
        if self.big_endian {
            bytes.chunks_exact_mut(self.bytes).for_each(<[u8]>::reverse);
        }
        match self.bytes {
            1 => self.decode_sized::<1>(bytes, words),
            2 => self.decode_sized::<2>(bytes, words),
            3 => self.decode_sized::<3>(bytes, words),
            4 => self.decode_sized::<4>(bytes, words),
            _ => self.decode_sized::<8>(bytes, words),
        }
    }

    // The size is a constant so that each loop compiles to vector instructions.
    fn decode_sized<const N: usize>(self, bytes: &[u8], words: &mut Vec<i64>) {
        let unsigned = bytes.as_chunks::<N>().0.iter().map(|chunk| {
            let mut word = [0; 8];
            word[..N].copy_from_slice(chunk);
            i64::from_le_bytes(word)
        });
        let sign = 1i64 << (8 * N - 1);
        match self.class {
            Class::Signed => words.extend(unsigned.map(|word| (word ^ sign).wrapping_sub(sign))),
            Class::Offset => words.extend(unsigned.map(|word| word.wrapping_sub(sign))),
            Class::Float if N == 4 => {
                words.extend(unsigned.map(|word| f64::from(f32::from_bits(word as u32)).to_bits() as i64));
            }
            Class::Unsigned | Class::Float => words.extend(unsigned),
        }
    }

    /// Appends the low bytes of each word, little-endian.
    pub fn encode(self, words: &[i64], bytes: &mut Vec<u8>) {
        match self.bytes {
            1 => self.encode_sized::<1>(words, bytes),
            2 => self.encode_sized::<2>(words, bytes),
            3 => self.encode_sized::<3>(words, bytes),
            4 => self.encode_sized::<4>(words, bytes),
            _ => self.encode_sized::<8>(words, bytes),
        }
    }

    fn encode_sized<const N: usize>(self, words: &[i64], bytes: &mut Vec<u8>) {
        let flip = i64::from(self.class == Class::Offset) << (8 * N - 1);
        let start = bytes.len();
        bytes.resize(start + N * words.len(), 0);
        for (chunk, word) in bytes[start..].as_chunks_mut::<N>().0.iter_mut().zip(words) {
            chunk.copy_from_slice(&(word ^ flip).to_le_bytes()[..N]);
        }
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let class = match self.class {
            Class::Signed => "integers",
            Class::Unsigned => "unsigned integers",
            Class::Offset => "offset-binary integers",
            Class::Float => "floats",
        };
        write!(f, "{}-bit {class}", self.bits())
    }
}
