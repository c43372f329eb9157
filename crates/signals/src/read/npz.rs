//! NumPy's `.npz`: a zip archive of `.npy` files.

use std::io::{Read, Seek, SeekFrom};

use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::input::InputStream;
use crate::error::quoted;
use crate::{Error, ReadOptions, Result};

/// An array of one number, such as a sample rate, takes no more with its header.
const SCALAR_BYTES: u64 = 128 + 16;

struct Member {
    name: String,
    is_scalar: bool,
    is_deflated: bool,
    start: u64,
    length: u64,
}

/// The array that holds the samples, its name, and the options that are left to apply within it.
pub(super) fn member(
    input: InputStream,
    options: &ReadOptions,
) -> Result<(InputStream, String, ReadOptions)> {
    let mut archive = ZipArchive::new(input.into_seekable()?).map_err(|_| damaged())?;
    let count = archive.len();
    let member = |index| {
        let entry = archive.by_index_raw(index).ok()?;
        Some(Member {
            name: String::from_utf8_lossy(entry.name_raw()).trim_end_matches(".npy").to_owned(),
            is_scalar: entry.size() <= SCALAR_BYTES,
            is_deflated: entry.compression() != CompressionMethod::STORE,
            start: entry.data_start()?,
            length: entry.compressed_size(),
        })
    };
    let members: Vec<_> = (0..count).map(member).collect::<Option<_>>().ok_or_else(damaged)?;
    let names: Vec<_> = members.iter().take(12).map(|member| quoted(&member.name)).collect();
    let named = options.columns.as_ref().map(|columns| columns.names());
    let named = named.filter(|names| names[0].parse::<usize>().is_err());
    let is_wanted = |member: &&Member| match named {
        Some(names) => names == [member.name.clone()],
        None => !member.is_scalar || members.len() == 1,
    };
    let [member] = members.iter().filter(is_wanted).collect::<Vec<_>>()[..] else {
        let message =
            format!("nothing tells which of its arrays holds the samples: it has {}", names.join(", "));
        return Err(Error::content(message, "choose one with --columns NAME"));
    };
    let mut file = archive.into_inner();
    file.seek(SeekFrom::Start(member.start))?;
    let stored = file.take(member.length);
    let input = InputStream::from_stream(match member.is_deflated {
        true => Box::new(DeflateDecoder::new(stored)),
        false => Box::new(stored),
    })?;
    let within =
        ReadOptions { columns: options.columns.clone().filter(|_| named.is_none()), ..options.clone() };
    Ok((input, quoted(&member.name), within))
}

fn damaged() -> Error {
    Error::content("is not a whole .npz file", "save it again with numpy.savez")
}
