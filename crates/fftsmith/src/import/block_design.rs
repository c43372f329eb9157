//! A `.bd` file: XML in earlier versions of Vivado, and JSON in later ones.
//!
//! It holds only the settings that differ from the defaults. The design's wrapper instantiates a cell by the name of the
//! cell's own `.xci`, so that is the core's name.

use roxmltree::{Document, Node};
use serde_json::Value;

use super::xci::{attribute, elements, instance, values};
use super::{Customization, name_and_version};
use crate::Result;

pub(super) fn from_xml(document: &Document) -> Result<Vec<Customization>> {
    let is_fft =
        |cell: &Node| elements(*cell, "componentRef").any(|ip| attribute(ip, "name") == Some("xfft"));
    let core = |cell: Node| {
        let mut core = Customization { settings: values(cell).collect(), ..instance(cell)? };
        core.name = core.settings.remove("bd:xciname").or(core.name);
        core.settings.retain(|key, _| !key.starts_with("bd:"));
        Ok(core)
    };
    elements(document.root(), "componentInstance").filter(is_fft).map(core).collect()
}

/// The cores in a design, or in one level of its hierarchy, and in all the levels below.
pub(super) fn from_json(level: &Value) -> Result<Vec<Customization>> {
    let mut cores = Vec::new();
    for (name, cell) in level["components"].as_object().into_iter().flatten() {
        let (ip, version) = name_and_version(cell["vlnv"].as_str().unwrap_or_default());
        if ip != "xfft" {
            cores.extend(from_json(cell)?);
            continue;
        }
        let settings = cell["parameters"].as_object().into_iter().flatten();
        let settings =
            settings.map(|(key, entry)| (key.to_lowercase(), fftsmith_emit::flag_value(&entry["value"])));
        let core = Customization::of(ip, version, cell["xci_name"].as_str().or(Some(name)))?;
        cores.push(Customization { settings: settings.collect(), ..core });
    }
    Ok(cores)
}
