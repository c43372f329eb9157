//! `--window @FILE` and `--prototype @FILE`: the coefficients in a sample file take the place of its name.

use std::path::{Path, PathBuf};

use fftsmith_graph::{Float, limits};
use fftsmith_signals::{Format, Kind, ReadOptions, Reader};

use crate::{Error, Result};

/// Where a window came from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WindowFile {
    pub files: Vec<PathBuf>,
    /// One line on how it was read.
    pub remark: String,
}

/// `noun` is what the coefficients are.
pub(super) fn read(path: &Path, noun: &str) -> Result<(Vec<f64>, WindowFile)> {
    // Hex holds integers of no stated width. Any other file's numbers keep 24 bits, whatever their scale.
    let integers = Kind::Real { width: 64 };
    // Read as floats, the words of a memory file would be taken for their bits.
    let has_patterns =
        || Reader::open(path, integers, &ReadOptions::default()).is_ok_and(|reader| reader.has_patterns());
    let is_hex = Format::of_path(path) == Some(Format::Hex) || (path.is_file() && has_patterns());
    let kind = if is_hex { integers } else { Kind::Float { float: Float::Single, is_complex: false } };
    let (mut reader, mut words) = (Reader::open(path, kind, &ReadOptions::default())?, Vec::new());
    reader.read(&mut words, limits::LISTED_WINDOW + 1)?;
    // The shortest digits of a single-precision number are most likely those that were written.
    let single = |word: i64| f32::from_bits(word as u32).to_string().parse().expect("a float's own digits");
    let mut values: Vec<f64> =
        words.iter().map(|&word| if is_hex { word as f64 } else { single(word) }).collect();

    let refuse = |rule: String, remedy: &str| Err(Error::failure(rule, remedy).at(path.display()));
    if values.len() > limits::LISTED_WINDOW {
        return refuse(
            format!("a {noun} may have at most {} coefficients", limits::LISTED_WINDOW),
            "name a window, as in --window hann",
        );
    }
    if let Some(place) = values.iter().position(|value| !value.is_finite()) {
        return refuse(format!("coefficient {place} is {}", values[place]), "give finite numbers");
    }
    if let Some(place) = values.iter().position(|&value| is_hex && value < 0.0) {
        let rule = format!("coefficient {place} has its top bit set, so it may be negative or large");
        return refuse(
            rule,
            "write the coefficients in decimal, or put a 0 before each word that is unsigned",
        );
    }
    let peak = values.iter().fold(0.0, |peak, value| value.abs().max(peak));
    let mut remark = format!("{}: a {noun} of {} coefficients", path.display(), values.len());
    if peak >= limits::WINDOW_PEAK.end {
        let bits = (1..).find(|&bits| peak <= 2f64.powi(bits)).expect("the peak is finite");
        values.iter_mut().for_each(|value| *value /= 2f64.powi(bits));
        remark += &format!(
            "{}, divided by 2^{bits}, since the largest is {peak}",
            if is_hex { ", taken as unsigned" } else { "" }
        );
    }
    // A filter whose gain is 1 has a peak near 1/N.
    if peak > 0.0 && peak < limits::WINDOW_PEAK.start {
        let bits = (1..).find(|&bits| peak > 2f64.powi(-bits - 1)).expect("the peak is above zero");
        values.iter_mut().for_each(|value| *value *= 2f64.powi(bits));
        remark += &format!(", multiplied by 2^{bits}, since the largest is {peak}");
    }
    remark.extend(reader.warnings().iter().filter(|_| !is_hex).map(|warning| format!("\n{warning}")));
    Ok((values, WindowFile { files: reader.files().to_vec(), remark }))
}
