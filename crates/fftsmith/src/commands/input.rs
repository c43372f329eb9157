//! The flags that name a file of samples, and say how to read it.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use fftsmith_graph::Side;
use fftsmith_signals::{Columns, Decimal, Format, FullScale, Numbers, ReadOptions, Reader};
use fftsmith_sim::model::Model;

use super::console;
use crate::simulate::{Framer, input_kind, parse_settings};
use crate::{Error, Result};

/// A file of samples and how to read it. A subcommand that needs one adds
/// `#[command(mut_arg("input", |input| input.required(true)))]`.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct InputFlags {
    /// A file of samples; - is standard input
    #[arg(short, long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// A convolution's second operand: as many frames as the first, or one frame to serve for all
    #[arg(long, value_name = "FILE", requires = "input")]
    input_b: Option<PathBuf>,

    /// The settings that a run-time core's frames take in turn, such as 64,1024i (i: inverse) or 2048:shift=6:prefix=144
    #[arg(long, value_name = "LIST", requires = "input")]
    pub settings: Option<String>,

    /// The format of the input, and of samples that go to standard output [default: by extension or content]
    #[arg(long, requires = "input", help_heading = "Sample files")]
    pub format: Option<Format>,

    /// The format of the input alone
    #[arg(
        long,
        value_name = "FORMAT",
        hide_possible_values = true,
        requires = "input",
        help_heading = "Sample files"
    )]
    input_format: Option<Format>,

    /// The format of --input-b alone
    #[arg(
        long,
        value_name = "FORMAT",
        hide_possible_values = true,
        requires = "input_b",
        help_heading = "Sample files"
    )]
    input_b_format: Option<Format>,

    /// What the input's numbers stand for [default: whole numbers are codes]
    #[arg(long, value_name = "KIND", requires = "input", help_heading = "Sample files")]
    input_numbers: Option<InputNumbers>,

    /// The number in the file that stands for full scale, such as a voltage; auto is the file's own peak
    #[arg(long, value_name = "X|auto", requires = "input", help_heading = "Sample files")]
    full_scale: Option<FullScale>,

    /// The bits of each value in the file, where its words do not show that
    #[arg(long, value_name = "B", requires = "input", help_heading = "Sample files")]
    file_bits: Option<u32>,

    /// The columns, probes or variables to read, by number from 1 or by name
    #[arg(long, value_name = "RE[,IM]", requires = "input", help_heading = "Sample files")]
    columns: Option<Columns>,

    /// The one channel to read of a recording with several, from 1
    #[arg(long, value_name = "K", requires = "input", help_heading = "Sample files")]
    channel: Option<usize>,

    /// The input has re and im on alternate rows
    #[arg(long, requires = "input", help_heading = "Sample files")]
    interleaved: bool,

    /// A second file that holds im, where the input holds re
    #[arg(long, value_name = "FILE", requires = "input", help_heading = "Sample files")]
    input_im: Option<PathBuf>,

    /// Take only those rows of a logic analyser's capture, or clocks of a VCD, in which these probes are high
    #[arg(long, value_name = "PROBE[,PROBE]", requires = "input", help_heading = "Sample files")]
    when: Option<Columns>,

    /// A header of so many bytes to pass over, before raw samples
    #[arg(long, value_name = "N", requires = "input", help_heading = "Sample files")]
    skip_bytes: Option<u64>,

    /// The decimal mark of a text file
    #[arg(long, value_name = "MARK", requires = "input", help_heading = "Sample files")]
    decimal: Option<Decimal>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum InputNumbers {
    /// The core's integer codes, as they are
    Codes,
    /// Parts of full scale: -1 to 1, or the whole range of a binary integer format
    Fractions,
    /// Offset binary: codes without a sign, with zero in the middle of their range
    Offset,
}

impl InputFlags {
    /// The input as frames for this core, or `None` without `--input`.
    pub fn open<'a>(&self, model: &'a Model) -> Result<Option<Framer<'a, Reader>>> {
        let Some(input) = &self.input else { return Ok(None) };
        let network = model.network();
        if self.paths().filter(|path| path.as_os_str() == "-").count() > 1 {
            return Err(both_on_standard_input());
        }
        let settings = parse_settings(network, self.settings.as_deref())?;
        let frame = model.input_words(settings[0]) / input_kind(network).words();
        let options = ReadOptions {
            format: self.input_format.or(self.format),
            numbers: match self.input_numbers {
                Some(InputNumbers::Codes) => Some(Numbers::Codes),
                Some(InputNumbers::Fractions) => Some(Numbers::Fractions),
                Some(InputNumbers::Offset) | None => None,
            },
            is_offset: self.input_numbers == Some(InputNumbers::Offset),
            full_scale: self.full_scale,
            file_bits: self.file_bits,
            columns: self.columns.clone(),
            channel: self.channel,
            is_interleaved: self.interleaved,
            im_file: self.input_im.clone(),
            when: self.when.clone(),
            skip_bytes: self.skip_bytes,
            decimal: self.decimal,
            frame: Some(frame),
        };
        let mut readers = vec![Reader::open(input, input_kind(network), &options)?];
        if let Some(path) = &self.input_b {
            readers.push(Reader::open(path, input_kind(network), &self.options_of_b(input, path, options))?);
        }
        if settings.len() == 1 {
            check_rows(&readers[0], frame, network.config.input())
                .map_err(|error| error.at(input.display()))?;
        }
        Framer::new(model, readers, settings).map(Some)
    }

    /// A filter's taps are seldom in the format of the recording, so another extension counts for more than the flags.
    fn options_of_b(&self, a: &Path, b: &Path, of_a: ReadOptions) -> ReadOptions {
        let (own, im_file) = (Format::of_path(b), None);
        if self.input_b_format.is_none() && (own.is_none() || own == Format::of_path(a)) {
            return ReadOptions { im_file, ..of_a };
        }
        if let Some(format) = of_a.format.filter(|format| format.is_memory())
            && self.input_b_format.is_none()
            && own.is_some_and(|own| own.is_text() && !own.is_memory())
        {
            console::note(format_args!(
                "warning: {} is read as decimal, by its extension. Give --input-b-format {format} if it is like the \
                 first operand, or --input-b-format text to confirm this reading",
                b.display()
            ));
        }
        let ReadOptions { numbers, columns, decimal, frame, .. } = of_a;
        ReadOptions {
            format: self.input_b_format,
            numbers,
            columns,
            decimal,
            frame,
            ..ReadOptions::default()
        }
    }

    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.input.iter().chain(&self.input_im).chain(&self.input_b)
    }

    /// The input's files, as the user named them.
    pub fn name(&self) -> String {
        let name = |path: &PathBuf| match path.as_os_str() == "-" {
            true => "standard input".into(),
            false => path.display().to_string(),
        };
        self.paths().map(name).collect::<Vec<_>>().join(" and ")
    }

    /// Says how the input was read and framed. Call it after the last batch.
    pub fn describe(framer: &Framer<Reader>) {
        let of_files = framer
            .sources()
            .iter()
            .flat_map(|reader| [reader.description()].into_iter().chain(reader.warnings()));
        of_files.chain(framer.remarks()).for_each(console::note);
    }
}

pub fn both_on_standard_input() -> Error {
    Error::usage("only one operand can come from standard input", "put the other in a file")
}

/// Frames are cut from an array without regard to its rows, which is seldom meant where the two do not line up.
fn check_rows(reader: &Reader, frame: usize, input: Side) -> Result<()> {
    let (Some(row), frame) = (reader.array_row(), frame as u64) else { return Ok(()) };
    if input.numbers == fftsmith_graph::Numbers::HalfSpectrum && row == frame + 1 {
        return Err(Error::failure(
            format!("it has rows of {row} bins, as NumPy's rfft gives, and the core takes {frame}"),
            "put the Nyquist bin in the im of bin 0: X[..., 0] += 1j * X[..., -1].real, and save X[..., :-1]",
        ));
    }
    if reader.total_samples() > Some(row) && !row.is_multiple_of(frame) {
        console::note(format_args!(
            "warning: the array has rows of {row} samples, which frames of {frame} run across"
        ));
    }
    Ok(())
}
