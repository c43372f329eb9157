//! Reading the settings of AMD's FFT core, and turning them into a spec.

mod block_design;
mod tcl;
mod translate;
mod xci;
mod xco;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use serde_json::Value;

use crate::folder::manifest::read_at_most;
use crate::{Error, Result};

const LARGEST_FILE_MIB: u64 = 16;
const VERSIONS: [&str; 3] = ["8.0", "9.0", "9.1"];
const WHAT_TO_GIVE: &str =
    "give the .xci or .xco of AMD's FFT core (xfft 8.0 to 9.1), or a block design or Tcl that creates one";

/// One core as AMD's tools describe it.
#[derive(Debug, Default)]
pub(crate) struct Customization {
    name: Option<String>,
    version: Option<String>,
    /// What the user chose, and what the tools derived from it, by names in lower case. Tcl and block
    /// designs have only some of the first.
    settings: BTreeMap<String, String>,
    derived: BTreeMap<String, String>,
    /// The defaults that have stood in for missing settings.
    assumed: RefCell<Vec<String>>,
}

impl Customization {
    /// `module` chooses among the cores of a script or a block design.
    pub fn read(path: &Path, module: Option<&str>) -> Result<Self> {
        let too_large = || unreadable(format!("it is larger than {LARGEST_FILE_MIB} MiB")).at(path.display());
        let bytes = read_at_most(path, LARGEST_FILE_MIB)?.ok_or_else(too_large)?;
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        let cores = match text.trim_start().chars().next() {
            Some('<') => from_xml(text.trim_start()),
            Some('{') => from_json(&text),
            _ if let Some(core) = xco::core(&text) => core.map(|core| vec![core]),
            _ => tcl::cores(&text),
        };
        cores.and_then(|cores| choose(cores, module)).map_err(|error| error.at(path.display()))
    }

    /// What had to be taken for granted, if anything.
    pub fn assumptions(&self) -> Option<String> {
        let assumed = self.assumed.borrow().join(", ");
        (!assumed.is_empty()).then(|| {
            format!("the file leaves these unset, so they are taken to be AMD's defaults: {assumed}")
        })
    }
}

fn from_xml(text: &str) -> Result<Vec<Customization>> {
    let document = roxmltree::Document::parse(text)
        .map_err(|error| unreadable(format!("it is not whole XML: {error}")))?;
    match document.root_element().tag_name().name() {
        "repository" => block_design::from_xml(&document),
        _ => Ok(vec![xci::from_xml(document.root_element())?]),
    }
}

fn from_json(text: &str) -> Result<Vec<Customization>> {
    let document: Value =
        serde_json::from_str(text).map_err(|error| unreadable(format!("it is not whole JSON: {error}")))?;
    match document.get("design") {
        Some(design) => block_design::from_json(design),
        None => Ok(vec![xci::from_json(&document)?]),
    }
}

fn choose(mut cores: Vec<Customization>, module: Option<&str>) -> Result<Customization> {
    let names: Vec<_> =
        cores.iter().map(|core| format!("{:?}", core.name.as_deref().unwrap_or_default())).collect();
    let names = names.join(", ");
    cores.retain(|core| module.is_none() || core.name.as_deref() == module);
    match (cores.pop(), module) {
        (Some(core), _) if cores.is_empty() => Ok(core),
        (Some(_), _) => {
            Err(Error::usage(format!("it creates several FFT cores: {names}"), "choose one with --module"))
        }
        (None, Some(module)) => {
            Err(Error::usage(format!("it has no FFT core {module:?}"), format!("it has {names}")))
        }
        (None, None) => Err(unreadable("it describes no FFT core")),
    }
}

fn unreadable(message: impl Display) -> Error {
    Error::failure(message, WHAT_TO_GIVE)
}

impl Customization {
    /// No settings yet. Fails unless this is a version of AMD's FFT core whose ports are known.
    fn of(ip: &str, version: Option<&str>, name: Option<&str>) -> Result<Self> {
        if ip != "xfft" {
            return Err(unreadable(format!("it describes the IP {ip:?}, not the FFT")));
        }
        match version.filter(|version| !VERSIONS.contains(version)) {
            Some(version) if version.parse().is_ok_and(|number: f32| number < 8.0) => Err(Error::failure(
                format!("it describes version {version:?} of xfft, which has other ports: not AXI4-Stream"),
                "`fftsmith generate` makes a core with the same settings, and the design must then move to its ports",
            )),
            Some(version) => Err(unreadable(format!("it describes version {version:?} of xfft"))),
            None => {
                Ok(Self { name: name.map(Into::into), version: version.map(Into::into), ..Self::default() })
            }
        }
    }

    /// The tools write every setting to a core's own file, so one without some is damaged, and no default may stand in.
    fn whole(self) -> Result<Self> {
        match translate::DEFAULTS.iter().find(|setting| !self.settings.contains_key(setting.0)) {
            Some((missing, _)) => Err(unreadable(format!("it is damaged: the setting {missing} is missing"))),
            None if self.name.is_none() => Err(unreadable("it is damaged: the core has no name")),
            None => Ok(self),
        }
    }
}

/// The name and the version in an identifier such as `xilinx.com:ip:xfft:9.1`.
fn name_and_version(identifier: &str) -> (&str, Option<&str>) {
    let mut parts = identifier.split(':').skip(2);
    (parts.next().unwrap_or(identifier), parts.next().filter(|&version| version != "*"))
}
