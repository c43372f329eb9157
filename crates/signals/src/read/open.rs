//! Finds a file's format, and opens the source for it.

use std::path::{Path, PathBuf};

use super::binary::{Binary, Stream};
use super::foreign::Foreign;
use super::input::InputStream;
use super::source::ByteSource;
use super::text::Text;
use super::words::{self, WordReader};
use super::{lines, mat, no_samples, npy, npz, sigmf, wav};
use crate::format::{is_npz, sigmf_pair};
use crate::{Error, Format, Kind, ReadOptions, Result};

/// The source, and the files that it reads.
pub(super) fn open_path(
    path: &Path,
    kind: Kind,
    options: &ReadOptions,
) -> Result<(Box<dyn ByteSource>, Vec<PathBuf>)> {
    match sigmf_pair(path).filter(|_| matches!(options.format, None | Some(Format::Sigmf))) {
        Some((meta, data)) => {
            let (stream, data) = sigmf::open_pair(&meta, &data)?;
            options.refuse_when()?;
            if options.skip_bytes.is_some() {
                return Err(Error::call("SigMF states where its samples are", "leave out --skip-bytes"));
            }
            Ok((Box::new(Binary::new(stream, options)?), vec![meta, data]))
        }
        None => Ok((open(InputStream::open(path)?, path, kind, options)?, vec![path.to_owned()])),
    }
}

pub(super) fn open(
    mut input: InputStream,
    path: &Path,
    kind: Kind,
    options: &ReadOptions,
) -> Result<Box<dyn ByteSource>> {
    if input.head().is_empty() {
        return Err(no_samples());
    }
    let format = match options.format {
        Some(format) => format,
        None => detect(&input, Format::of_path(path), options)?,
    };
    let raw = if format == Format::Dca1000 { Format::Cs16.raw() } else { format.raw() };
    if options.skip_bytes.is_some() && raw.is_none() {
        let help = "leave out --skip-bytes, or give a raw --input-format such as cs16";
        return Err(Error::call(
            format!("is read as {format}, and only raw samples can follow a skipped header"),
            help,
        ));
    }
    if format.is_text() && words::is_dump(&lines::start_of(input.head())) {
        return Ok(Box::new(WordReader::of_dump(input, kind, options)?));
    }
    if format.is_text() && words::is_capture(&lines::start_of(input.head())) {
        return Ok(Box::new(WordReader::of_capture(input, kind, options)?));
    }
    options.refuse_when()?;
    let stream = match (format, raw) {
        (_, Some((element, channels))) => {
            let doubt = header_doubt(input.head()).filter(|_| options.skip_bytes.is_none());
            input.skip(options.skip_bytes.unwrap_or(0))?;
            Stream {
                channels,
                doubt,
                is_in_twos: format == Format::Dca1000,
                ..Stream::raw(input, format, element)
            }
        }
        (Format::Npy, _) if is_npz(input.head()) => {
            let (member, name, options) = npz::member(input, options)?;
            let stream = npy::open(member, kind, &options)?;
            let stream = Stream { label: format!("{name}, {}", stream.label), ..stream };
            return Ok(Box::new(Binary::new(stream, &options)?));
        }
        (Format::Wav, _) => wav::open(input)?,
        (Format::Npy, _) => npy::open(input, kind, options)?,
        (Format::Sigmf, _) => sigmf::open_archive(input)?,
        (Format::Mat, _) => return Ok(Box::new(mat::open(input, kind, options)?)),
        (Format::Csv | Format::Tsv | Format::Text, _) => {
            return Ok(Box::new(Text::open(input, kind, options)?));
        }
        _ => {
            // Both `$readmemh` and `$readmemb` take files of such names.
            let says_radix = path.extension().is_some_and(|extension| {
                !["mem", "vmem"].iter().any(|name| extension.eq_ignore_ascii_case(name))
            });
            return Ok(Box::new(WordReader::of_memory(
                input,
                format,
                options.format.is_some() || says_radix,
                kind,
                options,
            )?));
        }
    };
    Ok(Box::new(Binary::new(stream, options)?))
}

/// For a file that is read as raw samples from its first byte, and starts with a known header.
fn header_doubt(head: &[u8]) -> Option<String> {
    let (name, remedy) = match Format::of_magic(head) {
        Some(format) => (format!("a {format} file"), "leave out --input-format".to_owned()),
        None => Foreign::of(head).map(|foreign| (foreign.name.to_owned(), foreign.remedy))?,
    };
    Some(format!(
        "it starts as {name} does, and that header was read as samples: {remedy}. --skip-bytes 0 confirms this reading"
    ))
}

/// What a file declares about itself outranks its name.
fn detect(input: &InputStream, by_extension: Option<Format>, options: &ReadOptions) -> Result<Format> {
    if let Some(format) = by_extension.filter(|format| format.raw().is_some() && options.skip_bytes.is_some())
    {
        return Ok(format);
    }
    if let Some(Foreign { name, remedy }) = Foreign::of(input.head()).filter(|_| !is_npz(input.head())) {
        return Err(Error::content(
            format!("is {name}"),
            format!("{remedy}; if it is raw after all, give --input-format"),
        ));
    }
    let is_text = lines::looks_like_text(input.head());
    let declared = Format::of_magic(input.head())
        .or_else(|| words::declared_format(&lines::start_of(input.head())).filter(|_| is_text));
    // Octave saves text under MATLAB's extension.
    let by_extension = by_extension.filter(|&format| !(format == Format::Mat && is_text));
    declared.or(by_extension).or(is_text.then_some(Format::Text)).ok_or_else(|| {
        Error::call(
            "neither its name nor its content tells its format",
            format!("give --input-format, one of {}; cs16 is I and Q, and s16 real samples", Format::names()),
        )
    })
}
