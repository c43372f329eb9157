//! Which columns of a table hold the samples: by the user's word, by the header, or by the numbers.

use super::instruments::{channel_number, is_time_unit};
use crate::read::source::Number;
use crate::{Error, Kind, Result};

/// So many rows do not rise in equal steps by chance.
const LONG_RAMP: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) enum Role {
    Re,
    Im,
    /// `i`: re beside `q`, and otherwise an index.
    I,
    Value,
    /// `sample` or `x`: an index beside other samples, and otherwise the samples.
    Either,
    Index,
    Exponent,
    Phase,
}

/// What a header calls a column, whatever its case, unit or prefix: `Real`, `Time (s)`, `adc_q`.
pub(in crate::read) fn role_of(name: &str) -> Option<Role> {
    let name = name
        .to_lowercase()
        .replace("in-phase", "inphase")
        .replace("in phase", "inphase")
        .replace("in_phase", "inphase");
    let name = name.split(['(', '[']).next().unwrap_or_default();
    // A missing value, not the index `n`.
    if name.starts_with("n/a") || name.starts_with("n.a") {
        return None;
    }
    let role = |word: &str| match word.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "re" | "real" | "inphase" => Some(Role::Re),
        "im" | "imag" | "img" | "q" | "quadrature" => Some(Role::Im),
        "i" => Some(Role::I),
        "value" | "values" | "amplitude" | "signal" | "data" | "residue" | "voltage" | "y" => {
            Some(Role::Value)
        }
        "sample" | "samples" | "x" => Some(Role::Either),
        "index" | "idx" | "n" | "k" | "no" | "nr" | "id" | "row" | "sequence" | "bin" | "frame" | "cycle"
        | "unnamed" | "t" | "time" | "timestamp" | "date" | "datetime" | "second" | "seconds" | "freq"
        | "frequency" => Some(Role::Index),
        "exponent" => Some(Role::Exponent),
        "phase" | "angle" | "arg" => Some(Role::Phase),
        _ if word.starts_with("imagin") => Some(Role::Im),
        _ => None,
    };
    let roles: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter_map(role).collect();
    [Role::Exponent, Role::Re, Role::Im, Role::Phase, Role::Index, Role::I, Role::Value, Role::Either]
        .into_iter()
        .find(|role| roles.contains(role))
}

/// What a table's heading says of its columns.
pub(super) struct Header {
    pub names: Vec<String>,
    roles: Vec<Option<Role>>,
    has_time_unit: Vec<bool>,
}

impl Header {
    /// `units` are the cells of a line below the names, and the `leading` columns are known to hold no samples.
    pub fn new(names: Vec<String>, units: &[&str], leading: usize) -> Self {
        let has_time_unit = |(column, name): (usize, &String)| {
            name.find(['(', '['])
                .map(|start| &name[start..])
                .or(units.get(column).copied())
                .is_some_and(is_time_unit)
        };
        let has_time_unit: Vec<_> = names.iter().enumerate().map(has_time_unit).collect();
        let role = |(column, name): (usize, &String)| {
            let is_time = column == 0 && has_time_unit[0] && names.len() > 1;
            let is_remark = name.eq_ignore_ascii_case("comment");
            if column < leading || is_time || is_remark { Some(Role::Index) } else { role_of(name) }
        };
        Self { roles: names.iter().enumerate().map(role).collect(), has_time_unit, names }
    }

    pub fn role(&self, column: usize) -> Option<Role> {
        *self.roles.get(column)?
    }

    pub fn channel(&self, column: usize) -> Option<usize> {
        channel_number(self.names.get(column)?)
    }

    /// Marks the columns that rise and are headed as a time is. Their steps may be uneven: rounded, or with gaps.
    pub fn find_times(&mut self, values: impl Fn(usize) -> Option<Vec<Number>>) {
        for column in 0..self.names.len() {
            let stands_before_inputs = column == 0 && self.channel(0).is_none() && self.channel(1) > Some(0);
            let is_likely = self.has_time_unit[column]
                || stands_before_inputs
                || self.names[column].to_lowercase().contains("axis");
            let is_vague = matches!(self.roles[column], None | Some(Role::Either)) && self.names.len() > 1;
            if is_likely && is_vague && values(column).is_some_and(|numbers| rises(&numbers)) {
                self.roles[column] = Some(Role::Index);
            }
        }
    }
}

/// The columns of re and, if there is one, of im. `candidates` are those that are not empty throughout,
/// and `values` gives a column's first numbers: an empty list if they are complex, and `None` for dates
/// or other text.
pub(super) fn choose(
    header: &Header,
    candidates: &[usize],
    values: impl Fn(usize) -> Option<Vec<Number>>,
    kind: Kind,
) -> Result<Vec<usize>> {
    let (names, role) = (&header.names, |column: usize| header.role(column));
    let having =
        |wanted: Role| candidates.iter().copied().filter(|&c| role(c) == Some(wanted)).collect::<Vec<_>>();
    if !having(Role::Phase).is_empty() && having(Role::Im).is_empty() {
        return Err(Error::content(
            "the header names a phase, but samples are read as re and im",
            "convert magnitude and phase to re and im, or choose columns with --columns",
        ));
    }
    match (&having(Role::Re)[..], &having(Role::I)[..], &having(Role::Im)[..]) {
        (&[re], _, &[im]) | (&[], &[re], &[im]) => return Ok(vec![re, im]),
        (_, _, [_, _, ..]) | ([_, _, ..], ..) => return Err(unclear(candidates.len())),
        _ => {}
    }
    let mut left: Vec<usize> = candidates
        .iter()
        .copied()
        .filter(|&c| !matches!(role(c), Some(Role::Index | Role::Exponent)))
        .collect();
    // Remarks and labels.
    left.retain(|&column| names.is_empty() || role(column).is_some() || values(column).is_some());
    if let [first, _, ..] = left[..]
        && first == candidates[0]
        && role(first) != Some(Role::Re)
    {
        let named_index = names.get(first).is_some_and(String::is_empty)
            || matches!(role(first), Some(Role::I | Role::Either));
        let is_index = match values(first) {
            None => true,
            Some(_) if named_index && role(left[1]) == Some(Role::Re) => true,
            Some(numbers) if left.len() > 2 || named_index => steps_evenly(&numbers),
            Some(numbers) => is_index_of_pair(&numbers, values(left[1]), kind)?,
        };
        if is_index {
            left.remove(0);
        }
    }
    match left[..] {
        [] if candidates.len() == 1 => Ok(candidates.to_vec()),
        [only] if role(only) != Some(Role::Im) => Ok(left),
        [one, other] => match (role(one), role(other)) {
            (Some(Role::Im), _) => Ok(vec![other, one]),
            // A header that says re would also say im, if it meant that.
            (Some(Role::Re), _) | (_, Some(Role::Re)) => Err(unclear(candidates.len())),
            _ => Ok(left),
        },
        _ => Err(unclear(candidates.len())),
    }
}

/// The columns that `--channel` counts: those of numbers, but for an index or a time.
pub(super) fn channels(
    header: &Header,
    candidates: &[usize],
    values: impl Fn(usize) -> Option<Vec<Number>>,
) -> Vec<usize> {
    let counts = |&column: &usize| match (header.role(column), values(column)) {
        (Some(Role::Index | Role::Exponent), _) | (_, None) => false,
        (None | Some(Role::Either | Role::I), Some(numbers)) => {
            let is_time = steps_evenly(&numbers);
            header.channel(column).is_some() || column != candidates[0] || candidates.len() == 1 || !is_time
        }
        _ => true,
    };
    candidates.iter().copied().filter(counts).collect()
}

fn unclear(count: usize) -> Error {
    Error::content(
        format!("nothing tells which of its {count} columns hold the samples"),
        "choose them with --columns RE,IM or --columns VALUE, by number from 1 or by name",
    )
}

fn rises(numbers: &[Number]) -> bool {
    numbers.is_sorted_by_key(|number| number.as_f64()) && numbers.first() != numbers.last()
}

/// Whether a column that was taken for samples may be a time with rounded or uneven steps.
pub(super) fn may_be_time(numbers: &[Number]) -> bool {
    let steps = numbers.windows(2).filter(|pair| pair[0] != pair[1]).count();
    steps + 1 >= LONG_RAMP && rises(numbers) && !steps_evenly(numbers)
}

/// Whether a column rises in equal steps, give or take the rounding of printed times.
pub(super) fn steps_evenly(numbers: &[Number]) -> bool {
    let [first, .., last] = numbers else { return numbers.len() == 1 && numbers[0].as_f64() == 0.0 };
    let step = (last.as_f64() - first.as_f64()) / (numbers.len() - 1) as f64;
    step > 0.0
        && numbers.windows(2).all(|pair| (pair[1].as_f64() - pair[0].as_f64() - step).abs() < step / 4.0)
}

/// Of two unnamed columns, the first may be an index or time, or the re of a ramp.
fn is_index_of_pair(first: &[Number], second: Option<Vec<Number>>, kind: Kind) -> Result<bool> {
    let fractional = |numbers: &[Number]| numbers.iter().any(|number| number.as_f64().fract() != 0.0);
    let past_one = |numbers: &[Number]| numbers.iter().any(|number| number.as_f64().abs() > 1.0);
    let counts_from =
        |start: usize| first.iter().zip(start..).all(|(number, count)| number.as_f64() == count as f64);
    if second.as_ref().is_some_and(Vec::is_empty) {
        return Ok(steps_evenly(first));
    }
    let is_like_time = first.len() >= LONG_RAMP || fractional(first) || counts_from(0) || counts_from(1);
    if first.len() < 3 || !steps_evenly(first) || !is_like_time {
        return Ok(false);
    }
    let Some(second) = second else { return Ok(true) };
    if second.iter().all(|number| number.as_f64() == 0.0) {
        return Ok(false);
    }
    // As re and im, such columns would be neither codes nor fractions.
    let mixed = (fractional(first) || fractional(&second)) && (past_one(first) || past_one(&second));
    if mixed || kind.words() == 1 {
        return Ok(true);
    }
    Err(Error::content(
        "the first of its two columns rises in equal steps, so it may be an index or time, or re",
        "give --columns 2 if the samples are in the second column alone, or --columns 1,2 for re and im",
    ))
}
