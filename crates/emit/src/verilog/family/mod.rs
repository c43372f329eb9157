//! One parameterised definition for a *family*: modules whose texts differ only in numbers.
//!
//! The netlist has no parameters, so they are found from the texts. Each declared width that differs becomes a parameter,
//! unless it is next to one that is. Every other number must follow from those, or the modules stay apart. With any member's
//! parameters, each formula has that member's own number, so the hardware is the same as if it had been written out.

mod parameters;
mod tokens;

pub use parameters::Parameter;
use parameters::{Parameters, bracketed};
pub use tokens::Tokens;
use tokens::is_in_name;

use super::library::OWN_NAME;
use super::templates;

pub struct Family {
    pub text: String,
    parameters: Parameters,
}

/// The numbers that the members have at one place of their texts.
struct NumberColumn {
    values: Option<Vec<i64>>,
    /// Those of a sized literal.
    widths: Vec<i64>,
    varies: bool,
}

fn columns(members: &[&Tokens]) -> Vec<NumberColumn> {
    let column = |place: usize| {
        let tokens = || members.iter().map(|member| member.numbers[place]);
        NumberColumn {
            values: tokens().map(|token| token.value).collect(),
            widths: tokens().filter_map(|token| Some(token.word?.0)).collect(),
            varies: tokens().any(|token| token.text != members[0].numbers[place].text),
        }
    };
    (0..members[0].numbers.len()).map(column).collect()
}

impl Family {
    /// The members must have the same [outline](Tokens::outline).
    pub fn of(members: &[&Tokens]) -> Option<Self> {
        let (first, columns) = (members[0], columns(members));
        let varying = || columns.iter().enumerate().filter(|(_, column)| column.varies);
        let mut parameters = Parameters::default();
        for (place, column) in varying() {
            if let Some(signal) = declared_at(first, place) {
                let widths: Vec<_> = column.values.as_ref()?.iter().map(|high| high + 1).collect();
                if parameters.formula(&widths).is_none_or(|formula| formula.cost > 1) {
                    parameters.add(width_names(signal), &widths)?;
                }
            }
        }
        let mut writing = Writing { first, parameters, constants: Vec::new() };
        let mut numbers: Vec<_> = first.numbers.iter().map(|token| token.text.to_owned()).collect();
        for (place, column) in varying() {
            numbers[place] = writing.number(place, column)?;
        }
        let Writing { parameters, constants, .. } = writing;
        let text = joined(first, numbers);
        let is_taken = |name: &String| {
            first
                .between
                .iter()
                .flat_map(|text| text.split(|c| !is_in_name(c) && c != '.'))
                .any(|word| word == name)
        };
        if parameters
            .0
            .iter()
            .map(|parameter| &parameter.name)
            .chain(constants.iter().map(|constant| &constant.0))
            .any(is_taken)
        {
            return None;
        }
        let list = templates::Parameters { parameters: &parameters.0 }.to_string();
        let constants: String = constants
            .iter()
            .map(|(name, kind, value)| format!("\n    localparam {kind} {name} = {value};"))
            .collect();
        let text = text.replacen(&format!("{OWN_NAME} ("), &format!("{OWN_NAME} {list}("), 1);
        let text = if constants.is_empty() {
            text
        } else {
            text.replacen("\n);\n", &format!("\n);\n{constants}\n"), 1)
        };
        Some(Self { text, parameters })
    }

    /// What follows the module's name in an instance of a member.
    pub fn overrides(&self, member: usize) -> String {
        let each: Vec<_> =
            self.parameters.0.iter().map(|own| format!(".{}({})", own.name, own.values[member])).collect();
        if each.is_empty() { String::new() } else { format!(" #({})", each.join(", ")) }
    }

    /// One text for the members' own, which must have the same outline. A number that has no formula is listed.
    pub fn prose(&self, members: &[&Tokens]) -> String {
        let number = |(place, column): (usize, NumberColumn)| {
            let formula = column.values.and_then(|values| self.parameters.formula(&values));
            let mut all: Vec<_> = members.iter().map(|member| member.numbers[place].text).collect();
            all.dedup();
            formula.filter(|formula| formula.cost <= 4).map_or(all.join(" or "), |formula| formula.text)
        };
        joined(members[0], columns(members).into_iter().enumerate().map(number).collect())
    }
}

fn joined(first: &Tokens, numbers: Vec<String>) -> String {
    let numbers = numbers.iter().map(String::as_str).chain([""]);
    first.between.iter().zip(numbers).flat_map(|(&between, number)| [between, number]).collect()
}

/// The signal whose declaration has its top bit at this place, as in `[15:0] in_re`.
fn declared_at<'a>(tokens: &Tokens<'a>, place: usize) -> Option<&'a str> {
    let &[before, ":", after] = tokens.between.get(place..place + 3)? else { return None };
    after.strip_prefix("] ").filter(|_| before.ends_with(" ["))?.split(|c| !is_in_name(c)).next()
}

/// Such as `IN_BITS` for `in_lane0_re`, and then its whole name in case that is taken.
fn width_names(signal: &str) -> [String; 2] {
    let says_which = |word: &&str| {
        ["re", "im", "write", "read", "lane", "channel", "early", "d"]
            .contains(&word.trim_end_matches(|c: char| c.is_ascii_digit()))
    };
    let short: String =
        signal.split('_').filter(|word| !says_which(word)).flat_map(|word| [word, "_"]).collect();
    [format!("{short}BITS"), format!("{signal}_BITS")].map(|name| name.to_ascii_uppercase())
}

/// The text of a family, on its way.
struct Writing<'a> {
    first: &'a Tokens<'a>,
    parameters: Parameters,
    /// Verilog-2005 has no literal of a parameter's width. So each such is a `localparam`: its name, its type and its value.
    constants: Vec<(String, String, String)>,
}

impl Writing<'_> {
    fn number(&mut self, place: usize, column: &NumberColumn) -> Option<String> {
        let (before, after, values) =
            (self.first.between[place], self.first.between[place + 1], column.values.as_ref()?);
        // A value that is given a name may be a parameter by that name.
        let line = before.rsplit('\n').next().unwrap_or_default();
        let named = line.strip_suffix('(').and_then(|rest| Some(rest.rsplit_once('.')?.1.to_owned()));
        let named =
            named.or_else(|| Some(format!("{}_VALUE", line.strip_suffix(" = ")?.rsplit(' ').next()?)));
        let named = named.filter(|name| !name.contains(|c: char| c.is_ascii_lowercase() || !is_in_name(c)));
        let formula = self.parameters.formula(values).filter(|formula| named.is_none() || formula.cost <= 4);
        let value = match formula {
            Some(formula) => formula.text,
            None => self.parameters.add(named, values)?,
        };
        let Some((_, is_signed)) = self.first.numbers[place].word else {
            let is_enclosed = before.ends_with(['[', ':', '(']) && after.starts_with([':', ']', ')']);
            return Some(if is_enclosed { value } else { bracketed(&value) });
        };
        let is_all_that_is_assigned =
            (before.ends_with(" <= ") || before.ends_with(" = ")) && after.starts_with([';', ',', '\n']);
        Some(match (&*value, is_signed) {
            _ if is_all_that_is_assigned => value,
            ("0", false) => {
                format!("{{{}{{1'b0}}}}", bracketed(&self.parameters.formula(&column.widths)?.text))
            }
            _ => self.constant(value, &column.widths, is_signed)?,
        })
    }

    fn constant(&mut self, value: String, widths: &[i64], is_signed: bool) -> Option<String> {
        let high = self.parameters.formula(&widths.iter().map(|width| width - 1).collect::<Vec<_>>())?.text;
        let kind = format!("{}[{}:0]", if is_signed { "signed " } else { "" }, high);
        if let Some(known) = self.constants.iter().find(|known| (&known.1, &known.2) == (&kind, &value)) {
            return Some(known.0.clone());
        }
        let stem = match &*value {
            "0" => "ZERO",
            "1" => "ONE",
            _ => "CONSTANT",
        };
        let earlier = self.constants.iter().filter(|known| known.0.starts_with(stem)).count();
        let name = if earlier == 0 { stem.to_owned() } else { format!("{stem}{}", earlier + 1) };
        self.constants.push((name.clone(), kind, value));
        Some(name)
    }
}
