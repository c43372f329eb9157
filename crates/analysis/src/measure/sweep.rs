//! One bin's response to a tone that is swept across it.

use fftsmith_graph::Network;
use rayon::prelude::*;

use super::tones::ToneBench;
use crate::{Shape, Stimulus};

/// The sweep reaches this many bins to each side, in up to this many steps for each, within this many samples.
const REACH: usize = 8;
const MOST_STEPS_PER_BIN: usize = 16;
const SAMPLES: usize = 1 << 22;

pub(crate) struct Sweep {
    pub bin: usize,
    /// How far the first tone is below the bin's centre, and the last above it, in bins.
    pub reach: f64,
    pub level_db: f64,
    /// The bin's power for each tone, as a share of the highest that the exact transform gives.
    pub exact: Vec<f64>,
    pub core: Vec<f64>,
}

impl Sweep {
    /// Measures a forward fixed-point network that has one setting.
    pub fn measure(network: &Network) -> Self {
        let (config, bench) = (&network.config, ToneBench::new(network));
        let (bin, reach) = (config.size / 4, (config.size as f64 / 4.0).min(REACH as f64));
        let steps_per_bin = SAMPLES / (2 * REACH * config.size * config.spectrometer.taps());
        let steps = 2 * REACH * steps_per_bin.clamp(2, MOST_STEPS_PER_BIN);
        let level_db = network.estimate().spurs.level_db();
        let response = |step: usize| {
            let shape = Shape::Tones(vec![bin as f64 + reach * (2.0 * step as f64 / steps as f64 - 1.0)]);
            let (core, exact, _) =
                bench.run(&Stimulus { shape, level_db: Some(level_db), ..Stimulus::default() }, 0);
            [exact, core].map(|frame| bench.analyzer.powers(&frame)[bin]).into()
        };
        let (mut exact, mut core): (Vec<f64>, Vec<f64>) = (0..=steps).into_par_iter().map(response).unzip();
        let peak = exact.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        exact.iter_mut().chain(&mut core).for_each(|power| *power /= peak);
        Self { bin, reach, level_db, exact, core }
    }
}
