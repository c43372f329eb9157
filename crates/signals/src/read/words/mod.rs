//! Files of words: a memory's contents, a logic analyser's capture, or a simulator's dump.
//!
//! Each has its own [`Syntax`], which only splits it into words. How words hold samples is the same for all of them.

mod capture;
mod coe;
mod dump;
mod mif;
mod packing;
mod probes;
mod readmem;
mod word;

use std::collections::VecDeque;

use super::input::InputStream;
use super::lines::{Lines, WINDOW_BYTES, WINDOW_LINES};
use super::no_samples;
use super::source::{BLOCK_SAMPLES, ByteBlock, ByteSource, Custom, Facts, FilePlace};
use crate::{Error, Format, Kind, ReadOptions, Result};
pub(super) use capture::is_capture;
pub(super) use dump::is_dump;
use packing::Packing;
use word::TextWord;

trait Syntax: Send {
    /// Puts the words of the next row that has any in `words`, and returns its line.
    fn next_row(&mut self, words: &mut Vec<TextWord>) -> Result<Option<u64>>;

    /// The bits of a digit, where only its digits tell a word's length. `None` where the file states it.
    fn digit_bits(&self) -> Option<u32>;

    /// Whether the file stops in this line, with nothing to show that its last word is whole.
    fn stops_in(&self, _line: u64) -> bool {
        false
    }

    fn describe(&self) -> String;

    /// See [`Facts::doubts`].
    fn doubts(&self) -> Vec<String>;
}

/// The format of a file whose first lines have its keywords.
pub(super) fn declared_format(start: &str) -> Option<Format> {
    let start = start.to_ascii_lowercase();
    let sets = |keys: &[&str]| {
        let settings =
            start.lines().flat_map(|line| line.split(';')).filter_map(|setting| setting.split_once('='));
        settings
            .into_iter()
            .any(|(key, _)| key.split_whitespace().next_back().is_some_and(|key| keys.contains(&key)))
    };
    if sets(&["memory_initialization_radix", "memory_initialization_vector", "coefdata"]) {
        Some(Format::Coe)
    } else {
        (sets(&["depth"]) && sets(&["width"]) && sets(&["data_radix"])).then_some(Format::Mif)
    }
}

pub(super) struct WordReader {
    syntax: Box<dyn Syntax>,
    /// The rows that were read to find the packing.
    window: VecDeque<(u64, Vec<TextWord>)>,
    packing: Packing,
    /// The line of each number in the latest block.
    lines: Vec<u64>,
}

impl WordReader {
    /// `knows_radix` is false where neither the user nor the file's name has told hex from binary.
    pub fn of_memory(
        input: InputStream,
        format: Format,
        knows_radix: bool,
        kind: Kind,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut lines = Lines::new(input)?;
        let syntax: Box<dyn Syntax> = match format {
            Format::Coe => Box::new(coe::Coe::open(lines)?),
            Format::Mif if lines.ahead()?.any(|line| line.contains('=')) => {
                Box::new(mif::Mif::open(lines, kind, options)?)
            }
            // AMD's tools write files for `$readmemb` under Intel's extension.
            Format::Mif | Format::Bin => Box::new(readmem::Readmem::new(lines, 2, true)),
            _ => Box::new(readmem::Readmem::new(lines, 16, knows_radix)),
        };
        Self::open(syntax, kind, options)
    }

    pub fn of_capture(input: InputStream, kind: Kind, options: &ReadOptions) -> Result<Self> {
        let capture = capture::Capture::open(Lines::new(input)?, options)?;
        Self::of_probes(capture.probes(), Box::new(capture), kind, options)
    }

    pub fn of_dump(input: InputStream, kind: Kind, options: &ReadOptions) -> Result<Self> {
        let dump = dump::Dump::open(input, options)?;
        Self::of_probes(dump.probes(), Box::new(dump), kind, options)
    }

    /// Each row holds only the probes that were chosen.
    fn of_probes(probes: usize, syntax: Box<dyn Syntax>, kind: Kind, options: &ReadOptions) -> Result<Self> {
        let columns = (probes == 2).then(|| "1,2".parse()).transpose()?;
        Self::open(syntax, kind, &ReadOptions { columns, channel: None, ..options.clone() })
    }

    fn open(mut syntax: Box<dyn Syntax>, kind: Kind, options: &ReadOptions) -> Result<Self> {
        let (mut window, mut words, mut held) = (VecDeque::new(), Vec::new(), 0);
        while window.len() < WINDOW_LINES && held < WINDOW_BYTES {
            let Some(line) = syntax.next_row(&mut words)? else { break };
            held += size_of_val(&words[..]);
            window.push_back((line, words.clone()));
        }
        if window.is_empty() {
            return Err(no_samples());
        }
        let packing = Packing::detect(window.make_contiguous(), &*syntax, kind, options)?;
        Ok(Self { syntax, window, packing, lines: Vec::new() })
    }
}

impl ByteSource for WordReader {
    fn next_block(&mut self) -> Result<ByteBlock> {
        let (mut numbers, mut row) = (Vec::new(), Vec::new());
        self.lines.clear();
        while numbers.len() < BLOCK_SAMPLES {
            let line = if let Some((line, held)) = self.window.pop_front() {
                row = held;
                line
            } else if let Some(line) = self.syntax.next_row(&mut row)? {
                line
            } else {
                break;
            };
            if self.syntax.stops_in(line) && row.last().is_some_and(|&word| self.packing.is_short(word)) {
                let help = "copy the file again, or end the line";
                return Err(Error::content("cut off inside its last word", help).at_line(line));
            }
            let unpacked = self.packing.unpack(&row, &mut numbers);
            unpacked.map_err(|error| error.with_first_hint(self.syntax.doubts().pop()).at_line(line))?;
            self.lines.resize(numbers.len(), line);
        }
        Ok(ByteBlock::of(numbers, self.packing.parts()))
    }

    fn place(&self, position: usize) -> FilePlace {
        FilePlace::Line(self.lines[position])
    }

    fn facts(&self) -> Facts {
        Facts {
            description: format!("{} ({})", self.syntax.describe(), self.packing.describe()),
            custom: self.packing.custom(),
            has_patterns: self.packing.custom() != Custom::default(),
            doubts: self.syntax.doubts().into_iter().chain(self.packing.doubt()).collect(),
            ..Facts::default()
        }
    }
}
