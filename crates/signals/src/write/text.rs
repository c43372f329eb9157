//! The encoder of tables.

use std::io::Write;

use super::Encoder;
use super::sink::Container;
use crate::kind::power_of_two;
use crate::{Error, Format, Kind, Numbers, Result, WriteOptions};

/// One row a sample.
pub(super) struct TextTable {
    format: Format,
    kind: Kind,
    separator: u8,
    /// What a code is multiplied by, to write fractions.
    step: Option<f64>,
    has_exponents: bool,
}

impl TextTable {
    pub fn plan(format: Format, kind: Kind, options: &WriteOptions) -> (Box<dyn Encoder>, Container) {
        let has_exponents = options.max_exponent.is_some();
        let mut names = if kind.words() == 2 { vec!["re", "im"] } else { vec!["value"] };
        names.extend(has_exponents.then_some("exponent"));
        let (separator, header) = match format {
            Format::Csv => (b',', names.join(",") + "\n"),
            Format::Tsv => (b'\t', names.join("\t") + "\n"),
            // As a comment, which numpy.loadtxt and gnuplot skip.
            _ => (b' ', format!("# {}\n", names.join(" "))),
        };
        let step = (options.numbers == Some(Numbers::Fractions))
            .then(|| power_of_two(1 - kind.signed_width() as i32));
        (
            Box::new(Self { format, kind, separator, step, has_exponents }),
            Container::Plain { header, trailer: "" },
        )
    }
}

impl Encoder for TextTable {
    fn encode(&mut self, words: &[i64], exponent: i32, bytes: &mut Vec<u8>) -> Result<(), (usize, Error)> {
        let parts = self.kind.words();
        let ending =
            if self.has_exponents { format!("{}{exponent}\n", self.separator as char) } else { "\n".into() };
        let mut digits = itoa::Buffer::new();
        for (position, &word) in words.iter().enumerate() {
            match self.step {
                // The shortest digits that give the same single-precision number back.
                None if let Some(float) = self.kind.float() => {
                    write!(bytes, "{:?}", float.value(word) as f32)
                        .map_err(|error| (position, error.into()))?
                }
                None if self.kind.is_residue() => {
                    bytes.extend_from_slice(digits.format(word as u64).as_bytes())
                }
                None => bytes.extend_from_slice(digits.format(word).as_bytes()),
                Some(_) if word as f64 as i128 != i128::from(word) => {
                    let message = format!("{word} has too many bits to be exact as a fraction");
                    return Err((position, Error::content(message, "leave out --output-numbers")));
                }
                Some(step) => {
                    write!(bytes, "{:?}", word as f64 * step).map_err(|error| (position, error.into()))?
                }
            }
            if parts == 2 && position % 2 == 0 {
                bytes.push(self.separator);
            } else {
                bytes.extend_from_slice(ending.as_bytes());
            }
        }
        Ok(())
    }

    fn describe(&self) -> String {
        let fractions = if self.step.is_some() { " as fractions of full scale" } else { "" };
        let exponents = if self.has_exponents { ", each to be multiplied by 2^exponent" } else { "" };
        format!("{}; {}{fractions}{exponents}", self.format, self.kind)
    }
}
