//! The output against the exact transform, word by word.

use fftsmith_graph::Network;
use fftsmith_sim::stage::Frames;

use super::decibels;

/// The reference is in double precision, and so is itself off by about this share of a frame's rms value.
const REFERENCE_ERROR: f64 = 16.0 * f64::EPSILON;

/// Sums over words, in output codes.
#[derive(Default)]
pub(super) struct Tally {
    pub words: u64,
    pub signal: f64,
    pub error: f64,
    pub noise: f64,
    /// The noise of the exact transform, rounded once.
    pub least_noise: f64,
    /// The square of each word's lowest bit, which block floating point moves.
    pub lowest_bits: f64,
    /// The largest squared error of a sample.
    pub worst: f64,
    pub overflows: u64,
}

/// One exact frame, rounded to nearest and clamped to the output's format. No core can come closer.
pub(super) fn rounded_once(network: &Network, exact: &[f64]) -> impl Iterator<Item = f64> {
    let range = network.output_range();
    let (lowest, full_scale) = (range.low as f64, (range.high + 1) as f64);
    let mut lowest_bit = 1.0;
    if network.has_exponent() {
        let peak = exact.iter().fold(0.0, |peak, value| value.abs().max(peak));
        while peak > full_scale * lowest_bit {
            lowest_bit *= 2.0;
        }
    }
    let per_code = 1.0 / lowest_bit;
    let float = network.input.float;
    exact.iter().map(move |exact| {
        if let Some(float) = float {
            return float.value(float.word(*exact));
        }
        let code = (exact * per_code).clamp(lowest, full_scale - 1.0);
        (code + 0.5f64.copysign(code)) as i64 as f64 * lowest_bit
    })
}

impl Tally {
    /// Adds whole frames, and returns their values with any block exponent applied.
    pub fn add(&mut self, network: &Network, output: &Frames, exact: &[f64]) -> Vec<f64> {
        let length = network.output.words();
        let mut values = Vec::with_capacity(exact.len());
        for (frame, (words, exact)) in output.words.chunks(length).zip(exact.chunks(length)).enumerate() {
            let lowest_bit = output.exponents.get(frame).map_or(1.0, |&exponent| f64::from(exponent).exp2());
            values.extend(words.iter().map(|&word| network.output.value(word) * lowest_bit));
            let tally = Self::of_frame(network, &values[frame * length..], exact);
            self.merge(&Self { lowest_bits: length as f64 * lowest_bit * lowest_bit, ..tally });
        }
        self.overflows += output.overflows.len() as u64;
        values
    }

    fn of_frame(network: &Network, values: &[f64], exact: &[f64]) -> Self {
        let mut tally = Self { words: exact.len() as u64, ..Self::default() };
        let (mut rounded, words) = (rounded_once(network, exact), network.output.words_per_sample());
        for (values, exact) in values.chunks_exact(words).zip(exact.chunks_exact(words)) {
            let part = |(value, exact): (&f64, &f64)| {
                let (error, nearest) = (value - exact, rounded.next().expect("there is one for each word"));
                tally.signal += exact * exact;
                tally.least_noise += (nearest - exact) * (nearest - exact);
                tally.error += error;
                error * error
            };
            let square: f64 = values.iter().zip(exact).map(part).sum();
            tally.noise += square;
            tally.worst = tally.worst.max(square);
        }
        // Where the transform is made of whole codes, all that is left is the reference's own error.
        let floor = (tally.signal * REFERENCE_ERROR * REFERENCE_ERROR).min(1e-6 * exact.len() as f64);
        if tally.least_noise < floor {
            tally.least_noise = 0.0;
        }
        if tally.noise < floor {
            (tally.noise, tally.error, tally.worst) = (0.0, 0.0, 0.0);
        }
        tally
    }

    pub fn merge(&mut self, other: &Self) {
        self.words += other.words;
        self.signal += other.signal;
        self.error += other.error;
        self.noise += other.noise;
        self.least_noise += other.least_noise;
        self.lowest_bits += other.lowest_bits;
        self.worst = self.worst.max(other.worst);
        self.overflows += other.overflows;
    }

    pub fn sqnr_db(&self) -> f64 {
        decibels(self.signal / self.noise)
    }
}
