//! The stage simulator for frames that each have a setting of their own.

use std::sync::OnceLock;

use fftsmith_graph::{Network, Setting};

use crate::stage::{Frames, StageSimulator};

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
        Self { operands: vec![Vec::new(); 1 + usize::from(network.config.convolve)], settings: Vec::new() }
    }

    pub fn operands(&self) -> Vec<&[i64]> {
        self.operands.iter().map(Vec::as_slice).collect()
    }
}

/// What a core computes with each of its settings. Naming a setting that it does not have panics.
pub struct Model {
    network: Network,
    simulators: Vec<(Setting, OnceLock<StageSimulator>)>,
}

impl Model {
    pub fn new(network: &Network) -> Self {
        let simulators = network.settings().into_iter().map(|setting| (setting, OnceLock::new())).collect();
        Self { network: network.clone(), simulators }
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn simulator(&self, setting: Setting) -> &StageSimulator {
        let (_, simulator) =
            self.simulators.iter().find(|known| known.0 == setting).expect("the core has it");
        simulator.get_or_init(|| {
            StageSimulator::new(&self.network.with_setting(setting).expect("the core has it"))
        })
    }

    /// The words in a frame of one operand.
    pub fn input_words(&self, setting: Setting) -> usize {
        self.words(self.network.config.input_points(), setting)
    }

    pub fn output_words(&self, setting: Setting) -> usize {
        self.words(self.network.config.output_points(), setting)
    }

    fn words(&self, points: usize, setting: Setting) -> usize {
        let config = &self.network.config;
        points * config.parts() / (config.size / setting.size)
    }

    pub fn run(&self, batch: &Batch) -> Frames {
        let (mut all, mut start) = (Frames::default(), 0);
        for alike in batch.settings.chunk_by(|a, b| a == b) {
            let length = alike.len() * self.input_words(alike[0]);
            let operands: Vec<_> = batch.operands.iter().map(|words| &words[start..][..length]).collect();
            let frames = self.simulator(alike[0]).run_parallel(&operands);
            if start == 0 {
                all = frames;
            } else {
                let earlier = all.words.len() / self.network.config.parts();
                all.overflows.extend(frames.overflows.iter().map(|position| earlier + position));
                all.words.extend(frames.words);
                all.exponents.extend(frames.exponents);
            }
            start += length;
        }
        all
    }
}
