//! How accurate a candidate is: by the model, by a quick look and by simulation.

use fftsmith_graph::{Network, Setting, SpecError};

use super::Excerpt;
use crate::Stimulus;
use crate::measure::{silence, sqnr_db};

/// Three times the scatter of an SQNR that is measured on 4,096 samples, so that another draw also meets the goal.
const MARGIN_DB: f64 = 0.25;
const GLANCE_SAMPLES: usize = 1 << 15;

/// The operands for each setting that counts.
type Inputs = Vec<(Setting, Vec<Vec<i64>>)>;

pub(super) struct Judge {
    pub input: String,
    pub margin_db: f64,
    inputs: Inputs,
    /// A few frames of a recording, which the model knows nothing of.
    glance: Option<Inputs>,
}

impl Judge {
    pub fn new(network: &Network, recording: &[Excerpt]) -> Result<Self, SpecError> {
        if recording.is_empty() {
            let noise = Stimulus::default();
            let words = |setting| {
                let config = fixed(network, setting).config;
                (setting, noise.words(&config, 0..noise.frames(&config)))
            };
            let inputs = network.settings().into_iter().map(words).collect();
            return Ok(Self { input: noise.to_string(), margin_db: MARGIN_DB, inputs, glance: None });
        }
        let thinned = |samples: usize| {
            let step = |part: &Excerpt| (part.frames() * part.setting.size).div_ceil(samples).max(1);
            recording.iter().map(|part| (part.setting, part.every(step(part)))).collect()
        };
        let judge = Self {
            input: recording.iter().map(Excerpt::describe).collect::<Vec<_>>().join(" and "),
            margin_db: if recording.iter().all(Excerpt::is_whole) { 0.0 } else { MARGIN_DB },
            inputs: thinned(usize::MAX),
            glance: Some(thinned(GLANCE_SAMPLES)),
        };
        if judge.measure(network).0 > f64::NEG_INFINITY { Ok(judge) } else { Err(silence(judge.input)) }
    }

    /// The SQNR of the worst setting, and the overflows of all.
    pub fn measure(&self, network: &Network) -> (f64, u64) {
        simulate(network, &self.inputs)
    }

    /// A cheap figure whose changes follow those of the measured SQNR.
    pub fn guess(&self, network: &Network) -> f64 {
        self.glance.as_ref().map_or_else(|| predict(network), |frames| simulate(network, frames).0)
    }
}

fn simulate(network: &Network, inputs: &Inputs) -> (f64, u64) {
    let each = inputs.iter().map(|(setting, operands)| sqnr_db(&fixed(network, *setting), operands));
    each.reduce(|a, b| (a.0.min(b.0), a.1 + b.1)).expect("there is a setting")
}

/// The model's SQNR for the worst setting.
pub(super) fn predict(network: &Network) -> f64 {
    let each = network.settings().into_iter().map(|setting| fixed(network, setting).estimate().sqnr_db());
    each.fold(f64::INFINITY, f64::min)
}

fn fixed(network: &Network, setting: Setting) -> Network {
    network.with_setting(setting).expect("every core of one spec has the same settings")
}
