//! The noise model: the power of signal and error at each step, for white noise at half of full scale.
//!
//! Each rounding and each inexact twiddle adds noise that is independent of the rest, and every later step
//! amplifies it just as it does the signal.

use std::f64::consts::{SQRT_2, TAU};

use super::range::power_of_two;
use crate::{Op, Rounding, limits};

/// What the twiddles of one step lose to rounding.
#[derive(Clone, Debug)]
pub(super) struct Twiddles {
    /// The share of positions whose factor is ±1 or ±j.
    trivial_share: f64,
    /// The mean squared error of a factor, by its number of fraction bits.
    squared_error: Vec<f64>,
}

impl Twiddles {
    pub fn of(op: &Op, points: usize) -> Self {
        const SAMPLES: usize = 512;
        // A large odd stride that 3 and 5 do not divide spreads the samples over every digit.
        let sample = |count: usize| (0..count.min(SAMPLES)).map(move |index| index * 648_391 % count);
        let (order, turns): (usize, Vec<usize>) = match op {
            Op::Rotate { exponents, .. } => {
                let reach = exponents.reach();
                (
                    exponents.order,
                    sample(reach.radix).map(|index| exponents.at(index * reach.stride)).collect(),
                )
            }
            Op::Butterfly { digit, .. } => {
                (digit.radix, (0..digit.radix.pow(2)).map(|n| n / digit.radix * n % digit.radix).collect())
            }
            _ => (2 * points, sample(points).collect()),
        };
        let inexact: Vec<f64> = turns
            .iter()
            .filter(|&&turn| !(4 * turn).is_multiple_of(order))
            .flat_map(|&turn| <[f64; 2]>::from(libm::sincos(TAU * turn as f64 / order as f64)))
            .collect();
        let squared_error = (0..*limits::TWIDDLE_WIDTH.end() as i32).map(|fraction_bits| {
            let scale = power_of_two(fraction_bits);
            let errors = inexact.iter().map(|part| (part * scale).round_ties_even() / scale - part);
            errors.map(|error| error * error).sum::<f64>() / turns.len() as f64
        });
        let trivial_share = match op {
            Op::Butterfly { digit, .. } => 1.0 / digit.radix as f64,
            _ => 1.0 - inexact.len() as f64 / 2.0 / turns.len() as f64,
        };
        Self { trivial_share, squared_error: squared_error.collect() }
    }
}

/// Mean squares of re or of im, in units of the input's lowest bit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Noise {
    pub signal: f64,
    pub noise: f64,
    rounding: Rounding,
    /// Every value is a multiple of 2 to this power, so rounding to it costs nothing.
    grain: i32,
    /// The mean of `4^exponent` over the frames of a block-floating core.
    pub block_power: f64,
}

/// The power gain of a step that is linear.
pub(super) fn gain(op: &Op) -> f64 {
    match op {
        Op::Butterfly { digit, .. } => digit.radix as f64,
        Op::Untangle { inverse: true, .. } => 4.0,
        _ => 1.0,
    }
}

/// The mean square, in codes, of dropping bits whose values are all equally likely.
pub(super) fn rounding_noise(rounding: Rounding, dropped: i32) -> f64 {
    let fine = power_of_two(-dropped.max(0));
    match rounding {
        _ if dropped <= 0 => 0.0,
        Rounding::Even | Rounding::HalfUp => (1.0 + 2.0 * fine * fine) / 12.0,
        Rounding::Truncate => (1.0 - fine) * (2.0 - fine) / 6.0,
    }
}

impl Noise {
    pub fn input(width: u32, rounding: Rounding) -> Self {
        Self {
            signal: power_of_two(2 * (width as i32 - 1)) / 12.0,
            noise: 0.0,
            rounding,
            grain: 0,
            block_power: 1.0,
        }
    }

    pub fn amplify(&mut self, op: &Op) {
        if let Op::Product { shift, .. } = op {
            // Each of re and im is a sum of two products, and either factor of each can be the noisy one.
            let scale = 2.0 * power_of_two(-2 * *shift as i32);
            self.noise = scale * self.noise * (2.0 * self.signal + self.noise);
            self.signal = scale * self.signal * self.signal;
            self.grain = 2 * self.grain - *shift as i32;
        }
        self.signal *= gain(op);
        self.noise *= gain(op);
        self.grain -= i32::from(matches!(op, Op::Untangle { inverse: false, .. }));
    }

    pub fn multiply(&mut self, op: &Op, twiddles: &Twiddles, fraction_bits: u32, exponent: i32) {
        // Only half of an untangled bin has been multiplied.
        let share = if matches!(op, Op::Untangle { .. }) { 0.5 } else { 1.0 };
        self.noise += share * self.signal * twiddles.squared_error[fraction_bits as usize];
        let product_grain = self.grain - fraction_bits as i32;
        self.noise += twiddles.trivial_share * self.lost(self.grain, exponent)
            + (1.0 - twiddles.trivial_share) * self.lost(product_grain, exponent);
        self.grain = exponent.max(if twiddles.trivial_share == 1.0 { self.grain } else { product_grain });
    }

    pub fn round(&mut self, exponent: i32) {
        self.noise += self.lost(self.grain, exponent);
        self.grain = self.grain.max(exponent);
    }

    /// Block floating point, for a frame of `values` numbers that cannot pass `peak`.
    pub fn normalize(&mut self, bits: u32, values: usize, peak: f64) {
        let fits = |exponent: i32| match power_of_two(bits as i32 - 1 + exponent) {
            limit if limit >= peak => 1.0,
            limit => libm::pow(libm::erf(limit / (SQRT_2 * self.signal.sqrt())), values as f64),
        };
        let before = libm::log2(self.block_power) / 2.0;
        let (mut power, mut below) = (0.0, 0.0);
        for exponent in 0..64 {
            let chance = fits(exponent) - below;
            below += chance;
            // The exponent before is taken to be one of the two around its mean.
            for (earlier, weight) in
                [(before as i32, 1.0 - before.fract()), (before as i32 + 1, before.fract())]
            {
                let lowest_bit = chance * weight * power_of_two(2 * exponent.max(earlier));
                power += lowest_bit;
                self.noise += lowest_bit * rounding_noise(self.rounding, exponent - earlier);
            }
        }
        self.block_power = power;
    }

    fn lost(&self, grain: i32, exponent: i32) -> f64 {
        rounding_noise(self.rounding, exponent - grain) * power_of_two(2 * exponent) * self.block_power
    }
}
