//! The proof that nothing wraps: bounds that hold for every input, carried from step to step.
//!
//! Two bounds are kept, and each tightens the other.
//!
//! - The *box* is the lowest and highest code of re and im. Through additions it is exact. But a rotation by 45° can turn
//!   its corner onto an axis, so by itself it would grow by √2 at every rotation.
//! - The *circle* is the largest magnitude of a sample, which a rotation does not change.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, SQRT_2};

use crate::{Config, Digit, Format, Rounding, Window};

/// Covers the rounding of the bounds' own floating-point arithmetic.
pub(crate) const SLACK: f64 = 1.0 + 1e-12;

pub(crate) fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent.clamp(-1022, 1023)) as u64) << 52)
}

/// The largest modulus of a bin of the exact transform, over all inputs. It is halved with the size.
pub(crate) fn exact_modulus(config: &Config) -> f64 {
    let magnitude = |window: &Window| {
        (0..=config.most_halvings())
            .map(|halvings| window.halved(halvings).gains().magnitude)
            .fold(0.0, f64::max)
    };
    let corner =
        (config.input().words_per_sample() as f64).sqrt() * power_of_two(config.input_width as i32 - 1);
    config.size as f64 * corner * config.spectrometer.window.as_ref().map_or(1.0, magnitude)
}

/// The largest word of the exact result, over all inputs.
pub(crate) fn result_peak(config: &Config) -> f64 {
    match config.spectrometer.has_power {
        true => exact_modulus(config).powi(2) * config.spectrometer.summed as f64,
        false => exact_peak(config),
    }
}

/// The largest re or im of the exact transform, over all inputs.
pub(crate) fn exact_peak(config: &Config) -> f64 {
    match &config.spectrometer.window {
        Some(window) => exact_modulus(config).min(window.gains().reach[2] * unweighted_peak(config)),
        None => unweighted_peak(config),
    }
}

fn unweighted_peak(config: &Config) -> f64 {
    let (size, full_scale) = (config.size as f64, power_of_two(config.input_width as i32 - 1));
    let parts = config.input().words_per_sample() as f64;
    if config.convolve {
        return parts * size * full_scale * full_scale;
    }
    if parts == 1.0 {
        return size * full_scale;
    }
    // A square wave collects |cos| + |sin| at every point. That repeats each quarter turn, and its mean over
    // m evenly spread angles is cot(π/4m) / m, which rises from 1 to 4/π.
    let angles = (config.size >> config.size.trailing_zeros().min(2)) as f64;
    size * full_scale / libm::tan(FRAC_PI_4 / angles) / angles
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub format: Format,
    pub(crate) rounding: Rounding,
    /// Bounds the modulus of the codes, times `2^exponent`.
    pub(crate) modulus: f64,
    /// Bounds the modulus of the value that exact arithmetic would give.
    pub(crate) exact: f64,
    /// Bounds the modulus of the difference between the two, as long as nothing saturates.
    pub(crate) error: f64,
    /// After a convolution's product, Parseval's theorem bounds the sum over the whole frame. Then butterflies no
    /// longer add to `exact`, nor to this part of the error.
    pub(crate) frame_error: Option<f64>,
    /// Saturation and block floating point part the codes from the exact values.
    pub(crate) follows_exact: bool,
    /// The largest exponent that block floating point can have given a frame.
    pub block_exponent: i32,
    /// The digit of a radix-2 butterfly just before, whose differences can be negated within the range.
    pub(crate) differences: Option<Digit>,
}

impl Range {
    pub fn input(format: Format, rounding: Rounding) -> Self {
        let corner = SQRT_2 * -format.low as f64;
        Self {
            format,
            rounding,
            modulus: corner,
            exact: corner,
            error: 0.0,
            frame_error: None,
            follows_exact: true,
            block_exponent: 0,
            differences: None,
        }
    }

    pub fn error_bound(&self) -> f64 {
        (self.error + self.frame_error.unwrap_or(0.0)) * SLACK
    }

    pub fn round(mut self, exponent: i32) -> Self {
        let dropped = exponent - self.format.exponent;
        let [low, high] = [self.format.low, self.format.high].map(|end| self.rounding.apply(end, dropped));
        self.format = Format { low: low.min(-1), high: high.max(0), exponent };
        if dropped > 0 {
            self.add_rounding_error();
        }
        self.tightened()
    }

    /// Takes in that the exact re and im are within `peak`.
    pub fn limited(mut self, peak: f64) -> Self {
        if self.follows_exact {
            self.clamp_box(peak + self.error_bound());
        }
        self
    }

    pub fn add_up(&mut self, gain: f64) {
        self.modulus *= gain;
        self.error *= gain;
        if self.frame_error.is_none() {
            self.exact *= gain;
        }
    }

    /// Multiplied by twiddles that are each off by up to half a code in re and in im, and rounded.
    pub fn multiplied(mut self, fraction_bits: u32, exponent: i32) -> Self {
        let off = FRAC_1_SQRT_2 * power_of_two(-(fraction_bits as i32));
        self.modulus *= 1.0 + off;
        self.error *= 1.0 + off;
        match &mut self.frame_error {
            Some(error) => *error += (*error + self.exact) * off,
            None => self.error += self.exact * off,
        }
        self.rounded_from_circle(exponent)
    }

    pub fn rounded_from_circle(mut self, exponent: i32) -> Self {
        self.format = Format { low: -1 << 120, high: 1 << 120, exponent };
        self.add_rounding_error();
        self.tightened()
    }

    pub fn add_rounding_error(&mut self) {
        let codes = if self.rounding == Rounding::Truncate { SQRT_2 } else { FRAC_1_SQRT_2 };
        self.modulus += codes * power_of_two(self.format.exponent);
        self.error += codes * power_of_two(self.format.exponent + self.block_exponent);
    }

    pub fn tightened(mut self) -> Self {
        let corner =
            SQRT_2 * self.format.high.max(-self.format.low) as f64 * power_of_two(self.format.exponent);
        self.modulus = self.modulus.min(corner);
        if self.follows_exact {
            self.modulus = self.modulus.min(self.exact + self.error_bound());
        }
        self.clamp_box(self.modulus);
        self.differences = None;
        self
    }

    pub fn clamp_box(&mut self, bound: f64) {
        let codes = ((bound * SLACK * power_of_two(-self.format.exponent)) as i128).max(1);
        (self.format.low, self.format.high) = (self.format.low.max(-codes), self.format.high.min(codes));
    }
}
