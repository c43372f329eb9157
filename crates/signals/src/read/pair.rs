//! Makes complex samples of real ones: from alternate rows of one file, or from two files.

use std::iter::Enumerate;
use std::vec::IntoIter;

use super::source::{BLOCK_SAMPLES, ByteBlock, ByteSource, Facts, FilePlace, Number};
use crate::error::counted;
use crate::{Error, Result};

/// A source's samples one at a time, each of which must be real.
pub(super) struct Reals {
    source: Box<dyn ByteSource>,
    numbers: Enumerate<IntoIter<Number>>,
    parts: usize,
}

impl Reals {
    pub fn new(source: Box<dyn ByteSource>) -> Self {
        Self { source, numbers: Vec::new().into_iter().enumerate(), parts: 1 }
    }

    fn next(&mut self) -> Result<Option<(Number, FilePlace)>> {
        if self.numbers.len() == 0 {
            let block = self.source.next_block()?;
            self.parts = block.parts;
            self.numbers = block.into_numbers().into_iter().enumerate();
        }
        let Some((position, number)) = self.numbers.next() else { return Ok(None) };
        let place = self.source.place(position);
        if self.parts == 2 && self.numbers.next().is_some_and(|(_, im)| im.as_f64() != 0.0) {
            let help = "leave out --interleaved and --input-im, or choose one column with --columns";
            return Err(Error::content("the sample has both re and im already", help).at(place));
        }
        Ok(Some((number, place)))
    }
}

pub(super) struct Paired {
    re: Reals,
    /// Without it, im follows re in the one file.
    im: Option<Reals>,
    places: Vec<FilePlace>,
    samples: u64,
    ended: bool,
}

impl Paired {
    pub fn new(re: Reals, im: Option<Reals>) -> Self {
        Self { re, im, places: Vec::new(), samples: 0, ended: false }
    }

    fn next_pair(&mut self) -> Result<Option<[(Number, FilePlace); 2]>> {
        let Some(second) = &mut self.im else {
            let Some(re) = self.re.next()? else { return Ok(None) };
            let help = "check that the file starts with a re, and is not cut off";
            let lone = || Error::content("the last re has no im after it", help).at(re.1);
            return Ok(Some([re, self.re.next()?.ok_or_else(lone)?]));
        };
        match (
            self.re.next().map_err(|error| error.at("re"))?,
            second.next().map_err(|error| error.at("im"))?,
        ) {
            (Some(re), Some(im)) => Ok(Some([re, im])),
            (None, None) => Ok(None),
            (re, _) => {
                let shorter = if re.is_none() { "re" } else { "im" };
                let message = format!(
                    "{shorter} ends after {}, and the other goes on",
                    counted(self.samples, "sample")
                );
                Err(Error::content(message, "give both files the same length"))
            }
        }
    }
}

impl ByteSource for Paired {
    fn next_block(&mut self) -> Result<ByteBlock> {
        let mut numbers = Vec::new();
        self.places.clear();
        while !self.ended && numbers.len() < 2 * BLOCK_SAMPLES {
            let pair = self.next_pair()?;
            self.ended = pair.is_none();
            self.samples += u64::from(pair.is_some());
            for (number, place) in pair.into_iter().flatten() {
                numbers.push(number);
                self.places.push(place);
            }
        }
        Ok(ByteBlock::of(numbers, 2))
    }

    fn place(&self, position: usize) -> FilePlace {
        self.places[position]
    }

    fn facts(&self) -> Facts {
        let mut facts = self.re.source.facts();
        match &self.im {
            None => {
                facts.description += ", re and im in turn";
                facts.total_samples = facts.total_samples.map(|values| values / 2);
                facts.array_row = facts.array_row.map(|values| values / 2);
            }
            Some(im) => {
                let im = im.source.facts();
                facts.description += &format!(" as re, and {} as im", im.description);
                facts.doubts.extend(im.doubts);
                facts.doubts.dedup();
            }
        }
        facts
    }
}
