//! Tcl that creates and configures cores. It is read and never run, so whatever would take an interpreter to know is
//! refused.

mod words;

use std::collections::HashMap;

use words::ScriptPlace;

use super::translate::DEFAULTS;
use super::{Customization, name_and_version};
use crate::{Error, Result};

const COMMANDS: [&str; 5] = ["create_ip", "create_bd_cell", "set_property", "set", "lappend"];
const USE_THE_XCI: &str = "import the .xci that Vivado makes from this script";

#[derive(Default)]
struct Script<'a> {
    /// Every IP that it creates, with its kind and version. The kind is empty where it is computed.
    cores: Vec<((&'a str, Option<&'a str>), Customization)>,
    /// The words that variables hold; `None` for one that is computed, or set to different things.
    variables: HashMap<&'a str, Option<&'a str>>,
    lists: HashMap<&'a str, List<'a>>,
}

/// Settings that are gathered in a variable.
struct List<'a> {
    /// Keys and values in turn; `None` once anything else may have gone in.
    words: Option<Vec<&'a str>>,
    /// Where it was begun. What is added in another branch may or may not be in it.
    branch: Option<usize>,
    /// A setting of the FFT that no `set_property` has taken from it.
    unused: Option<&'a str>,
}

/// The FFT cores of a script.
pub(super) fn cores(text: &str) -> Result<Vec<Customization>> {
    let (words, places) = words::split(text);
    let (mut script, creates_cores) =
        (Script::default(), words.iter().any(|word| COMMANDS[..2].contains(word)));
    // The variable that takes the result of the next command, and a setting that could be meant for any core.
    let (mut pending, mut stray, mut places) = (None, None, &places[..]);
    for command in words.chunk_by(|_, next| !COMMANDS.contains(next)) {
        let (variable, own_places) = (pending.take(), places.split_off(..command.len()).unwrap_or_default());
        match *command {
            ["set", name, "["] => pending = Some(name),
            ["set", name, value, ..] => script.set(name, script.resolve(value).filter(|&value| value != "[")),
            ["create_ip" | "create_bd_cell", ..] => script.create(command, variable),
            _ => {}
        }
        let rest = &command[script.gather(command, own_places)..];
        if command[0] == "set_property" || !creates_cores {
            script.configure(command)?;
        } else {
            stray = stray.or(setting_of_the_fft(rest));
        }
    }
    let (ffts, others): (Vec<_>, Vec<_>) =
        script.cores.into_iter().partition(|((kind, _), _)| *kind == "xfft");
    if ffts.is_empty() && others.iter().any(|((kind, _), _)| kind.is_empty()) {
        let rule = "the script computes which IP it creates, as a procedure of its own does";
        return Err(Error::failure(rule, USE_THE_XCI));
    }
    let unused = script.lists.values().filter_map(|list| list.unused).min().filter(|_| creates_cores);
    if let Some(name) = stray.or(unused) {
        let rule = format!("the script has the setting {name:?} outside a set_property");
        return Err(Error::failure(rule, USE_THE_XCI));
    }
    let identify = |((kind, version), core): (_, Customization)| {
        Ok(Customization {
            settings: core.settings,
            ..Customization::of(kind, version, core.name.as_deref())?
        })
    };
    if ffts.is_empty() { others } else { ffts }.into_iter().map(identify).collect()
}

/// The setting that a word such as `CONFIG.aclken` names.
fn key(word: &str) -> Option<&str> {
    word.split_at_checked(7).filter(|(start, _)| start.eq_ignore_ascii_case("CONFIG.")).map(|key| key.1)
}

fn setting_of_the_fft<'a>(words: &[&'a str]) -> Option<&'a str> {
    let mut keys = words.iter().filter_map(|word| key(word));
    keys.find(|key| DEFAULTS.iter().any(|setting| setting.0.eq_ignore_ascii_case(key)))
}

impl<'a> Script<'a> {
    fn set(&mut self, name: &'a str, value: Option<&'a str>) {
        self.variables
            .entry(name)
            .and_modify(|known| *known = known.filter(|_| *known == value))
            .or_insert(value);
    }

    fn resolve(&self, word: &'a str) -> Option<&'a str> {
        match word.strip_prefix('$') {
            Some(name) => *self.variables.get(name.trim_matches(['{', '}']))?,
            None => Some(word),
        }
    }

    /// Takes in the settings that a `set` or an `lappend` puts in a list. Returns how many words that took.
    fn gather(&mut self, command: &[&'a str], places: &[ScriptPlace]) -> usize {
        let (name, start) = match *command {
            ["set", name, "[", "list", ..] => (name, 4),
            ["set" | "lappend", name, ..] => (name, 2),
            _ => return 0,
        };
        let is_literal = |pair: &&[&str]| key(pair[0]).is_some() && key(pair[1]).is_none() && pair[1] != "[";
        let end = start + 2 * command[start..].chunks_exact(2).take_while(is_literal).count();
        let (gathered, ScriptPlace { branch, .. }) = (&command[start..end], places[0]);
        let is_all = places.get(end).is_none_or(|next| next.line > places[end - 1].line);
        // A value is that of its variable now, which may not be what it is when the list is used.
        let resolved: Option<Vec<_>> = gathered.iter().map(|word| self.resolve(word)).collect();
        let list = self.lists.entry(name).or_insert(List { words: Some(Vec::new()), branch, unused: None });
        let earlier = if command[0] == "set" { Some(Vec::new()) } else { list.words.take() };
        let words = earlier.zip(resolved).map(|(earlier, more)| [earlier, more].concat());
        list.words = words.filter(|_| is_all && list.branch == branch);
        list.unused = list.unused.or(setting_of_the_fft(gathered));
        end
    }

    fn create(&mut self, command: &[&'a str], variable: Option<&'a str>) {
        let place = |flag: &str| command.iter().position(|&word| word == flag).map(|place| place + 1);
        let word = |place: Option<usize>| self.resolve(command.get(place?)?);
        let kind = match word(place("-vlnv")) {
            Some(identifier) => name_and_version(identifier),
            None => (word(place("-name")).unwrap_or_default(), word(place("-version"))),
        };
        // A cell's name is its first word that is neither an option nor an option's value.
        let bare = || {
            (1..command.len())
                .find(|&place| !command[place].starts_with('-') && !command[place - 1].starts_with('-'))
        };
        let name = word(if command[0] == "create_ip" { place("-module_name") } else { bare() });
        variable.inspect(|variable| self.set(variable, name));
        self.cores.push((kind, Customization { name: name.map(Into::into), ..Customization::default() }));
    }

    fn configure(&mut self, command: &[&'a str]) -> Result<()> {
        let mut words = Vec::new();
        for &word in command {
            let name = word.strip_prefix('$').filter(|_| words.last() == Some(&"-dict"));
            let list = name.and_then(|name| self.lists.get_mut(name.trim_matches(['{', '}'])));
            match list {
                Some(List { words: Some(gathered), unused, .. }) => {
                    words.extend(["list"].iter().chain(&*gathered));
                    *unused = None;
                }
                _ => words.push(word),
            }
        }
        self.apply(&words)
    }

    /// The same, once the lists that are known stand in place of their variables.
    fn apply(&mut self, command: &[&'a str]) -> Result<()> {
        let keys: Vec<_> =
            (0..command.len()).filter_map(|place| Some((place, key(command[place])?))).collect();
        let is_indirect = |place: usize| command[place - 1] == "-dict" && command[place].starts_with('$');
        let has_indirect = (1..command.len()).any(is_indirect);
        if keys.is_empty() && !has_indirect {
            return Ok(());
        }
        let is_object = |&place: &usize| {
            matches!(command[place - 1], "get_ips" | "get_bd_cells")
                || command[place].starts_with('$') && key(command[place - 1]).is_none()
        };
        let object = (1..command.len())
            .filter(|&place| !is_indirect(place))
            .find(is_object)
            .and_then(|place| self.resolve(command[place]));
        let object = object.map(|path| path.rsplit('/').next().unwrap_or(path));
        let named =
            self.cores.iter().rposition(|(_, core)| object.is_some() && core.name.as_deref() == object);
        let place = match named {
            Some(place) => place,
            None if object.is_none() && !self.cores.is_empty() => self.cores.len() - 1,
            // A list that stands alone is an FFT's if it has a setting that no other IP has.
            None if keys.iter().any(|key| key.1.eq_ignore_ascii_case("transform_length")) => {
                self.cores.push((
                    ("xfft", None),
                    Customization { name: object.map(Into::into), ..Customization::default() },
                ));
                self.cores.len() - 1
            }
            None => return Ok(()),
        };
        if self.cores[place].0.0 != "xfft" {
            return Ok(());
        }
        if has_indirect {
            return Err(Error::failure("the script computes the core's settings", USE_THE_XCI));
        }
        for (at, name) in keys {
            let word = command.get(at + 1).copied().filter(|&word| key(word).is_none()).unwrap_or_default();
            let value = self.resolve(word).filter(|&value| value != "[");
            let value = value.ok_or_else(|| {
                Error::failure(format!("the script computes the setting {name:?}"), USE_THE_XCI)
            })?;
            if self.cores[place]
                .1
                .settings
                .insert(name.to_lowercase(), value.into())
                .is_some_and(|earlier| earlier != value)
            {
                return Err(Error::failure(
                    format!("the script gives the setting {name:?} two values"),
                    USE_THE_XCI,
                ));
            }
        }
        Ok(())
    }
}
