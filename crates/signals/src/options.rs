//! What a user can say about a file where its name and content do not.

use std::path::PathBuf;
use std::str::FromStr;

use clap::ValueEnum;

use crate::error::{counted, quoted};
use crate::{Error, Format, Kind, Result};

/// How to read a file. Whatever is `None` is found from the file.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// `--input-format`
    pub format: Option<Format>,
    /// `--input-numbers`
    pub numbers: Option<Numbers>,
    /// `--columns`
    pub columns: Option<Columns>,
    /// `--channel`, from 1
    pub channel: Option<usize>,
    /// `--when`
    pub when: Option<Columns>,
    /// `--interleaved`
    pub is_interleaved: bool,
    /// `--input-im`
    pub im_file: Option<PathBuf>,
    /// `--input-numbers offset`
    pub is_offset: bool,
    /// `--file-bits`
    pub file_bits: Option<u32>,
    /// `--full-scale`
    pub full_scale: Option<FullScale>,
    /// `--skip-bytes`
    pub skip_bytes: Option<u64>,
    /// `--decimal`
    pub decimal: Option<Decimal>,
    /// The samples of the core's frame, which tell an array's rows from its columns.
    pub frame: Option<usize>,
}

impl ReadOptions {
    pub(crate) fn is_paired(&self) -> bool {
        self.is_interleaved || self.im_file.is_some()
    }

    /// Refuses the options that mean nothing together, or for this kind of core.
    pub(crate) fn check(&self, kind: Kind) -> Result<()> {
        kind.check(self.numbers, "--input-numbers")?;
        let has_codes = matches!(kind, Kind::Complex { .. } | Kind::Real { .. });
        let needless = [
            (self.is_interleaved && kind.words() == 1, "--interleaved", "the core takes no im".to_owned()),
            (self.im_file.is_some() && kind.words() == 1, "--input-im", "the core takes no im".to_owned()),
            (
                self.is_interleaved && self.im_file.is_some(),
                "--interleaved",
                "im has a file of its own".to_owned(),
            ),
            (self.is_offset && !has_codes, "--input-numbers", format!("{kind} are not offset binary")),
            (
                self.file_bits.is_some() && !has_codes,
                "--file-bits",
                format!("{kind} have no sign bit to find"),
            ),
            (
                self.full_scale.is_some() && kind.is_residue(),
                "--full-scale",
                "residues have no full scale".to_owned(),
            ),
            (
                self.full_scale.is_some() && self.numbers.is_some(),
                "--input-numbers",
                "--full-scale says what the numbers are".to_owned(),
            ),
        ];
        if let Some((_, flag, reason)) = needless.into_iter().find(|needless| needless.0) {
            return Err(Error::call(reason, format!("leave out {flag}")));
        }
        match self.file_bits {
            Some(bits @ (0..2 | 65..)) => {
                Err(Error::call(format!("a value cannot have {bits} bits"), "give --file-bits from 2 to 64"))
            }
            _ => Ok(()),
        }
    }

    /// For every file but a logic analyser's.
    pub(crate) fn refuse_when(&self) -> Result<()> {
        match self.when {
            Some(_) => Err(Error::call(
                "is no export of a logic analyser and no VCD, and has no probes",
                "leave out --when",
            )),
            None => Ok(()),
        }
    }

    /// The positions that the user has chosen among `count` unnamed columns, `parts` of which make a channel.
    pub(crate) fn choose(&self, count: usize, parts: usize) -> Result<Option<Vec<usize>>> {
        let channels: Vec<_> = (0..count / parts).collect();
        match (self.channel_among(&channels)?, &self.columns) {
            (Some(channel), _) => Ok(Some((channel * parts..).take(parts).collect())),
            (None, columns) => columns.as_ref().map(|columns| columns.resolve(&[], count)).transpose(),
        }
    }

    pub(crate) fn channel_among(&self, channels: &[usize]) -> Result<Option<usize>> {
        let Some(number) = self.channel else { return Ok(None) };
        if self.columns.is_some() {
            return Err(Error::call("--columns and --channel both choose the samples", "give one of them"));
        }
        let channel = number.checked_sub(1).and_then(|index| channels.get(index)).ok_or_else(|| {
            let message =
                format!("has no channel {number}, only {}", counted(channels.len() as u64, "channel"));
            Error::call(message, "--channel counts from 1")
        })?;
        Ok(Some(*channel))
    }
}

/// The number in a file that stands for full scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FullScale {
    Given(f64),
    /// The largest re or im in the file.
    Peak,
}

impl FromStr for FullScale {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse::<f64>() {
            Ok(number) if number.is_normal() && number > 0.0 => Ok(Self::Given(number)),
            _ if text.eq_ignore_ascii_case("auto") => Ok(Self::Peak),
            _ => Err(Error::call(
                format!("{} is neither a number above 0, such as 3.3, nor auto", quoted(text)),
                "give the number in the file's own units, without the unit",
            )),
        }
    }
}

/// How to write a file.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    /// `--output-format`. Without it the extension decides, and standard output gets CSV.
    pub format: Option<Format>,
    /// `--output-numbers`. Without it each format follows its own custom.
    pub numbers: Option<Numbers>,
    /// Samples a second, for the formats that record it.
    pub sample_rate: Option<f64>,
    /// For a block-floating-point core, the largest exponent that a frame can have. Text gains a
    /// column `exponent`; other formats apply it, and so are that many bits wider than the codes.
    pub max_exponent: Option<u32>,
    /// Files that must not be overwritten: see [`Reader::files`](crate::Reader::files).
    pub inputs: Vec<PathBuf>,
}

/// What the numbers in a file stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Numbers {
    /// The core's integer codes, as they are
    Codes,
    /// Parts of full scale: -1 to 1, or the whole range of a binary integer format
    Fractions,
}

/// The decimal mark of a text file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Decimal {
    /// 0.5 is a half
    Point,
    /// 0,5 is a half
    Comma,
}

/// The columns or channels that hold the samples, written `RE` or `RE,IM`: numbers from 1, or names
/// from the header.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns(Vec<String>);

impl FromStr for Columns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let columns: Vec<_> = text.split(',').map(|column| column.trim().to_owned()).collect();
        if columns.len() > 2 || columns.iter().any(String::is_empty) {
            return Err(Error::call(
                format!("{} is not one column or two, such as 2 or 2,3", quoted(text)),
                "give RE or RE,IM, as numbers from 1 or as names from the header",
            ));
        }
        Ok(Self(columns))
    }
}

impl Columns {
    pub(crate) fn names(&self) -> &[String] {
        &self.0
    }

    /// Positions from 0 among `count` columns, which have `names` if the file has a header.
    pub(crate) fn resolve(&self, names: &[String], count: usize) -> Result<Vec<usize>> {
        let find = |column: &String| {
            let position = match column.parse::<usize>() {
                Ok(number) => number.checked_sub(1),
                Err(_) => position_of(names, &column.to_lowercase()),
            };
            position.filter(|&position| position < count).ok_or_else(|| {
                Error::call(
                    format!("has no column {}, only {}", quoted(column), counted(count as u64, "column")),
                    "--columns takes numbers from 1, or names from the header",
                )
            })
        };
        self.0.iter().map(find).collect()
    }
}

/// The column of this name, or else the only one that has it at the end of a path of modules.
fn position_of(names: &[String], wanted: &str) -> Option<usize> {
    let names: Vec<_> = names.iter().map(|name| name.to_lowercase()).collect();
    let mut within = (0..names.len()).filter(|&at| names[at].rsplit(['/', '|']).next() == Some(wanted));
    names.iter().position(|name| name == wanted).or(within.next().filter(|_| within.next().is_none()))
}
