//! A spec as users write it: options by name, a file, and flags over a file.

mod file;
pub(crate) mod guesses;
mod option;
mod window;

use std::fmt::Display;
use std::path::Path;

use serde_json::{Map, Value};

pub(crate) use window::WindowFile;

use crate::Result;

/// Options under their keys in a spec file, which have underscores.
pub(crate) type Options = Map<String, Value>;

/// The one choice that is about the hardware alone.
const STRUCTURE: &str = "structure";

/// The options that change no result, and so give no reason to make a core.json's choices again.
const LEAVE_RESULTS_ALONE: [&str; 19] = [
    "name",
    "target",
    "lanes",
    "clocks_per_sample",
    STRUCTURE,
    "primitives",
    "butterflies",
    "no_backpressure",
    "input_coding",
    "tuser",
    "tag_width",
    "latency",
    "resync",
    "clock_enable",
    "no_reset",
    "operand_buffer",
    "channels",
    "realtime",
    "config_queue",
];

/// A description of a core, with the names and values of the command's flags. What is left out is chosen.
///
/// Each option is checked for its form as it is set. [`Core::new`](crate::Core::new) checks them together.
///
/// ```
/// use fftsmith::Spec;
///
/// let spec = Spec::new().set("size", 64)?.set("output-order", "reversed")?.set("no-backpressure", true)?;
/// let text = "size = 64\noutput-order = 'reversed'\nno-backpressure = true";
/// assert_eq!(spec, Spec::from_toml(text)?);
/// # Ok::<(), fftsmith::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spec {
    options: Options,
    /// Those of the options that a core.json records as the generator's choice.
    chosen: Vec<String>,
    /// That of the core.json, for as long as this spec describes the same hardware.
    stored_timing: Option<Timing>,
    /// For as long, whether that names no structure, and so has feedback stages.
    implies_feedback: bool,
    /// Where the window's coefficients were read from.
    pub(crate) window_file: Option<WindowFile>,
}

/// In cycles.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Timing {
    pub latency: usize,
    pub interval: usize,
}

impl Spec {
    /// A spec with no option set. It needs at least a `size` or a `preset`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one option. `name` is the flag's, with hyphens or underscores, and `value` is what would follow the flag:
    /// `1024`, `"inverse"` or `"1,1,0"`. A flag that takes no value is set with `true` or `false`.
    /// A window's `@FILE` is read at once.
    ///
    /// A spec from a `core.json` holds every choice that was made for that core. Changing an option that can
    /// change a result has those choices made again, and keeps what was asked for.
    pub fn set(self, name: &str, value: impl Display) -> Result<Self> {
        let (key, value) = option::parse(name, &value.to_string())?;
        self.with(Options::from_iter([(key, value)])).with_window_read(Path::new(""))
    }

    /// This spec with the coefficients of any `@FILE`, whose path starts from `folder`, in the place of its name.
    pub(crate) fn with_window_read(mut self, folder: &Path) -> Result<Self> {
        for key in ["window", "prototype"] {
            if let Some(name) = self.options.get(key).and_then(|window| window.as_str()?.strip_prefix('@')) {
                let (values, file) = window::read(&folder.join(name), key)?;
                self.options.insert(key.into(), values.into());
                self.window_file = Some(file);
            }
        }
        Ok(self)
    }

    /// This spec with other values for some options, where null takes an option out.
    pub(crate) fn with(mut self, changes: Options) -> Self {
        let differs =
            |(key, value): &(&String, &Value)| self.options.get(*key).unwrap_or(&Value::Null) != *value;
        let changed: Vec<_> = changes.iter().filter(differs).map(|(key, _)| key.as_str()).collect();
        if changed.iter().any(|&key| key != "name") {
            (self.stored_timing, self.implies_feedback) = (None, false);
            if self.chosen.iter().any(|key| key == STRUCTURE) {
                self.options.remove(STRUCTURE);
            }
        }
        if changed.iter().any(|key| !LEAVE_RESULTS_ALONE.contains(key)) {
            self.options.retain(|key, _| !self.chosen.contains(key));
            self.chosen.clear();
        }
        self.chosen.retain(|key| !changes.contains_key(key));
        self.options.extend(changes);
        self.options.retain(|_, value| !value.is_null());
        self
    }

    pub(crate) fn stored_timing(&self) -> Option<Timing> {
        self.stored_timing
    }

    pub(crate) fn inner(&self) -> fftsmith_graph::Spec {
        let mut options = self.options.clone();
        options.extend(self.implies_feedback.then(|| (STRUCTURE.into(), "feedback".into())));
        serde_json::from_value(options.into()).expect("each option was checked as it was set")
    }

    /// What a core.json records of this spec, once the network has made every choice.
    pub(crate) fn resolved_by(&self, network: &fftsmith_graph::Network) -> Options {
        let mut resolved = options_of(&network.resolved_spec());
        resolved.retain(|key, _| key != STRUCTURE || !self.implies_feedback);
        resolved
    }

    /// Without the choices that a core.json only records.
    pub(crate) fn asked(mut self) -> fftsmith_graph::Spec {
        self.options.retain(|key, _| !self.chosen.contains(key));
        self.inner()
    }

    /// The keys of the resolved form of this spec that nobody asked for.
    pub(crate) fn chosen_in(&self, resolved: &Options) -> Vec<String> {
        let is_chosen = |key: &&String| !self.options.contains_key(*key) || self.chosen.contains(key);
        resolved.keys().filter(is_chosen).cloned().collect()
    }
}

/// What an inner spec has set.
pub(crate) fn options_of(spec: &fftsmith_graph::Spec) -> Options {
    match serde_json::to_value(spec) {
        Ok(Value::Object(options)) => options,
        _ => unreachable!("a spec is a table of plain values"),
    }
}
