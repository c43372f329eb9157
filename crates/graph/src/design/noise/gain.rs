//! The error of rounded twiddles.
//!
//! On its *path* to one bin, an input sample is multiplied by one twiddle of each rotation. If those have the relative errors
//! e1, e2 and so on, the path's gain is off by their sum. In a long table the errors are as good as random, so their
//! squares add. Short tables have only a few errors, which can agree along many paths. For those, the model adds up the
//! real errors on a sample of paths: up to 32 bins, and for each of them up to 32 input samples.

use num_complex::Complex64;

use super::positions;
use crate::design::range::power_of_two;
use crate::{Window, limits};

const ROW: usize = 32;
const SHORT_TABLE: usize = 128;
const SAMPLES: usize = 512;
/// The bins whose gains are followed, and the paths that are averaged for each.
const GAIN_BINS: usize = 64;
const GAIN_PATHS: usize = 1024;

/// `e^(2πi × turn / order)`
pub(crate) fn root(turn: usize, order: usize) -> Complex64 {
    let (sin, cos) = libm::sincos(std::f64::consts::TAU * turn as f64 / order as f64);
    Complex64::new(cos, sin)
}

/// The relative errors of one step's twiddles, by their number of fraction bits.
#[derive(Clone, Debug)]
pub(super) struct TableErrors {
    mean_squares: Vec<f64>,
    /// For a short table, the error of each turn, and the turn on each path.
    by_turn: Vec<Vec<Complex64>>,
    turns: Vec<u8>,
    /// For a power, the error in the modulus of each bin's gain: the mean over its paths. A power shows no phase.
    gains: Vec<Vec<f64>>,
}

impl TableErrors {
    /// For a step with `count` equally likely twiddles, which multiply this share of the signal.
    pub fn new(
        order: usize,
        share: f64,
        (count, nth): (usize, impl Fn(usize) -> usize),
        (points, on_path): (usize, impl Fn(usize, usize) -> usize),
        is_squared: bool,
    ) -> Self {
        let sampled: Vec<_> =
            positions::sample(count, SAMPLES).map(|index| root(nth(index), order)).collect();
        let mean_square = |bits| {
            relative_errors(&sampled, bits).map(|error| error.norm_sqr()).sum::<f64>() / sampled.len() as f64
        };
        let widths = 0..*limits::TWIDDLE_WIDTH.end() as i32;
        let mean_squares = widths.clone().map(|bits| share * mean_square(bits)).collect();
        let mut gains = vec![Vec::new(); if is_squared { widths.len() } else { 0 }];
        for bin in positions::sample(points, GAIN_BINS).filter(|_| is_squared) {
            let mut turns: Vec<_> =
                positions::sample(points, GAIN_PATHS).map(|time| on_path(bin, time)).collect();
            turns.sort_unstable();
            let (roots, counts): (Vec<_>, Vec<_>) =
                turns.chunk_by(usize::eq).map(|alike| (root(alike[0], order), alike.len() as f64)).unzip();
            for (bits, gains) in widths.clone().zip(&mut gains) {
                let sum: f64 =
                    relative_errors(&roots, bits).zip(&counts).map(|(error, count)| error.re * count).sum();
                gains.push(share * sum / turns.len() as f64);
            }
        }
        if order > SHORT_TABLE {
            return Self { mean_squares, by_turn: Vec::new(), turns: Vec::new(), gains };
        }
        let roots: Vec<_> = (0..order).map(|turn| root(turn, order)).collect();
        let bins = positions::sample(points, ROW).flat_map(|bin| std::iter::repeat_n(bin, ROW.min(points)));
        let times = positions::sample(points, ROW * ROW).cycle();
        Self {
            mean_squares,
            gains,
            by_turn: widths
                .map(|bits| relative_errors(&roots, bits).map(|error| share * error).collect())
                .collect(),
            turns: bins.zip(times).map(|(bin, time)| on_path(bin, time) as u8).collect(),
        }
    }
}

impl TableErrors {
    pub fn of_window(window: &Window, is_squared: bool) -> Self {
        let sampled: Vec<_> =
            positions::sample(window.values().len(), SAMPLES).map(|index| window.at(index)).collect();
        let mean_power = window.gains().power / window.taps() as f64;
        let mean_square = |bits| {
            let codes = sampled.iter().map(|value| value * power_of_two(bits));
            let squares: f64 = codes.map(|code| (code.round() - code).powi(2)).sum();
            squares * power_of_two(-2 * bits) / sampled.len() as f64 / mean_power
        };
        let mean_squares = (0..*limits::TWIDDLE_WIDTH.end() as i32).map(mean_square).collect();
        // For noise, every bin has the same gain: the sum of the coefficients' squares.
        let values: Vec<_> = positions::sample(window.values().len(), GAIN_BINS * GAIN_PATHS)
            .map(|at| window.at(at))
            .collect();
        let gain = |bits| {
            let (unit, squares) = (power_of_two(bits), values.iter().map(|value| value * value).sum::<f64>());
            let error: f64 = values.iter().map(|value| value * ((value * unit).round() / unit - value)).sum();
            vec![error / squares.max(f64::MIN_POSITIVE); GAIN_BINS]
        };
        let gains = (0..*limits::TWIDDLE_WIDTH.end() as i32).filter(|_| is_squared).map(gain).collect();
        Self { mean_squares, by_turn: Vec::new(), turns: Vec::new(), gains }
    }
}

/// The factor by which each root is off once it is rounded, less one.
pub(crate) fn relative_errors(roots: &[Complex64], fraction_bits: i32) -> impl Iterator<Item = Complex64> {
    // Adding this and taking it away again rounds to the fraction bits.
    let coarse = Complex64::new(1.5, 1.5) * power_of_two(52 - fraction_bits);
    // What is left of ±1 and ±j is the error of computing them.
    let is_exact = |root: &Complex64| (root.re * root.im).abs() < 1e-12;
    roots.iter().map(move |root| {
        if is_exact(root) { Complex64::ZERO } else { (root + coarse - coarse - root) * root.conj() }
    })
}

#[derive(Clone, Debug, Default)]
pub(super) struct PathErrors {
    /// The error that short tables have given each path so far.
    paths: Vec<Complex64>,
    gains: Vec<f64>,
}

impl PathErrors {
    /// Takes in a step, and returns what it adds to the mean square of the relative error.
    pub fn add(&mut self, table: &TableErrors, fraction_bits: u32) -> f64 {
        if let Some(errors) = table.gains.get(fraction_bits as usize) {
            self.gains.resize(errors.len(), 0.0);
            self.gains.iter_mut().zip(errors).for_each(|(sum, error)| *sum += error);
        }
        let mut shared = 0.0;
        if let Some(errors) = table.by_turn.get(fraction_bits as usize) {
            self.paths.resize(table.turns.len(), Complex64::ZERO);
            for (sum, &turn) in self.paths.iter_mut().zip(&table.turns) {
                let error = errors[usize::from(turn)];
                shared += sum.re * error.re + sum.im * error.im;
                *sum += error;
            }
            shared /= self.paths.len() as f64;
        }
        table.mean_squares[fraction_bits as usize] + 2.0 * shared
    }

    /// The mean and the variance of the errors of the bins' gains.
    pub fn of_gains(&self) -> (f64, f64) {
        let count = self.gains.len().max(1) as f64;
        let mean = self.gains.iter().sum::<f64>() / count;
        (mean, self.gains.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / count)
    }

    /// Takes in that two operands meet, which have the same mean error in each bin. Returns its mean square.
    pub fn meet(&mut self) -> f64 {
        let (length, mut square) = (self.paths.len().isqrt().max(1), 0.0);
        for row in self.paths.chunks_mut(length) {
            let mean = row.iter().sum::<Complex64>() / length as f64;
            square += mean.norm_sqr() / length as f64;
            row.fill(2.0 * mean);
        }
        square
    }
}
