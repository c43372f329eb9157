//! Where the noise comes from, and how much of each word is used.
//!
//! Each step's result is set against what exact arithmetic makes of the same operands. By Parseval's theorem the
//! energy of that difference reaches the output multiplied by the gain of the steps that follow.

use fftsmith_graph::{Exact, Network, Op, Step};
use fftsmith_sim::Past;
use fftsmith_sim::stage::{Frames, StageSimulator};

use num_complex::Complex64;

use super::combine;
use crate::Stage;

pub(super) struct Probes {
    /// One for each step that a trace shows.
    probes: Vec<Probe>,
    stages: Vec<Stage>,
    /// The words of a frame inside the transform, and whether its output has a sign.
    words: usize,
    is_signed: bool,
}

struct Probe {
    stage: usize,
    /// What exact arithmetic makes of its operands, if the step can lose something.
    exact: Option<Exact>,
    /// Whether it needs the words of the step before.
    looks_back: bool,
}

/// For each stage: the noise that it sends to the output, in no particular unit, and its largest code.
#[derive(Default)]
pub(super) struct Readings {
    noise: Vec<f64>,
    peaks: Vec<f64>,
}

impl Readings {
    pub fn merge(&mut self, other: Self) {
        combine(&mut self.noise, other.noise, |a, b| a + b);
        combine(&mut self.peaks, other.peaks, f64::max);
    }
}

impl Probes {
    pub fn new(network: &Network) -> Self {
        let steps: Vec<_> = network.steps().filter(|step| !step.op.converts_floats()).collect();
        let output = steps.iter().rposition(|step| step.op.is_arithmetic()).map_or(1, |last| last + 1);
        let power = steps.iter().position(|step| matches!(step.op, Op::Power { .. }));
        let (rounded, output) = (output, power.unwrap_or(output));
        let (mut probes, mut stages) = (Vec::new(), Vec::<Stage>::new());
        let (mut side, mut first_stage) = ("", 0);
        for (index, step) in steps.iter().enumerate() {
            let starts = match *step.op {
                _ if index == output => Some("output".into()),
                _ if index == rounded => Some("spectrum".into()),
                _ if step.op.window().is_some() => Some("window".into()),
                Op::Input(operand) if network.convolves() => {
                    side = ["a ", "b "][operand];
                    Some(format!("{side}input"))
                }
                Op::Product { .. } => {
                    (side, first_stage) = ("inverse ", step.stage);
                    Some(step.op.to_string())
                }
                _ if index == 0 || step.op.untangles() => Some(step.op.to_string()),
                _ => (step.stage > steps[index - 1].stage)
                    .then(|| format!("{side}{}", step.stage - first_stage)),
            };
            stages.extend(starts.map(|name| Stage { name, ..Stage::default() }));
            let is_linear = power.is_none_or(|power| index < power);
            let can_lose = matches!(step.op, Op::Saturate | Op::Normalize)
                || step.op.fraction_bits() > 0
                || step.dropped_bits() > 0;
            let exact = (is_linear && can_lose).then(|| step.op.exact(steps[index - 1].frame)).flatten();
            let looks_back =
                exact.is_some() || matches!(step.op, Op::Input(_) | Op::Product { .. } | Op::Power { .. });
            probes.push(Probe { stage: stages.len() - 1, exact, looks_back });

            let stage = stages.last_mut().expect("the input starts one");
            stage.width = if index >= output { network.output_width } else { step.output.bits() };
            let idle = match step.op {
                Op::Rotate { exponents, .. } => exponents.order == 1,
                Op::Round => step.dropped_bits() <= 0,
                op => matches!(op, Op::Input(_) | Op::Output(_)),
            };
            if !idle {
                stage.steps += &format!("{}{}", if stage.steps.is_empty() { "" } else { ", " }, step.op);
            }
        }
        Self { probes, stages, words: 2 * network.input.points, is_signed: power.is_none() }
    }

    /// Runs one frame.
    pub fn trace(
        &self,
        simulator: &StageSimulator,
        past: &mut Past,
        operands: &[&[i64]],
        readings: &mut Readings,
    ) -> Frames {
        let mut frame = Readings { noise: vec![0.0; self.stages.len()], peaks: vec![0.0; self.stages.len()] };
        let (mut before, mut other, mut probes) = (Vec::new(), Vec::new(), self.probes.iter().peekable());
        let mut spectrum = Vec::new();
        // The first stage of the path that the frame is on.
        let mut path = 0;
        let (older, weight) = (past.older(self.words).collect::<Vec<_>>().concat(), past.weight() as f64);
        let mut powers = Vec::new();
        let keep_powers = |step: Step, words: &[i128]| {
            powers.push((step.dropped_bits(), step.output.exponent, words.to_vec()))
        };
        let visit = |step: Step, words: &[i64], block_exponent: u32| {
            let (probe, next) = (probes.next().expect("each step has one"), probes.peek());
            let lowest_bit = f64::from(step.output.exponent + block_exponent as i32).exp2();
            let amplify = |noise: &mut [f64], gain: f64| noise.iter_mut().for_each(|noise| *noise *= gain);
            match *step.op {
                Op::Input(_) => {
                    std::mem::swap(&mut before, &mut other);
                    path = probe.stage;
                }
                _ if step.op.window().is_some() => drop(before.splice(..0, values(&older, 1.0))),
                Op::Butterfly { digit, .. } => amplify(&mut frame.noise[path..], digit.radix as f64),
                Op::Product { shift, .. } => {
                    let scale = 0.25f64.powi(shift as i32);
                    amplify(&mut frame.noise[..path], scale * mean_power(&before));
                    amplify(&mut frame.noise[path..], scale * mean_power(&other));
                    path = 0;
                }
                // Untangling keeps the energy, or comes before any noise.
                _ => {}
            }
            if let Some(exact) = &probe.exact {
                let misses =
                    values(words, lowest_bit).zip(exact(&before, &other)).map(|(value, exact)| value - exact);
                frame.noise[probe.stage] += misses.map(|miss| miss.norm_sqr()).sum::<f64>();
            }
            if next.is_none_or(|next| next.stage != probe.stage) {
                let peak = words.iter().map(|word| word.unsigned_abs()).max();
                frame.peaks[probe.stage] = peak.unwrap_or(0) as f64;
            }
            if next.is_some_and(|next| next.looks_back) {
                before.clear();
                before.extend(values(words, lowest_bit));
                if !self.is_signed {
                    words.clone_into(&mut spectrum);
                }
            }
        };
        let output = simulator.trace(past, operands, visit, keep_powers);
        if !powers.is_empty() {
            // An error d of a bin X is one of 2 Re(X* d) in its power.
            frame.noise.iter_mut().for_each(|noise| *noise *= 2.0 * mean_power(&before) * weight * weight);
            Self::read_powers(&spectrum, &powers, weight, &output, &mut frame);
        }
        readings.merge(frame);
        output
    }

    /// Takes in the last stage, which squares `spectrum`. Each of its steps comes with the bits that it drops, the
    /// exponent that is left, and its words.
    fn read_powers(
        spectrum: &[i64],
        steps: &[(i32, i32, Vec<i128>)],
        weight: f64,
        output: &Frames,
        frame: &mut Readings,
    ) {
        let squares = spectrum.chunks(2).map(|bin| bin.iter().map(|&part| i128::from(part).pow(2)).sum());
        let (mut before, mut gain): (Vec<i128>, _) = (squares.collect(), weight * weight);
        let own = frame.noise.len() - 1;
        for (dropped, exponent, words) in steps {
            // Position 0 of a real spectrum has another bin in its im.
            let misses = words
                .iter()
                .zip(&before)
                .skip(1)
                .map(|(after, before)| ((after << dropped.max(&0)) - before) as f64);
            if *dropped > 0 {
                frame.noise[own] +=
                    gain * misses.map(|miss| miss * miss).sum::<f64>() * 4f64.powi(exponent - dropped);
            }
            (before, gain) = (words.clone(), 1.0);
        }
        frame.peaks[own] = output.words.iter().max().map_or(0.0, |&peak| peak as f64);
    }

    pub fn stages(mut self, readings: &Readings) -> Vec<Stage> {
        let total = readings.noise.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let count = self.stages.len();
        for (index, stage) in self.stages.iter_mut().enumerate() {
            let has_sign = self.is_signed || index + 1 < count;
            stage.noise_share = readings.noise[index] / total;
            stage.range_used = readings.peaks[index] / f64::from(stage.width - u32::from(has_sign)).exp2();
        }
        self.stages
    }
}

fn values(words: &[i64], lowest_bit: f64) -> impl Iterator<Item = Complex64> {
    words.chunks(2).map(move |parts| Complex64::new(parts[0] as f64, parts[1] as f64) * lowest_bit)
}

fn mean_power(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum::<f64>() / values.len() as f64
}
