//! The noise model, which predicts a core's SQNR for white noise at half of full scale without simulating it.
//!
//! It walks through the network with two numbers: S, the mean square of the signal's re or im, and E, that of the error.
//! The SQNR is S / E at the end.
//!
//! | Step | S | E |
//! |---|---|---|
//! | The input, of W bits | 4^(W-1) / 12 | 0 |
//! | A butterfly of radix r | r S | r E |
//! | Twiddles whose relative error has the mean square t | S | E + (S + E) t |
//! | A rounding to a lowest bit that is worth q | S | about E + q² / 12 |
//!
//! That is the textbook's model, which takes all errors to be independent. Each of these modules mends one way in which
//! they are not:
//!
//! - [`grain`]: a value that no twiddle has touched has no low bits to lose.
//! - [`bias`]: some roundings err more often one way, and such errors add up faster.
//! - [`gain`]: a short table has the same few errors over and over.
//!
//! [`block`] and [`power`] extend it to block floating point and to spectrometers. docs/contributing.md has an example.

mod bias;
mod block;
mod gain;
mod grain;
mod positions;
mod power;
mod twiddles;

use bias::{Biases, Coupling};
use gain::PathErrors;
pub(crate) use gain::{relative_errors, root};
use grain::{Grains, SPREAD};
use positions::{Set, share};
pub(crate) use power::PowerNoise;
pub(crate) use twiddles::{Twiddles, untangling_gain};

use super::range::power_of_two;
use crate::{Config, Op, Rounding};

/// Mean squares of re or of im, in units of the input's lowest bit.
#[derive(Clone, Debug)]
pub(crate) struct Noise {
    pub signal: f64,
    pub noise: f64,
    /// The share of the signal's power that twiddles have added to the noise.
    pub of_twiddles: f64,
    /// The mean of `4^exponent` over the frames of a block-floating core.
    pub block_power: f64,
    block_exponents: block::ExponentChances,
    rounding: Rounding,
    pub(crate) points: usize,
    grains: Grains,
    /// The chance that the lowest bit is 0, less the chance that it is 1. Rounding ties to even raises it, and the next
    /// rounding then has less to lose.
    pub(crate) evenness: f64,
    biases: Biases,
    path_errors: PathErrors,
    after_product: bool,
    /// How many input samples each value sums, and the positions that no twiddle has reached.
    terms: f64,
    unrotated: Set,
}

/// The error of dropping bits.
#[derive(Clone, Copy, Debug, Default)]
struct Loss {
    mean: f64,
    mean_square: f64,
}

impl Loss {
    /// Where the dropped bits take all values equally often, and the lowest that stays is worth `2^exponent`.
    fn of(rounding: Rounding, dropped: i32, exponent: i32) -> Self {
        if dropped <= 0 {
            return Self::default();
        }
        let (fine, code) = (power_of_two(-dropped), power_of_two(exponent));
        let (mean, mean_square) = match rounding {
            Rounding::Even => (0.0, (1.0 + 2.0 * fine * fine) / 12.0),
            Rounding::HalfUp => (fine / 2.0, (1.0 + 2.0 * fine * fine) / 12.0),
            Rounding::Truncate => ((fine - 1.0) / 2.0, (1.0 - fine) * (2.0 - fine) / 6.0),
        };
        Self { mean: mean * code, mean_square: mean_square * code * code }
    }

    fn add(&mut self, other: Loss, weight: f64) {
        self.mean += weight * other.mean;
        self.mean_square += weight * other.mean_square;
    }
}

impl Noise {
    pub fn input(config: &Config, points: usize) -> Self {
        Self {
            signal: power_of_two(2 * (config.input_width as i32 - 1)) / 12.0,
            noise: 0.0,
            of_twiddles: 0.0,
            block_power: 1.0,
            block_exponents: block::ExponentChances::zero(),
            rounding: config.rounding,
            points,
            grains: Grains::whole_numbers(positions::all(points)),
            evenness: 0.0,
            biases: Biases::NONE,
            path_errors: PathErrors::default(),
            after_product: false,
            terms: 1.0,
            unrotated: positions::all(points),
        }
    }

    /// Sums so many values, as a butterfly does.
    pub fn gather(&mut self, radix: usize) {
        self.signal *= radix as f64;
        self.noise *= radix as f64;
        self.terms *= radix as f64;
        self.biases.butterfly(radix);
        let finest = self.grains.finest();
        self.grains.butterfly();
        // Where a coarser value is added, the lowest bit stays as it is.
        let alone = (2.0 * (1.0 - finest / self.grains.finest())).clamp(0.0, 1.0);
        self.evenness *= alone + (1.0 - alone) * self.evenness;
        // An exact convolution ends in whole numbers, so each butterfly undoes a bit of the division.
        if self.after_product && self.noise == 0.0 {
            self.grains.map(|grain| grain + 1);
        }
    }

    /// Multiplies by another signal like this one, and divides by `2^shift`.
    pub fn meet(&mut self, shift: i32) {
        let shared = 2.0 * self.signal * self.path_errors.meet();
        // Each of re and im is a sum of two products, and either factor of each can be the noisy one.
        let scale = 2.0 * power_of_two(-2 * shift);
        self.noise = scale * (self.signal * (2.0 * self.noise + shared) + self.noise * self.noise);
        self.signal = scale * self.signal * self.signal;
        self.grains.map(|grain| 2 * grain - shift);
        // A product is even three times in four, and a sum of two five times in eight.
        self.evenness = 0.25;
        self.biases = Biases::NONE;
        self.after_product = true;
    }

    pub fn gain_spread(&self) -> f64 {
        self.path_errors.of_gains().1
    }

    pub fn squared(&self) -> PowerNoise {
        let (mean, variance) = self.path_errors.of_gains();
        PowerNoise::new(self.signal, self.noise, mean * mean + variance, self.rounding)
    }

    pub fn multiply(&mut self, op: &Op, twiddles: &Twiddles, fraction_bits: u32, exponent: i32) {
        let error = self.path_errors.add(&twiddles.errors, fraction_bits);
        self.of_twiddles += error;
        self.noise += (self.signal + self.noise) * error;
        self.unrotated &= !twiddles.reached[SPREAD - 1];
        let finer = -op.exact_exponent(0, fraction_bits);
        self.lose(twiddles.reached[0], finer, &twiddles.coupling, exponent);
        self.grains.multiply(&twiddles.reached, finer, exponent);
    }

    pub fn round(&mut self, exponent: i32) {
        if self.grains.now().iter().any(|&(_, grain)| grain < exponent) {
            self.lose(0, 0, &Coupling::EVEN, exponent);
            self.grains.map(|grain| grain.max(exponent));
        }
    }

    /// Block floating point, into a word of `bits` bits, from one edge's exponent to the next one's.
    pub fn normalize(&mut self, bits: u32, exponents: [i32; 2]) {
        let frame = block::Frame {
            values: 2 * self.points,
            power: self.signal + self.noise,
            terms: self.terms,
            unrotated: share(self.unrotated, positions::all(self.points)),
        };
        let grain = self.grains.now().iter().map(|&(_, grain)| grain).min().unwrap_or(0);
        let loss = self.block_exponents.normalize(&frame, bits, exponents, grain, self.rounding);
        self.noise += loss.mean_square + self.biases.add(&Coupling::EVEN, [loss.mean, 0.0]);
        self.block_power = self.block_exponents.moment(2);
        self.grains.map(|grain| grain.max(exponents[1]));
    }

    /// What the exact values would lose if they were rounded once, to `exponent`.
    pub fn rounded_once(&self, exponent: i32) -> f64 {
        let whole = match self.after_product {
            true => 1.0,
            false if self.block_power > 1.001 => 0.0,
            false => share(self.unrotated, positions::all(self.points)),
        };
        let [of_whole, of_others] =
            [exponent, 64].map(|dropped| Loss::of(self.rounding, dropped, exponent).mean_square);
        (whole * of_whole + (1.0 - whole) * of_others) * self.block_power
    }

    /// Rounds to `exponent`, where the values at the `inexact` positions have just gained `finer` low bits.
    fn lose(&mut self, inexact: Set, finer: i32, coupling: &Coupling, exponent: i32) {
        let all = positions::all(self.points);
        let ties_to_even = self.rounding == Rounding::Even;
        let (mut evenness, mut finest) = (0.0, 0.0);
        let means = [(all & !inexact, 0, self.evenness), (inexact, finer, 0.0)].map(|(part, finer, even)| {
            let (mut loss, weight) = (Loss::default(), share(part, all));
            for &(set, grain) in self.grains.now() {
                let (dropped, chance) = (exponent - grain + finer, share(set, part));
                finest += if dropped >= 0 { weight * chance } else { 0.0 };
                // The surplus of even values has one bit less to lose.
                for (dropped, chance) in [(dropped, chance * (1.0 - even)), (dropped - 1, chance * even)] {
                    loss.add(Loss::of(self.rounding, dropped, exponent), chance);
                    if ties_to_even && dropped > 0 {
                        evenness += weight * chance * power_of_two(-dropped);
                    }
                }
            }
            self.noise += weight * loss.mean_square * self.block_power;
            loss.mean * self.block_exponents.moment(1)
        });
        self.evenness = if finest > 0.0 { evenness / finest } else { 0.0 };
        if !ties_to_even {
            self.noise += self.biases.add(coupling, means);
        }
    }
}
