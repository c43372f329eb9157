//! The stage simulator for frames that each have a setting of their own.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use fftsmith_graph::{Network, Setting};

use crate::stage::{Frames, StageSimulator};
use crate::{Past, channels};

/// Whole frames for a core.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// The words of all the frames, for each operand.
    pub operands: Vec<Vec<i64>>,
    /// One for each frame.
    pub settings: Vec<Setting>,
}

impl Batch {
    /// No frames yet.
    pub fn new(network: &Network) -> Self {
        Self { operands: vec![Vec::new(); network.operands()], settings: Vec::new() }
    }

    pub fn operands(&self) -> Vec<&[i64]> {
        self.operands.iter().map(Vec::as_slice).collect()
    }
}

/// Shifts and prefixes make for countless settings, and each simulator has tables of its own.
const MOST_SIMULATORS: usize = 64;

/// What a core computes with each of its settings. Naming a setting that it does not have panics.
pub struct Model {
    network: Network,
    simulators: Mutex<HashMap<Setting, Arc<StageSimulator>>>,
}

impl Model {
    pub fn new(network: &Network) -> Self {
        Self { network: network.clone(), simulators: Mutex::default() }
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    /// For one channel.
    pub fn simulator(&self, setting: Setting) -> Arc<StageSimulator> {
        let known = || self.simulators.lock().expect("nothing panics while it holds them");
        if let Some(simulator) = known().get(&setting) {
            return simulator.clone();
        }
        let simulator =
            Arc::new(StageSimulator::new(&self.network.with_setting(setting).expect("the core has it")));
        let mut known = known();
        if known.len() == MOST_SIMULATORS {
            known.clear();
        }
        known.entry(setting).or_insert(simulator).clone()
    }

    /// The words in a frame of one operand.
    pub fn input_words(&self, setting: Setting) -> usize {
        self.network.config.sides(setting)[0].words()
    }

    pub fn output_words(&self, setting: Setting) -> usize {
        self.network.config.sides(setting)[1].words()
    }

    /// The memory of a run that starts now.
    pub fn reset(&self) -> Past {
        Past::new(&self.network.config)
    }

    /// The results of the first frames after a reset.
    pub fn run(&self, batch: &Batch) -> Frames {
        self.resume(&mut self.reset(), batch)
    }

    /// The results of further frames. Those of an integration that is not yet whole stay in `past`.
    pub fn resume(&self, past: &mut Past, batch: &Batch) -> Frames {
        let (mut all, mut start) = (Frames::default(), 0);
        for alike in batch.settings.chunk_by(|a, b| a == b) {
            let length = alike.len() * self.input_words(alike[0]);
            let operands: Vec<_> = batch.operands.iter().map(|words| &words[start..][..length]).collect();
            let frames = self.run_alike(past, alike[0], &operands);
            all.append(frames, self.network.output);
            start += length;
        }
        all
    }

    /// Whole frames of one operand, each as a frame for each of its channels, which is what a simulator takes.
    pub fn by_channel<'a>(&self, setting: Setting, words: &'a [i64]) -> Cow<'a, [i64]> {
        let [input, _] = self.network.config.sides(setting);
        if input.channels == 1 { words.into() } else { channels::apart(input, words).into() }
    }

    fn run_alike(&self, past: &mut Past, setting: Setting, operands: &[&[i64]]) -> Frames {
        let config = &self.network.config;
        let operands: Vec<_> = operands.iter().map(|words| self.by_channel(setting, words)).collect();
        let [input, output] = config.sides(setting);
        let mut frames = Frames::default();
        if setting.is_alike_for_all_channels() {
            let operands: Vec<_> = operands.iter().map(|words| &**words).collect();
            frames = self.simulator(setting).resume_parallel(past, &operands);
        } else {
            let own_frames = operands[0].chunks(input.words() / input.channels);
            for (channel, words) in (0..input.channels).cycle().zip(own_frames) {
                frames.append(
                    self.simulator(setting.of_channel(channel)).resume_parallel(past, &[words]),
                    output,
                );
            }
        }
        let length = output.positions();
        if output.channels > 1 {
            frames.words = channels::together(output, &frames.words);
            for position in &mut frames.overflows {
                *position = channels::place(output, *position);
                if config.scaling.schedule().is_some() {
                    *position = (*position + 1).next_multiple_of(length * output.channels) - 1;
                }
            }
            frames.overflows.sort_unstable();
            frames.overflows.dedup();
        }
        frames
    }
}
