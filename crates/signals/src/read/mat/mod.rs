//! MATLAB's `.mat` files: which of their arrays hold the samples.

mod arrays;

use arrays::Array;

use super::input::InputStream;
use super::source::{BLOCK_SAMPLES, ByteBlock, ByteSource, Facts, FilePlace, Number};
use crate::error::quoted;
use crate::{Error, Kind, ReadOptions, Result};

const RATE_NAMES: [&str; 2] = ["fs", "sample_rate"];

/// A run of numbers in the re or the im of one of the arrays.
#[derive(Clone, Copy)]
struct ElementRun {
    array: usize,
    is_im: bool,
    start: usize,
    step: usize,
}

pub(super) struct Mat {
    arrays: Vec<Array>,
    /// Those of re and, if there is one, of im.
    runs: Vec<ElementRun>,
    samples: usize,
    /// The samples before the latest block, and with it.
    first: usize,
    next: usize,
    description: String,
}

pub(super) fn open(input: InputStream, kind: Kind, options: &ReadOptions) -> Result<Mat> {
    let arrays = arrays::read(input)?;
    let is_signal = |&index: &usize| arrays[index].len() > 1 || arrays.len() == 1;
    let signals: Vec<_> = (0..arrays.len()).filter(is_signal).collect();
    let outside_structs: Vec<_> =
        signals.iter().copied().filter(|&index| !arrays[index].name.contains('.')).collect();
    let names =
        || signals.iter().take(12).map(|&index| quoted(&arrays[index].name)).collect::<Vec<_>>().join(", ");
    let named = options
        .columns
        .as_ref()
        .map(|columns| columns.names())
        .filter(|names| names[0].parse::<usize>().is_err());
    let chosen = match (named, &signals[..]) {
        (_, []) => {
            return Err(Error::content(
                "holds no array of numbers",
                "save the samples as a plain array, not in a cell, an array of structs or a fi object",
            ));
        }
        (Some(wanted), _) => {
            let find = |name: &String| {
                let missing = || {
                    Error::call(format!("has no variable {}", quoted(name)), format!("it has {}", names()))
                };
                arrays.iter().position(|array| array.name == *name).ok_or_else(missing)
            };
            wanted.iter().map(find).collect::<Result<Vec<_>>>()?
        }
        (None, &[only]) => vec![only],
        (None, _) if let [only] = outside_structs[..] => vec![only],
        (None, _) => {
            let message =
                format!("nothing tells which of its variables hold the samples: it has {}", names());
            return Err(Error::content(message, "choose with --columns NAME, or --columns RE,IM"));
        }
    };
    let within =
        ReadOptions { columns: options.columns.clone().filter(|_| named.is_none()), ..options.clone() };
    let (mut runs, mut lengths, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for &index in &chosen {
        let array = &arrays[index];
        let (own, samples, layout) =
            lay_out(array, index, if chosen.len() == 2 { kind.real() } else { kind }, &within)?;
        parts.push(format!("{} of size {:?}{layout}", quoted(&array.name), array.size));
        runs.extend(own);
        lengths.push(samples);
    }
    if runs.len() > 2 || lengths.first() != lengths.last() {
        return Err(Error::content(
            "re and im are not two real variables of one length",
            "check the names in --columns",
        ));
    }
    let description = format!("MATLAB's {}", parts.join(" as re, and "));
    Ok(Mat { arrays, runs, samples: lengths[0], first: 0, next: 0, description })
}

/// The runs that hold an array's samples, how many those are, and words for the layout.
fn lay_out(
    array: &Array,
    index: usize,
    kind: Kind,
    options: &ReadOptions,
) -> Result<(Vec<ElementRun>, usize, String)> {
    let (total, is_complex) = (array.len(), array.is_complex());
    let axes: Vec<_> = array.size.iter().copied().filter(|&size| size != 1).collect();
    // MATLAB stores column after column. Samples run along the longer axis, and channels along the other.
    let (channels, samples) = match axes[..] {
        [rows, columns] => (rows.min(columns), rows.max(columns)),
        _ => (1, total),
    };
    let is_tall = axes.first().is_none_or(|&rows| rows == samples);
    let runs = |channels: &[usize], start: usize, step: usize| -> Vec<_> {
        let parts = |&channel: &usize| {
            [false, true].map(|is_im| ElementRun { array: index, is_im, start: channel * start, step })
        };
        channels.iter().flat_map(parts).filter(|run| is_complex || !run.is_im).collect()
    };
    let (start, step) = if is_tall { (samples, 1) } else { (1, channels) };
    let line = if is_tall { "column" } else { "row" };
    Ok(match options.choose(channels, 1)? {
        Some(chosen) => {
            let numbers: Vec<_> = chosen.iter().map(|channel| (channel + 1).to_string()).collect();
            (runs(&chosen, start, step), samples, format!(", {line} {}", numbers.join(" and ")))
        }
        None if axes.len() < 2 => (runs(&[0], 0, 1), total, String::new()),
        None if channels == 2 && !is_complex && kind.words() == 2 => {
            (runs(&[0, 1], start, step), samples, format!(", its {line}s as re and im"))
        }
        // That is how MATLAB's own `fft` takes a matrix.
        None if options.frame == Some(axes[0]) => {
            (runs(&[0], 0, 1), total, ", each column a frame".to_owned())
        }
        None => {
            return Err(Error::content(
                format!(
                    "{} has size {:?}, and its columns are not frames of this core",
                    quoted(&array.name),
                    array.size
                ),
                "choose one channel with --channel 1, or save the samples as one vector",
            ));
        }
    })
}

impl ByteSource for Mat {
    fn next_block(&mut self) -> Result<ByteBlock> {
        (self.first, self.next) = (self.next, self.samples.min(self.next + BLOCK_SAMPLES));
        let places =
            (self.first..self.next).flat_map(|sample| self.runs.iter().map(move |run| (run, sample)));
        let numbers = places
            .map(|(run, sample)| self.arrays[run.array].number(run.is_im, run.start + sample * run.step));
        Ok(ByteBlock::of(numbers.collect(), self.runs.len()))
    }

    fn place(&self, position: usize) -> FilePlace {
        FilePlace::Sample { index: (self.first + position / self.runs.len()) as u64, byte: None }
    }

    fn facts(&self) -> Facts {
        let is_rate = |array: &&Array| {
            array.len() == 1
                && array.name.to_lowercase().rsplit('.').next().is_some_and(|name| RATE_NAMES.contains(&name))
        };
        let rate = self.arrays.iter().find(is_rate).map(|array| array.number(false, 0)).map(Number::as_f64);
        Facts {
            description: self.description.clone(),
            sample_rate: rate.filter(|&rate| rate.is_normal() && rate > 0.0),
            total_samples: Some(self.samples as u64),
            ..Facts::default()
        }
    }
}
