//! Writing: an encoder turns codes into bytes, and a sink puts them in place whole or not at all.

mod binary;
mod headers;
mod sink;
mod text;
mod words;

use std::io::IsTerminal;
use std::path::Path;

use crate::error::counted;
use crate::format::{is_standard, name_of};
use crate::{Error, Format, Kind, Result, WriteOptions};
use sink::{ByteSink, Container};

/// Words encoded at a time, which bounds the memory whatever the caller passes.
const BLOCK_WORDS: usize = 16_384;

/// Exponents stay far enough inside a float's range that scaling by them is exact.
const MAX_EXPONENT: u32 = 64;

const EXPONENTS_APPLIED: &str = "multiplied by 2 to each frame's exponent";

trait Encoder: Send {
    /// Appends the bytes of whole samples, or gives the position of a word that the format cannot hold.
    fn encode(&mut self, words: &[i64], exponent: i32, bytes: &mut Vec<u8>) -> Result<(), (usize, Error)>;

    fn describe(&self) -> String;
}

/// Writes a core's codes to a sample file. Dropped before [`finish`](Self::finish), it leaves no file.
pub struct Writer {
    name: String,
    kind: Kind,
    has_exponents: bool,
    encoder: Box<dyn Encoder>,
    sink: ByteSink,
    bytes: Vec<u8>,
    samples: u64,
    failed: bool,
}

impl Writer {
    /// Starts a file, or standard output for `-`.
    pub fn create(path: &Path, kind: Kind, options: &WriteOptions) -> Result<Self> {
        kind.check(options.numbers, "--output-numbers")?;
        if kind.float().is_some() && options.numbers.is_some() {
            return Err(Error::call("floats are written as they are", "leave out --output-numbers"));
        }
        let name = name_of(path, "standard output");
        let (encoder, container) = plan(path, kind, options).map_err(|error| error.at(&name))?;
        let sink = ByteSink::create(path, container, &options.inputs)?;
        let has_exponents = options.max_exponent.is_some();
        Ok(Self { name, kind, has_exponents, encoder, sink, bytes: Vec::new(), samples: 0, failed: false })
    }

    /// Appends whole samples.
    pub fn write(&mut self, words: &[i64]) -> Result<()> {
        self.write_frame(words, 0)
    }

    /// Appends samples of a block-floating-point core, each of which stands for its code × 2^`exponent`.
    /// This needs [`WriteOptions::max_exponent`].
    pub fn write_frame(&mut self, words: &[i64], exponent: i32) -> Result<()> {
        let outcome = self.append(words, exponent);
        self.failed |= outcome.is_err();
        outcome
    }

    fn append(&mut self, words: &[i64], exponent: i32) -> Result<()> {
        let parts = self.kind.words();
        if !words.len().is_multiple_of(parts) {
            return Err(Error::call("the last sample has no im", "pass whole samples").at(&self.name));
        }
        if exponent.unsigned_abs() > if self.has_exponents { MAX_EXPONENT } else { 0 } {
            let help = format!("set max_exponent, and keep exponents within ±{MAX_EXPONENT}");
            return Err(Error::call(format!("cannot take the exponent {exponent}"), help).at(&self.name));
        }
        for block in words.chunks(BLOCK_WORDS) {
            self.bytes.clear();
            self.encoder.encode(block, exponent, &mut self.bytes).map_err(|(position, error)| {
                error.at(format_args!("sample {}", self.samples + (position / parts) as u64)).at(&self.name)
            })?;
            self.samples += (block.len() / parts) as u64;
            self.sink.write(&self.bytes, self.samples)?;
        }
        Ok(())
    }

    /// Completes the file and gives it its name. Returns one line on how it was written.
    pub fn finish(self) -> Result<String> {
        if self.failed {
            return Err(Error::call("is incomplete, since a write failed", "start it again").at(&self.name));
        }
        let remark = self.sink.remark();
        self.sink.finish(self.samples)?;
        Ok(format!(
            "{}: {} as {}{remark}",
            self.name,
            counted(self.samples, "sample"),
            self.encoder.describe()
        ))
    }
}

fn plan(path: &Path, kind: Kind, options: &WriteOptions) -> Result<(Box<dyn Encoder>, Container)> {
    let is_stream = is_standard(path) || path.metadata().is_ok_and(|data| !data.is_file());
    let format =
        options.format.or(Format::of_path(path)).or(is_stream.then_some(Format::Csv)).ok_or_else(|| {
            Error::call(
                "its extension names no format",
                format!("end the name in, or give --output-format, one of {}", Format::names()),
            )
        })?;
    let headroom = options.max_exponent.unwrap_or(0);
    if headroom > MAX_EXPONENT {
        return Err(Error::call(
            format!("cannot take exponents up to {headroom}"),
            format!("the limit is {MAX_EXPONENT}"),
        ));
    }
    if !format.is_text() && is_standard(path) && std::io::stdout().is_terminal() {
        return Err(Error::call(
            format!("is a terminal, and {format} is binary"),
            "redirect it to a file or a program, or give --output-format csv",
        ));
    }
    let width = kind.signed_width() + headroom;
    match format {
        Format::Csv | Format::Tsv | Format::Text => Ok(text::TextTable::plan(format, kind, options)),
        _ if format.is_memory() => words::WordWriter::plan(format, kind, kind.width() + headroom, options),
        Format::Dca1000 => Err(Error::call("dca1000 files are only read", "write cs16")),
        Format::Mat => {
            Err(Error::call("mat is read, but not written", "write .csv, which MATLAB's readmatrix reads"))
        }
        _ if format.raw().is_some_and(|(_, parts)| parts < kind.words()) => Err(Error::call(
            format!("{format} holds real samples, and the core gives re and im"),
            format!("write c{format}, which holds both"),
        )),
        _ if kind.float().is_some() && format.raw().is_some_and(|(element, _)| !element.is_float()) => {
            Err(Error::call(
                format!("{format} holds integers, and the core gives {kind}"),
                "write .cf32, .npy or .csv",
            ))
        }
        _ => Ok(binary::plan(format, kind, width, options)),
    }
}
