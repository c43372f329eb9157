//! The worst spur over a set of tones, beside that of the exact transform rounded once.

use fftsmith_graph::Network;
use fftsmith_sim::reference::Reference;
use fftsmith_sim::stage::StageSimulator;
use rayon::prelude::*;

use super::pasts::Pasts;
use super::spectrum::{Analyzer, Powers};
use super::tally::{Tally, rounded_once};
use super::{decibels, full_scale_power, indices};
use crate::{Shape, Spectrum, Stimulus};

/// The tones of a set have about this many samples in all, within these bounds on their number.
const SAMPLES: usize = 1 << 18;
const TONES: (usize, usize) = (12, 256);

/// What a set of tones showed. SFDR is a tone's bin over the largest error in any bin of its frame.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tones {
    pub count: usize,
    pub level_db: f64,
    pub worst_sfdr_db: f64,
    /// The worst SFDR of the exact transform, rounded once to the output's format.
    pub sfdr_limit_db: f64,
    /// The frequency of the worst tone, in bins, and its spectrum.
    pub worst_bin: f64,
    pub spectrum: Spectrum,
}

/// Runs steady signals through a fixed-point network that has one setting, and through its reference.
pub(super) struct ToneBench<'a> {
    network: &'a Network,
    simulator: StageSimulator,
    reference: Reference,
    pub analyzer: Analyzer,
    order: Vec<usize>,
}

impl<'a> ToneBench<'a> {
    pub fn new(network: &'a Network) -> Self {
        let config = &network.config;
        let (simulator, reference) = (StageSimulator::new(network), Reference::new(network));
        let (analyzer, order) = (Analyzer::for_tones(config), indices(config.input_order, config.points()));
        Self { network, simulator, reference, analyzer, order }
    }

    /// One frame of results for one of a stimulus's signals: the core's values, the exact ones, and their tally.
    pub fn run(&self, stimulus: &Stimulus, number: usize) -> (Vec<f64>, Vec<f64>, Tally) {
        let config = &self.network.config;
        let mut operands = stimulus.frame(config, &self.order, number, 0);
        for later in 1..config.spectrometer.taps() {
            operands[0].extend(stimulus.frame(config, &self.order, number, later).remove(0));
        }
        let (mut pasts, operands) =
            Pasts::settled(config, &operands.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let (exact, mut tally) = (self.reference.resume(&mut pasts.exact, &operands), Tally::default());
        let values = tally.add(self.network, &self.simulator.resume(&mut pasts.core, &operands), &exact);
        (values, exact, tally)
    }
}

impl Tones {
    /// Measures a fixed-point network that has one setting.
    pub(crate) fn measure(network: &Network, seed: u64) -> Self {
        let config = &network.config;
        let count = (SAMPLES / config.points()).clamp(TONES.0, TONES.1);
        let level_db = network.estimate().spurs.level_db();
        let stimulus = Stimulus { shape: Shape::Survey, level_db: Some(level_db), seed, frames: None };

        let bench = ToneBench::new(network);
        let (analyzer, run) = (&bench.analyzer, |number: usize| bench.run(&stimulus, number));
        // The powers of the carrier, and of the largest errors of the core and of one rounding.
        let peaks = |number: usize| {
            let (values, exact, tally) = run(number);
            let error = |values: &mut dyn Iterator<Item = f64>, total: f64| match total {
                0.0 => 0.0,
                _ => analyzer.strongest_error(values, &exact),
            };
            let least = error(&mut rounded_once(network, &exact), tally.least_noise);
            [analyzer.strongest(&exact), error(&mut values.into_iter(), tally.noise), least]
        };
        let peaks: Vec<_> = (0..count).into_par_iter().map(peaks).collect();
        let sfdr_db = |number: usize, error: usize| match peaks[number][error] {
            0.0 => f64::INFINITY,
            power => decibels(peaks[number][0] / power),
        };
        let worst =
            |error| (0..count).min_by(|&a, &b| sfdr_db(a, error).total_cmp(&sfdr_db(b, error))).unwrap_or(0);

        let (number, mut powers) = (worst(1), Powers::default());
        let (values, exact, _) = run(number);
        analyzer.add(&values, &exact, &mut powers);
        Self {
            count,
            level_db,
            worst_sfdr_db: sfdr_db(number, 1),
            sfdr_limit_db: sfdr_db(worst(2), 2),
            worst_bin: stimulus.surveyed_bin(config, number),
            spectrum: powers.spectrum(full_scale_power(network)),
        }
    }
}
