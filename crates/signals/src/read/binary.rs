//! The samples of every binary format, once its header has said how they are laid out.

use std::io::Read;

use super::input::{Bytes, Input};
use super::scale::{Custom, Number, Scale};
use super::{BLOCK_SAMPLES, Source};
use crate::element::{Class, Element};
use crate::error::counted;
use crate::{Error, Numbers, ReadOptions, Result};

/// A WAV header can count no more.
const MAX_CHANNELS: usize = 65_535;
const MAX_BLOCK_BYTES: usize = 1 << 20;

/// Rows of interleaved elements.
pub(super) struct Stream {
    pub bytes: Bytes,
    pub label: String,
    pub element: Element,
    /// Elements in a row.
    pub channels: usize,
    /// Whether a row of two is known to be re and im.
    pub paired: bool,
    pub custom: Custom,
    /// Where the first row is in the file.
    pub start: u64,
    /// The bytes of all rows, if known. Otherwise they run to the end of the stream.
    pub length: Option<u64>,
    /// Whether the first few bytes after the rows are something else than more samples.
    pub may_follow: fn(&[u8]) -> bool,
    pub sample_rate: Option<f64>,
    /// The samples along an array's last axis.
    pub array_row: Option<u64>,
}

impl Stream {
    /// The rest of an input as I and Q.
    pub fn raw(input: Input, label: impl ToString, element: Element) -> Self {
        let (start, length) = (input.offset(), input.remaining());
        Self { start, length, ..Self::of_bytes(Box::new(input), label, element) }
    }

    pub fn of_bytes(bytes: Bytes, label: impl ToString, element: Element) -> Self {
        let (label, custom) = (label.to_string(), custom_of(element, Numbers::Codes));
        Self {
            bytes,
            label,
            element,
            channels: 2,
            paired: true,
            custom,
            start: 0,
            length: None,
            may_follow: |_| true,
            sample_rate: None,
            array_row: None,
        }
    }

    /// Takes the length that a header promises, and refuses at once a file that is shorter.
    pub fn promise(&mut self, length: u64) -> Result<()> {
        match self.length.replace(length) {
            Some(present) if present < length => Err(self.cut_off(present)),
            _ => Ok(()),
        }
    }

    fn row_bytes(&self) -> usize {
        self.channels * self.element.bytes
    }

    fn cut_off(&self, present: u64) -> Error {
        let missing = match self.length {
            Some(length) if present < length => {
                format!("{} before its stated end", counted(length - present, "byte"))
            }
            _ => format!("inside a sample of {} bytes", self.row_bytes()),
        };
        Error::cut_off(self.start + present, missing)
    }
}

/// The custom of a recording: its floats are fractions, and its integers are as `integers` says.
pub(super) fn custom_of(element: Element, integers: Numbers) -> Custom {
    match element.is_float() {
        true => Custom::Inferred { tie: Numbers::Fractions },
        false => Custom::Integers { bits: element.bits(), numbers: integers },
    }
}

pub(super) struct Binary {
    stream: Stream,
    /// The channels of re and, if there is one, of im.
    chosen: Vec<usize>,
    rows_read: u64,
    bytes: Vec<u8>,
    values: Vec<i64>,
    spare: Vec<i64>,
}

impl Binary {
    pub fn new(stream: Stream, options: &ReadOptions) -> Result<Self> {
        let channels = stream.channels;
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(Error::content(
                format!("has {channels} channels"),
                format!("a file may have 1 to {MAX_CHANNELS}"),
            ));
        }
        let chosen = match &options.columns {
            Some(columns) => columns.resolve(&[], channels)?,
            None if channels == 1 || (channels == 2 && stream.paired) => (0..channels).collect(),
            None => {
                return Err(Error::content(
                    format!("has {channels} channels or columns, and does not say which hold the samples"),
                    "choose one with --columns 1, or re and im with --columns 1,2",
                ));
            }
        };
        if let Some(length) = stream.length.filter(|length| length % stream.row_bytes() as u64 != 0) {
            return Err(stream.cut_off(length));
        }
        Ok(Self { stream, chosen, rows_read: 0, bytes: Vec::new(), values: Vec::new(), spare: Vec::new() })
    }

    /// Reads the next rows, and keeps their chosen channels in `values`.
    fn decode_rows(&mut self) -> Result<()> {
        let stream = &mut self.stream;
        let row = stream.row_bytes();
        let done = self.rows_read * row as u64;
        let block = (BLOCK_SAMPLES.min(MAX_BLOCK_BYTES / row) * row) as u64;
        let wanted = stream.length.map_or(block, |length| block.min(length - done));
        self.bytes.clear();
        let got = stream.bytes.by_ref().take(wanted).read_to_end(&mut self.bytes)?;
        if got % row != 0 || (stream.length.is_some() && (got as u64) < wanted) {
            return Err(stream.cut_off(done + got as u64));
        }
        if wanted == 0 {
            stream.bytes.by_ref().take(8).read_to_end(&mut self.bytes)?;
            if !(stream.may_follow)(&std::mem::take(&mut self.bytes)) {
                return Err(Error::content(
                    format!(
                        "goes on past byte {}, where its header says that the samples end",
                        stream.start + done
                    ),
                    "save it again as one recording or array, so that the header counts every sample",
                ));
            }
        }
        self.values.clear();
        if self.chosen.iter().copied().eq(0..stream.channels) {
            stream.element.decode(&mut self.bytes, &mut self.values);
        } else {
            self.spare.clear();
            stream.element.decode(&mut self.bytes, &mut self.spare);
            for row in self.spare.chunks_exact(stream.channels) {
                self.values.extend(self.chosen.iter().map(|&channel| row[channel]));
            }
        }
        Ok(())
    }

    fn place(&self, position: usize) -> String {
        let (stream, parts) = (&self.stream, self.chosen.len());
        let sample = self.rows_read + (position / parts) as u64;
        let within = self.chosen[position % parts] * stream.element.bytes;
        format!(
            "sample {sample} at byte {}",
            stream.start + sample * stream.row_bytes() as u64 + within as u64
        )
    }
}

impl Source for Binary {
    fn next_block(&mut self, scale: &mut Scale, words: &mut Vec<i64>) -> Result<()> {
        self.decode_rows()?;
        let (values, codes, parts) = (&mut self.values, &mut self.spare, self.chosen.len());
        codes.clear();
        let converted = match self.stream.element.class {
            Class::Float => {
                scale.convert(values.iter().map(|&bits| Number::Float(f64::from_bits(bits as u64))), codes)
            }
            Class::Unsigned => {
                scale.convert(values.iter().map(|&bits| Number::Integer((bits as u64).into())), codes)
            }
            _ if scale.convert_plain(values) => {
                std::mem::swap(values, codes);
                Ok(())
            }
            _ => scale.convert(values.iter().map(|&value| Number::Integer(value.into())), codes),
        };
        converted
            .and_then(|()| scale.arrange(&self.spare, parts, words))
            .map_err(|(position, error)| error.at(self.place(position)))?;
        self.rows_read += (self.spare.len() / parts) as u64;
        Ok(())
    }

    fn describe(&self) -> String {
        let Stream { label, element, channels, sample_rate, .. } = &self.stream;
        let parts = match self.chosen[..] {
            [0] if *channels == 1 => "real".to_owned(),
            [0, 1] if *channels == 2 => "re and im".to_owned(),
            [re, im] => format!("channels {} and {} of {channels} as re and im", re + 1, im + 1),
            _ => format!("channel {} of {channels} as real", self.chosen[0] + 1),
        };
        let rate = sample_rate.map(|rate| format!(", {rate} Hz")).unwrap_or_default();
        format!("{label} ({element}, {parts}{rate})")
    }

    fn custom(&self) -> Custom {
        self.stream.custom
    }

    fn array_row(&self) -> Option<u64> {
        self.stream.array_row
    }

    fn sample_rate(&self) -> Option<f64> {
        self.stream.sample_rate
    }

    fn total_samples(&self) -> Option<u64> {
        self.stream.length.map(|length| length / self.stream.row_bytes() as u64)
    }
}
