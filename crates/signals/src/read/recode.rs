//! Integers that a file holds without a sign: offset binary, and two's complement of a stated width.

use super::source::{ByteBlock, ByteSource, Custom, Facts, FilePlace, Number};
use crate::{Error, Kind, Numbers, ReadOptions, Result};

pub(super) struct Recoded {
    source: Box<dyn ByteSource>,
    bits: u32,
    is_offset: bool,
    /// A format of words has already given its top bit a meaning, so a negative number is only a pattern of bits.
    takes_negatives: bool,
    /// The core's width stands in for the converter's, and no value so far has reached the upper half.
    is_suspect: bool,
}

impl Recoded {
    pub fn wrap(source: Box<dyn ByteSource>, kind: Kind, options: &ReadOptions) -> Box<dyn ByteSource> {
        let facts = source.facts();
        let is_offset = options.is_offset && !facts.was_offset;
        if !is_offset && options.file_bits.is_none() {
            return source;
        }
        let own = if let Custom::Integers { bits, .. } = facts.custom { Some(bits) } else { None };
        let bits = options.file_bits.unwrap_or(own.unwrap_or(u32::MAX).min(kind.width()));
        let is_suspect = options.file_bits.is_none();
        Box::new(Self { source, bits, is_offset, takes_negatives: !is_offset || own.is_some(), is_suspect })
    }

    fn recode(&mut self, number: Number) -> Option<Number> {
        let value = match number {
            Number::Integer(value) => value,
            Number::Float(value) => (value.fract() == 0.0).then_some(value as i128)?,
        };
        let half = 1i128 << (self.bits - 1);
        let lowest = if self.takes_negatives { -half } else { 0 };
        let pattern = (lowest..2 * half).contains(&value).then_some(value & (2 * half - 1))?;
        self.is_suspect &= pattern < half;
        Some(Number::Integer(if self.is_offset { pattern - half } else { (pattern ^ half) - half }))
    }

    fn coding(&self) -> String {
        format!("{}-bit {}", self.bits, if self.is_offset { "offset binary" } else { "two's complement" })
    }
}

impl ByteSource for Recoded {
    fn next_block(&mut self) -> Result<ByteBlock> {
        let block = self.source.next_block()?;
        let (parts, mut numbers) = (block.parts, block.into_numbers());
        for (position, number) in numbers.iter_mut().enumerate() {
            *number = self.recode(*number).ok_or_else(|| {
                let help = "give --file-bits the width of the file's values; signed numbers need no flag";
                Error::content(format!("{number} is not {}", self.coding()), help)
                    .at(self.source.place(position))
            })?;
        }
        Ok(ByteBlock::of(numbers, parts))
    }

    fn place(&self, position: usize) -> FilePlace {
        self.source.place(position)
    }

    fn facts(&self) -> Facts {
        let mut facts = self.source.facts();
        facts.description += &format!(", as {}", self.coding());
        let numbers = match facts.custom {
            Custom::Integers { numbers, .. } if !self.is_offset => numbers,
            _ => Numbers::Codes,
        };
        facts.custom = Custom::Integers { bits: self.bits, numbers };
        facts.doubts.extend(self.is_suspect.then(|| {
            format!(
                "every value is below the middle of {} bits; if the converter has fewer, give --file-bits",
                self.bits
            )
        }));
        facts
    }
}
