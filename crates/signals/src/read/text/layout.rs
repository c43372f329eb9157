//! Finds a table's layout from its first lines: title, header, separator, decimal mark and columns.

use super::cells::{Separator, is_timestamp};
use super::columns::{self, Header, Role};
use super::heading::{find_rows, is_one_name, names_columns, names_of};
use super::number::{is_number, mark_of, parse};
use super::{instruments, radix};
use crate::error::{counted, quoted};
use crate::read::source::Number;
use crate::{Decimal, Error, Kind, ReadOptions, Result};

/// More columns than this are no table of samples, and would make the search for them slow.
const MAX_COLUMNS: usize = 256;

pub(super) struct ColumnLayout {
    pub separator: Separator,
    pub decimal: Option<Decimal>,
    /// Cells in a row, less empty ones at its end.
    pub count: usize,
    /// The same, less a column for remarks that rows may leave out.
    pub least_count: usize,
    /// The columns of re and, if there is one, of im. There are none if the file is one row of samples.
    pub chosen: Vec<usize>,
    pub exponent: Option<usize>,
    /// Columns that were passed over for being empty, and so must stay empty.
    pub empty: Vec<usize>,
    /// The lines of title and header.
    pub preamble: usize,
    pub sample_rate: Option<f64>,
    pub doubts: Vec<String>,
    /// Whether the first and last rows may have no samples, as an instrument's or a simulator's may.
    pub has_blank_edges: bool,
    pub is_interleaved: bool,
    header: Header,
}

impl ColumnLayout {
    /// `lines` have content, and `comment` is the last comment before the first of them.
    pub fn detect(lines: &[(u64, String)], comment: &str, kind: Kind, options: &ReadOptions) -> Result<Self> {
        let separator = Separator::detect(lines.iter().map(|(_, text)| text.as_str()), options.decimal);
        let known = instruments::heading(lines, separator);
        let (preamble, header) = match &known {
            Some(heading) => (heading.lines, None),
            None => find_rows(lines, separator)?,
        };
        let rows =
            Some(&lines[preamble..]).filter(|rows| !rows.is_empty()).ok_or_else(crate::read::no_samples)?;
        let header = header.or(Some(comment).filter(|comment| names_columns(comment, separator)));
        // An unknown word above the rows may be a title, and so says nothing of their cells.
        let named_cells = header.map(|header| (header, Separator::Char(b',').split(header).count()));
        let named_cells = named_cells.filter(|&(header, cells)| cells > 1 || is_one_name(header));
        let named_cells =
            known.as_ref().map(|known| known.names.len()).or(named_cells.map(|(_, cells)| cells));
        let separator = match separator {
            Separator::None if known.is_some() => separator,
            _ => separator.settle_comma(rows, named_cells, options.decimal)?,
        };

        let widest = rows.iter().map(|(_, text)| separator.count(text)).max().unwrap_or(0);
        let usual = usual_count(rows, separator);
        let above = preamble
            .checked_sub(1)
            .map(|line| &*lines[line].1)
            .filter(|&line| header.is_some_and(|header| header != line));
        let units: Vec<_> = above.into_iter().flat_map(|line| separator.split(line)).collect();
        let has_blank_edges = known.is_some();
        let header = match known {
            Some(known) => Header::new(known.names, &[], known.leading),
            None => Header::new(
                header.map(|header| names_of(header, separator, usual)).unwrap_or_default(),
                &units,
                0,
            ),
        };
        let count = usual.max(header.names.len());
        let has_remarks = header.names.last().is_some_and(|name| name.eq_ignore_ascii_case("comment"));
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
            least_count: count - usize::from(has_remarks),
            chosen: Vec::new(),
            exponent: None,
            empty: Vec::new(),
            preamble,
            sample_rate: instruments::sample_rate(&lines[..preamble], separator),
            doubts: Vec::new(),
            has_blank_edges,
            is_interleaved: instruments::has_i_and_q_in_turn(&lines[..preamble]),
            header,
        };
        let is_one_row =
            rows.len() == 1 && !layout.has_header() && options.columns.is_none() && options.channel.is_none();
        if is_one_row
            && (widest > 2 || (widest == 2 && (kind.words() == 1 || rows[0].1.contains(['i', 'j', '(']))))
        {
            return layout.with_radix_checked(rows, options);
        }
        if count > MAX_COLUMNS {
            let message = format!("has {count} columns, and the limit is {MAX_COLUMNS}");
            return Err(Error::content(message, "write one sample on each line").at_line(rows[0].0));
        }
        layout.choose_columns(rows, kind, options)?;
        layout.is_interleaved &= layout.chosen.len() == 1;
        layout.with_radix_checked(rows, options)
    }

    fn with_radix_checked(mut self, rows: &[(u64, String)], options: &ReadOptions) -> Result<Self> {
        if options.format.is_none() {
            let cells = rows.iter().flat_map(|(_, text)| self.separator.split(text).enumerate());
            let chosen = cells.filter(|(column, _)| self.chosen.is_empty() || self.chosen.contains(column));
            let doubt = radix::doubt_of(chosen.map(|(_, cell)| cell).filter(|cell| !cell.is_empty()))?;
            self.doubts.extend(doubt);
        }
        Ok(self)
    }

    fn choose_columns(&mut self, rows: &[(u64, String)], kind: Kind, options: &ReadOptions) -> Result<()> {
        let (separator, decimal) = (self.separator, self.decimal);
        let table: Vec<Vec<&str>> =
            rows.iter().map(|(_, text)| separator.split(text).take(self.count).collect()).collect();
        let cells = |column: usize| {
            table.iter().filter_map(move |row| row.get(column).copied()).filter(|cell| !cell.is_empty())
        };
        self.exponent = (0..self.count).find(|&column| self.header.role(column) == Some(Role::Exponent));
        self.doubts.extend(
            self.doubt_of_a_list(cells(0).filter_map(|cell| parse(cell, decimal).ok()).map(|cell| cell.0)),
        );
        if let Some(columns) = options.columns.as_ref().filter(|_| options.channel.is_none()) {
            self.chosen = columns.resolve(&self.header.names, self.count)?;
            return Ok(());
        }
        let used = |&column: &usize| {
            cells(column).next().is_some()
                || self.header.names.get(column).is_some_and(|name| !name.is_empty())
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
        self.header.find_times(values);
        let channels = columns::channels(&self.header, &candidates, values);
        let channel = self.choose_channel(&channels, options)?;
        self.chosen = match channel {
            Some(channel) => vec![channel],
            None => columns::choose(&self.header, &candidates, values, kind)?,
        };
        let first = if channel.is_some() { channels[0] } else { self.chosen[0] };
        let is_vague = matches!(self.header.role(first), None | Some(Role::Either))
            && self.header.channel(first).is_none();
        if candidates.len() > 1
            && first == candidates[0]
            && is_vague
            && values(first).is_some_and(|numbers| columns::may_be_time(&numbers))
        {
            self.doubts.push(format!(
                "column {} was taken for samples, but never falls, as a time does. Choose with --columns",
                first + 1
            ));
        }
        if channel.is_some() {
            return Ok(());
        }
        if let [re, im] = self.chosen[..]
            && [re, im].iter().all(|&column| self.header.channel(column).is_some())
        {
            self.doubts.push(format!(
                "its two channels were read as re and im. Give --channel 1 for the first alone, or --columns {},{} to \
                 confirm this reading",
                re + 1,
                im + 1
            ));
        }
        self.empty = empty;
        Ok(())
    }

    /// ModelSim lists a row when a signal changes, so a sample that repeats has none. Its first row is at time 0.
    fn doubt_of_a_list(&self, times: impl Iterator<Item = Number>) -> Option<String> {
        let is_list = self.header.names.get(1).is_some_and(|name| name == "delta");
        let times: Vec<_> = times.skip(1).filter(|_| is_list).collect();
        (times.len() > 2 && !columns::steps_evenly(&times)).then(|| {
            "its rows are not evenly spaced in time, and each was taken as one sample. Strobe the list with the clock, or give a VCD".into()
        })
    }

    /// The column that is named after an input, or else the one that its number counts to.
    fn choose_channel(&mut self, channels: &[usize], options: &ReadOptions) -> Result<Option<usize>> {
        let labels: Vec<_> = channels.iter().map(|&column| self.header.channel(column)).collect();
        // Inputs that are numbered from 0 can only be counted.
        let has_labels =
            options.columns.is_none() && labels.iter().flatten().min().is_some_and(|&least| least > 0);
        if let Some(place) =
            labels.iter().position(|&label| has_labels && label.is_some() && label == options.channel)
        {
            return Ok(Some(channels[place]));
        }
        let counted = options.channel_among(channels)?;
        self.doubts.extend(counted.filter(|_| has_labels).map(|column| {
            let name = quoted(&self.header.names[column]);
            format!("it has no input of that number, so --channel counted to {name}. --columns {} confirms this reading", column + 1)
        }));
        Ok(counted)
    }

    pub fn has_header(&self) -> bool {
        !self.header.names.is_empty()
    }

    pub fn describe(&self, complex: bool) -> Vec<String> {
        let column = |&column: &usize| match self.header.names.get(column).filter(|name| !name.is_empty()) {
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
        if self.preamble > usize::from(self.has_header()) {
            facts.push(format!("{} of heading skipped", counted(self.preamble as u64, "line")));
        }
        facts
    }
}

/// The number of cells that most rows have, so that the odd row out gets the error.
fn usual_count(rows: &[(u64, String)], separator: Separator) -> usize {
    let mut counts: Vec<_> =
        rows.iter().map(|(_, text)| separator.count(text)).filter(|&count| count > 0).collect();
    counts.sort_unstable();
    counts.get(counts.len() / 2).copied().unwrap_or(1)
}
