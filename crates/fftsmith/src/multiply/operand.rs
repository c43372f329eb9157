//! Reading an operand from an argument or a file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use fftsmith_graph::limits;

use super::decimal::Decimal;
use crate::{Error, Result};

pub(super) const IN_PIECES: &str = "multiply longer operands in pieces";
const MOST_FILE_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandKind {
    /// Coefficients with commas or white space between them.
    Polynomial,
    /// One number, whose digits may be spaced out or run over several lines.
    Integer,
}

/// The coefficients of an argument, which is their text, `@FILE`, or `@-` for standard input. There is at least one.
pub fn read(kind: OperandKind, name: &str, argument: &str) -> Result<Vec<Decimal>> {
    let Some(path) = argument.strip_prefix('@') else {
        let wrong =
            |fault: Fault| Error::usage(fault.describe(argument), fault.remedy).at(format!("operand {name}"));
        return parse(kind, argument).map_err(wrong);
    };
    let (name, bytes) = match path {
        "" => {
            return Err(Error::usage(format!("operand {name}: @ has no file name after it"), "write @FILE"));
        }
        "-" => ("standard input", limited(io::stdin())),
        _ => (path, File::open(path).and_then(limited)),
    };
    let bytes = bytes.map_err(Error::io("read", Path::new(name)))?;
    if bytes.len() as u64 > MOST_FILE_BYTES {
        let message = format!("{name} is longer than the limit of {} MiB", MOST_FILE_BYTES >> 20);
        return Err(Error::failure(message, IN_PIECES));
    }
    // A byte-order mark is dropped, and switches to UTF-16 if that is what it marks.
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    parse(kind, &text).map_err(|fault| Error::failure(fault.describe(&text), fault.remedy).at(name))
}

fn limited(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MOST_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

struct Fault {
    /// How many bytes of the text were still to be read.
    remaining: usize,
    rule: String,
    remedy: &'static str,
}

impl Fault {
    fn describe(&self, text: &str) -> String {
        let before = &text[..text.len() - self.remaining];
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        let line = if text.contains('\n') { format!("line {line}, ") } else { String::new() };
        format!("{line}column {column}: {}", self.rule)
    }

    fn no_digit(kind: OperandKind, rest: &str) -> Self {
        let found = rest.chars().next();
        let remedy = match (kind, found) {
            (_, Some('.' | 'e' | 'E')) => "products are exact, so write whole numbers with all their digits",
            (OperandKind::Integer, Some(',')) => {
                "leave out the commas, or leave out --integers to multiply polynomials"
            }
            (OperandKind::Integer, _) => "write a decimal integer such as -120, or @FILE to read one",
            (OperandKind::Polynomial, _) => {
                "write decimal coefficients such as -2,0,1, or @FILE to read them"
            }
        };
        let found = found.map_or("the end".into(), |found| format!("{found:?}"));
        Self { remaining: rest.len(), rule: format!("found {found} where a digit must be"), remedy }
    }
}

fn parse(kind: OperandKind, text: &str) -> Result<Vec<Decimal>, Fault> {
    let mut coefficients = Vec::new();
    let mut rest = text.trim_start();
    loop {
        if coefficients.len() == limits::SIZE {
            return Err(Fault {
                remaining: rest.len(),
                rule: format!("there are more coefficients than the limit of {}", limits::SIZE),
                remedy: IN_PIECES,
            });
        }
        let unsigned = rest.strip_prefix(['-', '+']).unwrap_or(rest);
        if !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(Fault::no_digit(kind, unsigned));
        }
        let after = unsigned.trim_start_matches(|c: char| {
            c.is_ascii_digit() || kind == OperandKind::Integer && c.is_whitespace()
        });
        let digits = unsigned[..unsigned.len() - after.len()].bytes().filter(u8::is_ascii_digit);
        coefficients.push(Decimal::new(rest.starts_with('-'), digits));

        let next = after.trim_start();
        rest = match (kind, next.strip_prefix(',')) {
            _ if next.is_empty() => return Ok(coefficients),
            (OperandKind::Polynomial, Some(after_comma)) => after_comma.trim_start(),
            (OperandKind::Polynomial, None) if next.len() < after.len() => next,
            _ => return Err(Fault::no_digit(kind, next)),
        };
    }
}
