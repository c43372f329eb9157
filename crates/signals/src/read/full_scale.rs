//! Numbers in units of their own, such as volts, as fractions of a full scale.

use std::fs::File;
use std::io::{BufWriter, Write};

use super::binary::{Binary, Stream};
use super::source::{ByteBlock, ByteSource, Custom, Facts, FilePlace, Number};
use crate::element::Element;
use crate::spool::Spool;
use crate::{Error, FullScale, Kind, ReadOptions, Result};

pub(super) struct Divided {
    source: Box<dyn ByteSource>,
    /// Those of the file, where `source` only reads a copy of it.
    original: Option<Facts>,
    full_scale: f64,
    /// A core with floats has no full scale to pass.
    is_limited: bool,
}

impl Divided {
    pub fn wrap(
        mut source: Box<dyn ByteSource>,
        kind: Kind,
        options: &ReadOptions,
    ) -> Result<Box<dyn ByteSource>> {
        let is_limited = kind.float().is_none();
        Ok(match options.full_scale {
            None => source,
            Some(FullScale::Given(full_scale)) => {
                Box::new(Self { source, original: None, full_scale, is_limited })
            }
            Some(FullScale::Peak) => {
                let (copy, peak) = copy_and_find_peak(&mut *source)?;
                let stream = Stream::of_bytes(Box::new(copy), "", Element::float(8));
                Box::new(Self {
                    source: Box::new(Binary::new(stream, &ReadOptions::default())?),
                    original: Some(source.facts()),
                    full_scale: if peak > 0.0 { peak } else { 1.0 },
                    is_limited,
                })
            }
        })
    }
}

/// The peak is known only at the end, and a pipe cannot be read twice. So re and im wait on disk.
fn copy_and_find_peak(source: &mut dyn ByteSource) -> Result<(File, f64)> {
    let (mut copy, mut peak) = (BufWriter::new(Spool::new()?), 0.0f64);
    loop {
        let block = source.next_block()?;
        let (parts, numbers) = (block.parts, block.into_numbers());
        if numbers.is_empty() {
            break;
        }
        for sample in numbers.chunks(parts) {
            for value in [sample[0].as_f64(), sample.get(1).map_or(0.0, |im| im.as_f64())] {
                peak = if value.is_finite() { peak.max(value.abs()) } else { peak };
                copy.write_all(&value.to_le_bytes())?;
            }
        }
    }
    Ok((copy.into_inner().map_err(|error| error.into_error())?.rewound()?, peak))
}

impl ByteSource for Divided {
    fn next_block(&mut self) -> Result<ByteBlock> {
        let block = self.source.next_block()?;
        let (parts, mut numbers) = (block.parts, block.into_numbers());
        for (position, number) in numbers.iter_mut().enumerate() {
            let value = number.as_f64();
            if self.is_limited && value.is_finite() && value.abs() > self.full_scale {
                let message = format!("{number} is beyond the full scale of ±{:?}", self.full_scale);
                let help = "give a larger --full-scale, or --full-scale auto for the file's own peak";
                return Err(Error::content(message, help).at(self.place(position)));
            }
            *number = Number::Float(value / self.full_scale);
        }
        Ok(ByteBlock::of(numbers, parts))
    }

    fn place(&self, position: usize) -> FilePlace {
        match self.source.place(position) {
            FilePlace::Sample { index, .. } if self.original.is_some() => {
                FilePlace::Sample { index, byte: None }
            }
            place => place,
        }
    }

    fn facts(&self) -> Facts {
        let facts = self.original.clone().unwrap_or_else(|| self.source.facts());
        let description = format!("{}, with {:?} as full scale", facts.description, self.full_scale);
        Facts { description, custom: Custom::default(), ..facts }
    }
}
