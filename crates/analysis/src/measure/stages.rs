//! Where the noise comes from, and how much of each word is used.
//!
//! Each step's result is set against what exact arithmetic makes of the same operands. By Parseval's theorem the
//! energy of that difference reaches the output multiplied by the gain of the steps that follow.

use fftsmith_graph::{Network, Op, Step};
use fftsmith_sim::stage::{Frames, StageSimulator};

use super::combine;
use super::ideal::{Ideal, Values};
use crate::Stage;

pub(super) struct Probes {
    /// One for each step.
    probes: Vec<Probe>,
    stages: Vec<Stage>,
}

struct Probe {
    stage: usize,
    ideal: Option<Ideal>,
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
        let steps: Vec<_> = network.steps().collect();
        let computes =
            |step: &Step| matches!(step.op, Op::Butterfly { .. } | Op::Rotate { .. } | Op::Untangle { .. });
        let output = steps.iter().rposition(computes).map_or(1, |last| last + 1);
        let (mut probes, mut stages) = (Vec::new(), Vec::<Stage>::new());
        let (mut side, mut first_stage) = ("", 0);
        for (index, step) in steps.iter().enumerate() {
            let starts = match *step.op {
                _ if index == output => Some("output".into()),
                Op::Input(operand) if network.config.convolve => {
                    side = ["a ", "b "][operand];
                    Some(format!("{side}input"))
                }
                Op::Product { .. } => {
                    (side, first_stage) = ("inverse ", step.stage);
                    Some(step.op.to_string())
                }
                Op::Input(_) | Op::Untangle { .. } => Some(step.op.to_string()),
                _ => (step.stage > steps[index - 1].stage)
                    .then(|| format!("{side}{}", step.stage - first_stage)),
            };
            stages.extend(starts.map(|name| Stage { name, ..Stage::default() }));
            let ideal = Ideal::of(step, network.config.points());
            let looks_back = ideal.is_some() || matches!(step.op, Op::Input(_) | Op::Product { .. });
            probes.push(Probe { stage: stages.len() - 1, ideal, looks_back });

            let stage = stages.last_mut().expect("the input starts one");
            stage.width = if index >= output { network.output_width } else { step.output.bits() };
            let idle = match step.op {
                Op::Rotate { exponents, .. } => exponents.order == 1,
                Op::Round => step.dropped_bits() <= 0,
                op => matches!(op, Op::Input(_) | Op::Output),
            };
            if !idle {
                stage.steps += &format!("{}{}", if stage.steps.is_empty() { "" } else { ", " }, step.op);
            }
        }
        Self { probes, stages }
    }

    /// Runs one frame.
    pub fn trace(&self, simulator: &StageSimulator, operands: &[&[i64]], readings: &mut Readings) -> Frames {
        let mut frame = Readings { noise: vec![0.0; self.stages.len()], peaks: vec![0.0; self.stages.len()] };
        let (mut before, mut other) = (Values::default(), Values::default());
        // The first stage of the path that the frame is on.
        let mut path = 0;
        let output = simulator.trace(operands, |step, words, block_exponent| {
            let (probe, next) = (&self.probes[step.id.index()], self.probes.get(step.id.index() + 1));
            let lowest_bit = f64::from(step.output.exponent + block_exponent as i32).exp2();
            let amplify = |noise: &mut [f64], gain: f64| noise.iter_mut().for_each(|noise| *noise *= gain);
            match *step.op {
                Op::Input(_) => {
                    std::mem::swap(&mut before, &mut other);
                    path = probe.stage;
                }
                Op::Butterfly { digit, .. } => amplify(&mut frame.noise[path..], digit.radix as f64),
                Op::Product { shift, .. } => {
                    let scale = 0.25f64.powi(shift as i32);
                    amplify(&mut frame.noise[..path], scale * before.mean_power());
                    amplify(&mut frame.noise[path..], scale * other.mean_power());
                    path = 0;
                }
                // Untangling keeps the energy, or comes before any noise.
                _ => {}
            }
            if let Some(ideal) = &probe.ideal {
                frame.noise[probe.stage] += ideal.miss(&before, &other, words, lowest_bit);
            }
            if next.is_none_or(|next| next.stage != probe.stage) {
                let peak = words.iter().map(|word| word.unsigned_abs()).max();
                frame.peaks[probe.stage] = peak.unwrap_or(0) as f64;
            }
            if next.is_some_and(|next| next.looks_back) {
                words.clone_into(&mut before.words);
                before.lowest_bit = lowest_bit;
            }
        });
        readings.merge(frame);
        output
    }

    pub fn stages(mut self, readings: &Readings) -> Vec<Stage> {
        let total = readings.noise.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for (index, stage) in self.stages.iter_mut().enumerate() {
            stage.noise_share = readings.noise[index] / total;
            stage.range_used = readings.peaks[index] / f64::from(stage.width - 1).exp2();
        }
        self.stages
    }
}
