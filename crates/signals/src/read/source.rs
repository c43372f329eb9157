//! The shape that every reader has: a source of numbers, which knows nothing of a core's codes.
//!
//! A format's source decodes its file a block at a time. Other sources wrap one to pair or to recode its numbers.

use std::fmt;

use crate::element::Class;
use crate::{Numbers, Result};

/// Samples decoded at a time, and so how far ahead the choice between codes and fractions can look.
pub(super) const BLOCK_SAMPLES: usize = 16_384;

pub(super) trait ByteSource: Send {
    /// The next samples, or none at the end of the file.
    fn next_block(&mut self) -> Result<ByteBlock>;

    /// Where in the file the number at this position of the latest block is.
    fn place(&self, position: usize) -> FilePlace;

    /// As far as the file has been read.
    fn facts(&self) -> Facts;
}

pub(super) struct ByteBlock {
    pub values: Values,
    /// The numbers of a sample: 1, or 2 for re and im.
    pub parts: usize,
}

pub(super) enum Values {
    Numbers(Vec<Number>),
    /// The same in a quarter of the memory, as [`Element::decode`](crate::element::Element::decode) gives them.
    Elements(Class, Vec<i64>),
}

impl ByteBlock {
    pub fn of(numbers: Vec<Number>, parts: usize) -> Self {
        Self { values: Values::Numbers(numbers), parts }
    }

    pub fn into_numbers(self) -> Vec<Number> {
        match self.values {
            Values::Numbers(numbers) => numbers,
            Values::Elements(class, words) => words.into_iter().map(|word| Number::of(class, word)).collect(),
        }
    }
}

/// A number as the file holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Integer(i128),
    Float(f64),
}

impl Number {
    pub const ZERO: Self = Self::Integer(0);

    #[inline]
    pub fn of(class: Class, word: i64) -> Self {
        match class {
            Class::Float => Self::Float(f64::from_bits(word as u64)),
            Class::Unsigned => Self::Integer((word as u64).into()),
            Class::Signed | Class::Offset => Self::Integer(word.into()),
        }
    }

    pub fn as_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum FilePlace {
    Line(u64),
    /// Counted from 0.
    Sample {
        index: u64,
        byte: Option<u64>,
    },
}

impl fmt::Display for FilePlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Sample { index, byte: None } => write!(f, "sample {index}"),
            Self::Sample { index, byte: Some(byte) } => write!(f, "sample {index} at byte {byte}"),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Facts {
    /// The format and the layout.
    pub description: String,
    pub custom: Custom,
    /// The format itself is offset binary, and the source has taken the offset away.
    pub was_offset: bool,
    /// The file has patterns of bits, which are integers or floats as the core's kind says.
    pub has_patterns: bool,
    /// The file says that it has re and im in turn.
    pub is_interleaved: bool,
    /// Each is another plausible reading of the file, with the flag that chooses it.
    pub doubts: Vec<String>,
    pub sample_rate: Option<f64>,
    pub total_samples: Option<u64>,
    /// The samples along an array's last axis.
    pub array_row: Option<u64>,
}

/// What a format's numbers mean unless the user says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Custom {
    /// Integers with a full scale of their own.
    Integers { bits: u32, numbers: Numbers },
    /// The values tell. Where they are all 0 or ±1, which suits both readings, `tie` does.
    Inferred { tie: Numbers },
}

impl Default for Custom {
    fn default() -> Self {
        Self::Inferred { tie: Numbers::Codes }
    }
}
