//! Frames for a core to take, and the results that it must give.

use fastrand::Rng;
use fftsmith_arch::Core;
use fftsmith_emit::bench::{Pattern, Stimulus};
use fftsmith_graph::{Float, Network, Setting};
use fftsmith_sim::Past;
use fftsmith_sim::harness::{Capture, Harness};
use fftsmith_sim::model::{Batch, Model};
use fftsmith_sim::reference::{self, Reference};
use fftsmith_sim::stage::Frames;

/// The cycles after each job in which nothing more may come out.
const IDLE: usize = 40;

/// The stage simulator's result for one frame is the stated transform, to within the proven error.
fn assert_is_the_transform(network: &Network, past: &mut Past<f64>, operands: &[&[i64]], result: &Frames) {
    let config = &network.config;
    if config.field.is_some() {
        // The defining sums take N² steps.
        if config.size <= 256 {
            assert_eq!(result.words, reference::residues(network, operands), "{config:?}");
        }
        return;
    }
    if let Some(float) = config.float {
        return assert_is_near_in_floats(network, float, operands[0], result);
    }
    let exact = Reference::new(network).resume(past, operands);
    assert_eq!(result.words.len(), exact.len(), "{config:?}");
    // After a stage has saturated, the rest of its frame is bound by nothing.
    if config.scaling.schedule().is_some() && !result.overflows.is_empty() {
        return;
    }
    assert!(result.overflows.is_empty() || !network.overflow_free(), "{config:?}");
    let scale = result.exponents.first().map_or(1.0, |&exponent| f64::from(exponent).exp2());
    let largest = (network.output_range().high + 1) as f64 * scale;
    // The reference has 53 bits, and the widest cores more.
    let blur = exact.iter().fold(0.0, |peak: f64, value| peak.max(value.abs())) * 1e-14;
    let bound = network.estimate().error_bound / f64::from(network.shift).exp2() + blur;
    for (word, (&got, exact)) in result.words.iter().zip(exact).enumerate() {
        let error = got as f64 * scale - exact.clamp(-largest, largest - scale);
        assert!(error.abs() <= bound, "word {word} is {got} for {exact}, beyond {bound}: {config:?}");
    }
}

/// The error is that of the codes, which are scaled by the frame's largest exponent, and of one rounding to a float.
fn assert_is_near_in_floats(network: &Network, float: Float, frame: &[i64], result: &Frames) {
    let config = &network.config;
    let largest = frame[2 * config.input().prefix..].iter().map(|&word| float.exponent(word)).max().unwrap();
    if largest == float.special_exponent() {
        return assert!(result.words.iter().all(|&word| float.value(word).is_nan()), "{config:?}");
    }
    let bound =
        (network.estimate().error_bound + config.size as f64) * 2f64.powi(float.code_exponent(largest));
    for (&got, exact) in result.words.iter().zip(Reference::new(network).run(&[frame])) {
        let [low, high] = [exact - bound, exact + bound].map(|end| float.value(float.word(end)));
        assert!((low..=high).contains(&float.value(got)), "{} for {exact}: {config:?}", float.value(got));
    }
}

fn assert_are_transforms(model: &Model, batch: &Batch) {
    let network = model.network();
    let (mut past, mut exact_past) = (model.reset(), Past::new(&network.config));
    let mut first = 0;
    for &setting in &batch.settings {
        let (count, channels) = (model.input_words(setting), network.config.channels.count());
        let frames = batch.operands.iter().map(|words| &words[first..][..count]);
        let apart: Vec<_> = frames.map(|words| model.by_channel(setting, words)).collect();
        for (channel, start) in (0..count).step_by(count / channels).enumerate() {
            let setting = setting.of_channel(channel);
            let (simulator, fixed) = (model.simulator(setting), network.with_setting(setting).unwrap());
            let own: Vec<_> = apart.iter().map(|words| &words[start..][..count / channels]).collect();
            assert_is_the_transform(&fixed, &mut exact_past, &own, &simulator.resume(&mut past, &own));
        }
        first += count;
    }
}

/// Frames of noise, of extreme codes and of quiet noise, in turn, each with the setting for its number.
/// Further frames empty a filter bank and end an integration, so that the core is left as it was found.
fn batch(
    model: &Model,
    frames: usize,
    setting: impl Fn(usize, &mut Rng) -> Setting,
    random: &mut Rng,
) -> Batch {
    let network = model.network();
    let (format, mut batch) = (network.steps().next().unwrap().output, Batch::new(network));
    let spectrometer = &network.config.spectrometer;
    let (ringing, summed) = (spectrometer.taps() - 1, spectrometer.summed);
    let all = (frames + ringing).next_multiple_of(summed).max(2 * summed);
    for frame in 0..all {
        let setting = setting(frame, random);
        let count = model.input_words(setting);
        let mut word = |_| match frame % 4 {
            _ if frame + ringing >= all => 0,
            0 => random.i128(format.low..=format.high) as i64,
            1 => (if random.u8(..) < 200 { format.low } else { format.high }) as i64,
            2 => (random.i128(format.low..=format.high) >> (format.bits() / 2)) as i64,
            _ => (if random.bool() { format.low } else { format.high }) as i64,
        };
        let mut inputs: Vec<Vec<i64>> =
            batch.operands.iter().map(|_| (0..count).map(&mut word).collect()).collect();
        if network.config.float.is_some() {
            use Pattern::*;
            let pattern = [Noise, Corners, Quiet, Highest, Lowest, Square][random.usize(..6)];
            inputs = Stimulus::new(model, random.u64(..)).batch(vec![setting], &[pattern]).operands;
        }
        // Zeros at the end let the harness send a short frame instead.
        if network.config.streams.resync && frame % 3 > 0 {
            inputs.iter_mut().for_each(|words| words[random.usize(..count)..].fill(0));
        }
        batch.operands.iter_mut().zip(inputs).for_each(|(operand, input)| operand.extend(input));
        batch.settings.push(setting);
    }
    batch
}

/// Frames to send, and what must come of them.
pub struct Job {
    pub batch: Batch,
    pub expected: Capture,
}

impl Job {
    /// A few frames, each of which is held to the exact transform. With `varied`, run-time settings are random.
    pub fn new(core: &Core, frames: usize, varied: bool, random: &mut Rng) -> Self {
        let (network, model) = (&core.network, Model::new(&core.network));
        let setting = |_, random: &mut Rng| match varied {
            true => network.any_setting(|limit| random.usize(..limit)),
            false => network.settings()[0],
        };
        let batch = batch(&model, frames, setting, random);
        assert_are_transforms(&model, &batch);
        Self { expected: Capture::expected(core, model.run(&batch)), batch }
    }

    /// More frames than the core can hold. The few of other jobs would never fill its queues.
    pub fn crowded(core: &Core, random: &mut Rng) -> Self {
        let model = Model::new(&core.network);
        let crowd = Stimulus::new(&model, random.u64(..)).crowd(core);
        let batch = batch(&model, crowd.len(), |frame, _| crowd[frame % crowd.len()], random);
        Self { expected: Capture::expected(core, model.run(&batch)), batch }
    }

    pub fn run(&self, harness: &mut Harness, context: &str) {
        let sent = harness.send(&self.batch.operands(), &self.batch.settings).and_then(|()| harness.drain());
        sent.and_then(|()| harness.idle(IDLE)).unwrap_or_else(|fault| panic!("{context}: {fault}"));
        let (got, expected) = (harness.take(), &self.expected);
        if let Some(word) = got.words.iter().zip(&expected.words).position(|(got, expected)| got != expected)
        {
            panic!("{context}: word {word} is {}, not {}", got.words[word], expected.words[word]);
        }
        assert_eq!(got.words.len(), expected.words.len(), "{context}");
        assert_eq!(got.overflow_beats, expected.overflow_beats, "{context}");
        assert_eq!(got.overflow_bits, expected.overflow_bits, "{context}");
        assert_eq!(got.exponents, expected.exponents, "{context}");
    }
}
