//! The spur model: the largest error that a pure tone leaves in any one bin.
//!
//! The butterflies gather a tone into one bin, the *carrier*. Noise spreads over all the bins, but an error that
//! repeats is gathered like a tone, and stands out as a *spur*. There are four kinds of error:
//!
//! - A rounded twiddle table is off by the same amounts in every frame, so it leaves copies of the carrier.
//! - Where a tone has a short period, or has been rotated to a constant, each rounding makes the same error again
//!   and again.
//! - A rounding with a bias makes the same mean error everywhere.
//! - All other rounding errors are noise, whose highest bin is several deviations up.
//!
//! Errors of different steps are hardly ever at their worst together, so they are combined by a norm that lies
//! between their sum and their root sum of squares. The constants were fitted to measurements on many cores.

mod table;

use std::f64::consts::{FRAC_2_PI, PI, SQRT_2};

pub(crate) use table::TableSpurs;

use super::range::power_of_two;
use crate::{Config, Numbers, Op, Rounding};

/// The level of the tones that spurs are stated for, in decibels from full scale.
pub const TONE_LEVEL_DB: f64 = -1.0;
/// How far the spurs of a clean core may stand above those of the exact transform rounded once.
const MARGIN_DB: f64 = 5.0;
/// No clean core needs more SFDR than this for each bit of its input.
const DB_PER_INPUT_BIT: f64 = 6.0;
/// What each of two bins gets of a tone halfway between them, without a window.
const SCALLOP: f64 = FRAC_2_PI;
const FEW_BINS: usize = 16;
/// The highest bin of noise among some hundred thousand, in deviations of re or im.
const NOISE_PEAK: f64 = 5.7;
/// The same for the carrier's own bin, of which each tone has just one.
const NOISE_AT_CARRIER: f64 = 3.0;

/// A tone and its errors at one step, as amplitudes in units of the input's lowest bit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spurs {
    /// Of a tone that falls on a bin.
    pub(crate) carrier: f64,
    /// The share of that tone's level which fits every word that saturates.
    pub(crate) fitting: f64,
    /// The spurs of short twiddle tables, as a share of the carrier. They have so few frequencies that they meet.
    short_tables: f64,
    /// The sum of the squares of those of long tables, which are independent.
    long_tables: f64,
    /// The roundings that a tone of short period repeats, as [`weight`]s of shares of the carrier.
    repeats: f64,
    /// The largest error of rounding a tone that has been rotated to a constant, as a share of the carrier. Only one
    /// such rounding counts: after it the constant is merely doubled, and has no more low bits to lose.
    constant: f64,
    /// The biases, as a share of the carrier.
    bias: f64,
    /// The mean squares of re or im of the roundings' noise, and of the input's own.
    pub(crate) noise: f64,
    pub(crate) input_noise: f64,
    /// The values of a tone of short period are multiples of 2 to this power, until a twiddle meets them.
    grain: i32,
    /// Any value is a multiple of 2 to this power.
    finest: i32,
    pub(crate) block_exponent: i32,
    /// The latest rounding, until a later step shows that it was not the output's own.
    latest: Option<RoundingError>,
    after_product: bool,
    /// The error of a convolution's operands, as a share of the carrier.
    operands: f64,
    /// The points over which its inverse has spread the carrier, and so the noise of each further rounding.
    spread: f64,
    has_few_bins: bool,
    truncates: bool,
    halves_go_up: bool,
    /// The modulus of a sample whose every part is 1: √2, or 1 at a real output.
    corner: f64,
    /// The least share of the carrier that the output shows. A real output has only one part of it, and gets nothing
    /// from the position that holds two real bins.
    visible: f64,
    input_width: u32,
    lowest_bit: f64,
    /// What each of two bins gets of a tone halfway between them.
    pub(crate) scallop: f64,
    /// Where the output is a power: the frames that it sums, and the amplitude whose power its rounding can add.
    summed: Option<f64>,
    floor: f64,
}

/// The error of re or of im at one rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
struct RoundingError {
    code: f64,
    /// Of a tone of short period, and of one that has been rotated to a constant.
    repeated: f64,
    constant: f64,
    mean: f64,
}

/// Amplitudes are combined by adding up their weights.
fn weight(amplitude: f64) -> f64 {
    amplitude * amplitude.sqrt()
}

fn amplitude(weight: f64) -> f64 {
    libm::cbrt(weight * weight)
}

fn decibels(ratio: f64) -> f64 {
    20.0 * libm::log10(ratio)
}

fn ratio(decibels: f64) -> f64 {
    libm::exp10(decibels / 20.0)
}

impl Spurs {
    pub(crate) fn input(config: &Config, points: usize) -> Self {
        // A convolution's result is judged by its spectrum, which is complex even where the result is not.
        let has_one_part = config.output().numbers == Numbers::Real && !config.convolve;
        Self {
            carrier: ratio(TONE_LEVEL_DB) * power_of_two(config.input_width as i32 - 1),
            spread: 1.0,
            has_few_bins: points <= FEW_BINS,
            fitting: 1.0,
            scallop: SCALLOP,
            input_noise: 1.0 / 12.0,
            truncates: config.rounding == Rounding::Truncate,
            halves_go_up: config.rounding == Rounding::HalfUp,
            corner: if has_one_part { 1.0 } else { SQRT_2 },
            visible: if has_one_part { SCALLOP * (1.0 - 1.0 / points as f64) } else { 1.0 },
            input_width: config.input_width,
            ..Self::default()
        }
    }

    /// Takes in the twiddles and the rounding of a step whose result has this exponent. `table` stands for its twiddles, if they are inexact.
    pub(crate) fn step(&mut self, op: &Op, table: Option<&TableSpurs>, fraction_bits: u32, exponent: i32) {
        match table {
            Some(table) if table.is_short() => self.short_tables += table.at(fraction_bits),
            Some(table) => self.long_tables += table.at(fraction_bits) * table.at(fraction_bits),
            None => {}
        }
        // A twiddle of 1 adds no low bits, and a table has many of those.
        let untouched = op.exact_exponent(self.finest, 0);
        self.finest = op.exact_exponent(self.finest, fraction_bits);
        self.round(exponent + self.block_exponent, untouched);
    }

    /// The same results, rounded to `2^shift`.
    pub(crate) fn shifted(mut self, shift: u32) -> Self {
        self.round(shift as i32, self.finest);
        self
    }

    /// The same spectrum once its powers have been summed over so many frames, and rounded to an output whose lowest
    /// bit is `2^shift`. Its spurs are then those of the square roots of the results.
    pub(crate) fn squared(self, summed: usize, shift: i32, width: Option<u32>) -> Self {
        let amplitude = |codes: f64| (codes * power_of_two(shift) / summed as f64).sqrt();
        let room = width.map_or(f64::INFINITY, |bits| amplitude(power_of_two(bits as i32) - 1.0));
        Self {
            fitting: self.fitting.min(room / self.carrier),
            summed: Some(summed as f64),
            floor: amplitude(if self.truncates { 1.0 } else { 0.5 }),
            ..self
        }
    }

    pub(crate) fn gather(&mut self, radix: usize) {
        self.settle();
        let gain = radix as f64;
        if self.after_product {
            self.spread *= gain;
            return;
        }
        self.carrier *= gain;
        self.noise *= gain;
        self.input_noise *= gain;
        self.grain += i32::from(radix == 2);
    }

    /// Both of a convolution's operands are the tone, so each error so far counts twice.
    pub(crate) fn square(&mut self, shift: i32) {
        self.settle();
        let noise = weight(NOISE_AT_CARRIER * self.noise.sqrt() / self.carrier);
        self.operands = 2.0 * (self.bias + amplitude(self.repeats + weight(self.constant) + noise));
        self.long_tables *= 4.0;
        self.short_tables *= 2.0;
        self.carrier = power_of_two(-shift) * self.carrier.powi(2);
        (self.repeats, self.constant, self.bias, self.noise) = (0.0, 0.0, 0.0, 0.0);
        (self.grain, self.after_product) = (i32::MIN, true);
    }

    /// Rounds to `exponent`. The values that the step has left untouched are multiples of 2 to the power `untouched`.
    fn round(&mut self, exponent: i32, untouched: i32) {
        self.lowest_bit = power_of_two(exponent);
        if exponent <= self.finest {
            return;
        }
        self.settle();
        let code = self.lowest_bit;
        // Noise that is already there varies the errors from sample to sample, which keeps them from adding up.
        let dither = if self.after_product { 0.0 } else { self.noise + self.input_noise };
        let varied = libm::exp(-2.0 * PI * PI * dither / (code * code));
        let (repeated, constant) =
            if exponent > self.grain { (code / 2.0, 0.0) } else { (0.0, varied * code / 2.0) };
        let mean = match (self.truncates, self.halves_go_up) {
            (true, _) => code / 2.0,
            // Only ties go up, and they are common only among the values that no twiddle has changed.
            (_, true) if untouched < exponent => power_of_two(untouched) / 2.0,
            (_, true) => power_of_two(self.finest) / 2.0,
            _ => 0.0,
        };
        self.latest = Some(RoundingError { code, repeated, constant, mean });
        (self.finest, self.grain) = (exponent, self.grain.max(exponent));
    }

    /// Counts the latest rounding among the core's own errors.
    pub(crate) fn settle(&mut self) {
        let Some(RoundingError { code, repeated, constant, mean }) = self.latest.take() else { return };
        self.repeats += weight(self.corner * repeated / self.carrier);
        self.constant = self.constant.max(self.corner * constant / self.carrier);
        self.bias += self.corner * mean / self.carrier;
        self.noise += code * code / 12.0 / self.spread;
    }

    /// The largest error of a rounding to nearest with this lowest bit.
    fn half_code(&self, code: f64) -> f64 {
        self.corner * code / 2.0
    }

    /// What is left of the carrier when the tone has this share of its strength.
    fn carrier_at(&self, share: f64) -> f64 {
        self.carrier * share * if self.after_product { share } else { 1.0 }
    }

    /// The carrier and the largest spur of the worst tone on a bin, and of the worst between two, at this share of
    /// the usual level.
    fn worst_tones(&self, level: f64) -> [(f64, f64); 2] {
        let (last, last_mean) = self.latest.map_or((0.0, 0.0), |error| (error.code, error.mean));
        let deviation = self.noise.sqrt();
        // In a frame of few bins, every error falls on one of them, and some phase brings out the worst of each.
        let (summed, combined) =
            if self.has_few_bins { (self.short_tables, 0.0) } else { (0.0, self.short_tables) };
        let twiddles = weight(combined) + weight(self.long_tables.sqrt());
        let spur = |share: f64, others: f64| {
            let (carrier, operands) = (self.carrier_at(share), self.operands * self.carrier * share);
            let roundings = weight(self.half_code(last)) + weight(operands) + others;
            let with_twiddles = summed * carrier + amplitude(roundings + twiddles * weight(carrier));
            // The biases gather in the bins whose later twiddles are all 1, which unless bins are few have no other spur.
            let with_biases = self.bias * self.carrier + summed * carrier + amplitude(roundings);
            let linear = self.corner * last_mean + with_twiddles.max(with_biases);
            if self.summed.is_some() { libm::hypot(linear, self.floor) } else { linear }
        };
        let repeats = (self.repeats + weight(self.constant)) * weight(self.carrier)
            + weight(NOISE_AT_CARRIER * deviation);
        let noise = weight(NOISE_PEAK * deviation);
        [(1.0, repeats.max(noise)), (self.scallop, noise)].map(|(share, others)| {
            (self.carrier_at(level * share.min(self.visible)), spur(level * share, others))
        })
    }

    /// The level of the strongest tones that saturate nothing, in decibels from full scale: at most [`TONE_LEVEL_DB`].
    pub fn level_db(&self) -> f64 {
        (TONE_LEVEL_DB + decibels(self.level())).max(self.one_code_db())
    }

    /// The same as a share of the usual level. Tones that must be lowered keep their distance from saturation.
    fn level(&self) -> f64 {
        if self.fitting >= 1.0 {
            return 1.0;
        }
        let of_input = |share: f64| if self.after_product { share.sqrt() } else { share };
        let usual = of_input(self.fitting * ratio(TONE_LEVEL_DB));
        // In a tone of a few codes, the samples' own rounding can add more than that distance.
        let rounding = ratio(self.one_code_db() - TONE_LEVEL_DB) / SQRT_2;
        (of_input(self.fitting) - rounding).clamp(usual / 2.0, usual)
    }

    /// The carrier over the largest spur, for the worst tone at [that level](Self::level_db).
    pub fn sfdr_db(&self) -> f64 {
        let [on_a_bin, between] = self.worst_tones(self.level()).map(|(carrier, spur)| carrier / spur);
        decibels(on_a_bin.min(between))
    }

    /// The same as a figure to state: `None` where there is no error, or where even a tone of one code saturates.
    pub fn predicted_sfdr_db(&self) -> Option<f64> {
        Some(self.sfdr_db()).filter(|sfdr_db| sfdr_db.is_finite() && self.level_db() > self.one_code_db())
    }

    /// The SFDR of the exact transform, rounded once to whole units of the input's lowest bit.
    pub fn unscaled_limit_db(&self) -> f64 {
        let spur = self.summed.map_or(self.half_code(1.0), |frames| (0.5 / frames).sqrt());
        decibels(self.carrier_at(self.scallop) / spur)
    }

    fn one_code_db(&self) -> f64 {
        decibels(power_of_two(1 - self.input_width as i32))
    }

    /// The worst spur as a share of what a clean core may have.
    pub(crate) fn excess(&self) -> f64 {
        let rounded_once = self.half_code(self.lowest_bit);
        // Truncating doubles the output's own error, which no width can mend.
        let near_the_limit = rounded_once * (ratio(MARGIN_DB) + if self.truncates { 1.0 } else { 0.0 });
        let below_the_input = ratio(-DB_PER_INPUT_BIT * f64::from(self.input_width));
        let tones = [1.0, self.level()].into_iter().flat_map(|level| self.worst_tones(level));
        tones.map(|(carrier, spur)| spur / near_the_limit.max(carrier * below_the_input)).fold(0.0, f64::max)
    }
}
