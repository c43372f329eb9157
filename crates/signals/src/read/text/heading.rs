//! What stands above a table's rows. A damaged first row must get its error, and not pass for a title.

use super::cells::{Separator, is_timestamp};
use super::columns::{Role, role_of};
use super::number::is_number;
use crate::error::quoted;
use crate::{Error, Result};

const UNITS: [&str; 16] =
    ["s", "ms", "us", "µs", "ns", "second", "v", "mv", "volt", "a", "ma", "hz", "lsb", "code", "count", "fs"];
const MISSING: [&str; 6] = ["na", "n/a", "null", "none", "-", "?"];

/// How many lines come before the first row, and the one among them that may be a header.
pub(super) fn find_rows(lines: &[(u64, String)], separator: Separator) -> Result<(usize, Option<&str>)> {
    let page =
        Page { lines, separator, counts: lines.iter().map(|(_, text)| separator.count(text)).collect() };
    let after_header = |index: usize| index > 0 && page.is_wide_header(index - 1);
    let sound = (0..lines.len())
        .find(|&index| {
            page.is_row(index) || (after_header(index) && names_columns(page.text(index - 1), separator))
        })
        .or_else(|| (0..lines.len()).find(|&index| page.has_number(index)));
    let Some(sound) = sound else {
        return Err(match lines.last() {
            Some((line, text)) if !names_columns(text, separator) => Error::content(
                format!("{} is not a row of numbers, nor is any line before it", quoted(text)),
                "write one sample on each line; for hex or a binary format, give --input-format",
            )
            .at_line(*line),
            _ => crate::read::no_samples(),
        });
    };
    if page.is_numbered_header(sound) {
        return Ok((sound + 1, Some(page.text(sound))));
    }
    // Below a header of known names, all but a line of units are rows.
    if let Some(header) = (0..sound).rev().find(|&index| page.heads(index, sound) && !page.is_units(index)) {
        let units = usize::from(header + 1 < sound && page.is_units(header + 1));
        return Ok((header + 1 + units, Some(page.text(header))));
    }
    let mut first = (0..sound).find(|&index| page.starts_like(index, sound)).unwrap_or(sound);
    while first > 0 && page.is_damaged_row(first - 1) {
        first -= 1;
    }
    Ok((first, first.checked_sub(1).filter(|&above| !page.has_number(above)).map(|above| page.text(above))))
}

/// The first lines of a file that have content.
struct Page<'a> {
    lines: &'a [(u64, String)],
    separator: Separator,
    /// The cells of each line, counted once since one long row is compared with every line above it.
    counts: Vec<usize>,
}

impl<'a> Page<'a> {
    fn text(&self, index: usize) -> &'a str {
        self.lines.get(index).map_or("", |(_, text)| text)
    }

    fn cells(&self, index: usize) -> impl Iterator<Item = &'a str> {
        self.separator.split(self.text(index))
    }

    fn count(&self, index: usize) -> usize {
        self.counts.get(index).copied().unwrap_or(0)
    }

    fn has_number(&self, index: usize) -> bool {
        self.cells(index).any(is_number)
    }

    fn is_row(&self, index: usize) -> bool {
        self.has_number(index)
            && self.cells(index).all(|cell| cell.is_empty() || is_number(cell) || is_timestamp(cell))
    }

    /// Whether a line has a name for each cell of the next, which may then hold text too.
    fn is_wide_header(&self, index: usize) -> bool {
        !self.has_number(index)
            && self.has_number(index + 1)
            && self.count(index) >= self.count(index + 1).max(2)
    }

    /// pandas heads unnamed columns with their numbers, and its index with nothing.
    fn is_numbered_header(&self, index: usize) -> bool {
        self.cells(index).next() == Some("")
            && self.cells(index).skip(1).zip(0..).all(|(cell, number)| cell.parse() == Ok(number))
            && self.cells(index + 1).next() == Some("0")
    }

    /// Whether a line names the columns of a row further down.
    fn heads(&self, index: usize, row: usize) -> bool {
        let named = match self.count(index) {
            1 => is_one_name(self.text(index)),
            _ => names_columns(self.text(index), self.separator) || self.is_units(index + 1),
        };
        named && !self.has_number(index) && self.count(index) == self.count(row)
    }

    fn is_units(&self, index: usize) -> bool {
        let is_unit = |cell: &str| {
            let cell = cell.to_lowercase();
            let named =
                UNITS.iter().any(|unit| cell.strip_prefix(unit).is_some_and(|rest| matches!(rest, "" | "s")));
            named || (cell.starts_with(['(', '[']) && !cell.contains(char::is_numeric))
        };
        // A lone dash is rather a missing sample.
        let has_none = self.count(index) > 1 && self.cells(index).all(|cell| cell == "-");
        let units = self.cells(index).filter(|cell| is_unit(cell)).count();
        let others = self.cells(index).filter(|cell| !is_unit(cell) && !matches!(*cell, "" | "-")).count();
        has_none || units > 2 * others
    }

    fn starts_like(&self, index: usize, row: usize) -> bool {
        self.count(index) == self.count(row) && self.cells(index).next().is_some_and(is_number)
    }

    fn is_damaged_row(&self, index: usize) -> bool {
        let starts_as_number =
            |cell: &str| cell.chars().find(|c| c.is_alphanumeric()).is_some_and(char::is_numeric);
        let is_missing = |cell: &str| cell.starts_with('#') || MISSING.contains(&&*cell.to_lowercase());
        let is_hex = |(cell, below): (&str, &str)| {
            cell.len() > 1 && cell.len() == below.len() && cell.bytes().all(|byte| byte.is_ascii_hexdigit())
        };
        let wordy = self.text(index).split(|c: char| !c.is_alphabetic()).any(|word| word.len() > 3);
        self.cells(index).all(is_missing)
            || self.cells(index).zip(self.cells(index + 1)).all(is_hex)
            || (self.count(index) == self.count(index + 1) && self.has_number(index))
            || (self.cells(index).any(starts_as_number) && !wordy)
    }
}

/// Whether a line is one known name, perhaps with its unit.
pub(super) fn is_one_name(line: &str) -> bool {
    let name = line.split(['(', '[']).next().unwrap_or(line).trim();
    role_of(name).is_some() && !name.contains(' ')
}

/// Whether a line is mostly known names of columns, rather than prose that happens to use one.
pub(super) fn names_columns(line: &str, separator: Separator) -> bool {
    let short = separator.split(line).all(|name| name.split_whitespace().count() <= 3);
    let known = separator.split(line).filter(|name| role_of(name).is_some()).count();
    short && 2 * known >= separator.count(line).max(1)
}

/// A header's names, one for each of `count` columns, or none if the line is a title after all.
pub(super) fn names_of(header: &str, separator: Separator, count: usize) -> Vec<String> {
    let split = |separator: Separator| {
        let names = separator.split(header).take(separator.count(header));
        // Between spaces, a unit such as `(s)` is no column of its own.
        names
            .filter(|name| separator != Separator::Spaces || !name.starts_with(['(', '[']))
            .map(String::from)
            .collect()
    };
    let mut names: Vec<String> = split(separator);
    let all_known = |names: &[String]| names.iter().all(|name| role_of(name).is_some());
    if names.len() < count {
        // A header is often typed with another separator than the rows were written with.
        let others = [Separator::Char(b','), Separator::Char(b';'), Separator::Spaces].map(split);
        names = others.into_iter().find(|other| other.len() == count && all_known(other)).unwrap_or(names);
    }
    // R leaves out the name of its column of row numbers.
    if names.len() + 1 == count
        && names.len() > 1
        && all_known(&names)
        && role_of(&names[0]) != Some(Role::Index)
    {
        names.insert(0, String::new());
    }
    if names.len() == count || (names.len() > count && all_known(&names)) { names } else { Vec::new() }
}
