//! Reading. A [`ByteSource`] gives a file's numbers, and one [`Scale`] turns them into codes.

mod binary;
mod foreign;
mod full_scale;
mod input;
mod lines;
mod mat;
mod npy;
mod npz;
mod open;
mod pair;
mod recode;
mod scale;
mod sigmf;
mod source;
mod text;
mod wav;
mod words;

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::counted;
use crate::format::{is_standard, name_of};
use crate::{Error, Kind, Numbers, ReadOptions, Result};
use full_scale::Divided;
use input::InputStream;
pub use lines::MAX_LINE_BYTES;
use pair::{Paired, Reals};
use recode::Recoded;
use scale::Scale;
use source::ByteSource;

/// Reads a sample file as the codes of a core.
pub struct Reader {
    name: String,
    files: Vec<PathBuf>,
    kind: Kind,
    source: Box<dyn ByteSource>,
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
        if is_standard(path) && options.im_file.as_deref().is_some_and(is_standard) {
            return Err(Error::call(
                "only one of re and im can come from standard input",
                "put the other in a file",
            ));
        }
        Self::start(name_of(path, "standard input"), kind, options, |kind| {
            open::open_path(path, kind, options)
        })
    }

    /// Reads from any stream of bytes. Messages call it `name`, whose extension may give the format.
    pub fn from_stream(
        name: &str,
        stream: impl Read + Send + 'static,
        kind: Kind,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::start(name.to_owned(), kind, options, |kind| {
            Ok((
                open::open(InputStream::from_stream(Box::new(stream))?, Path::new(name), kind, options)?,
                Vec::new(),
            ))
        })
    }

    fn start(
        mut name: String,
        kind: Kind,
        options: &ReadOptions,
        open: impl FnOnce(Kind) -> Result<(Box<dyn ByteSource>, Vec<PathBuf>)>,
    ) -> Result<Self> {
        options.check(kind)?;
        let in_file = if options.is_paired() { kind.real() } else { kind };
        let (source, mut files) = open(in_file).map_err(|error| error.at(&name))?;
        let mut source = Recoded::wrap(source, kind, options);
        if let Some(path) = &options.im_file {
            let im_name = name_of(path, "standard input");
            let (im, im_files) =
                open::open_path(path, in_file, options).map_err(|error| error.at(&im_name))?;
            let im = Recoded::wrap(im, kind, options);
            name = format!("{name} and {im_name}");
            if im.facts().custom != source.facts().custom {
                let help = "save both in one format and width, or give --file-bits";
                return Err(Error::content("the two files hold different kinds of number", help).at(&name));
            }
            files.extend(im_files);
            source = Box::new(Paired::new(Reals::new(source), Some(Reals::new(im))));
        } else if options.is_interleaved || source.facts().is_interleaved && kind.words() == 2 {
            source = Box::new(Paired::new(Reals::new(source), None));
        }
        let source = Divided::wrap(source, kind, options).map_err(|error| error.at(&name))?;
        let numbers = options.full_scale.map(|_| Numbers::Fractions).or(options.numbers);
        let scale = Scale::new(kind, source.facts().custom, numbers);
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
        (self.taken, self.ended) = (0, true);
        self.block = self.next_codes().map_err(|error| error.at(&self.name))?;
        self.ended = self.block.is_empty();
        self.samples += (self.block.len() / self.kind.words()) as u64;
        Ok(())
    }

    fn next_codes(&mut self) -> Result<Vec<i64>> {
        self.scale.codes_of(self.source.next_block()?).map_err(|(position, error)| {
            // A value that does not fit is a sign that the other reading is the right one.
            let doubt = self.source.facts().doubts.into_iter().next();
            error.with_first_hint(doubt).at(self.source.place(position))
        })
    }

    /// One line on how the file was read. Show it after the last [`read`](Self::read), when it has the
    /// final counts of samples and of values that were rounded.
    pub fn description(&self) -> String {
        let samples = counted(self.samples, "sample");
        format!(
            "{}: {samples} from {}; {}",
            self.name,
            self.source.facts().description,
            self.scale.describe()
        )
    }

    /// A line for each other plausible reading of the file, with the flag that chooses it. Show them with the
    /// [`description`](Self::description).
    pub fn warnings(&self) -> Vec<String> {
        self.source.facts().doubts.iter().map(|doubt| format!("warning: {}: {doubt}", self.name)).collect()
    }

    /// Whether the file spells out bits, as hex does, rather than numbers.
    pub fn has_patterns(&self) -> bool {
        self.source.facts().has_patterns
    }

    /// Samples a second, if the file says.
    pub fn sample_rate(&self) -> Option<f64> {
        self.source.facts().sample_rate
    }

    /// The file's length in samples, if its size or header tells. A header may lie: allocate nothing by it.
    pub fn total_samples(&self) -> Option<u64> {
        self.source.facts().total_samples
    }

    /// The samples in each row of a NumPy array; all of them, where it has one axis.
    pub fn array_row(&self) -> Option<u64> {
        self.source.facts().array_row
    }

    /// The files being read, two for a SigMF pair, for [`WriteOptions::inputs`](crate::WriteOptions::inputs).
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

fn no_samples() -> Error {
    Error::content("holds no samples", "check that this is the right file and format")
}
