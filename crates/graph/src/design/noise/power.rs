//! The noise model after a spectrum has been squared.
//!
//! A bin X with an error d has the power |X|² + 2 Re(X* d) + |d|². Most of that error averages out in an integration.
//! A *steady* part does not: the mean of |d|², and the small error that rounded twiddles give each bin's gain.

use super::Loss;
use crate::Rounding;

/// Mean squares of a power, in units of the square of the input's lowest bit.
pub(crate) struct PowerNoise {
    pub signal: f64,
    pub noise: f64,
    /// The mean of the exact power, and of its error.
    mean: f64,
    bias: f64,
    /// The mean square of the error that each bin has in every frame, apart from that bias.
    steady: f64,
    pub rounding: Rounding,
}

impl PowerNoise {
    /// From the mean squares of re or im of a Gaussian bin, of its error, and of the relative error of its gain.
    pub(super) fn new(signal: f64, noise: f64, gain_error: f64, rounding: Rounding) -> Self {
        let (mean, bias) = (2.0 * signal, 2.0 * noise);
        let steady = 4.0 * gain_error * mean * mean;
        Self {
            signal: 2.0 * mean * mean,
            noise: 2.0 * (mean + bias) * bias + steady,
            mean,
            bias,
            steady,
            rounding,
        }
    }

    pub fn round(&mut self, dropped: i32, exponent: i32) {
        let loss = Loss::of(self.rounding, dropped, exponent);
        self.noise += loss.mean_square + 2.0 * self.bias * loss.mean;
        self.bias += loss.mean;
    }

    pub fn accumulate(&mut self, frames: usize) {
        let frames = frames as f64;
        let pairs = frames * (frames - 1.0);
        self.signal = frames * self.signal + pairs * self.mean * self.mean;
        self.noise = frames * self.noise + pairs * (self.steady + self.bias * self.bias);
        (self.mean, self.bias, self.steady) =
            (frames * self.mean, frames * self.bias, frames * frames * self.steady);
    }

    /// What the exact powers would lose if they were rounded once, to `exponent`.
    pub fn rounded_once(&self, exponent: i32) -> f64 {
        Loss::of(self.rounding, 64, exponent).mean_square
    }
}
