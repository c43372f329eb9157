//! Specs in TOML and JSON.

use std::path::Path;

use serde_json::{Value, json};

use super::{Options, Spec, option};
use crate::folder::manifest;
use crate::{Error, Result};

impl Spec {
    /// Reads TOML whose keys are the flags' names.
    ///
    /// ```
    /// let spec = fftsmith::Spec::from_toml("size = 8\nschedule = [1, 1, 0]")?;
    /// assert_eq!(fftsmith::Core::new(&spec)?.shift(), 2);
    /// # Ok::<(), fftsmith::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::parse_toml(text)?.with_window_read(Path::new(""))
    }

    fn parse_toml(text: &str) -> Result<Self> {
        manifest::check_value_count(text)?;
        let table: toml::Table = toml::from_str(text).map_err(|error: toml::de::Error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            Error::usage(
                format!("line {} is not TOML: {}", before.matches('\n').count() + 1, error.message()),
                "write each option on a line of its own, like size = 1024 or direction = \"inverse\"",
            )
        })?;
        // JSON has no nan or inf, and would make them null, which leaves an option out.
        let value = |value: toml::Value| match value {
            toml::Value::Float(number) if !number.is_finite() => number.to_string().into(),
            other => json!(other),
        };
        Self::from_options(&table.into_iter().map(|(name, written)| (name, value(written))).collect())
    }

    /// Reads a `core.json`, or a JSON object whose keys are the flags' names.
    ///
    /// ```
    /// let spec = fftsmith::Spec::from_json(r#"{"preset": "ml-kem"}"#)?;
    /// assert_eq!(fftsmith::Core::new(&spec)?.modulus(), Some(3329));
    /// # Ok::<(), fftsmith::Error>(())
    /// ```
    pub fn from_json(text: &str) -> Result<Self> {
        Self::parse_json(text)?.with_window_read(Path::new(""))
    }

    fn parse_json(text: &str) -> Result<Self> {
        manifest::check_value_count(text)?;
        let object = serde_json::from_str(text).map_err(|error| {
            Error::usage(
                format!("it is not a JSON object: {error}"),
                "give a core.json, or an object like {\"size\": 1024}",
            )
        })?;
        if is_manifest(&object) {
            manifest::check_agreement(&object)?;
        }
        Self::from_object(&object)
    }

    /// Reads a file of either kind, whatever its name. The path of a window's `@FILE` starts from its folder.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = manifest::read_text(path)?;
        let is_json = text.trim_start().starts_with('{') || path.extension().is_some_and(|end| end == "json");
        let spec = if is_json { Self::parse_json(&text) } else { Self::parse_toml(&text) };
        let spec = spec.and_then(|spec| spec.with_window_read(path.parent().unwrap_or(path)));
        spec.map_err(|error| error.at(path.display()))
    }

    pub(crate) fn from_object(object: &Options) -> Result<Self> {
        if !is_manifest(object) {
            return Self::from_options(object);
        }
        let mut spec = Self::from_options(manifest::spec_of(object)?)?;
        // After an edit, any value may be the user's own, and so none is chosen again.
        if !manifest::is_edited(object) {
            let chosen = object.get("chosen").and_then(Value::as_array).into_iter().flatten();
            spec.chosen = chosen.filter_map(Value::as_str).map(String::from).collect();
            let cycles = |key: &str| object.get(key).and_then(Value::as_u64).unwrap_or(0) as usize;
            spec.stored_timing =
                Some(super::Timing { latency: cycles("latency"), interval: cycles("interval") });
        }
        spec.implies_feedback = !spec.options.contains_key(super::STRUCTURE);
        Ok(spec)
    }

    fn from_options(written: &Options) -> Result<Self> {
        let mut options = Options::new();
        for (name, value) in written.iter().filter(|(_, value)| !value.is_null()) {
            let text = match value {
                Value::Object(_) => {
                    return Err(Error::usage(
                        format!("{name:?} is a table, and a spec has none"),
                        "write the options at the top level, like size = 1024",
                    ));
                }
                plain => fftsmith_emit::flag_value(plain),
            };
            let (key, parsed) = option::parse(name, &text)?;
            if value.is_array() && !parsed.is_array() || value.is_boolean() && parsed.is_string() {
                return Err(Error::usage(
                    format!("{name:?} is {value}, and it takes a single word or number"),
                    format!("try {name} = {parsed}"),
                ));
            }
            if options.insert(key, parsed).is_some() {
                return Err(Error::usage(
                    format!("{name:?} is given twice, since hyphens and underscores are the same"),
                    "keep one of the two",
                ));
            }
        }
        Ok(Self::new().with(options))
    }
}

fn is_manifest(object: &Options) -> bool {
    object.contains_key("format") || object.contains_key("spec")
}
