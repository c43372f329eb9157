//! A simulator's value change dump (VCD). It lists only changes, so a clock says where the samples are.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufReader, Chain, Read};

use vcd::{Command, IdCode, Parser, ReferenceIndex, Value};

use super::Syntax;
use super::probes::{self, CLOCKS, Probe, QUALIFIERS, Radix};
use super::word::TextWord;
use crate::error::quoted;
use crate::read::input::InputStream;
use crate::{Error, ReadOptions, Result};

/// Whether a file that starts with this text is one.
pub(in crate::read) fn is_dump(start: &str) -> bool {
    ["$date", "$version", "$timescale", "$comment", "$scope"]
        .iter()
        .any(|word| start.trim_start().starts_with(word))
}

/// The parser wants a line end after the last change.
type Text = BufReader<Chain<InputStream, &'static [u8]>>;

pub(super) struct Dump {
    parser: Parser<Text>,
    /// Each signal that is followed has a place in `settled`, which is its column.
    columns: HashMap<IdCode, usize>,
    /// The values before the present time, which are those that a register would load, and the changes at that time.
    settled: Vec<String>,
    changes: Vec<(usize, String)>,
    chosen: Vec<Probe>,
    clock: Probe,
    qualifiers: Vec<Probe>,
    /// A probe that is named as a qualifier is, where none was asked for, and whether it has been low at a sample.
    unheeded: Option<(Probe, bool)>,
    has_samples: bool,
}

impl Dump {
    pub fn open(mut input: InputStream, options: &ReadOptions) -> Result<Self> {
        input.skip(if input.head().starts_with("\u{feff}".as_bytes()) { 3 } else { 0 })?;
        let mut parser = Parser::new(BufReader::new(input.chain(&b"\n"[..])));
        let (names, codes) = signals(&mut parser)?;
        let all = Probe::all(&names, &vec![Some(Radix::Digits(2)); names.len()]);
        let mut chosen = probes::choose(&all, |_| false, options)?;
        let wanted = options.when.iter().flat_map(|when| when.names());
        let mut qualifiers = wanted.map(|name| probes::find(&all, name)).collect::<Result<Vec<_>>>()?;
        let mut clock = clock(&all, &mut qualifiers)?;
        let is_unheeded = |probe: &&Probe| probe.width().is_none() && probe.is_named_like(&QUALIFIERS);
        let mut unheeded = all.iter().find(is_unheeded).filter(|_| qualifiers.is_empty()).cloned();

        let mut columns = HashMap::new();
        let followed = chosen.iter_mut().chain(&mut qualifiers).chain(&mut unheeded).chain([&mut clock]);
        for column in followed.flat_map(|probe| &mut probe.columns) {
            let next = columns.len();
            *column = *columns.entry(codes[*column]).or_insert(next);
        }
        let (settled, unheeded) = (vec!["x".to_owned(); columns.len()], unheeded.map(|probe| (probe, false)));
        Ok(Self {
            parser,
            columns,
            settled,
            changes: Vec::new(),
            chosen,
            clock,
            qualifiers,
            unheeded,
            has_samples: false,
        })
    }

    pub fn probes(&self) -> usize {
        self.chosen.len()
    }

    /// Ends the present time. If the clock rose in it, that may give a sample.
    fn settle(&mut self, words: &mut Vec<TextWord>) -> Result<()> {
        let clock = self.clock.columns[0];
        let latest = self.changes.iter().rfind(|change| change.0 == clock);
        if self.settled[clock] == "0" && latest.is_some_and(|change| change.1 == "1") {
            let cells: Vec<_> = self.settled.iter().map(String::as_str).collect();
            let is_high = |probe: &Probe| probe.text(&cells).contains('1');
            let is_undefined = self.chosen.iter().any(|probe| probe.text(&cells).contains(['x', 'z']));
            // Signals are undefined until a reset or their first value.
            if self.qualifiers.iter().all(is_high) && (self.has_samples || !is_undefined) {
                probes::words(&self.chosen, &cells, words)?;
                self.unheeded.iter_mut().for_each(|(probe, was_low)| *was_low |= !is_high(probe));
                self.has_samples = true;
            }
        }
        self.changes.drain(..).for_each(|(column, value)| self.settled[column] = value);
        Ok(())
    }
}

fn malformed(error: io::Error) -> Error {
    Error::content(format!("is not a whole VCD: {error}"), "have the simulator write it again")
}

/// The name and the code of each signal. One that passes through several modules under one name counts once.
fn signals(parser: &mut Parser<Text>) -> Result<(Vec<String>, Vec<IdCode>)> {
    let (mut scopes, mut seen, mut signals) = (Vec::new(), HashSet::new(), (Vec::new(), Vec::new()));
    for command in parser {
        match command.map_err(malformed)? {
            Command::ScopeDef(_, name) => scopes.push(name),
            Command::Upscope => _ = scopes.pop(),
            Command::VarDef(_, bits, code, name, index) if seen.insert((code, name.clone())) => {
                let range = match index {
                    Some(ReferenceIndex::Range(top, bottom)) if top.min(bottom) >= 0 => {
                        format!("[{top}:{bottom}]")
                    }
                    Some(ReferenceIndex::BitSelect(bit)) if bits == 1 => format!("[{bit}]"),
                    Some(ReferenceIndex::BitSelect(element)) => {
                        format!("[{element}][{}:0]", bits.saturating_sub(1))
                    }
                    _ if bits <= 1 || name.ends_with(']') && name.contains(':') => String::new(),
                    _ => format!("[{}:0]", bits - 1),
                };
                signals.extend([(format!("{}.{name}{range}", scopes.join(".")), code)]);
            }
            Command::Enddefinitions => return Ok(signals),
            _ => {}
        }
    }
    Err(malformed(io::ErrorKind::UnexpectedEof.into()))
}

/// The one of `--when` that is named as a clock is, or the only such signal, or else the first of `--when`.
fn clock(all: &[Probe], when: &mut Vec<Probe>) -> Result<Probe> {
    let is_clock = |probe: &Probe| probe.width().unwrap_or(1) == 1 && probe.is_named_like(&CLOCKS);
    match (
        when.iter().position(is_clock),
        &all.iter().filter(|probe| is_clock(probe)).collect::<Vec<_>>()[..],
    ) {
        (Some(place), _) => Ok(when.remove(place)),
        (None, &[only]) => Ok(only.clone()),
        (None, _) if when.first().is_some_and(|first| !first.is_named_like(&QUALIFIERS)) => {
            Ok(when.remove(0))
        }
        _ => Err(Error::content(
            "nothing tells which signal is the clock",
            "give --when CLOCK or --when CLOCK,VALID",
        )),
    }
}

impl Syntax for Dump {
    fn next_row(&mut self, words: &mut Vec<TextWord>) -> Result<Option<u64>> {
        words.clear();
        let digit = |value: Value| value.to_string();
        while words.is_empty() {
            let (line, command) = (self.parser.line(), self.parser.next().transpose().map_err(malformed)?);
            match command {
                Some(Command::ChangeScalar(code, value)) if let Some(&column) = self.columns.get(&code) => {
                    self.changes.push((column, digit(value)));
                }
                Some(Command::ChangeVector(code, values)) if let Some(&column) = self.columns.get(&code) => {
                    self.changes.push((column, values.iter().map(digit).collect()));
                }
                Some(Command::ChangeReal(code, _)) if self.columns.contains_key(&code) => {
                    return Err(
                        Error::content("the signal is a real, not bits", "dump its codes").at_line(line)
                    );
                }
                None if self.changes.is_empty() => return Ok(None),
                Some(Command::Timestamp(_)) | None => {
                    self.settle(words).map_err(|error| error.at_line(line))?
                }
                _ => {}
            }
        }
        Ok(Some(self.parser.line()))
    }

    fn digit_bits(&self) -> Option<u32> {
        None
    }

    fn describe(&self) -> String {
        let source = format!("a VCD at each rising edge of {}", quoted(&self.clock.name));
        probes::describe(&self.chosen, &source, &self.qualifiers)
    }

    fn doubts(&self) -> Vec<String> {
        let low = self.unheeded.iter().filter(|unheeded| unheeded.1).map(|(probe, _)| quoted(&probe.name));
        low.map(|name| {
            format!("every clock gave a sample, though {name} is low on some. --when {name} leaves those out")
        })
        .collect()
    }
}
