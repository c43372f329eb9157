//! Tables of decimal numbers: CSV and its relatives.

mod cells;
mod columns;
mod heading;
mod instruments;
mod layout;
mod number;
mod radix;

use super::input::InputStream;
use super::lines::{Lines, WINDOW_BYTES, WINDOW_LINES};
use super::source::{BLOCK_SAMPLES, ByteBlock, ByteSource, Facts, FilePlace, Number};
use crate::error::{counted, quoted};
use crate::kind::{power_of_two, shift_exactly};
use crate::{Error, Kind, ReadOptions, Result};
use cells::split_comment;
pub(super) use columns::{Role, role_of};
use layout::ColumnLayout;
use number::{Cell, Flaw};

pub(super) struct Text {
    lines: Lines,
    /// The rows that were read to find the layout.
    window: std::vec::IntoIter<(u64, String)>,
    rows: Rows,
}

/// Turns rows into numbers.
struct Rows {
    layout: ColumnLayout,
    /// The block so far: re and im of each sample, and its line.
    numbers: Vec<Number>,
    lines: Vec<u64>,
    last_line: u64,
    /// A row of empty cells. Spreadsheets leave those after a table; inside one, it is a lost sample.
    empty_row: Option<u64>,
    /// Those before the first sample and after the last that have only a time.
    blank_rows: u64,
    complex: bool,
}

fn is_empty_row(text: &str) -> bool {
    text.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"'))
}

impl Text {
    pub fn open(input: InputStream, kind: Kind, options: &ReadOptions) -> Result<Self> {
        let mut lines = Lines::new(input)?;
        let (mut window, mut held, mut heading) = (Vec::new(), 0, String::new());
        // A second line is always read, to tell a table from one long row.
        while window.len() < 2 || (window.len() < WINDOW_LINES && held < WINDOW_BYTES) {
            let Some((line, text)) = lines.next_line()? else { break };
            let (text, comment) = split_comment(text);
            if !text.trim().is_empty() {
                held += text.len();
                window.push((line, text.to_owned()));
            } else if window.is_empty() && !comment.trim().is_empty() {
                comment.clone_into(&mut heading);
            }
        }
        let filled: Vec<_> = window.iter().filter(|(_, text)| !is_empty_row(text)).cloned().collect();
        let layout = ColumnLayout::detect(&filled, &heading, kind, options)?;
        // Empty rows above a table are its margin, unless they follow its header.
        let first_line = match layout.preamble.checked_sub(1) {
            Some(last) if layout.has_header() => filled[last].0 + 1,
            _ => filled[layout.preamble].0,
        };
        window.retain(|(line, _)| *line >= first_line);
        let rows = Rows {
            layout,
            numbers: Vec::new(),
            lines: Vec::new(),
            last_line: 0,
            empty_row: None,
            blank_rows: 0,
            complex: false,
        };
        Ok(Self { lines, window: window.into_iter(), rows })
    }
}

impl Rows {
    fn take(&mut self, line: u64, text: &str) -> Result<()> {
        if self.layout.has_blank_edges && self.has_no_sample(text) {
            self.blank_rows += 1;
            self.empty_row = self.empty_row.or((self.last_line > 0).then_some(line));
            return Ok(());
        }
        if is_empty_row(text) {
            if !text.trim().is_empty() {
                self.empty_row.get_or_insert(line);
            }
            return Ok(());
        }
        if let Some(line) = self.empty_row {
            let help = "fill in the sample, with 0 for instance, or remove the row";
            return Err(Error::content(
                if self.blank_rows > 0 { "has no sample" } else { "every cell is empty" },
                help,
            )
            .at_line(line));
        }
        let taken =
            if self.layout.chosen.is_empty() { self.take_each_cell(text) } else { self.take_row(text) };
        self.lines.resize(self.numbers.len() / 2, line);
        self.last_line = line;
        taken.map_err(|error| error.at_line(line))
    }

    /// Whether a row has something in its other cells, and in those of its sample nothing, or a simulator's unknown.
    fn has_no_sample(&self, text: &str) -> bool {
        let is_blank = |cell: &str| cell.bytes().all(|digit| b"xXuUzZ".contains(&digit));
        let cell = |&column: &usize| self.layout.separator.split(text).nth(column);
        !is_empty_row(text) && self.layout.chosen.iter().map(cell).any(|cell| cell.is_some_and(is_blank))
    }

    fn take_each_cell(&mut self, text: &str) -> Result<()> {
        if self.last_line != 0 {
            return Err(Error::content("follows a line of many samples", "write one sample on each line"));
        }
        for (column, cell) in self.layout.separator.split(text).take(self.layout.count).enumerate() {
            let cell = self.number(cell, column)?;
            self.push(cell);
        }
        Ok(())
    }

    fn take_row(&mut self, text: &str) -> Result<()> {
        let ColumnLayout { separator, count, least_count, chosen, exponent, empty, .. } = &self.layout;
        let wanted = [chosen.first(), chosen.get(1), exponent.as_ref()].map(Option::<&usize>::copied);
        let (mut found, mut cells) = ([""; 3], 0);
        for (column, cell) in separator.split(text).enumerate() {
            cells += 1;
            if !cell.is_empty() && (column >= *count || empty.contains(&column)) {
                return Err(Error::content(
                    format!("has {} in column {}, which other rows do not have", quoted(cell), column + 1),
                    "give every row the same columns; a comment starts with #",
                ));
            }
            (0..3).filter(|&part| wanted[part] == Some(column)).for_each(|part| found[part] = cell);
        }
        if cells < *least_count {
            return Err(Error::content(
                format!("has {}, where other rows have {count}", counted(cells as u64, "cell")),
                "fill in the missing cell; if this is the last line, the file may be cut off",
            ));
        }
        let mut sample = self.number(found[0], chosen[0])?;
        if let Some(column) = wanted[1] {
            let (im, nested) = self.number(found[1], column)?;
            if sample.1.or(nested).is_some() {
                return Err(Error::content(
                    "has a complex number beside another column",
                    "choose one with --columns",
                ));
            }
            sample.1 = Some(im);
        }
        if wanted[2].is_some() {
            let scale = |number| scaled(number, found[2]);
            sample = (scale(sample.0)?, sample.1.map(scale).transpose()?);
        }
        self.push(sample);
        Ok(())
    }

    fn push(&mut self, (re, im): Cell) {
        self.complex |= im.is_some();
        self.numbers.extend([re, im.unwrap_or(Number::ZERO)]);
    }

    fn number(&self, cell: &str, column: usize) -> Result<Cell> {
        number::parse(cell, self.layout.decimal).map_err(|flaw| {
            let place = format!("{} in column {}", quoted(cell), column + 1);
            match flaw {
                _ if cell.is_empty() => {
                    Error::content(format!("column {} is empty", column + 1), "fill in the missing cell, with 0 for instance")
                }
                Flaw::Ambiguous => Error::content(
                    format!("{place} may have three decimals, or a mark between thousands"),
                    "say which is the decimal mark: --decimal point or --decimal comma",
                ),
                Flaw::Malformed if number::is_number(cell) => Error::content(
                    format!("{place} has another decimal mark than the rest of the file"),
                    "use one decimal mark throughout, and check --decimal",
                ),
                Flaw::Malformed => Error::content(
                    format!("{place} is not a number"),
                    "write numbers as -12, 0.5, 5e-1 or 1+2i; a comment starts with #; hex needs --input-format hex",
                ),
            }
        })
    }
}

/// Applies a block-floating-point exponent.
fn scaled(number: Number, exponent: &str) -> Result<Number> {
    let Some(exponent) = exponent.parse::<i8>().ok().map(i32::from) else {
        let message = format!("the exponent {} is not a whole number from -128 to 127", quoted(exponent));
        return Err(Error::content(message, "rename the column if it holds something else"));
    };
    let exact = match number {
        Number::Integer(value) => shift_exactly(value, exponent),
        Number::Float(_) => None,
    };
    Ok(exact.map_or_else(|| Number::Float(number.as_f64() * power_of_two(exponent)), Number::Integer))
}

impl ByteSource for Text {
    fn next_block(&mut self) -> Result<ByteBlock> {
        let rows = &mut self.rows;
        rows.lines.clear();
        while rows.lines.len() < BLOCK_SAMPLES {
            if let Some((line, text)) = self.window.next() {
                rows.take(line, &text)?;
            } else if let Some((line, text)) = self.lines.next_line()? {
                rows.take(line, split_comment(text).0)?;
            } else {
                break;
            }
        }
        let numbers = std::mem::take(&mut rows.numbers);
        Ok(if rows.complex {
            ByteBlock::of(numbers, 2)
        } else {
            ByteBlock::of(numbers.into_iter().step_by(2).collect(), 1)
        })
    }

    fn place(&self, position: usize) -> FilePlace {
        FilePlace::Line(self.rows.lines[position / (1 + usize::from(self.rows.complex))])
    }

    fn facts(&self) -> Facts {
        let layout = &self.rows.layout;
        let mut remarks = layout.describe(self.rows.complex);
        if self.rows.blank_rows > 0 {
            remarks.push(format!(
                "{} without a sample skipped at the ends",
                counted(self.rows.blank_rows, "row")
            ));
        }
        if self.lines.is_unterminated(self.rows.last_line) {
            remarks.push("no line end after the last row, which may be cut short".to_owned());
        }
        Facts {
            description: format!("{}text ({})", self.lines.encoding_prefix(), remarks.join(", ")),
            doubts: layout.doubts.clone(),
            sample_rate: layout.sample_rate,
            is_interleaved: layout.is_interleaved,
            ..Facts::default()
        }
    }
}
