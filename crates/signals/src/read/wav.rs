//! WAV headers: RIFF, big-endian RIFX, and RF64 for recordings past 4 GB.
//!
//! Recorders that write to a pipe leave the sizes open, which general WAV libraries refuse.

use std::io::{self, Read};

use super::binary::{Stream, custom_of};
use super::input::InputStream;
use crate::element::{Class, Element};
use crate::{Error, Format, Numbers, Result};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const EXTENSIBLE: u64 = 0xFFFE;
/// A file that falls short of a size this large is read with a warning, and of a smaller one refused as cut off.
const SMALLEST_PLACEHOLDER: u64 = 1 << 27;
/// The part of a `fmt ` or `ds64` chunk that matters.
const FIELD_BYTES: u64 = 40;

/// A chunk's bytes, as integers in the file's byte order.
struct Fields {
    bytes: Vec<u8>,
    big_endian: bool,
}

impl Fields {
    /// The field at an offset, or 0 where the chunk is too short to have it.
    fn get(&self, offset: usize, size: usize) -> u64 {
        let bytes = self.bytes.get(offset..offset + size).unwrap_or_default().iter();
        let append = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        if self.big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) }
    }
}

pub(super) fn open(mut input: InputStream) -> Result<Stream> {
    let big_endian = input.head().starts_with(b"RIFX");
    let fields =
        |input: &mut InputStream, count| input.header_bytes(count).map(|bytes| Fields { bytes, big_endian });
    let riff = fields(&mut input, 12)?;
    if Format::of_magic(&riff.bytes) != Some(Format::Wav) {
        return Err(Error::content(
            "does not start as a WAV file does",
            "give its format with --input-format",
        ));
    }
    let (mut format, mut long_size) = (None, None);
    let size = loop {
        let chunk = fields(&mut input, 8)?;
        let size = chunk.get(4, 4);
        if chunk.bytes.starts_with(b"data") {
            break size;
        }
        let kept = size.min(FIELD_BYTES);
        let body = fields(&mut input, kept as usize)?;
        io::copy(&mut input.by_ref().take(size + size % 2 - kept), &mut io::sink())?;
        match &chunk.bytes[..4] {
            b"fmt " => format = Some(body),
            b"ds64" => long_size = Some(body.get(8, 8)),
            _ => {}
        }
    };
    let format = format.ok_or_else(|| damaged("has no format chunk before its samples".into()))?;
    let (element, channels) = layout(&format)?;
    let length = match size {
        0xFFFF_FFFF => long_size.filter(|&size| size > 0),
        // A header that was never completed, unless it counts chunks after an empty data chunk.
        0 if riff.get(4, 4) + 8 <= input.offset() || riff.get(4, 4) == 0xFFFF_FFFF => None,
        _ if is_placeholder(size) && input.remaining().is_none_or(|present| present < size) => None,
        _ => Some(size),
    };
    let label = if length.is_some() { "WAV" } else { "WAV of unstated length" };
    let mut stream = Stream {
        channels,
        may_end_early: (SMALLEST_PLACEHOLDER..0xFFFF_FFFF).contains(&size)
            && input.remaining().is_none_or(|present| present < size),
        may_follow: is_trailer,
        custom: custom_of(element, Numbers::Fractions),
        sample_rate: Some(format.get(4, 4) as f64).filter(|&rate| rate > 0.0),
        ..Stream::raw(input, label, element)
    };
    if let Some(length) = length {
        stream.promise(length)?;
    }
    Ok(stream)
}

/// SoX, arecord and GStreamer each put about 2 GB in the header when they write to a pipe, and others 1 or 4 GB.
fn is_placeholder(size: u64) -> bool {
    [1u64 << 30, 1 << 31, 1 << 32].iter().any(|round| round.abs_diff(size) <= 1 << 17)
}

/// Padding, another chunk or a tag. Anything else is samples that a recorder did not get to count.
fn is_trailer(bytes: &[u8]) -> bool {
    let rest = bytes.strip_prefix(&[0]).unwrap_or(bytes);
    let named = rest
        .get(..3)
        .is_some_and(|name| name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_'));
    bytes.len() < 2 || (named && !rest.starts_with(b"RIFF"))
}

fn layout(format: &Fields) -> Result<(Element, usize)> {
    let (channels, row_bytes, bits) = (format.get(2, 2), format.get(12, 2), format.get(14, 2));
    let encoding = match format.get(0, 2) {
        EXTENSIBLE => format.get(24, 4),
        encoding => encoding,
    };
    let bytes = bits.div_ceil(8);
    let class = match encoding {
        PCM if bytes == 1 => Class::Offset,
        PCM => Class::Signed,
        FLOAT => Class::Float,
        _ => {
            return Err(damaged(format!("has WAV encoding {encoding:#06x}, which is neither PCM nor float")));
        }
    };
    Element::described(class, bytes as usize, format.big_endian)
        .filter(|_| row_bytes == channels * bytes)
        .map(|element| (element, channels as usize))
        .ok_or_else(|| {
            damaged(format!("states {channels} channels of {bits} bits in {row_bytes} bytes a sample"))
        })
}

fn damaged(message: String) -> Error {
    Error::content(message, "save it again as PCM of 8, 16, 24 or 32 bits, or as float")
}
