//! Finds a table's layout from its first lines: title, header, separator, decimal mark and columns.

use super::cells::{Separator, is_timestamp};
use super::columns::{self, Role, role_of};
use super::number::{is_number, mark_of, parse};
use crate::error::{counted, quoted};
use crate::{Decimal, Error, Kind, ReadOptions, Result};

/// More columns than this are no table of samples, and would make the search for them slow.
const MAX_COLUMNS: usize = 256;

pub(super) struct Layout {
    pub separator: Separator,
    pub decimal: Option<Decimal>,
    /// Cells in a row, less empty ones at its end.
    pub count: usize,
    /// The columns of re and, if there is one, of im. There are none if the file is one row of samples.
    pub chosen: Vec<usize>,
    pub exponent: Option<usize>,
    /// Columns that were passed over for being empty, and so must stay empty.
    pub empty: Vec<usize>,
    /// The lines of title and header.
    pub preamble: usize,
    names: Vec<String>,
}

impl Layout {
    /// `lines` have content, and `comment` is the last comment before the first of them.
    pub fn detect(lines: &[(u64, String)], comment: &str, kind: Kind, options: &ReadOptions) -> Result<Self> {
        let separator = Separator::detect(lines.iter().map(|(_, text)| text.as_str()), options.decimal);
        let (preamble, header) = find_rows(lines, separator)?;
        let rows = &lines[preamble..];
        let header = header.or(Some(comment).filter(|comment| names_columns(comment, separator)));
        // An unknown word above the rows may be a title, and so says nothing of their cells.
        let named_cells = header.map(|header| (header, Separator::Char(b',').split(header).count()));
        let named_cells = named_cells.filter(|&(header, cells)| {
            cells > 1 || role_of(header).is_some() && !header.trim().contains(' ')
        });
        let separator = separator.settle_comma(rows, named_cells.map(|(_, cells)| cells), options.decimal)?;

        let widest = rows.iter().map(|(_, text)| separator.count(text)).max().unwrap_or(0);
        let usual = usual_count(rows, separator);
        let names = header.map(|header| names_of(header, separator, usual)).unwrap_or_default();
        let count = usual.max(names.len());
        let cells = || rows.iter().flat_map(|(_, text)| separator.split(text));
        // Beside semicolons `1.234` may be a thousand and more. Elsewhere a point is a decimal point.
        let pointed = || {
            separator != Separator::Char(b';') && cells().any(|cell| is_number(cell) && cell.contains('.'))
        };
        let decimal = options
            .decimal
            .or_else(|| cells().find_map(mark_of))
            .or_else(|| pointed().then_some(Decimal::Point));
        let mut layout = Self {
            separator,
            decimal,
            count,
            chosen: Vec::new(),
            exponent: None,
            empty: Vec::new(),
            preamble,
            names,
        };
        let is_one_row = rows.len() == 1 && layout.names.is_empty() && options.columns.is_none();
        if is_one_row
            && (widest > 2 || (widest == 2 && (kind.words() == 1 || rows[0].1.contains(['i', 'j']))))
        {
            return Ok(layout);
        }
        if count > MAX_COLUMNS {
            let message = format!("has {count} columns, and the limit is {MAX_COLUMNS}");
            return Err(Error::content(message, "write one sample on each line").at_line(rows[0].0));
        }
        layout.choose_columns(rows, kind, options)?;
        Ok(layout)
    }

    fn choose_columns(&mut self, rows: &[(u64, String)], kind: Kind, options: &ReadOptions) -> Result<()> {
        let (separator, decimal) = (self.separator, self.decimal);
        let table: Vec<Vec<&str>> =
            rows.iter().map(|(_, text)| separator.split(text).take(self.count).collect()).collect();
        let cells = |column: usize| {
            table.iter().filter_map(move |row| row.get(column).copied()).filter(|cell| !cell.is_empty())
        };
        self.exponent = self.names.iter().position(|name| role_of(name) == Some(Role::Exponent));
        if let Some(columns) = &options.columns {
            self.chosen = columns.resolve(&self.names, self.count)?;
            return Ok(());
        }
        let used = |&column: &usize| {
            cells(column).next().is_some() || self.names.get(column).is_some_and(|name| !name.is_empty())
        };
        let (mut candidates, empty): (Vec<_>, Vec<_>) = (0..self.count).partition(used);
        // Spaces may split a timestamp into its date and its time.
        while candidates.len() > 2 && candidates[..2].iter().all(|&column| cells(column).all(is_timestamp)) {
            candidates.remove(0);
        }
        let values = |column| {
            let numbers: Vec<_> = cells(column).filter_map(|cell| parse(cell, decimal).ok()).collect();
            let real = numbers.iter().all(|(_, im)| im.is_none());
            let is_text = !cells(column).any(is_number);
            (!is_text)
                .then(|| if real { numbers.into_iter().map(|(re, _)| re).collect() } else { Vec::new() })
        };
        self.chosen = columns::choose(&self.names, &candidates, values, kind)?;
        self.empty = empty;
        Ok(())
    }

    pub fn describe(&self, complex: bool) -> Vec<String> {
        let column = |&column: &usize| match self.names.get(column).filter(|name| !name.is_empty()) {
            Some(name) => quoted(name),
            None => (column + 1).to_string(),
        };
        let single = if complex { "complex" } else { "real" };
        let mut facts = vec![match &self.chosen[..] {
            [] => format!("one row of {single} samples"),
            [re, im] => format!("columns {} and {} as re and im", column(re), column(im)),
            [value, ..] => format!("column {} as {single}", column(value)),
        }];
        facts.extend(
            self.exponent.map(|exponent| format!("times 2 to the power of column {}", column(&exponent))),
        );
        let unused =
            |c: &usize| !self.chosen.contains(c) && !self.empty.contains(c) && self.exponent != Some(*c);
        let unused: Vec<_> = (0..self.count).filter(|c| !self.chosen.is_empty() && unused(c)).collect();
        match &unused[..] {
            [] => {}
            [one] => facts.push(format!("column {} not used", column(one))),
            _ => facts.push(format!("{} other columns not used", unused.len())),
        }
        facts.extend(self.separator.describe().map(|name| format!("{name} between cells")));
        facts.extend((self.decimal == Some(Decimal::Comma)).then(|| "decimal commas".to_owned()));
        if self.preamble > usize::from(!self.names.is_empty()) {
            facts.push(format!("{} of heading skipped", counted(self.preamble as u64, "line")));
        }
        facts
    }
}

/// How many lines come before the first row, and the header among them.
fn find_rows(lines: &[(u64, String)], separator: Separator) -> Result<(usize, Option<&str>)> {
    let text = |index: usize| lines.get(index).map_or("", |(_, text)| text.as_str());
    let has_number = |index: usize| separator.split(text(index)).any(is_number);
    let is_row = |index: usize| {
        has_number(index)
            && separator
                .split(text(index))
                .all(|cell| cell.is_empty() || is_number(cell) || is_timestamp(cell))
    };
    // pandas heads unnamed columns with their numbers, and its index with nothing.
    let is_numbered_header = |index: usize| {
        let mut cells = separator.split(text(index));
        cells.next() == Some("")
            && cells.zip(0..).all(|(cell, number)| cell.parse() == Ok(number))
            && separator.split(text(index + 1)).next() == Some("0")
    };
    let is_header = |index: usize| {
        let fits = separator.count(text(index)) >= separator.count(text(index + 1));
        !has_number(index) && has_number(index + 1) && fits && separator.count(text(index)) > 1
    };
    let known_header = |index: usize| is_header(index) && names_columns(text(index), separator);
    let Some(mut first) = (0..lines.len())
        .find(|&index| is_row(index) || index.checked_sub(1).is_some_and(known_header))
        .or_else(|| (1..lines.len()).find(|&index| is_header(index - 1)))
    else {
        return Err(match lines.last() {
            Some((line, text)) if lines.len() > 1 => Error::content(
                format!("{} is not a row of numbers, nor is any line before it", quoted(text)),
                "write one sample on each line; for hex or a binary format, give --input-format",
            )
            .at_line(*line),
            _ => crate::read::no_samples(),
        });
    };
    if is_numbered_header(first) {
        return Ok((first + 1, Some(text(first))));
    }
    // A damaged first row must get its error, and not pass for a title.
    let damaged = |index: usize| {
        let cells = || separator.split(text(index));
        let starts_as_number = |cell: &str| {
            cell.trim_start_matches(['-', '+', '.', '(']).starts_with(|c: char| c.is_ascii_digit())
        };
        let missing = |cell: &str| {
            cell.starts_with('#') || ["na", "n/a", "null", "none", "-", "?"].contains(&&*cell.to_lowercase())
        };
        let wordy = text(index).split(|c: char| !c.is_alphabetic()).any(|word| word.len() > 3);
        let same_shape = separator.count(text(index)) == separator.count(text(index + 1));
        cells().all(missing) || (same_shape && has_number(index)) || (cells().any(starts_as_number) && !wordy)
    };
    while first > 0 && damaged(first - 1) {
        first -= 1;
    }
    // A line of units may stand between the names and the rows.
    let above = |distance: usize| first.checked_sub(distance).filter(|&index| !has_number(index)).map(text);
    let named = |header: &&str| {
        names_columns(header, separator) && separator.count(header) == separator.count(text(first))
    };
    let with_units = above(1).filter(|units| separator.count(units) > 1).and(above(2)).filter(named);
    let named_twice = with_units.filter(|_| above(1).is_none_or(|header| role_count(header, separator) < 2));
    Ok((first, named_twice.or(above(1))))
}

fn role_count(line: &str, separator: Separator) -> usize {
    separator.split(line).filter(|name| role_of(name).is_some()).count()
}

/// Whether a line is mostly known names of columns, rather than prose that happens to use one.
fn names_columns(line: &str, separator: Separator) -> bool {
    let short = separator.split(line).all(|name| name.split_whitespace().count() <= 3);
    short && 2 * role_count(line, separator) >= separator.count(line).max(1)
}

/// The number of cells that most rows have, so that the odd row out gets the error.
fn usual_count(rows: &[(u64, String)], separator: Separator) -> usize {
    let mut counts: Vec<_> =
        rows.iter().map(|(_, text)| separator.count(text)).filter(|&count| count > 0).collect();
    counts.sort_unstable();
    counts.get(counts.len() / 2).copied().unwrap_or(1)
}

/// A header's names, one for each of `count` columns, or none if the line is a title after all.
fn names_of(header: &str, separator: Separator, count: usize) -> Vec<String> {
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
