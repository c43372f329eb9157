//! The samples of every binary format, once its header has said how they are laid out.

use std::io::Read;

use super::input::{Bytes, InputStream};
use super::source::{BLOCK_SAMPLES, ByteBlock, ByteSource, Custom, Facts, FilePlace, Values};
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
    /// The elements of one of the recording's channels: 2 where each has re and im.
    pub parts: usize,
    pub custom: Custom,
    /// Where the first row is in the file.
    pub start: u64,
    /// The bytes of all rows, if known. Otherwise they run to the end of the stream.
    pub length: Option<u64>,
    /// The length may be a placeholder, so the rows may end sooner.
    pub may_end_early: bool,
    /// Whether the first few bytes after the rows are something else than more samples.
    pub may_follow: fn(&[u8]) -> bool,
    pub sample_rate: Option<f64>,
    /// The samples along an array's last axis.
    pub array_row: Option<u64>,
    /// Whether each two rows are stored as both their re, and then both their im.
    pub is_in_twos: bool,
    /// See [`Facts::doubts`].
    pub doubt: Option<String>,
}

impl Stream {
    /// The rest of an input as I and Q.
    pub fn raw(input: InputStream, label: impl ToString, element: Element) -> Self {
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
            parts: 1,
            custom,
            start: 0,
            length: None,
            may_end_early: false,
            may_follow: |_| true,
            sample_rate: None,
            array_row: None,
            is_in_twos: false,
            doubt: None,
        }
    }

    /// Takes the length that a header promises, and refuses at once a file that is shorter.
    pub fn promise(&mut self, length: u64) -> Result<()> {
        match self.length.replace(length) {
            Some(present) if present < length && !self.may_end_early => Err(self.cut_off(present)),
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
    /// Before the latest block, and with it.
    first_row: u64,
    rows_read: u64,
    ended_early: bool,
    bytes: Vec<u8>,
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
        let chosen = match options.choose(channels, stream.parts)? {
            Some(chosen) => chosen,
            None if channels == 1 || (channels == 2 && stream.paired) => (0..channels).collect(),
            None if stream.parts == 2 => {
                return Err(Error::content(
                    format!("has {} channels, each with re and im", channels / 2),
                    "choose one with --channel 1",
                ));
            }
            None => {
                return Err(Error::content(
                    format!("has {channels} channels or columns, and does not say which hold the samples"),
                    "choose one with --channel 1, or re and im with --columns 1,2",
                ));
            }
        };
        let exact_length = stream.length.filter(|_| !stream.may_end_early);
        if let Some(length) = exact_length.filter(|length| length % stream.row_bytes() as u64 != 0) {
            return Err(stream.cut_off(length));
        }
        Ok(Self { stream, chosen, first_row: 0, rows_read: 0, ended_early: false, bytes: Vec::new() })
    }

    /// Reads the next rows into `bytes`.
    fn read_rows(&mut self) -> Result<()> {
        let stream = &mut self.stream;
        let row = stream.row_bytes();
        let done = self.rows_read * row as u64;
        let block = (BLOCK_SAMPLES.min(MAX_BLOCK_BYTES / row) * row) as u64;
        let wanted = stream.length.map_or(block, |length| block.min(length - done));
        self.bytes.clear();
        let got = stream.bytes.by_ref().take(wanted).read_to_end(&mut self.bytes)?;
        self.ended_early = stream.length.is_some() && (got as u64) < wanted;
        if got % row != 0 || (self.ended_early && !stream.may_end_early) {
            return Err(stream.cut_off(done + got as u64));
        }
        if stream.is_in_twos && got % (2 * row) != 0 {
            return Err(Error::cut_off(stream.start + done + got as u64, "inside a pair of samples"));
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
        (self.first_row, self.rows_read) = (self.rows_read, self.rows_read + (got / row) as u64);
        Ok(())
    }
}

impl ByteSource for Binary {
    fn next_block(&mut self) -> Result<ByteBlock> {
        self.read_rows()?;
        let (Stream { element, channels, .. }, mut words) = (&self.stream, Vec::new());
        element.decode(&mut self.bytes, &mut words);
        if self.stream.is_in_twos {
            words.chunks_exact_mut(4).for_each(|two| two.swap(1, 2));
        }
        if !self.chosen.iter().copied().eq(0..*channels) {
            let rows = words.chunks_exact(*channels);
            words = rows.flat_map(|row| self.chosen.iter().map(|&channel| row[channel])).collect();
        }
        Ok(ByteBlock { values: Values::Elements(element.class, words), parts: self.chosen.len() })
    }

    fn place(&self, position: usize) -> FilePlace {
        let (stream, parts) = (&self.stream, self.chosen.len());
        let index = self.first_row + (position / parts) as u64;
        let within = self.chosen[position % parts] * stream.element.bytes;
        FilePlace::Sample {
            index,
            byte: Some(stream.start + index * stream.row_bytes() as u64 + within as u64),
        }
    }

    fn facts(&self) -> Facts {
        let Stream { ref label, element, channels, sample_rate, custom, array_row, length, .. } = self.stream;
        let parts = match self.chosen[..] {
            [0] if channels == 1 => "real".to_owned(),
            [0, 1] if channels == 2 => "re and im".to_owned(),
            [re, im] if self.stream.parts == 2 && re % 2 == 0 && im == re + 1 => {
                format!("channel {} of {}, re and im", re / 2 + 1, channels / 2)
            }
            [re, im] => format!("channels {} and {} of {channels} as re and im", re + 1, im + 1),
            _ => format!("channel {} of {channels} as real", self.chosen[0] + 1),
        };
        let rate = sample_rate.map(|rate| format!(", {rate} Hz")).unwrap_or_default();
        let short = "it is shorter than its header says: it was either written to a pipe, or is cut off";
        Facts {
            description: format!("{label} ({element}, {parts}{rate})"),
            custom,
            was_offset: element.class == Class::Offset,
            has_patterns: false,
            is_interleaved: false,
            doubts: self
                .stream
                .doubt
                .iter()
                .cloned()
                .chain(self.ended_early.then(|| short.to_owned()))
                .collect(),
            sample_rate,
            total_samples: length
                .filter(|_| !self.stream.may_end_early)
                .map(|length| length / self.stream.row_bytes() as u64),
            array_row,
        }
    }
}
