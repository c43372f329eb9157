//! Reading: a source decodes its format a block at a time, and one scale turns its numbers into codes.

mod binary;
mod hex;
mod input;
mod lines;
mod npy;
mod scale;
mod sigmf;
mod text;
mod wav;

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::counted;
use crate::format::{name_of, sigmf_pair};
use crate::{Error, Format, Kind, Numbers, ReadOptions, Result};
use binary::{Binary, Stream};
use input::Input;
pub use lines::MAX_LINE_BYTES;
use scale::{Custom, Scale};

/// Samples decoded at a time, and so how far ahead the choice between codes and fractions can look.
const BLOCK_SAMPLES: usize = 16_384;

trait Source: Send {
    /// Appends the words of the next block, or none at the end of the file.
    fn next_block(&mut self, scale: &mut Scale, words: &mut Vec<i64>) -> Result<()>;

    /// The format and layout, as far as they have been seen.
    fn describe(&self) -> String;

    fn custom(&self) -> Custom {
        Custom::Inferred { tie: Numbers::Codes }
    }

    fn sample_rate(&self) -> Option<f64> {
        None
    }

    fn total_samples(&self) -> Option<u64> {
        None
    }

    fn array_row(&self) -> Option<u64> {
        None
    }
}

/// Reads a sample file as the codes of a core.
pub struct Reader {
    name: String,
    files: Vec<PathBuf>,
    kind: Kind,
    source: Box<dyn Source>,
    scale: Scale,
    block: Vec<i64>,
    /// How many words of the block have been handed out.
    taken: usize,
    samples: u64,
    ended: bool,
}

impl Reader {
    /// Opens a file, or standard input for `-`, and reads its first block. A file with no samples is an error.
    pub fn open(path: &Path, kind: Kind, options: &ReadOptions) -> Result<Self> {
        kind.check(options.numbers, "--input-numbers")?;
        let name = name_of(path, "standard input");
        let opened = match sigmf_pair(path).filter(|_| matches!(options.format, None | Some(Format::Sigmf))) {
            Some((meta, data)) => sigmf::open_pair(&meta, &data).and_then(|(stream, data)| {
                Ok((Box::new(Binary::new(stream, options)?) as Box<dyn Source>, vec![meta, data]))
            }),
            None => Input::open(path)
                .and_then(|input| open_source(input, Format::of_path(path), kind, options))
                .map(|source| (source, vec![path.to_owned()])),
        };
        let (source, files) = opened.map_err(|error| error.at(&name))?;
        Self::start(name, files, source, kind, options)
    }

    /// Reads from any stream of bytes. Messages call it `name`, whose extension may give the format.
    pub fn from_stream(
        name: &str,
        stream: impl Read + Send + 'static,
        kind: Kind,
        options: &ReadOptions,
    ) -> Result<Self> {
        kind.check(options.numbers, "--input-numbers")?;
        let source = Input::from_stream(Box::new(stream))
            .and_then(|input| open_source(input, Format::of_path(Path::new(name)), kind, options))
            .map_err(|error| error.at(name))?;
        Self::start(name.to_owned(), Vec::new(), source, kind, options)
    }

    fn start(
        name: String,
        files: Vec<PathBuf>,
        source: Box<dyn Source>,
        kind: Kind,
        options: &ReadOptions,
    ) -> Result<Self> {
        let scale = Scale::new(kind, source.custom(), options.numbers);
        let mut reader =
            Self { name, files, kind, source, scale, block: Vec::new(), taken: 0, samples: 0, ended: false };
        reader.refill()?;
        if reader.ended { Err(no_samples().at(&reader.name)) } else { Ok(reader) }
    }

    /// Appends up to `max_samples` samples to `words` and returns how many. Fewer come only at the end of
    /// the file, so `usize::MAX` reads it all. After an error there is nothing more to read.
    pub fn read(&mut self, words: &mut Vec<i64>, max_samples: usize) -> Result<usize> {
        let start = words.len();
        let mut wanted = max_samples.saturating_mul(self.kind.words());
        while wanted > 0 && !self.ended {
            let ready = &self.block[self.taken..];
            let count = ready.len().min(wanted);
            words.extend_from_slice(&ready[..count]);
            self.taken += count;
            wanted -= count;
            if wanted > 0 {
                self.refill()?;
            }
        }
        Ok((words.len() - start) / self.kind.words())
    }

    fn refill(&mut self) -> Result<()> {
        self.block.clear();
        self.taken = 0;
        let outcome = self.source.next_block(&mut self.scale, &mut self.block);
        self.ended = self.block.is_empty() || outcome.is_err();
        self.samples += (self.block.len() / self.kind.words()) as u64;
        outcome.map_err(|error| error.at(&self.name))
    }

    /// One line on how the file was read. Show it after the last [`read`](Self::read), when it has the
    /// final counts of samples and of values that were rounded.
    pub fn description(&self) -> String {
        let samples = counted(self.samples, "sample");
        format!("{}: {samples} from {}; {}", self.name, self.source.describe(), self.scale.describe())
    }

    /// Samples a second, if the file says.
    pub fn sample_rate(&self) -> Option<f64> {
        self.source.sample_rate()
    }

    /// The file's length in samples, if its size or header tells. A header may lie: allocate nothing by it.
    pub fn total_samples(&self) -> Option<u64> {
        self.source.total_samples()
    }

    /// The samples in each row of a NumPy array; all of them, where it has one axis.
    pub fn array_row(&self) -> Option<u64> {
        self.source.array_row()
    }

    /// The files being read, two for a SigMF pair, for [`WriteOptions::inputs`](crate::WriteOptions::inputs).
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

fn no_samples() -> Error {
    Error::content("holds no samples", "check that this is the right file and format")
}

fn open_source(
    input: Input,
    by_extension: Option<Format>,
    kind: Kind,
    options: &ReadOptions,
) -> Result<Box<dyn Source>> {
    if input.head().is_empty() {
        return Err(no_samples());
    }
    let format = match options.format {
        Some(format) => format,
        None => detect(&input, by_extension)?,
    };
    let stream = match (format, format.raw_element()) {
        (_, Some(element)) => Stream::raw(input, format, element),
        (Format::Wav, _) => wav::open(input)?,
        (Format::Npy, _) => npy::open(input, kind, options)?,
        (Format::Sigmf, _) => sigmf::open_archive(input)?,
        (Format::Hex, _) => return Ok(Box::new(hex::Hex::open(input, kind, options)?)),
        _ => return Ok(Box::new(text::Text::open(input, kind, options)?)),
    };
    Ok(Box::new(Binary::new(stream, options)?))
}

/// What a file declares about itself outranks its name.
fn detect(input: &Input, by_extension: Option<Format>) -> Result<Format> {
    const PACKED: [(&[u8], &str); 3] = [
        (b"\x1f\x8b\x08", "a gzip file"),
        (b"PK\x03\x04", "a zip archive, such as .npz or .xlsx"),
        (b"MATLAB ", "a MATLAB file"),
    ];
    if let Some((_, what)) = PACKED.iter().find(|(magic, _)| input.head().starts_with(magic)) {
        return Err(Error::content(
            format!("is {what}"),
            "unpack it, or save the samples as CSV or .npy; if it is raw after all, give --input-format",
        ));
    }
    let text = || lines::looks_like_text(input.head()).then_some(Format::Text);
    Format::of_magic(input.head()).or(by_extension).or_else(text).ok_or_else(|| {
        Error::call(
            "neither its name nor its content tells its format",
            format!("give --input-format, one of {}", Format::names()),
        )
    })
}
