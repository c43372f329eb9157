//! What a logic analyser exports: AMD's ILA and ChipScope, Intel's Signal Tap, and Gowin's GAO.
//!
//! Each is a table with a column for each probe. Only a recent ILA has a row that states their radices.

use super::Syntax;
use super::probes::{self, CLOCKS, Probe, QUALIFIERS, Radix};
use super::word::TextWord;
use crate::error::{counted, quoted};
use crate::read::lines::Lines;
use crate::read::no_samples;
use crate::{Error, Format, ReadOptions, Result};

const HEADERS: [&str; 2] = ["Sample in Buffer", "time unit:"];
const MAX_COLUMNS: usize = 4096;

fn is_header(line: &str) -> bool {
    HEADERS.iter().any(|header| line.trim_start_matches([' ', '"']).starts_with(header))
}

/// Whether a file that starts with this text is such an export.
pub(in crate::read) fn is_capture(start: &str) -> bool {
    start.lines().any(|line| is_header(line) || line.trim_end() == "Groups:") || is_trimmed(start.lines())
}

/// Whether these lines are an ILA's without its own columns, so that only the row of radices marks the header.
fn is_trimmed<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    lines.filter(|line| !line.trim().is_empty()).nth(1).is_some_and(|line| {
        let mut cells = line.split([',', ';', '\t']).map(|cell| cell.trim().trim_matches('"'));
        // A lone `bin` is rather the name of a column, under a title.
        cells.all(|cell| {
            stated_radix(cell).is_some() && cell == cell.to_ascii_uppercase() && !cell.contains(' ')
        })
    })
}

fn split(line: &str, separator: char) -> Vec<&str> {
    line.split(separator).map(|cell| cell.trim().trim_matches('"')).collect()
}

/// Signal Tap shows X where it recorded nothing.
fn is_undefined(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| matches!(byte, b'X' | b'x'))
}

pub(super) struct Capture {
    lines: Lines,
    separator: char,
    columns: usize,
    chosen: Vec<Probe>,
    /// Rows are taken only where all of these are high.
    qualifiers: Vec<Probe>,
    doubts: Vec<String>,
    has_samples: bool,
    /// The undefined rows since the latest sample, and those that lay between samples.
    gap: u64,
    lost: u64,
}

impl Capture {
    pub fn open(mut lines: Lines, options: &ReadOptions) -> Result<Self> {
        let is_trimmed = is_trimmed(lines.ahead()?);
        let (line, header) = loop {
            let (line, text) = lines.next_line()?.ok_or_else(no_samples)?;
            if is_header(text) || is_trimmed && !text.trim().is_empty() {
                break (line, text.trim_end_matches([' ', ',', '\t', ';']).to_owned());
            }
        };
        let separator = ['\t', ';'].into_iter().find(|&mark| header.contains(mark)).unwrap_or(',');
        let names: Vec<_> = split(&header, separator).into_iter().map(String::from).collect();
        if names.len() > MAX_COLUMNS {
            let message = format!("has {} columns, and the limit is {MAX_COLUMNS}", names.len());
            return Err(Error::content(message, "export fewer probes").at_line(line));
        }
        let mut rows: Vec<_> = lines.ahead()?.map(|text| split(text, separator)).collect();
        let radices = match rows.first() {
            Some(first) if is_trimmed || first[0].starts_with("Radix") => {
                rows.remove(0).into_iter().map(stated_radix).collect()
            }
            _ => Vec::new(),
        };
        let all = Probe::all(&names, &radices);
        let values = |probe: &Probe| -> Vec<_> {
            rows.iter()
                .map(|row| probe.text(row))
                .filter(|text| !text.is_empty() && !is_undefined(text))
                .collect()
        };
        let is_bus = |probe: &Probe| values(probe).iter().any(|text| text != "0" && text != "1");
        let (mut chosen, mut doubts) = (probes::choose(&all, is_bus, options)?, Vec::new());
        for probe in &mut chosen {
            if probe.radix.is_none() {
                let (radix, doubt) = guess_radix(probe, &values(probe), options.format);
                probe.radix = Some(radix);
                doubts.extend(doubt);
            }
        }
        let wanted = options.when.iter().flat_map(|when| when.names());
        let qualifiers = wanted.map(|name| probes::find(&all, name)).collect::<Result<Vec<_>>>()?;
        let qualifies = |probe: &&Probe| {
            (probe.is_named_like(&QUALIFIERS) || probe.is_named_like(&CLOCKS))
                && !is_bus(probe)
                && ["0", "1"].iter().all(|level| values(probe).iter().any(|text| text == level))
        };
        doubts.extend(all.iter().filter(|_| qualifiers.is_empty()).find(qualifies).map(|probe| {
            let name = quoted(&probe.name);
            format!("every row was taken as a sample, though {name} is low in some. --when {name} leaves those out")
        }));
        let columns = names.len();
        Ok(Self {
            lines,
            separator,
            columns,
            chosen,
            qualifiers,
            doubts,
            has_samples: false,
            gap: 0,
            lost: 0,
        })
    }

    pub fn probes(&self) -> usize {
        self.chosen.len()
    }
}

fn stated_radix(cell: &str) -> Option<Radix> {
    match &*cell.rsplit(' ').next()?.to_ascii_uppercase() {
        "HEX" => Some(Radix::Digits(16)),
        "OCTAL" => Some(Radix::Digits(8)),
        "BINARY" | "BIN" => Some(Radix::Digits(2)),
        "SIGNED" | "UNSIGNED" => Some(Radix::Decimal),
        _ => None,
    }
}

/// An analyser pads hex and binary to the probe's width, and never pads a decimal number.
fn guess_radix(probe: &Probe, values: &[String], format: Option<Format>) -> (Radix, Option<String>) {
    let all_have = |digits: u32| values.iter().all(|text| text.len() == digits as usize);
    let width = probe.width().or(values.first().map(|text| text.len() as u32).filter(|&digits| digits > 8));
    let is_binary =
        width.is_some_and(all_have) && values.iter().all(|text| TextWord::of_digits(text, 2).is_some());
    let is_padded = |text: &String| text.len() > 1 && text.starts_with('0') && !text.contains('.');
    let has_letter =
        |text: &String| text.bytes().any(|byte| byte.is_ascii_alphabetic()) && !text.contains('.');
    match format {
        Some(Format::Hex) => (Radix::Digits(16), None),
        Some(Format::Bin) => (Radix::Digits(2), None),
        _ if is_binary => (Radix::Digits(2), None),
        _ if values.iter().any(|text| is_padded(text) || has_letter(text)) => (Radix::Digits(16), None),
        None if probe.width().is_some_and(|width| all_have(width.div_ceil(4)))
            && !values.iter().any(|text| text.contains('-')) =>
        {
            let doubt = format!(
                "the probe {} has no stated radix, and was read as decimal. Give --input-format hex if it is hex, or \
                 --input-format csv to confirm this reading",
                quoted(&probe.name)
            );
            (Radix::Decimal, Some(doubt))
        }
        _ => (Radix::Decimal, None),
    }
}

impl Syntax for Capture {
    fn next_row(&mut self, words: &mut Vec<TextWord>) -> Result<Option<u64>> {
        words.clear();
        while let Some((line, text)) = self.lines.next_line()? {
            let cells = split(text, self.separator);
            // Captures that were joined end to end repeat their headings.
            if text.trim().is_empty()
                || cells[0].starts_with("Radix")
                || stated_radix(cells[0]).is_some()
                || is_header(text)
            {
                continue;
            }
            if cells.len() < self.columns {
                let message = format!(
                    "has {}, where the header has {}",
                    counted(cells.len() as u64, "cell"),
                    self.columns
                );
                return Err(Error::content(message, "export the capture again; the file may be cut off")
                    .at_line(line));
            }
            if self
                .qualifiers
                .iter()
                .any(|probe| probe.text(&cells).bytes().all(|digit| b"0xX".contains(&digit)))
            {
                continue;
            }
            if self.chosen.iter().all(|probe| is_undefined(&probe.text(&cells))) {
                self.gap += u64::from(self.has_samples);
                continue;
            }
            probes::words(&self.chosen, &cells, words).map_err(|error| error.at_line(line))?;
            (self.has_samples, self.lost, self.gap) = (true, self.lost + self.gap, 0);
            return Ok(Some(line));
        }
        Ok(None)
    }

    fn digit_bits(&self) -> Option<u32> {
        match self.chosen[0].radix {
            Some(Radix::Digits(radix)) if self.chosen[0].length().is_none() => Some(radix.ilog2()),
            _ => None,
        }
    }

    fn stops_in(&self, line: u64) -> bool {
        self.lines.is_unterminated(line)
    }

    fn describe(&self) -> String {
        probes::describe(&self.chosen, "a logic analyser", &self.qualifiers)
    }

    fn doubts(&self) -> Vec<String> {
        let gaps = || {
            format!(
                "the samples are not consecutive: {} between them had no value",
                counted(self.lost, "row")
            )
        };
        self.doubts.iter().cloned().chain((self.lost > 0).then(gaps)).collect()
    }
}
