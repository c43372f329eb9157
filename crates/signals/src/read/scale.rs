//! From a file's numbers to a core's codes: the one place that scales, rounds and checks range.

use std::ops::RangeInclusive;

use fftsmith_graph::Float;

use super::source::{ByteBlock, Custom, Number, Values};
use crate::element::Class;
use crate::error::counted;
use crate::kind::{power_of_two, signed_bits};
use crate::{Error, Kind, Numbers, Result};

/// A value that has no code, by its position in the block.
pub(super) type Misfit = (usize, Error);

pub(super) struct Scale {
    kind: Kind,
    range: RangeInclusive<i128>,
    custom: Custom,
    /// `None` while only zeros have come, which are the same either way.
    numbers: Option<Numbers>,
    /// The values chose `numbers`, not the user or the format.
    inferred: bool,
    /// No value so far has ruled out the other reading.
    tied: bool,
    /// From the file's full scale to the core's, in bits.
    shift: i32,
    /// Of the block that chose `numbers`.
    peak: f64,
    rounded: u64,
    topped: u64,
}

impl Scale {
    pub fn new(kind: Kind, custom: Custom, asked: Option<Numbers>) -> Self {
        let (bits, usual) = match custom {
            Custom::Integers { bits, numbers } => (bits, Some(numbers)),
            Custom::Inferred { .. } => (1, None),
        };
        let numbers = if kind.is_residue() { Some(Numbers::Codes) } else { asked.or(usual) };
        // A float's full scale is 1, as is that of a code of one bit.
        let (numbers, width) = match kind.float() {
            Some(_) => (numbers.or(Some(Numbers::Codes)), 1),
            None => (numbers, kind.signed_width() as i32),
        };
        let (range, shift, inferred) = (kind.range(), width - bits as i32, numbers.is_none());
        Self { kind, range, custom, numbers, inferred, tied: false, shift, peak: 0.0, rounded: 0, topped: 0 }
    }

    /// A block as the core's words.
    pub fn codes_of(&mut self, ByteBlock { values, parts }: ByteBlock) -> Result<Vec<i64>, Misfit> {
        let codes = match values {
            Values::Numbers(numbers) => self.convert(numbers.iter().copied())?,
            Values::Elements(class, mut words) => {
                match matches!(class, Class::Signed | Class::Offset) && self.convert_plain(&mut words) {
                    true => words,
                    false => self.convert(words.iter().map(|&word| Number::of(class, word)))?,
                }
            }
        };
        self.arrange(codes, parts)
    }

    /// Converts integers in place if that takes only a range check or an exact shift, as it mostly does.
    /// Otherwise leaves them for [`convert`](Self::convert).
    fn convert_plain(&self, words: &mut [i64]) -> bool {
        if *self.range.start() == 0 || self.tied {
            return false;
        }
        match (self.numbers, self.custom) {
            (Some(Numbers::Codes), _) => {
                let magnitudes = words.iter().fold(0, |all, word| all | (word ^ (word >> 63)));
                self.range.contains(&i128::from(magnitudes))
            }
            (Some(Numbers::Fractions), Custom::Integers { .. }) if self.shift >= 0 => {
                words.iter_mut().for_each(|word| *word <<= self.shift);
                true
            }
            _ => false,
        }
    }

    fn convert(
        &mut self,
        numbers: impl ExactSizeIterator<Item = Number> + Clone,
    ) -> Result<Vec<i64>, Misfit> {
        let mut codes = Vec::with_capacity(numbers.len());
        if self.numbers.is_none() || self.tied {
            self.infer(numbers.clone());
        }
        for (position, number) in numbers.enumerate() {
            let code = if let Some(float) = self.kind.float() {
                self.float(float, number)
            } else if self.numbers == Some(Numbers::Fractions) {
                self.fraction(number)
            } else {
                self.code(number)
            };
            match code {
                Some(code) => codes.push(code),
                None => return Err((position, self.misfit(number))),
            }
        }
        Ok(codes)
    }

    /// Codes as the core's samples: a lone value gains an im of 0, and a real core sheds one.
    fn arrange(&self, codes: Vec<i64>, parts: usize) -> Result<Vec<i64>, Misfit> {
        Ok(match (parts, self.kind.words()) {
            (1, 2) => codes.iter().flat_map(|&re| [re, 0]).collect(),
            (2, 1) => {
                let pairs = codes.as_chunks::<2>().0;
                let is_zero =
                    |word: i64| self.kind.float().map_or(word == 0, |float| float.value(word) == 0.0);
                if let Some(sample) = pairs.iter().position(|&[_, im]| !is_zero(im)) {
                    let error = Error::content(
                        "the sample has a second, imaginary part, but the core takes one value a sample",
                        "choose one column or channel, as with --columns 1",
                    );
                    return Err((2 * sample + 1, error));
                }
                pairs.iter().map(|&[re, _]| re).collect()
            }
            _ => codes,
        })
    }

    fn infer(&mut self, numbers: impl Iterator<Item = Number>) {
        let Custom::Inferred { tie } = self.custom else { return };
        let (mut fractional, mut peak) = (false, 0.0f64);
        for value in numbers.map(Number::as_f64).filter(|value| value.is_finite()) {
            fractional |= value.fract() != 0.0;
            peak = peak.max(value.abs());
        }
        if peak > 0.0 {
            self.peak = peak;
            self.tied = !fractional && peak == 1.0;
            let reading = if fractional { Numbers::Fractions } else { Numbers::Codes };
            self.numbers.get_or_insert(if self.tied { tie } else { reading });
        }
    }

    /// Infinities and NaNs pass, but no finite number becomes one.
    fn float(&mut self, float: Float, number: Number) -> Option<i64> {
        let value = number.as_f64()
            * power_of_two(if self.numbers == Some(Numbers::Fractions) { self.shift } else { 0 });
        let word = float.word(value);
        self.rounded += u64::from(value.is_finite() && float.value(word) != value);
        (float.value(word).is_finite() == value.is_finite()).then_some(word)
    }

    #[inline]
    fn code(&mut self, number: Number) -> Option<i64> {
        let code = match number {
            Number::Integer(value) => value,
            Number::Float(value) => {
                let nearest = value.round_ties_even();
                // Past 2^53 a float no longer says which integer was meant.
                let exact = if self.kind.is_residue() { EXACT_FLOATS } else { power_of_two(63) };
                if !(-exact..exact).contains(&nearest) {
                    return None;
                }
                if nearest != value {
                    if self.inferred || self.kind.is_residue() {
                        return None;
                    }
                    self.rounded += 1;
                }
                (nearest as i64).into()
            }
        };
        self.range.contains(&code).then_some(code as i64)
    }

    #[inline]
    fn fraction(&mut self, number: Number) -> Option<i64> {
        let value = match number {
            Number::Integer(value) => i64::try_from(value).ok()? as f64,
            Number::Float(value) => value,
        };
        let scaled = value * power_of_two(self.shift);
        let full_scale = power_of_two(self.kind.width() as i32 - 1);
        if !(-full_scale..=full_scale).contains(&scaled) {
            return None;
        }
        let nearest = scaled.round_ties_even();
        if nearest == full_scale {
            // Two's complement stops one step short of +1, which every normalised signal reaches.
            self.topped += 1;
            return Some(*self.range.end() as i64);
        }
        self.rounded += u64::from(nearest != scaled);
        Some(nearest as i64)
    }

    #[cold]
    fn misfit(&self, number: Number) -> Error {
        let (value, kind) = (number.as_f64(), self.kind);
        let range = format!("{} to {}", self.range.start(), self.range.end());
        if !value.is_finite() {
            Error::content(format!("{number} is not a finite number"), "replace it, with 0 for instance")
        } else if kind.float().is_some() {
            Error::content(format!("{number} is too large for {kind}"), "scale the signal down")
        } else if kind.is_residue() {
            let help = match number {
                Number::Float(_) if value >= EXACT_FLOATS => "a float is not exact past 2^53: save integers",
                _ => "reduce the values by the modulus first",
            };
            Error::content(format!("{number} is not one of the {kind}, the whole numbers from {range}"), help)
        } else if self.numbers == Some(Numbers::Fractions) {
            let why = if self.inferred { "the file is read as fractions of full scale, and " } else { "" };
            Error::content(format!("{why}{number} is outside -1 to 1"), self.hint_at_units())
        } else if self.inferred && value.fract() != 0.0 {
            Error::content(
                format!("{number} is a fraction, but the whole numbers before it were read as codes"),
                match self.peak <= 1.0 {
                    true => "give --input-numbers fractions".to_owned(),
                    false => self.hint_at_units(),
                },
            )
        } else {
            let mut wider = format!("this value needs --input-width {}", signed_bits(value.round() as i128));
            let width = kind.width();
            if *self.range.start() < 0 && (0.0..power_of_two(width as i32)).contains(&value) {
                wider = format!(
                    "for offset binary give --input-numbers offset, and for two's complement without its sign \
                     --file-bits {width}; as it stands, {wider}"
                );
            }
            let help = match self.custom {
                Custom::Integers { bits, .. } => {
                    format!(
                        "{wider}; or --input-numbers fractions scales the file's {bits} bits to the core's"
                    )
                }
                Custom::Inferred { .. } => format!("{wider}; or --full-scale auto scales the file to fit"),
            };
            Error::content(format!("{number} is outside the range of {kind}, {range}"), help)
        }
    }

    /// Rounding to codes would ruin a few volts, so it is offered only for large numbers.
    fn hint_at_units(&self) -> String {
        let codes = "; if the numbers are codes already, --input-numbers codes rounds them";
        format!(
            "give --full-scale X, where X is the number that stands for full scale, or --full-scale auto for the file's \
             own peak{}",
            if self.peak >= SMALLEST_PEAK_OF_CODES { codes } else { "" }
        )
    }

    pub fn describe(&self) -> String {
        let kind = self.kind;
        let mut text = match (self.numbers, self.custom) {
            (Some(Numbers::Fractions), Custom::Inferred { .. }) if kind.float().is_none() => {
                format!("read as fractions of full scale into {kind}")
            }
            (Some(Numbers::Fractions), _) if self.shift != 0 => {
                format!("scaled by 2^{} to the full scale of {kind}", self.shift)
            }
            _ => format!("read as {kind}, unscaled"),
        };
        if self.tied {
            let other = if self.numbers == Some(Numbers::Codes) { "fractions" } else { "codes" };
            text += &format!(" (every value is 0 or ±1: --input-numbers {other} gives the other reading)");
        }
        if self.rounded > 0 {
            text += &format!(", {} rounded to nearest", counted(self.rounded, "value"));
        }
        if self.topped > 0 {
            text += &format!(", {} at +1 taken as the top code", counted(self.topped, "value"));
        }
        text
    }
}

const SMALLEST_PEAK_OF_CODES: f64 = 100.0;
const EXACT_FLOATS: f64 = (1u64 << 53) as f64;
