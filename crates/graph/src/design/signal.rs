//! What the analyses know of the frames on one edge, as they walk through a network.

use super::Estimate;
use super::draft::Draft;
use super::noise::{Noise, PowerNoise};
use super::range::{Range, SLACK, power_of_two};
use super::spurs::Spurs;
use crate::{Config, Format, Rounding};

#[expect(clippy::large_enum_variant, reason = "a walk has only one")]
pub(crate) enum Signal {
    Amplitudes(Amplitudes),
    Powers(Powers),
}

/// Frames that are linear in the input, or in each operand.
pub(crate) struct Amplitudes {
    pub range: Range,
    pub noise: Noise,
    pub spurs: Spurs,
}

pub(crate) struct Powers {
    pub format: Format,
    pub error_bound: f64,
    pub noise: PowerNoise,
    pub spurs: Spurs,
}

/// One step, with the widths that are being tried for it.
pub(crate) struct Site<'a> {
    pub config: &'a Config,
    pub(super) draft: &'a Draft,
    pub fraction_bits: u32,
    /// What its rule gives its result: an exponent, and the bits of a word if those are known.
    pub exponent: i32,
    pub width: Option<u32>,
    /// Whether that is the spectrum that a power is taken of.
    pub is_spectrum: bool,
    /// The exponent of the output, and a modulus that no exact bin passes.
    pub port: i32,
    pub modulus: f64,
}

impl Signal {
    pub(super) fn input(config: &Config, points: usize) -> Self {
        Self::Amplitudes(Amplitudes {
            range: Range::input(Format::signed(config.input_width, 0), config.rounding),
            noise: Noise::input(config, points),
            spurs: Spurs::input(config, points),
        })
    }

    pub fn amplitudes(&mut self) -> &mut Amplitudes {
        let Self::Amplitudes(amplitudes) = self else { unreachable!("no recipe gives this op powers") };
        amplitudes
    }

    pub fn powers(&mut self) -> &mut Powers {
        let Self::Powers(powers) = self else { unreachable!("every recipe gives this op powers") };
        powers
    }

    pub(super) fn format(&self) -> Format {
        match self {
            Self::Amplitudes(amplitudes) => amplitudes.range.format,
            Self::Powers(powers) => powers.format,
        }
    }

    /// `exponent` is the one that was asked of the latest step.
    pub(super) fn estimate(&self, exponent: i32) -> Estimate {
        match self {
            Self::Amplitudes(Amplitudes { range, noise, spurs }) => Estimate {
                signal: noise.signal,
                noise: noise.noise,
                least_noise: noise.rounded_once(exponent),
                twiddle_noise: noise.signal * noise.of_twiddles,
                gain_spread: noise.gain_spread(),
                lowest_bit: power_of_two(2 * exponent) * noise.block_power,
                error_bound: range.error_bound(),
                block_exponent: range.block_exponent as u32,
                spurs: *spurs,
            },
            Self::Powers(Powers { format, error_bound, noise, spurs }) => Estimate {
                signal: noise.signal,
                noise: noise.noise,
                least_noise: noise.rounded_once(format.exponent),
                lowest_bit: power_of_two(2 * format.exponent),
                error_bound: error_bound * SLACK,
                spurs: *spurs,
                ..Estimate::default()
            },
        }
    }
}

impl Amplitudes {
    /// Adds the noise of a step's twiddles, if it has any, and of its rounding.
    pub fn lose(&mut self, site: &Site) {
        match &site.draft.twiddles {
            Some(table) => {
                self.noise.multiply(&site.draft.op, &table.noise, site.fraction_bits, site.exponent)
            }
            None => self.noise.round(site.exponent),
        }
    }
}

impl Powers {
    pub fn round(&mut self, exponent: i32) {
        let (dropped, rounding) = (exponent - self.format.exponent, self.noise.rounding);
        if dropped > 0 {
            self.error_bound +=
                if rounding == Rounding::Truncate { 1.0 } else { 0.5 } * power_of_two(exponent);
        }
        self.noise.round(dropped, exponent);
        self.format = Format { low: 0, high: rounding.apply(self.format.high, dropped).max(1), exponent };
    }
}
