//! The headings of instruments and simulators that do not look like a row of names.

use super::cells::Separator;
use super::number::is_number;

/// The first lines of a file that have content, with their numbers.
type Lines = [(u64, String)];

pub(super) struct Heading {
    /// Those before the first row.
    pub lines: usize,
    pub names: Vec<String>,
    /// How many columns at the left hold times, counts or settings.
    pub leading: usize,
}

pub(super) fn heading(lines: &Lines, separator: Separator) -> Option<Heading> {
    let cells =
        |line: usize| separator.split(&lines[line].1).take(separator.count(&lines[line].1)).map(String::from);
    let first = |line: usize| Some(separator.split(&lines.get(line)?.1).next()?.to_ascii_lowercase());
    let (lines, names, leading) = match (&*first(0)?, &*first(1).unwrap_or_default()) {
        // Rigol's goes on with the names of two settings, whose values follow the units.
        ("x", "sequence") => {
            (2, cells(0).take_while(|name| !name.eq_ignore_ascii_case("start")).collect(), 1)
        }
        // Keysight's names each channel by its number alone.
        ("x-axis", "second") => (2, cells(0).collect(), 1),
        // Tektronix's older ones have their settings beside the first rows.
        ("record length", _) if cells(0).count() == 5 => {
            (0, ["", "", "", "time", "value"].map(String::from).into(), 4)
        }
        ("labview measurement" | "labview", _) => {
            let names =
                1 + lines.iter().take(64).rposition(|(_, text)| text.contains("***End_of_Header***"))?;
            (names + 1, first(names).map(|_| cells(names).collect())?, 1)
        }
        (unit, "delta") if is_time_unit(unit) => return modelsim_list(lines),
        _ => return signal_tap_table(lines),
    };
    Some(Heading { lines, names, leading })
}

/// Its names are staggered over several lines, and each ends above its column.
fn modelsim_list(lines: &Lines) -> Option<Heading> {
    let count = lines.iter().position(|(_, text)| text.split_whitespace().next().is_some_and(is_number))?;
    let mut names = Vec::new();
    for (_, text) in &lines[..count] {
        let end = |name: &str| name.as_ptr().addr() + name.len() - text.as_ptr().addr();
        names.extend(text.split_whitespace().map(|name| (end(name), name.to_owned())));
    }
    names.sort();
    Some(Heading { lines: count, names: names.into_iter().map(|name| name.1).collect(), leading: 2 })
}

/// A legend names the columns, which the table itself only numbers.
fn signal_tap_table(lines: &Lines) -> Option<Heading> {
    let find =
        |wanted: &str| lines.iter().position(|(_, text)| text.trim_matches([' ', '\t', ',', ';']) == wanted);
    let (legend, last) = (find("Signal Legend:")?, find("sample")?);
    let names = lines.get(legend..last)?.iter().filter_map(|(_, text)| Some(text.split_once('=')?.1.trim()));
    Some(Heading {
        lines: last + 1,
        names: ["sample"].into_iter().chain(names).map(String::from).collect(),
        leading: 1,
    })
}

pub(super) fn is_time_unit(unit: &str) -> bool {
    let unit = unit.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase();
    ["s", "sec", "second", "seconds", "ms", "us", "µs", "ns", "ps"].contains(&&*unit)
}

/// From the seconds between samples, which stand beside their name, or in Rigol's heading below it.
pub(super) fn sample_rate(heading: &Lines, separator: Separator) -> Option<f64> {
    let below = || {
        let [(_, names), (_, values), ..] = heading else { return None };
        separator
            .split(names)
            .zip(separator.split(values))
            .find(|(name, _)| name.eq_ignore_ascii_case("increment"))
    };
    let beside = |(_, text): &'_ (u64, String)| {
        let mut cells = separator.split(text);
        matches!(cells.next()?, "Sample Interval" | "Delta_X").then(|| cells.next()?.parse().ok())?
    };
    let step = below().and_then(|(_, step)| step.parse().ok()).or_else(|| heading.iter().find_map(beside));
    // Whether that of I and Q in turn is of a row or of a pair is not known.
    step.map(f64::recip).filter(|&rate| rate.is_normal() && rate > 0.0 && !has_i_and_q_in_turn(heading))
}

/// Tektronix's say so by their settings.
pub(super) fn has_i_and_q_in_turn(heading: &Lines) -> bool {
    heading.iter().any(|(_, text)| text.contains("IQ_span") || text.contains("IQ_centerFrequency"))
}

/// The number of the input that a column is named after, as in `CH1`, `Channel A` or `2`.
pub(super) fn channel_number(name: &str) -> Option<usize> {
    let name = name.split(['(', '[']).next().unwrap_or(name).trim().to_lowercase();
    let rest = ["channel", "chan", "ch", "c"].iter().find_map(|prefix| name.strip_prefix(prefix));
    match *rest.unwrap_or(&name).trim_start_matches([' ', '_']).as_bytes() {
        [digit @ b'1'..=b'9'] => Some((digit - b'0').into()),
        [b'0'] if rest.is_some() => Some(0),
        [letter @ b'a'..=b'd'] if rest.is_some() => Some((letter - b'a' + 1).into()),
        _ => None,
    }
}
