//! What a user can say about a file where its name and content do not.

use std::path::PathBuf;
use std::str::FromStr;

use clap::ValueEnum;

use crate::error::{counted, quoted};
use crate::{Error, Format, Result};

/// How to read a file. Whatever is `None` is found from the file.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// `--input-format`
    pub format: Option<Format>,
    /// `--input-numbers`
    pub numbers: Option<Numbers>,
    /// `--columns`
    pub columns: Option<Columns>,
    /// `--decimal`
    pub decimal: Option<Decimal>,
    /// The samples of the core's frame, which tell an array's rows from its columns.
    pub frame: Option<usize>,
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
    /// Positions from 0 among `count` columns, which have `names` if the file has a header.
    pub(crate) fn resolve(&self, names: &[String], count: usize) -> Result<Vec<usize>> {
        let find = |column: &String| {
            let position = match column.parse::<usize>() {
                Ok(number) => number.checked_sub(1),
                Err(_) => names.iter().position(|name| name.to_lowercase() == column.to_lowercase()),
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
