//! SigMF recordings: a pair of files, or a tar archive that holds one pair.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::binary::Stream;
use super::input::InputStream;
use crate::element::{Class, Element};
use crate::error::{counted, quoted};
use crate::{Error, Result};

/// The metadata is parsed in memory, where it takes many times its size.
const MAX_METADATA_BYTES: u64 = 4 << 20;

/// The samples of a pair, and the path of the data file, which the metadata may name itself.
pub(super) fn open_pair(meta: &Path, data: &Path) -> Result<(Stream, PathBuf)> {
    let metadata = parse(File::open(meta).map_err(|error| Error::from(error).at(meta.display()))?)?;
    let data = match metadata["global"]["core:dataset"].as_str() {
        None => data.to_owned(),
        Some(name) if Path::new(name).file_name() == Some(name.as_ref()) => meta.with_file_name(name),
        Some(name) => return Err(invalid(format!("core:dataset is {}, not a bare file name", quoted(name)))),
    };
    let file = File::open(&data).map_err(|error| Error::from(error).at(data.display()))?;
    let size = file.metadata()?.len();
    Ok((stream(&metadata, file, 0, size)?, data))
}

pub(super) fn open_archive(input: InputStream) -> Result<Stream> {
    let mut archive = tar::Archive::new(input.into_seekable()?);
    let (mut metadata, mut datasets) = (None, Vec::new());
    // The library's message quotes the bytes that it met, so it is not passed on.
    let damaged = |_: io::Error| {
        Error::content(
            "is not a whole SigMF archive",
            "give an uncompressed .sigmf, or the .sigmf-meta of a pair",
        )
    };
    for entry in archive.entries_with_seek().map_err(damaged)? {
        let entry = entry.map_err(damaged)?;
        let path = entry.path_bytes().into_owned();
        // macOS adds a `._` twin of each file.
        if path.rsplit(|&byte| byte == b'/').next().is_some_and(|name| name.starts_with(b"._")) {
            continue;
        }
        if path.ends_with(b".sigmf-meta") {
            metadata = Some(parse(entry)?);
        } else if path.ends_with(b".sigmf-data") && entry.header().entry_type().is_file() {
            datasets.push((entry.raw_file_position(), entry.size()));
        }
    }
    let file = archive.into_inner();
    let present = file.metadata()?.len();
    if datasets.iter().any(|(start, size)| start.saturating_add(*size) > present) {
        return Err(Error::cut_off(present, "inside its data file"));
    }
    match (metadata, &datasets[..]) {
        (Some(metadata), &[(start, size)]) => stream(&metadata, file, start, size),
        (metadata, _) => Err(Error::content(
            format!(
                "holds {}{}, not one recording",
                counted(datasets.len() as u64, "data file"),
                if metadata.is_some() { "" } else { " and no metadata" }
            ),
            "unpack it with tar, and give the .sigmf-meta of one recording",
        )),
    }
}

fn parse(source: impl Read) -> Result<Value> {
    let mut bytes = Vec::new();
    if source.take(MAX_METADATA_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_METADATA_BYTES {
        return Err(Error::content("its metadata is over the limit of 4 MiB", "remove its annotations"));
    }
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    serde_json::from_str(&text).map_err(|error| invalid(format!("its metadata is not JSON: {error}")))
}

/// The samples of a dataset that takes `size` bytes of a file from `start`.
fn stream(metadata: &Value, mut file: File, start: u64, size: u64) -> Result<Stream> {
    let global = &metadata["global"];
    let name = global["core:datatype"].as_str().ok_or_else(|| invalid("has no core:datatype".into()))?;
    let (element, parts) = datatype(name)
        .ok_or_else(|| invalid(format!("core:datatype is {}, not a type such as ci16_le", quoted(name))))?;
    let channels = count(global, "core:num_channels")?.unwrap_or(1);
    let mut header = 0;
    for (index, capture) in metadata["captures"].as_array().into_iter().flatten().enumerate() {
        match count(capture, "core:header_bytes")? {
            Some(bytes) if index == 0 => header = bytes,
            Some(1..) => {
                return Err(Error::content(
                    format!("capture {index} has core:header_bytes, which only the first may have here"),
                    "save the samples as a conforming dataset, without headers between them",
                ));
            }
            _ => {}
        }
    }
    let framing = header.saturating_add(count(global, "core:trailing_bytes")?.unwrap_or(0));
    let length = size.checked_sub(framing).ok_or_else(|| Error::cut_off(size, "before its first sample"))?;
    file.seek(SeekFrom::Start(start + header))?;
    Ok(Stream {
        channels: usize::try_from(channels).unwrap_or(usize::MAX).saturating_mul(parts),
        paired: parts == 2,
        parts,
        start: start + header,
        length: Some(length),
        sample_rate: global["core:sample_rate"].as_f64().filter(|&rate| rate > 0.0),
        ..Stream::of_bytes(Box::new(file), format!("SigMF {name}"), element)
    })
}

fn count(object: &Value, key: &str) -> Result<Option<u64>> {
    let wrong =
        |value: &Value| invalid(format!("{key} is {}, not a whole number", quoted(&value.to_string())));
    object.get(key).map(|value| value.as_u64().ok_or_else(|| wrong(value))).transpose()
}

/// The element of a type such as `ci16_le`, and how many make one sample.
fn datatype(name: &str) -> Option<(Element, usize)> {
    let (name, order) = name.split_once('_').unwrap_or((name, "le"));
    let (prefix, bits) = name.split_at_checked(2)?;
    let parts = match prefix.as_bytes()[0] {
        b'r' => 1,
        b'c' => 2,
        _ => return None,
    };
    let class = match prefix.as_bytes()[1] {
        b'i' => Class::Signed,
        b'u' => Class::Offset,
        b'f' => Class::Float,
        _ => return None,
    };
    let bits = bits.parse::<usize>().ok().filter(|bits| bits % 8 == 0 && matches!(order, "le" | "be"))?;
    Some((Element::described(class, bits / 8, order == "be")?, parts))
}

fn invalid(message: String) -> Error {
    Error::content(message, "mend the .sigmf-meta file, or read the data file alone with --input-format")
}
