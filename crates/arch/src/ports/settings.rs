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
    /// How many times the full size is halved; `None` where a core has only one.
    pub halvings: Option<Signal>,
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
            let is_waiting = b.state("config_is_waiting", Word::BIT, None, Some(0), |b, is_waiting| {
                let has_setting = b.or(is_waiting, taken);
                b.and_not(has_setting, frame_starts)
            });
            let always = b.constant(1);
            let is_running = b.flip_flop(always, None, Some(0), "is_out_of_reset");
            let is_free = b.and_not(is_running, is_waiting);
            let is_free = b.name(is_free, "config_is_free");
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
            b.flip_flop(next, Some(frame_starts), Some(0), name)
        };
        let inverse = has_direction.then(|| {
            let asked = b.bit(word, INVERSE_BIT);
            current(b, asked, "inverse")
        });
        let halvings = (config.runtime_size && config.size > limits::SMALLEST_RUNTIME_SIZE).then(|| {
            // A size that the core does not have counts as the nearest that it does.
            let (smallest, largest) = (limits::SMALLEST_RUNTIME_SIZE.ilog2(), config.size.ilog2());
            let options: Vec<_> =
                (0..=largest).map(|asked| b.constant((largest - asked.max(smallest)).into())).collect();
            let asked = b.bits(word, 0, SIZE_BITS);
            let halvings = b.select(asked, &options);
            let halvings = b.name(halvings, "asked_halvings");
            current(b, halvings, "halvings")
        });
        Self { inverse, halvings }
    }
}
