//! The configuration port of a core whose size or direction is set for each frame.
//!
//! A word applies to the first frame that starts on the same clock or later, and to all after it until the next word.

use fftsmith_graph::{Config, Direction, Setting, limits};
use fftsmith_netlist::{Builder, Signal, Word};

const SIZE_BITS: u32 = 5;
const INVERSE_BIT: u32 = 7;

/// The word on `s_axis_config_tdata` that asks for a setting.
pub fn config_word(setting: Setting) -> u8 {
    let size = if setting.size.is_power_of_two() { setting.size.ilog2() as u8 } else { 0 };
    size | u8::from(setting.inverse) << INVERSE_BIT
}

/// Those of the frame whose beat was last taken.
#[derive(Default)]
pub struct Settings {
    pub inverse: Option<Signal>,
    pub skipped: Option<Signal>,
}

impl Settings {
    pub fn new(b: &mut Builder, config: &Config, frame_starts: Signal) -> Self {
        let has_direction = config.direction == Direction::Runtime;
        if !has_direction && !config.runtime_size {
            return Self::default();
        }
        let mut arrives = b.input_bit("s_axis_config_tvalid", "A setting for the next frame is offered");
        if config.backpressure {
            let taken = b.placeholder(Word::BIT);
            let is_free = b.state("config_is_free", Word::BIT, None, Some(1), |b, is_free| {
                let stays_free = b.and_not(is_free, taken);
                b.or(stays_free, frame_starts)
            });
            b.output("s_axis_config_tready", "Low while a setting still waits for its frame", &[is_free], 1);
            arrives = b.and(arrives, is_free);
            b.connect(taken, arrives);
        }
        let fields = [
            (config.runtime_size, "bits 4:0 are log2 of the size"),
            (has_direction, "bit 7 is 1 for inverse"),
        ];
        let purpose: Vec<_> = fields.iter().filter(|field| field.0).map(|field| field.1).collect();
        let purpose = format!("The setting: {}", purpose.join("; "));
        let word = b.input("s_axis_config_tdata", &purpose, &["config_word".into()], Word::unsigned(8), 8)[0];

        let current = |b: &mut Builder, asked: Signal, name: &str| {
            let latest = b.flip_flop(asked, Some(arrives), Some(0), &format!("next_{name}"));
            let next = b.choose(arrives, asked, latest);
            b.flip_flop(next, Some(frame_starts), Some(0), name).at(0)
        };
        let inverse = has_direction.then(|| {
            let asked = b.bit(word, INVERSE_BIT);
            current(b, asked, "inverse")
        });
        let skipped = config.runtime_size.then(|| {
            // A size that the core does not have counts as the nearest that it does.
            let (smallest, largest) = (limits::SMALLEST_RUNTIME_SIZE.ilog2(), config.size.ilog2());
            let options: Vec<_> =
                (0..=largest).map(|asked| b.constant((largest - asked.max(smallest)).into())).collect();
            let asked = b.bits(word, 0, SIZE_BITS);
            let skipped = b.select(asked, &options);
            let skipped = b.name(skipped, "asked_skipped_stages");
            current(b, skipped, "skipped_stages")
        });
        Self { inverse, skipped }
    }
}

/// Whether `beat` is the last of a frame of `beats`, or of that many halved `skipped` times.
pub fn is_last_beat(b: &mut Builder, beat: Signal, beats: usize, skipped: Option<Signal>) -> Signal {
    let Some(skipped) = skipped else { return b.is(beat, beats as i128 - 1) };
    let lasts = (0..=(beats / limits::SMALLEST_RUNTIME_SIZE).ilog2())
        .map(|skipped| b.constant((beats >> skipped) as i128 - 1));
    let lasts: Vec<_> = lasts.collect();
    let last = b.select(skipped, &lasts);
    b.equal(beat, last)
}
