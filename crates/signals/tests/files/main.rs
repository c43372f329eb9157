//! Sample files through the crate's public API.

mod binary;
mod captures;
mod floats;
mod fuzz;
mod hex;
mod instruments;
mod layouts;
mod memories;
mod output;
mod safety;
mod scaling;
mod text;

use std::io::Cursor;
use std::path::Path;

use fftsmith_signals::{Error, Format, Kind, Numbers, ReadOptions, Reader, Result, WriteOptions, Writer};
use miette::Diagnostic;

const C16: Kind = Kind::Complex { width: 16 };
const R16: Kind = Kind::Real { width: 16 };
/// 2^64 - 2^32 + 1
const GOLDILOCKS: Kind = Kind::Residue { modulus: 0xFFFF_FFFF_0000_0001 };

/// Every word of a file, and the description of how it was read.
fn drain(mut reader: Reader) -> Result<(Vec<i64>, String)> {
    let mut words = Vec::new();
    reader.read(&mut words, usize::MAX)?;
    Ok((words, reader.description()))
}

fn read_with(
    name: &str,
    bytes: impl AsRef<[u8]>,
    kind: Kind,
    options: &ReadOptions,
) -> Result<(Vec<i64>, String)> {
    drain(Reader::from_stream(name, Cursor::new(bytes.as_ref().to_vec()), kind, options)?)
}

fn read(name: &str, bytes: impl AsRef<[u8]>, kind: Kind) -> Result<Vec<i64>> {
    Ok(read_with(name, bytes, kind, &ReadOptions::default())?.0)
}

/// The words, and all the warnings as one text.
fn read_warily(name: &str, bytes: impl AsRef<[u8]>, kind: Kind, options: &ReadOptions) -> (Vec<i64>, String) {
    let mut reader = Reader::from_stream(name, Cursor::new(bytes.as_ref().to_vec()), kind, options).unwrap();
    let mut words = Vec::new();
    reader.read(&mut words, usize::MAX).unwrap();
    (words, reader.warnings().join("\n"))
}

/// The words of a file that must get no warning.
#[track_caller]
fn sure(name: &str, bytes: impl AsRef<[u8]>, kind: Kind, options: &ReadOptions) -> Vec<i64> {
    let (words, warnings) = read_warily(name, bytes, kind, options);
    assert_eq!(warnings, "");
    words
}

/// The words of a file that must get a warning with this phrase.
#[track_caller]
fn doubted(name: &str, bytes: impl AsRef<[u8]>, kind: Kind, phrase: &str) -> Vec<i64> {
    let (words, warnings) = read_warily(name, bytes, kind, &usual());
    assert!(warnings.contains(phrase), "{phrase:?} is not in {warnings:?}");
    words
}

fn usual() -> ReadOptions {
    ReadOptions::default()
}

fn in_format(format: Format) -> ReadOptions {
    ReadOptions { format: Some(format), ..usual() }
}

fn of_bits(bits: u32) -> ReadOptions {
    ReadOptions { file_bits: Some(bits), ..usual() }
}

fn read_path(path: &Path, kind: Kind) -> Result<Vec<i64>> {
    Ok(drain(Reader::open(path, kind, &ReadOptions::default())?)?.0)
}

fn write_path(path: &Path, words: &[i64], kind: Kind, options: &WriteOptions) -> Result<String> {
    let mut writer = Writer::create(path, kind, options)?;
    writer.write(words)?;
    writer.finish()
}

fn written_with(name: &str, words: &[i64], kind: Kind, options: &WriteOptions) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    write_path(&folder.path().join(name), words, kind, options)?;
    Ok(std::fs::read(folder.path().join(name))?)
}

fn written(name: &str, words: &[i64], kind: Kind) -> Result<Vec<u8>> {
    written_with(name, words, kind, &WriteOptions::default())
}

fn as_numbers(numbers: Numbers) -> ReadOptions {
    ReadOptions { numbers: Some(numbers), ..ReadOptions::default() }
}

fn in_columns(columns: &str) -> ReadOptions {
    ReadOptions { columns: Some(columns.parse().unwrap()), ..ReadOptions::default() }
}

fn cs16(values: &[i16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn cf32(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Asserts a failure whose message and help, between them, hold every phrase.
#[track_caller]
fn refused<T: std::fmt::Debug>(outcome: Result<T>, phrases: &[&str]) -> Error {
    let error = outcome.expect_err(&format!("expected a refusal with {phrases:?}"));
    let text = format!("{error}; {}", error.help().map(|help| help.to_string()).unwrap_or_default());
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in: {text}");
    }
    error
}
