//! A logic analyser's probes: which columns hold each, in what radix, and which of them the user means.

use super::word::{TextWord, low_bits, signed};
use crate::error::quoted;
use crate::read::source::Number;
use crate::read::text::{Role, role_of};
use crate::{Error, ReadOptions, Result};

/// The analyser's own columns, by how their names start.
const COUNTERS: [&str; 5] = ["sample in ", "time unit", "trigger", "gap", "sample number"];

/// How the names of probes end that say which rows are samples. A clock's column means two rows to a cycle.
pub(super) const QUALIFIERS: [&str; 4] = ["valid", "vld", "ready", "strobe"];
pub(super) const CLOCKS: [&str; 2] = ["clk", "clock"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Radix {
    Digits(u32),
    Decimal,
}

#[derive(Clone)]
pub(super) struct Probe {
    pub name: String,
    /// One column for the whole probe, or one for each of its bits, from the top down.
    pub columns: Vec<usize>,
    /// The numbers of its top and bottom bits, if its name has them.
    range: Option<(u32, u32)>,
    /// `None` where the export does not say.
    pub radix: Option<Radix>,
    /// The bits to take: how far they are from the bottom, and how many.
    slice: Option<(u32, u32)>,
}

/// `adc[15:0]`, `adc[15..0]` or `adc[3]`, as `adc` and the numbers at either end.
fn split_range(name: &str) -> (&str, Option<(u32, u32)>) {
    let split = || {
        let (base, range) = name.strip_suffix(']')?.rsplit_once('[')?;
        let (top, bottom) = range.split_once(':').or(range.split_once("..")).unwrap_or((range, range));
        Some((base, Some((top.parse::<u16>().ok()?.into(), bottom.parse::<u16>().ok()?.into()))))
    };
    split().unwrap_or((name, None))
}

impl Probe {
    /// One for each column, in order, and after them each bus that only has columns for its bits.
    pub fn all(names: &[String], radices: &[Option<Radix>]) -> Vec<Self> {
        let of_column = |(column, name): (usize, &String)| Self {
            name: name.clone(),
            columns: vec![column],
            range: split_range(name).1,
            radix: radices.get(column).copied().flatten(),
            slice: None,
        };
        let mut probes: Vec<_> = names.iter().enumerate().map(of_column).collect();
        let mut buses = std::collections::BTreeMap::<&str, Vec<(u32, usize)>>::new();
        for (column, name) in names.iter().enumerate() {
            if let (base, Some((bit, bottom))) = split_range(name)
                && bit == bottom
            {
                buses.entry(base).or_default().push((bit, column));
            }
        }
        for (base, mut bits) in buses {
            bits.sort_unstable_by(|a, b| b.cmp(a));
            if bits.len() < 2 || bits.windows(2).any(|pair| pair[0].0 != pair[1].0 + 1) {
                continue;
            }
            let (top, bottom) = (bits[0].0, bits[bits.len() - 1].0);
            let columns = bits.iter().map(|&(_, column)| column).collect();
            let (name, range) = (format!("{base}[{top}:{bottom}]"), Some((top, bottom)));
            let bus = Self { name, columns, range, radix: Some(Radix::Digits(2)), slice: None };
            // Its bits leave no doubt about the radix, as a column of the whole bus may.
            match probes.iter_mut().find(|probe| split_range(&probe.name) == (base, range)) {
                Some(whole) => *whole = Self { name: whole.name.clone(), ..bus },
                None => probes.push(bus),
            }
        }
        probes
    }

    /// Of the whole probe.
    pub fn width(&self) -> Option<u32> {
        self.range.map(|(top, bottom)| top.abs_diff(bottom) + 1)
    }

    /// The bits that it gives, unless it gives a decimal number.
    pub fn length(&self) -> Option<u32> {
        self.slice.map(|(_, length)| length).or(self.width().filter(|_| self.radix != Some(Radix::Decimal)))
    }

    /// Without its range and the path of modules that leads to it.
    pub fn short_name(&self) -> String {
        split_range(&self.name).0.rsplit(['/', '|', '.']).next().unwrap_or_default().to_lowercase()
    }

    pub fn is_named_like(&self, endings: &[&str]) -> bool {
        endings.iter().any(|ending| self.short_name().ends_with(ending))
    }

    fn is_counter(&self) -> bool {
        self.range.is_none() && COUNTERS.iter().any(|start| self.name.to_lowercase().starts_with(start))
    }

    pub fn text(&self, cells: &[&str]) -> String {
        self.columns.iter().map(|&column| cells.get(column).copied().unwrap_or_default()).collect()
    }

    pub fn word(&self, text: &str) -> Option<TextWord> {
        let word = match self.radix? {
            Radix::Digits(16) => TextWord::of_digits(text.strip_suffix('h').unwrap_or(text), 16)?,
            Radix::Digits(radix) => TextWord::of_digits(text, radix)?,
            Radix::Decimal => TextWord::of_decimal(text)?,
        };
        let Some(length) = self.length() else { return Some(word) };
        let bits = word.pattern(self.width()?)? >> self.slice.map_or(0, |(shift, _)| shift);
        Some(TextWord::Bits { bits: bits & low_bits(length), length })
    }

    /// The part of it between two of its bits.
    fn sliced(&self, (top, bottom): (u32, u32), name: &str) -> Option<Self> {
        let (own_top, own_bottom) = self.range?;
        let [above, length, below] =
            [own_top.abs_diff(top), top.abs_diff(bottom), bottom.abs_diff(own_bottom)];
        let slice = (above + below > 0).then_some((below, length + 1));
        (above + length + below == own_top.abs_diff(own_bottom)).then(|| Self {
            name: name.to_owned(),
            slice,
            ..self.clone()
        })
    }
}

/// The probe that the user calls `wanted`: by its column, its name with or without path and range, or a slice of it.
pub(super) fn find(probes: &[Probe], wanted: &str) -> Result<Probe> {
    let by_number = wanted.parse::<usize>().ok().and_then(|number| probes.get(number.checked_sub(1)?));
    if let Some(probe) =
        by_number.or_else(|| probes.iter().find(|probe| probe.name.eq_ignore_ascii_case(wanted)))
    {
        return Ok(probe.clone());
    }
    let is_named = |probe: &Probe, base: &str| {
        split_range(&probe.name).0.eq_ignore_ascii_case(base) || probe.short_name().eq_ignore_ascii_case(base)
    };
    // The brackets may be an array's, as in `x[1]` for `x[1][15:0]`.
    let is_whole = probes.iter().any(|probe| is_named(probe, wanted));
    let (base, range) = if is_whole { (wanted, None) } else { split_range(wanted) };
    let named: Vec<_> = probes.iter().filter(|probe| is_named(probe, base)).collect();
    let widest = named.iter().map(|probe| probe.width()).max().flatten();
    let found: Vec<_> = match range {
        Some(range) => named.iter().filter_map(|probe| probe.sliced(range, wanted)).collect(),
        None => {
            named.into_iter().filter(|probe| widest == Some(1) || probe.width() != Some(1)).cloned().collect()
        }
    };
    <[Probe; 1]>::try_from(found).map(|[probe]| probe).map_err(|found| {
        let problem = if found.is_empty() { "no probe" } else { "more than one probe" };
        let own: Vec<_> = probes.iter().filter(|probe| !probe.is_counter()).collect();
        Error::call(format!("has {problem} {}", quoted(wanted)), format!("its probes are {}", list(&own)))
    })
}

/// The probes that hold the samples. `is_bus` tells those of several bits, where a name does not.
pub(super) fn choose(
    probes: &[Probe],
    is_bus: impl Fn(&Probe) -> bool,
    options: &ReadOptions,
) -> Result<Vec<Probe>> {
    let chosen = choose_any(probes, is_bus, options)?;
    if let Some(probe) = chosen.iter().find(|probe| probe.width() > Some(128)) {
        let message = format!("the probe {} is wider than the limit of 128 bits", quoted(&probe.name));
        return Err(Error::content(message, "make a probe of the samples alone"));
    }
    Ok(chosen)
}

fn choose_any(
    probes: &[Probe],
    is_bus: impl Fn(&Probe) -> bool,
    options: &ReadOptions,
) -> Result<Vec<Probe>> {
    let is_candidate = |probe: &&Probe| {
        !probe.is_counter() && probe.width().map_or_else(|| is_bus(probe), |width| width > 1)
    };
    let buses: Vec<_> = probes.iter().filter(is_candidate).collect();
    if let Some(channel) = options.channel_among(&(0..buses.len()).collect::<Vec<_>>())? {
        return Ok(vec![buses[channel].clone()]);
    }
    if let Some(columns) = &options.columns {
        return columns.names().iter().map(|name| find(probes, name)).collect();
    }
    let having = |roles: &[Role]| -> Vec<_> {
        buses
            .iter()
            .filter(|probe| role_of(&probe.short_name()).is_some_and(|role| roles.contains(&role)))
            .collect()
    };
    match (&buses[..], &having(&[Role::Re, Role::I])[..], &having(&[Role::Im])[..]) {
        (&[only], ..) => Ok(vec![only.clone()]),
        (_, &[&re], &[&im]) => Ok(vec![re.clone(), im.clone()]),
        _ => Err(Error::content(
            format!("nothing tells which of its buses hold the samples: it has {}", list(&buses)),
            "choose with --columns NAME or --columns RE,IM; a name may be a slice, such as 'tdata[15:0]'",
        )),
    }
}

/// Appends the word that each chosen probe has in a row.
pub(super) fn words(chosen: &[Probe], cells: &[&str], words: &mut Vec<TextWord>) -> Result<()> {
    let are_alike =
        chosen.iter().all(|probe| probe.length().is_some() && probe.length() == chosen[0].length());
    for probe in chosen {
        let text = probe.text(cells);
        let word = probe.word(&text).ok_or_else(|| {
            let message = format!("{} is no value of the probe {}", quoted(&text), quoted(&probe.name));
            Error::content(
                message,
                "export it in hex or as a signed decimal, and leave undefined rows out with --when",
            )
        })?;
        words.push(match word {
            // One packing serves the whole row, so probes that differ each get their own sign here.
            TextWord::Bits { bits, length } if !are_alike && chosen.len() > 1 => {
                TextWord::Number(Number::Integer(signed(bits, length)))
            }
            word => word,
        });
    }
    Ok(())
}

pub(super) fn describe(chosen: &[Probe], source: &str, qualifiers: &[Probe]) -> String {
    let names =
        |probes: &[Probe]| probes.iter().map(|probe| quoted(&probe.name)).collect::<Vec<_>>().join(" and ");
    let when =
        if qualifiers.is_empty() { String::new() } else { format!(" while {} is high", names(qualifiers)) };
    format!("{} of {source}{when}", names(chosen))
}

fn list(probes: &[&Probe]) -> String {
    const MOST_SHOWN: usize = 12;
    let names: Vec<_> = probes.iter().take(MOST_SHOWN).map(|probe| quoted(&probe.name)).collect();
    match probes.len() {
        0 => "none".to_owned(),
        1..=MOST_SHOWN => names.join(", "),
        _ => format!("{}, and more", names.join(", ")),
    }
}
