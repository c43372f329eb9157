//! One definition for all the modules that are written alike, or alike but for numbers, and a name for each definition.

use std::collections::HashMap;

use super::family::{Family, Tokens};
use super::names::Scope;
use super::{File, text};

/// Stands on either side of a module's number, until all are known and can be named. No other text has it.
pub const MARK: char = '\u{1}';
/// What a module's own name is written as.
pub const OWN_NAME: &str = "\u{1}own\u{1}";
/// A larger group that is no family as a whole is not searched for smaller ones.
const MOST_SEARCHED: usize = 32;

/// One instance of a definition.
#[derive(Clone)]
pub struct Use {
    /// Orders the instances as the core was described.
    pub place: usize,
    /// The names of the instances that lead to it from the top module, its own last.
    pub path: Vec<String>,
}

/// A module's text, and what it is to be called.
#[derive(Clone)]
pub struct Definition {
    pub kind: String,
    /// Whether its kind alone is to name it, wherever it is used.
    pub is_general: bool,
    /// The kind of a family that it is in. `None` keeps it out of any.
    pub family_kind: Option<String>,
    pub first: Use,
    /// The paragraphs of its opening comment.
    pub purpose: String,
    pub text: String,
}

/// What an instance of a module that was written is in the end.
#[derive(Clone, Default)]
struct Reference {
    /// The number of its definition between marks, and its parameters.
    text: String,
    /// A stage's purpose stands above its instance if its definition serves others too.
    purpose: Option<String>,
}

#[derive(Default)]
pub struct Library {
    numbers: HashMap<(String, String), usize>,
    /// Each after those that it has instances of.
    written: Vec<Definition>,
}

impl Library {
    /// Returns what stands for its name.
    pub fn define(&mut self, definition: Definition) -> String {
        let key = (definition.purpose.clone(), definition.text.clone());
        let number = *self.numbers.entry(key).or_insert(self.written.len());
        match self.written.get_mut(number) {
            None => self.written.push(definition),
            Some(known) => {
                known.is_general |= known.first.path[0] != definition.first.path[0];
                if definition.first.place < known.first.place {
                    known.first = definition.first;
                }
            }
        }
        format!("{MARK}{number}{MARK}")
    }

    /// The top module's file, and then one for each definition.
    pub fn files(self, core: &str, header: Vec<String>, top: &str) -> Vec<File> {
        let (definitions, references) = gather(self.written);
        let names = names(&definitions, core);
        let file = |name: &str, comment: Vec<String>, text: &str| {
            let text = with_marks_replaced(text, |mark| {
                mark.parse().map_or(name, |number: usize| &names[number]).into()
            });
            let comment: String = comment.iter().flat_map(|line| [line, "\n"]).collect();
            File { path: format!("{name}.v"), text: comment + &text::fold(&text) }
        };
        let mut others: Vec<_> = definitions.iter().zip(&names).collect();
        others.sort_by_key(|&(definition, name)| (definition.first.place, name));
        let others =
            others.into_iter().map(|(own, name)| file(name, text::paragraphs(&own.purpose), &own.text));
        [file(core, header, &resolved(&explained(top, &references), &references))]
            .into_iter()
            .chain(others)
            .collect()
    }
}

fn with_marks_replaced(text: &str, replace: impl Fn(&str) -> String) -> String {
    let part = |(place, part): (usize, &str)| if place % 2 == 0 { part.to_owned() } else { replace(part) };
    text.split(MARK).enumerate().map(part).collect()
}

fn inner_modules(text: &str) -> impl Iterator<Item = usize> {
    text.split(MARK).skip(1).step_by(2).filter_map(|mark| mark.parse().ok())
}

fn resolved(text: &str, references: &[Reference]) -> String {
    with_marks_replaced(text, |mark| {
        mark.parse().map_or(OWN_NAME.into(), |number: usize| references[number].text.clone())
    })
}

fn explained(top: &str, references: &[Reference]) -> String {
    let line = |line: &str| {
        let purpose = inner_modules(line).find_map(|number| references[number].purpose.as_deref());
        let comment = purpose.map(text::paragraphs).unwrap_or_default();
        comment.iter().flat_map(|line| ["    ", line, "\n"]).chain([line]).collect::<String>()
    };
    top.split_inclusive('\n').map(line).collect()
}

/// Makes families from the innermost modules out, since two modules can be alike only if those inside them are.
fn gather(mut written: Vec<Definition>) -> (Vec<Definition>, Vec<Reference>) {
    let mut heights: Vec<usize> = Vec::new();
    for own in &written {
        heights.push(inner_modules(&own.text).map(|inner| heights[inner] + 1).max().unwrap_or(0));
    }
    let (mut definitions, mut references) = (Vec::new(), vec![Reference::default(); written.len()]);
    for height in 0..=heights.iter().copied().max().unwrap_or(0) {
        let level: Vec<_> = (0..written.len()).filter(|&number| heights[number] == height).collect();
        level.iter().for_each(|&number| written[number].text = resolved(&written[number].text, &references));
        for (members, family) in families(&written, &level) {
            let all: Vec<_> = members.iter().map(|&number| &written[number]).collect();
            for (place, &number) in members.iter().enumerate() {
                let overrides = family.as_ref().map(|family| family.overrides(place)).unwrap_or_default();
                references[number] = Reference {
                    text: format!("{MARK}{}{MARK}{overrides}", definitions.len()),
                    purpose: (family.is_some() && all[0].is_stage()).then(|| all[place].purpose.clone()),
                };
            }
            definitions.push(family.map_or_else(|| all[0].clone(), |family| shared(&all, family)));
        }
    }
    (definitions, references)
}

/// The modules of one level in groups, each in the order of its uses, and with its family unless it is one module.
fn families(written: &[Definition], level: &[usize]) -> Vec<(Vec<usize>, Option<Family>)> {
    let mut level = level.to_vec();
    level.sort_by_key(|&number| written[number].first.place);
    let (sociable, alone): (Vec<_>, Vec<_>) =
        level.into_iter().partition(|&number| written[number].family_kind.is_some());
    let tokens: HashMap<_, _> =
        sociable.iter().map(|&number| (number, Tokens::of(&written[number].text))).collect();
    let (mut groups, mut places) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for number in sociable {
        let purpose = (!written[number].is_stage()).then(|| Tokens::of(&written[number].purpose).outline());
        let place = *places.entry((tokens[&number].outline(), purpose)).or_insert(groups.len());
        groups.resize(groups.len().max(place + 1), Vec::new());
        groups[place].push(number);
    }
    let family =
        |members: &[usize]| Family::of(&members.iter().map(|number| &tokens[number]).collect::<Vec<_>>());
    let mut found: Vec<_> = alone.into_iter().map(|number| (vec![number], None)).collect();
    for group in groups {
        if let Some(whole) = (group.len() > 1).then(|| family(&group)).flatten() {
            found.push((group, Some(whole)));
            continue;
        }
        let start = found.len();
        for &number in &group {
            let joins = |(members, own): &mut (Vec<usize>, Option<Family>)| {
                let more = [&members[..], &[number]].concat();
                family(&more).map(|larger| (*members, *own) = (more, Some(larger))).is_some()
            };
            if group.len() > MOST_SEARCHED || !found[start..].iter_mut().any(joins) {
                found.push((vec![number], None));
            }
        }
    }
    found
}

impl Definition {
    fn is_stage(&self) -> bool {
        self.first.path.len() == 1 && !self.is_general
    }
}

/// The definition that stands for all of a family's.
fn shared(members: &[&Definition], family: Family) -> Definition {
    let mut stages: Vec<_> = members.iter().map(|member| member.first.path[0].as_str()).collect();
    stages.dedup();
    let purpose = if members[0].is_stage() {
        format!(
            "The logic of {}. In the top module, a comment above each says what it computes.",
            stages.join(", ")
        )
    } else {
        let purposes: Vec<_> = members.iter().map(|member| Tokens::of(&member.purpose)).collect();
        family.prose(&purposes.iter().collect::<Vec<_>>())
    };
    let mut first = members[0].first.clone();
    first.path[0] += if stages.len() > 1 { "_etc" } else { "" };
    Definition {
        kind: members[0].family_kind.clone().expect("it is in a family"),
        is_general: !members[0].is_stage()
            && (stages.len() > 1 || members.iter().any(|member| member.is_general)),
        family_kind: None,
        first,
        purpose,
        text: family.text,
    }
}

/// Each gets the shortest name that no other could have too: its kind, its stage and kind, or its first instance.
fn names(definitions: &[Definition], core: &str) -> Vec<String> {
    let wishes = |Definition { kind, first: Use { path, .. }, .. }: &Definition| {
        let in_stage = if path.len() == 1 { path[0].clone() } else { format!("{}_{kind}", path[0]) };
        [kind.clone(), in_stage, path.join("_")]
    };
    let mut rivals = HashMap::<_, usize>::new();
    for wish in definitions.iter().flat_map(|definition| wishes(definition).into_iter().enumerate()) {
        *rivals.entry(wish).or_default() += 1;
    }
    let mut design = Scope::default();
    design.reserve(core);
    let name = |definition: &Definition| {
        let own = wishes(definition).into_iter().enumerate().skip(usize::from(!definition.is_general));
        let mut fitting = own.filter(|wish| wish.0 == 2 || rivals[wish] == 1);
        design.claim(&format!("{core}_{}", fitting.next().expect("the last always fits").1))
    };
    definitions.iter().map(name).collect()
}
