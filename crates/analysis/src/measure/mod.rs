//! Running frames through a core and its reference, on all cores and in constant memory.

mod pasts;
mod spectrum;
mod stages;
mod sweep;
mod tally;
mod tones;

use std::fmt::Display;

use fftsmith_graph::{Network, Setting, SpecError};
use fftsmith_sim::reference::Reference;
use fftsmith_sim::stage::StageSimulator;
use pasts::Pasts;
use rayon::prelude::*;
use spectrum::Powers;
pub(crate) use spectrum::{Analyzer, indices};
use stages::{Probes, Readings};
pub(crate) use sweep::Sweep;
use tally::Tally;
pub use tones::Tones;

use crate::Analysis;

/// Samples that one thread takes at a time. Sums are added in this fixed order, so no figure depends on the threads.
const TASK_SAMPLES: usize = 1 << 13;

/// Sums up the error of as many frames as it is fed.
pub struct Meter {
    network: Network,
    setting: Option<Setting>,
    /// Residues need none.
    instruments: Option<Instruments>,
    pasts: Pasts,
    sums: Sums,
    frames: u64,
}

struct Instruments {
    simulator: StageSimulator,
    reference: Reference,
    probes: Probes,
    analyzer: Analyzer,
}

#[derive(Default)]
struct Sums {
    tally: Tally,
    readings: Readings,
    powers: Powers,
}

impl Meter {
    pub fn new(network: &Network, setting: Setting) -> Result<Self, SpecError> {
        let (has_others, pasts) = (network.config.takes_settings(), Pasts::new(&network.config));
        let network = network.with_setting(setting)?;
        let instruments = network.config.field.is_none().then(|| Instruments {
            simulator: StageSimulator::new(&network),
            reference: Reference::new(&network),
            probes: Probes::new(&network),
            analyzer: Analyzer::new(&network.config),
        });
        let setting = has_others.then_some(setting);
        Ok(Self { network, setting, instruments, pasts, sums: Sums::default(), frames: 0 })
    }

    /// The network as it acts with the setting.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Starts on the frames of a single channel: `lead` fills a filter bank, and each frame that is fed then counts
    /// `weight` times in its integration.
    pub(crate) fn prime(&mut self, lead: &[i64], weight: usize) {
        self.pasts = Pasts::primed(&self.network.config, lead, weight);
    }

    /// Takes whole frames of the operand, or as many of both of a convolution, laid out as the stage simulator's.
    pub fn feed(&mut self, operands: &[impl AsRef<[i64]> + Sync]) {
        let (network, length) = (&self.network, frame_words(&self.network));
        self.frames += (operands[0].as_ref().len() / length) as u64;
        let Some(Instruments { simulator, reference, probes, analyzer }) = &self.instruments else { return };
        let measure = |pasts: &mut Pasts, task: &[&[i64]]| {
            let mut sums = Sums::default();
            for start in (0..task[0].len()).step_by(length) {
                let frame: Vec<_> = task.iter().map(|words| &words[start..][..length]).collect();
                let output = probes.trace(simulator, &mut pasts.core, &frame, &mut sums.readings);
                // An infinity or a NaN has no error to measure.
                if network.config.float.is_some()
                    && !output.words.iter().all(|&word| network.output.value(word).is_finite())
                {
                    sums.tally.overflows += output.overflows.len() as u64;
                    continue;
                }
                let exact = reference.resume(&mut pasts.exact, &frame);
                if exact.is_empty() {
                    continue;
                }
                let values = sums.tally.add(network, &output, &exact);
                analyzer.add(&values, &exact, &mut sums.powers);
            }
            sums
        };
        for sums in in_tasks(network, &mut self.pasts, operands, measure) {
            self.sums.tally.merge(&sums.tally);
            self.sums.readings.merge(sums.readings);
            self.sums.powers.merge(sums.powers);
        }
    }

    /// The figures of all that was fed, which `input` names, and those of the usual set of tones.
    pub fn finish_with_tones(self, input: impl Display, seed: u64) -> Result<Analysis, SpecError> {
        let network = self.network.clone();
        let analysis = self.finish(input)?;
        if analysis.modular {
            return Ok(analysis);
        }
        let tones = Tones::measure(&network, seed);
        Ok(Analysis {
            worst_sfdr_db: tones.worst_sfdr_db,
            sfdr_limit_db: tones.sfdr_limit_db,
            predicted_sfdr_db: network.estimate().spurs.predicted_sfdr_db().filter(|_| !analysis.is_float),
            tone_level_db: Some(tones.level_db),
            tones,
            ..analysis
        })
    }

    /// The figures of all that was fed, which `input` names.
    pub(crate) fn finish(self, input: impl Display) -> Result<Analysis, SpecError> {
        let Self { network, frames, sums: Sums { tally, readings, powers }, .. } = self;
        let width = network.config.float.map_or(network.output_width, |float| float.fraction_bits() + 1);
        let flawless = Analysis {
            name: network.config.name.clone(),
            input: input.to_string(),
            setting: self.setting.map(|setting| setting.to_string()),
            frames,
            modular: self.instruments.is_none(),
            exact: true,
            sqnr_db: f64::INFINITY,
            sqnr_limit_db: f64::INFINITY,
            sfdr_db: f64::INFINITY,
            worst_sfdr_db: f64::INFINITY,
            sfdr_limit_db: f64::INFINITY,
            is_float: network.config.float.is_some(),
            output_width: width,
            effective_bits: width.into(),
            overflow_free: network.overflow_free(),
            ..Analysis::default()
        };
        let Some(instruments) = self.instruments else { return Ok(flawless) };
        let results = tally.words / network.config.output().words() as u64;
        if let (0, summed @ 2..) = (results, network.config.spectrometer.summed) {
            let rule = format!("it ends before a whole integration of {summed} frames");
            return Err(SpecError::new(input, rule, "give a longer input, or a smaller --accumulate"));
        }
        if tally.signal == 0.0 {
            return Err(silence(input));
        }
        let spectrum = powers.spectrum(results as f64 * full_scale_power(&network));
        let strongest = |powers: &[f64]| powers.iter().copied().fold(0.0, f64::max);
        let (own_noise, error_bound) = match flawless.is_float {
            true => (tally.least_noise, f64::INFINITY),
            false => {
                (tally.lowest_bits / 12.0, network.estimate().error_bound / f64::from(network.shift).exp2())
            }
        };
        let lost_bits = (tally.noise / own_noise).log2() / 2.0;
        Ok(Analysis {
            exact: tally.noise == 0.0,
            sqnr_db: tally.sqnr_db(),
            sqnr_limit_db: decibels(tally.signal / tally.least_noise),
            effective_bits: (flawless.effective_bits - lost_bits.max(0.0)).max(0.0),
            sfdr_db: decibels(strongest(&spectrum.exact) / strongest(&spectrum.error)),
            mean_error: tally.error / tally.words as f64,
            rms_error: (tally.noise / tally.words as f64).sqrt(),
            max_error: tally.worst.sqrt(),
            error_bound,
            overflows: tally.overflows,
            stages: instruments.probes.stages(&readings),
            spectrum,
            ..flawless
        })
    }
}

/// A block-floating output reaches as far as its largest exponent takes it. For floats, a tone of height 1 is full scale.
fn full_scale_power(network: &Network) -> f64 {
    if network.config.float.is_some() {
        return (network.config.size as f64).powi(2);
    }
    let codes =
        (network.output_range().high + 1) as f64 * f64::from(network.estimate().block_exponent).exp2();
    if network.config.spectrometer.has_power { codes } else { codes * codes }
}

pub(crate) fn silence(input: impl Display) -> SpecError {
    SpecError::new(
        input,
        "its exact transform is zero throughout, so there is no signal to set the error against",
        "give an input that is not silent",
    )
}

/// The SQNR alone and the number of overflows, of a network that has one setting.
pub(crate) fn sqnr_db(network: &Network, operands: &[Vec<i64>]) -> (f64, u64) {
    let (simulator, reference) = (StageSimulator::new(network), Reference::new(network));
    let (mut pasts, operands) =
        Pasts::settled(&network.config, &operands.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let tallies = in_tasks(network, &mut pasts, &operands, |pasts, task| {
        let mut tally = Tally::default();
        tally.add(
            network,
            &simulator.resume(&mut pasts.core, task),
            &reference.resume(&mut pasts.exact, task),
        );
        tally
    });
    let mut total = Tally::default();
    tallies.iter().for_each(|tally| total.merge(tally));
    (total.sqnr_db(), total.overflows)
}

pub(crate) fn decibels(ratio: f64) -> f64 {
    10.0 * libm::log10(ratio)
}

pub(crate) fn frame_words(network: &Network) -> usize {
    network.config.input().words()
}

/// The tasks run side by side, unless each needs what the core remembers of those before.
fn in_tasks<T: Send>(
    network: &Network,
    pasts: &mut Pasts,
    operands: &[impl AsRef<[i64]> + Sync],
    work: impl Fn(&mut Pasts, &[&[i64]]) -> T + Sync,
) -> Vec<T> {
    let length = TASK_SAMPLES.div_ceil(network.config.input().positions()) * frame_words(network);
    let task = |pasts: &mut Pasts, (index, first): (usize, &[i64])| {
        let words = operands.iter().map(|words| &words.as_ref()[index * length..][..first.len()]);
        work(pasts, &words.collect::<Vec<_>>())
    };
    let first = operands[0].as_ref();
    match network.config.spectrometer.remembers() {
        true => first.chunks(length).enumerate().map(|part| task(pasts, part)).collect(),
        false => first
            .par_chunks(length)
            .enumerate()
            .map(|part| task(&mut Pasts::new(&network.config), part))
            .collect(),
    }
}

/// Adds one list to another, which may still be empty.
fn combine(totals: &mut Vec<f64>, more: Vec<f64>, by: fn(f64, f64) -> f64) {
    if totals.is_empty() {
        *totals = more;
    } else {
        totals.iter_mut().zip(more).for_each(|(total, value)| *total = by(*total, value));
    }
}
