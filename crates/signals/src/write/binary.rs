//! The encoder of every binary format, and the choice of element for those that have several.

use super::headers::ArrayShape;
use super::sink::Container;
use super::{EXPONENTS_APPLIED, Encoder};
use crate::element::{Class, Element};
use crate::kind::{power_of_two, shift_exactly, signed_range};
use crate::{Error, Format, Kind, Numbers, Result, WriteOptions};

/// The widest codes that are all exact in an `f64`.
const DOUBLE_WIDTH: u32 = f64::MANTISSA_DIGITS + 1;

struct Binary {
    format: Format,
    kind: Kind,
    element: Element,
    /// The format has an im, which the samples lack.
    adds_im: bool,
    /// Codes are multiplied by 2 to this power.
    shift: i32,
    has_exponents: bool,
    values: Vec<i64>,
}

/// `width` is that of the codes with their exponent applied.
pub(super) fn plan(
    format: Format,
    kind: Kind,
    width: u32,
    options: &WriteOptions,
) -> (Box<dyn Encoder>, Container) {
    let element =
        format.raw().map_or_else(|| element_for(format, kind, width, options), |(element, _)| element);
    let usual = match format {
        _ if kind.is_residue() || kind.float().is_some() => Numbers::Codes,
        Format::Npy => Numbers::Codes,
        Format::Wav => Numbers::Fractions,
        _ if element.is_float() => Numbers::Fractions,
        _ => Numbers::Codes,
    };
    let shift = match options.numbers.unwrap_or(usual) {
        Numbers::Codes => 0,
        Numbers::Fractions if element.is_float() => 1 - width as i32,
        Numbers::Fractions => element.bits() as i32 - width as i32,
    };
    let sample_rate = options.sample_rate.filter(|rate| rate.is_finite() && *rate > 0.0);
    let shape = ArrayShape { element, parts: kind.words(), sample_rate };
    let container = match format {
        Format::Wav => Container::Wav(shape),
        Format::Npy => Container::Npy(shape),
        Format::Sigmf => Container::Sigmf(shape),
        _ => Container::Plain { header: String::new(), trailer: "" },
    };
    let adds_im = format.raw().is_some_and(|(_, parts)| parts > kind.words());
    let has_exponents = options.max_exponent.is_some();
    (Box::new(Binary { format, kind, element, adds_im, shift, has_exponents, values: Vec::new() }), container)
}

/// The handiest element that holds every code.
fn element_for(format: Format, kind: Kind, width: u32, options: &WriteOptions) -> Element {
    let fractions = options.numbers == Some(Numbers::Fractions);
    let signed_width = width + u32::from(kind.is_residue());
    match (format, signed_width) {
        _ if kind.float().is_some() => Element::float(if format == Format::Npy { 8 } else { 4 }),
        (Format::Npy, _) if kind.is_residue() => Element::new(Class::Unsigned, 8),
        (Format::Npy, ..=DOUBLE_WIDTH) if kind.words() == 2 || options.max_exponent.is_some() => {
            Element::float(8)
        }
        (Format::Npy, _) if !fractions => Element::signed(8),
        (Format::Wav, ..=8) => Element::offset(1),
        (Format::Wav, ..=32) => Element::signed(signed_width.div_ceil(8) as usize),
        (Format::Sigmf, ..=32) if !fractions => {
            Element::signed(signed_width.div_ceil(8).next_power_of_two() as usize)
        }
        (Format::Sigmf, ..=25) => Element::float(4),
        _ => Element::float(8),
    }
}

impl Binary {
    /// Puts each word's element in `values`, or gives the position of one that has none.
    fn convert(&mut self, words: &[i64], shift: i32) -> Result<(), usize> {
        let (kind, bits) = (self.kind, self.element.bits());
        self.values.clear();
        // Most blocks are so far inside the format's range that no word needs a check of its own.
        let magnitudes = words.iter().fold(0, |all, word| all | (word ^ (word >> 63)));
        let needed = if kind.is_residue() { i32::MAX / 2 } else { 65 - magnitudes.leading_zeros() as i32 };
        let factor = power_of_two(shift);
        let float =
            |value: f64| if bits == 32 { (value as f32).to_bits().into() } else { value.to_bits() as i64 };
        if let Some(own) = kind.float() {
            self.values.extend(words.iter().map(|&word| float(own.value(word))));
            return Ok(());
        }
        if self.element.is_float() {
            let digits = if bits == 32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
            if needed <= digits as i32 + 1 && shift.abs() < 100 {
                self.values.extend(words.iter().map(|&word| float(word as f64 * factor)));
                return Ok(());
            }
        } else if shift >= 0 && needed + shift <= bits as i32 {
            self.values.extend(words.iter().map(|word| word << shift));
            return Ok(());
        }
        let range =
            if self.element.class == Class::Unsigned { 0..=u64::MAX.into() } else { signed_range(bits) };
        for (position, &word) in words.iter().enumerate() {
            let code = kind.value(word);
            let value = if self.element.is_float() {
                let value = code as f64 * factor;
                let exact = code as f64 as i128 == code && (bits == 64 || f64::from(value as f32) == value);
                exact.then(|| float(value))
            } else {
                shift_exactly(code, shift).filter(|value| range.contains(value)).map(|value| value as i64)
            };
            self.values.push(value.ok_or(position)?);
        }
        Ok(())
    }

    fn misfit(&self, word: i64, shift: i32) -> Error {
        let Self { format, element, kind, .. } = self;
        let code = kind.value(word);
        let (value, most) = match (element.is_float(), shift) {
            (true, _) => (code.to_string(), if element.bytes == 4 { 25 } else { DOUBLE_WIDTH }),
            (false, 0) => (code.to_string(), element.bits()),
            (false, _) => (format!("{code} × 2^{shift}"), element.bits()),
        };
        let narrower = match kind {
            Kind::Complex { width } | Kind::Real { width } if *width > most => {
                format!(", or narrow the core with --output-width {most}")
            }
            Kind::Unsigned { width } if *width >= most => {
                format!(", or narrow the core with --output-width {}", most - 1)
            }
            _ => String::new(),
        };
        Error::content(
            format!("the {element} of {format} cannot hold {value} exactly"),
            format!("write .csv or .npy, which hold every code{narrower}"),
        )
    }
}

impl Encoder for Binary {
    fn encode(&mut self, words: &[i64], exponent: i32, bytes: &mut Vec<u8>) -> Result<(), (usize, Error)> {
        let shift = self.shift + exponent;
        self.convert(words, shift).map_err(|position| (position, self.misfit(words[position], shift)))?;
        if self.adds_im {
            self.values = self.values.iter().flat_map(|&re| [re, 0]).collect();
        }
        self.element.encode(&self.values, bytes);
        Ok(())
    }

    fn describe(&self) -> String {
        let scale = match self.shift {
            0 if self.has_exponents => EXPONENTS_APPLIED.to_owned(),
            0 => "unscaled".to_owned(),
            shift if self.has_exponents => {
                format!("{EXPONENTS_APPLIED}, and by 2^{shift} to the format's full scale")
            }
            shift => format!("scaled by 2^{shift} to the format's full scale"),
        };
        format!("{} ({}); {}, {scale}", self.format, self.element, self.kind)
    }
}
