//! core.json: what a core is, and which files are its own.

use std::fs;
use std::io::Read;
use std::path::Path;

use fftsmith_emit::File;
use fftsmith_graph::Window;
use serde_json::{Value, json};

use crate::spec::Options;
use crate::{Core, Error, Result};

pub const NAME: &str = "core.json";
pub(super) const GENERATOR: &str = concat!("fftsmith ", env!("CARGO_PKG_VERSION"));
const FORMAT: u64 = 1;
const FINGERPRINT: &str = "fingerprint";
const LARGEST_FILE_MIB: u64 = 8;

/// The keys that tell how a core came about, and not what it is.
pub const HISTORY: [&str; 3] = ["generator", "chosen", FINGERPRINT];

/// The manifest of `files`, of which the first `source_count` are synthesizable.
pub(super) fn new(core: &Core, files: &[File], source_count: usize) -> Options {
    let sources: Vec<_> = files[..source_count].iter().map(|file| &file.path).collect();
    let checksums = files.iter().map(|file| (file.path.clone(), checksum(file.text.as_bytes()).into()));
    let mut manifest = unsealed(core);
    manifest.shift_insert(3, "files".into(), json!(sources));
    manifest.insert("checksums".into(), checksums.collect::<Options>().into());
    sealed(manifest)
}

/// Every key but those that list files.
pub(crate) fn description(core: &Core) -> Options {
    sealed(unsealed(core))
}

fn sealed(mut manifest: Options) -> Options {
    manifest.insert(FINGERPRINT.into(), fingerprint(&manifest).into());
    manifest
}

/// Of all the other keys, however they are laid out.
fn fingerprint(manifest: &Options) -> String {
    let mut rest = manifest.clone();
    rest.remove(FINGERPRINT);
    let mut rest = Value::Object(rest);
    rest.sort_all_objects();
    checksum(rest.to_string().as_bytes())
}

pub fn is_edited(manifest: &Options) -> bool {
    manifest.get(FINGERPRINT).and_then(Value::as_str) != Some(&fingerprint(manifest))
}

/// Fails where an edit has set a key at odds with the spec, since only the spec would count.
pub fn check_agreement(manifest: &Options) -> Result<()> {
    let spec = spec_of(manifest)?;
    let backpressure = Value::from(spec.get("no_backpressure") != Some(&true.into()));
    let in_spec = |key: &str| match key {
        "top" => spec.get("name"),
        "backpressure" => Some(&backpressure),
        _ => spec.get(key),
    };
    // A modulus is a string in the one place, and may be a number in the other.
    let plain = |value: &Value| value.to_string().replace('"', "");
    let differing = manifest.iter().filter_map(|(key, stated)| {
        in_spec(key)
            .filter(|&actual| plain(actual) != plain(stated))
            .map(|actual| disagreement(key, stated, actual))
    });
    match differing.collect::<Vec<_>>().join("; ") {
        all if all.is_empty() => Ok(()),
        all => Err(Error::usage(all, "restore the file, and give the change as a flag after --spec")),
    }
}

pub(super) fn disagreement(key: &str, stated: &Value, actual: &Value) -> String {
    let actual = if actual.is_null() { "none".into() } else { actual.to_string() };
    format!("{key:?} is {stated}, and its spec gives {actual}")
}

fn unsealed(core: &Core) -> Options {
    let mut description = object(json!({ "format": FORMAT, "generator": GENERATOR, "top": core.name() }));
    description.extend(object(facts(core)));
    description.extend(object(json!({
        "estimate": estimate(core),
        "spec": core.resolved,
        "chosen": core.chosen,
    })));
    description
}

/// The keys that state what the core does. Those of an option that it does not have are null, and not written.
pub(super) fn facts(core: &Core) -> Value {
    let (hardware, network) = (&core.hardware, core.network());
    let config = &network.config;
    let gains = config.spectrometer.window.as_ref().map(Window::gains);
    let millionths = |value: f64| (value * 1e6).round() / 1e6;
    json!({
        "arch": config.arch,
        "target": config.target,
        "size": config.size,
        "lanes": config.port_lanes(),
        "clocks_per_sample": core.resolved.get("clocks_per_sample"),
        "input_width": hardware.input.width,
        "output_width": hardware.output.width,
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
        "real": core.resolved.get("real"),
        "runtime_size": config.runtime_size.then_some(true),
        "runtime_shift": core.resolved.get("runtime_shift"),
        "cyclic_prefix": core.resolved.get("cyclic_prefix"),
        "input_coding": core.resolved.get("input_coding"),
        "channels": core.resolved.get("channels"),
        "float": core.resolved.get("float"),
        "xfft": core.resolved.get("xfft"),
        "window": core.resolved.get("window").filter(|window| window.is_string()),
        "taps": Some(core.network().config.spectrometer.taps()).filter(|&taps| taps > 1),
        "coherent_gain": gains.map(|gains| millionths(gains.coherent)),
        "noise_bandwidth": gains.and_then(|gains| gains.noise_bandwidth()).map(millionths),
        "power": core.resolved.get("power"),
        "accumulate": core.resolved.get("accumulate"),
        "convolve": config.convolve.then_some(true),
        "schedule": config.scaling.schedule(),
        "block_float": config.scaling.has_exponent().then_some(true),
        "max_exponent": config.scaling.has_exponent().then(|| network.estimate().block_exponent),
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
        "predicted_sfdr_db": accuracy.and_then(|accuracy| accuracy.sfdr_db),
        "error_bound": accuracy.and_then(|accuracy| accuracy.worst_error),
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

/// The bytes of a file, or `None` if it has more than so many MiB.
pub fn read_at_most(path: &Path, mebibytes: u64) -> Result<Option<Vec<u8>>> {
    let (mut bytes, limit) = (Vec::new(), mebibytes << 20);
    fs::File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .map_err(Error::io("read", path))?;
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

/// A parser takes some hundred bytes for each value, so text with more than any spec can have is refused unparsed.
pub fn check_value_count(text: &str) -> Result<()> {
    // Each coefficient of a listed window may have a point, a comma and a line end.
    let most = 4 * fftsmith_graph::limits::LISTED_WINDOW;
    match text.bytes().filter(|byte| b",.=[{\n".contains(byte)).count() {
        marks if marks > most => Err(Error::usage(
            "it has more values or lines than any spec",
            "give a spec file in TOML, or a core.json",
        )),
        _ => Ok(()),
    }
}

/// The text of a spec file or a core.json.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = read_at_most(path, LARGEST_FILE_MIB)?;
    // A byte-order mark switches to UTF-16, which Windows PowerShell's `>` writes.
    match bytes.as_deref().map(|bytes| encoding_rs::UTF_8.decode(bytes)) {
        Some((text, _, false)) => Ok(text.into_owned()),
        _ => Err(Error::usage(
            format!("{}: it is not UTF-8 or UTF-16 text of at most {LARGEST_FILE_MIB} MiB", path.display()),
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
