//! core.json: what a core is, and which files are its own.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::path::Path;

use fftsmith_emit::File;
use fftsmith_tools::Design;
use serde_json::{Value, json};

use crate::spec::{Options, options_of};
use crate::{Core, Error, Result, Spec};

pub const NAME: &str = "core.json";
const GENERATOR: &str = concat!("fftsmith ", env!("CARGO_PKG_VERSION"));
const FORMAT: u64 = 1;
const LARGEST_FILE_MIB: u64 = 4;

/// The keys that tell how a core came about, and not what it is.
pub const HISTORY: [&str; 2] = ["generator", "chosen"];

/// The manifest of `files`, of which the first `source_count` are synthesizable.
pub(super) fn new(core: &Core, files: &[File], source_count: usize) -> Options {
    let sources: Vec<_> = files[..source_count].iter().map(|file| &file.path).collect();
    let checksums = files.iter().map(|file| (file.path.clone(), checksum(file.text.as_bytes()).into()));
    let mut manifest = description(core);
    manifest.shift_insert(3, "files".into(), json!(sources));
    manifest.insert("checksums".into(), checksums.collect::<Options>().into());
    manifest
}

/// Every key but those that list files.
pub(crate) fn description(core: &Core) -> Options {
    let mut description = object(json!({ "format": FORMAT, "generator": GENERATOR, "top": core.name() }));
    description.extend(object(facts(core)));
    description.extend(object(json!({
        "estimate": estimate(core),
        "spec": options_of(&core.network().resolved_spec()),
        "chosen": core.chosen,
    })));
    description
}

/// The keys that state what the core does. Those of an option that it does not have are null, and not written.
fn facts(core: &Core) -> Value {
    let (hardware, network) = (&core.hardware, core.network());
    let config = &network.config;
    json!({
        "arch": config.arch,
        "target": config.target,
        "size": config.size,
        "lanes": config.lanes,
        "input_width": network.input_width,
        "output_width": network.output_width,
        "shift": network.shift,
        "rounding": config.field.is_none().then_some(config.rounding),
        "direction": config.direction,
        "input_order": config.input_order,
        "output_order": config.output_order,
        "backpressure": config.backpressure,
        "overflow_free": network.overflow_free(),
        "latency": hardware.latency,
        "interval": hardware.interval,
        "input_beats": hardware.input.beats,
        "output_beats": hardware.output.beats,
        "real": config.real.then_some(true),
        "runtime_size": config.runtime_size.then_some(true),
        "cyclic_prefix": (config.cyclic_prefix > 0).then_some(config.cyclic_prefix),
        "convolve": config.convolve.then_some(true),
        "schedule": config.schedule,
        "block_float": config.block_float.then_some(true),
        "max_exponent": config.block_float.then(|| network.estimate().block_exponent),
        "modulus": config.field.map(|field| field.modulus.to_string()),
        "root": config.field.map(|field| field.root.to_string()),
        "negacyclic": config.field.map(|field| field.negacyclic),
    })
}

fn estimate(core: &Core) -> Options {
    let mut estimate = object(json!(core.hardware.netlist.cost()));
    let accuracy = fftsmith_emit::Accuracy::of(core.network());
    estimate.extend(object(json!({
        "predicted_sqnr_db": accuracy.and_then(|accuracy| accuracy.sqnr_db),
        "worst_error_lsb": accuracy.and_then(|accuracy| accuracy.worst_error),
    })));
    estimate
}

fn object(value: Value) -> Options {
    let Value::Object(mut object) = value else { unreachable!("it is written as an object") };
    object.retain(|_, value| !value.is_null());
    object
}

pub(crate) fn text(manifest: &Options) -> String {
    format!("{:#}\n", json!(manifest))
}

/// FNV-1a, which tells a file as it was generated from an edited one. A checkout with CRLF is no edit.
pub(super) fn checksum(bytes: &[u8]) -> String {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.iter().filter(|&&byte| byte != b'\r').fold(0xcbf2_9ce4_8422_2325, step))
}

/// The text of a spec file or a core.json.
pub fn read_text(path: &Path) -> Result<String> {
    let (mut bytes, limit) = (Vec::new(), LARGEST_FILE_MIB << 20);
    fs::File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .map_err(Error::io("read", path))?;
    match String::from_utf8(bytes) {
        Ok(text) if text.len() as u64 <= limit => Ok(text.trim_start_matches('\u{feff}').to_owned()),
        _ => Err(Error::usage(
            format!("{}: it is not UTF-8 text of at most {LARGEST_FILE_MIB} MiB", path.display()),
            "give a spec file in TOML, or a core.json",
        )),
    }
}

/// The `spec` of a manifest whose format this version reads.
pub fn spec_of(manifest: &Options) -> Result<&Options> {
    match (manifest.get("format").and_then(Value::as_u64), manifest.get("spec").and_then(Value::as_object)) {
        (Some(FORMAT), Some(spec)) => Ok(spec),
        (Some(format), _) if format > FORMAT => Err(Error::usage(
            format!("it has format {format}, and this version of fftsmith reads format {FORMAT}"),
            "it was written by a later fftsmith: upgrade",
        )),
        _ => Err(Error::usage(
            format!("it is not a core.json, which has \"format\": {FORMAT} and a \"spec\""),
            "`fftsmith generate` writes one beside each core",
        )),
    }
}

/// The core.json in a folder. Anything in it may have been edited.
pub struct Stored<'a> {
    folder: &'a Path,
    pub keys: Options,
}

impl<'a> Stored<'a> {
    pub fn read(folder: &'a Path) -> Result<Self> {
        let path = folder.join(NAME);
        if !path.is_file() {
            return Err(Error::failure(
                format!("{} holds no core: there is no file {}", folder.display(), path.display()),
                "name the folder that `fftsmith generate -o` wrote",
            ));
        }
        let keys = serde_json::from_str(&read_text(&path)?)
            .map_err(|error| Error::failure(format!("it is not a JSON object: {error}"), REGENERATE))
            .and_then(|keys| spec_of(&keys).map(drop).map(|()| keys));
        Ok(Self { folder, keys: keys.map_err(|error| error.at(path.display()))? })
    }

    pub fn spec(&self) -> Result<Spec> {
        Spec::from_object(&self.keys).map_err(|error| self.blame(error))
    }

    /// The core that its spec describes, if the other keys say the same of it.
    pub fn core(&self) -> Result<Core> {
        let core = Core::new(&self.spec()?).map_err(|error| self.blame(error))?;
        let mut facts = facts(&core);
        facts["top"] = core.name().into();
        let disagreement = |(key, stated): (&String, &Value)| {
            let actual = facts.get(key).filter(|&actual| actual != stated)?;
            let actual = if actual.is_null() { "none".into() } else { actual.to_string() };
            Some(format!("{key:?} is {stated}, and its spec gives {actual}"))
        };
        let disagreements: Vec<_> = self.keys.iter().filter_map(disagreement).collect();
        if disagreements.is_empty() {
            return Ok(core);
        }
        let help = self.other_generator().unwrap_or(REGENERATE.into());
        Err(self.blame(Error::failure(disagreements.join("; "), help)))
    }

    /// Why the Verilog in the folder might not do what its spec says.
    pub fn likely_cause(&self) -> String {
        let is_edited = |(name, stated): &(&str, Option<&str>)| {
            let path = self.folder.join(name);
            let bytes =
                (name.ends_with(".v") && !name.contains('/') && path.is_file()).then(|| fs::read(path).ok());
            bytes.flatten().zip(*stated).is_some_and(|(bytes, stated)| checksum(&bytes) != stated)
        };
        let edited: Vec<_> = self.owned().into_iter().filter(is_edited).map(|(name, _)| name).collect();
        if !edited.is_empty() {
            return format!("edited since the core was generated: {}", edited.join(", "));
        }
        let fault = "if core.json is as it was generated, this is a fault in fftsmith: please report it with that file";
        self.other_generator().unwrap_or(fault.into())
    }

    fn other_generator(&self) -> Option<String> {
        let other = self.keys.get("generator").filter(|&generator| generator != GENERATOR)?;
        Some(format!(
            "the core is from {other}, and this is {GENERATOR}: use that version, or generate it again"
        ))
    }

    /// The Verilog as it is in the folder.
    pub fn design(&self) -> Result<Design> {
        let field = |key| self.keys.get(key).cloned().unwrap_or_default();
        let (top, files): (String, Vec<String>) =
            serde_json::from_value(json!([field("top"), field("files")]))
                .map_err(|_| {
                    Error::failure("\"top\" must be a name, and \"files\" a list of names", REGENERATE)
                })
                .map_err(|error| self.blame(error))?;
        Ok(Design::read(self.folder, &top, &files)?)
    }

    fn blame(&self, error: Error) -> Error {
        error.at(self.folder.join(NAME).display())
    }

    /// The files that it claims for its core, with their checksums. A name that `generate` cannot have made is
    /// ignored, so that none leads out of the folder.
    pub(super) fn owned(&self) -> BTreeMap<&str, Option<&str>> {
        let sources = self.keys.get("files").and_then(Value::as_array).into_iter().flatten();
        let checksums = self.keys.get("checksums").and_then(Value::as_object).into_iter().flatten();
        let claimed = sources
            .filter_map(|name| Some((name.as_str()?, None)))
            .chain(checksums.map(|(name, checksum)| (name.as_str(), checksum.as_str())));
        claimed.filter(|(name, _)| is_generated_name(name)).collect()
    }
}

const REGENERATE: &str = "restore the file, or generate the core again";

fn is_generated_name(name: &str) -> bool {
    let file = name.strip_prefix(fftsmith_emit::BENCH_FOLDER).and_then(|rest| rest.strip_prefix('/'));
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    name != NAME
        && file.unwrap_or(name).split_once('.').is_some_and(|(stem, end)| is_word(stem) && is_word(end))
}
