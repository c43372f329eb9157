//! What the word on the configuration port says of a frame.
//!
//! Byte 0 has the size and the direction. Then come a byte of shift and the bytes of the prefix, where the core has them.

use fftsmith_graph::{Config, Direction, Network, Op, Scaling, Setting};
use fftsmith_netlist::{Builder, Signal, Word};

use super::config_port::{ConfigPort, Part};
use super::prefix::Prefix;
use super::vendor;
use crate::side_by_side::channel_name;

const SIZE_BITS: u32 = 5;
const INVERSE_BIT: u32 = 7;
const SHIFT_BYTE: u32 = 1;

fn prefix_byte(config: &Config) -> u32 {
    SHIFT_BYTE + u32::from(config.scaling == Scaling::Runtime)
}

/// The width of `s_axis_config_tdata`, in bytes.
pub fn config_bytes(config: &Config) -> u32 {
    if config.streams.vendor.is_some() {
        return vendor::Fields::new(config).bytes();
    }
    prefix_byte(config)
        + if config.runtime_prefix { Word::index(config.size + 1).bits.div_ceil(8) } else { 0 }
}

/// The bytes on `s_axis_config_tdata` that ask for a setting, the lowest first.
pub fn config_word(config: &Config, setting: Setting) -> Vec<u8> {
    if config.streams.vendor.is_some() {
        return vendor::Fields::new(config).word(setting);
    }
    let size = if setting.size.is_power_of_two() { setting.size.ilog2() } else { 0 };
    let word = u64::from(
        size | u32::from(setting.inverse) << INVERSE_BIT | setting.shift.unwrap_or(0) << (8 * SHIFT_BYTE),
    ) | (setting.prefix.unwrap_or(0) as u64) << (8 * prefix_byte(config));
    word.to_le_bytes()[..config_bytes(config) as usize].to_vec()
}

/// The word on the port: one signal, or one for each byte if it is too wide for that.
pub struct ConfigWord(Vec<Signal>);

impl ConfigWord {
    /// `count` bits from `low` up.
    pub fn bits(&self, b: &mut Builder, low: u32, count: u32) -> Signal {
        if let [whole] = self.0[..] {
            return b.bits(whole, low, count);
        }
        let bytes = b.concat(&self.0[low as usize / 8..(low + count).div_ceil(8) as usize]);
        b.bits(bytes, low % 8, count)
    }

    /// Adds the port.
    fn open(b: &mut Builder, config: &Config) -> Self {
        let (low, bits) = (8 * prefix_byte(config), 8 * config_bytes(config));
        let fields = [
            (config.runtime_size, "bits 4:0 are log2 of the size".into()),
            (config.direction == Direction::Runtime, "bit 7 is 1 for inverse".into()),
            (config.scaling == Scaling::Runtime, "bits 15:8 are the shift".into()),
            (config.runtime_prefix, format!("bits {}:{low} are the samples of prefix", bits - 1)),
        ];
        let purpose: Vec<String> = match config.streams.vendor {
            Some(_) => vendor::Fields::new(config).purposes(),
            None => fields.into_iter().filter(|field| field.0).map(|field| field.1).collect(),
        };
        let purpose = format!("The setting: {}", purpose.join("; "));
        let (names, bits) = match bits <= u64::BITS {
            true => (vec!["config_word".into()], bits),
            false => ((0..bits / 8).map(|byte| format!("config_byte{byte}")).collect(), 8),
        };
        Self(b.input("s_axis_config_tdata", &purpose, &names, Word::unsigned(bits), bits))
    }
}

pub struct Settings {
    /// A bit for each channel that is set separately.
    pub inverse: Option<Signal>,
    /// How many times the full size is halved; `None` where a core has only one.
    pub halvings: Option<Signal>,
    /// The amount for the network's [`Op::Shift`], if it has one. On AMD's ports: each channel's schedule.
    pub shifts: Vec<Signal>,
    pub prefix: Prefix,
}

impl Settings {
    /// Only the `first` input has the port.
    pub fn new(b: &mut Builder, network: &Network, first: bool, frame_starts: Signal) -> Self {
        let config = &network.config;
        let (port, word) = &match first && config.takes_settings() {
            true => (ConfigPort::open(b, config, frame_starts), ConfigWord::open(b, config)),
            false => (ConfigPort::absent(frame_starts), ConfigWord(vec![b.constant(0)])),
        };
        let fields = config.streams.vendor.map(|_| vendor::Fields::new(config));
        let inverse = match config.direction {
            _ if let Some(fields) = &fields => fields.is_inverse(b, word),
            Direction::Runtime => word.bits(b, INVERSE_BIT, 1),
            _ => b.constant(config.is_inverse().into()),
        };
        // A value that the core does not have counts as the nearest that it does.
        let (asked_size, largest, most_halvings) =
            (word.bits(b, 0, SIZE_BITS), config.size.ilog2(), config.most_halvings());
        let halvings = b.select_constant(
            asked_size,
            (0..=largest).map(|asked| (largest - asked).min(most_halvings) as usize),
        );
        let shifts = match &fields {
            Some(fields) if shift_step(network).is_some() => fields.schedules(b, word),
            _ => asked_shift(b, network, word, halvings).into_iter().filter(|_| first).collect(),
        };
        let samples = match config.runtime_prefix {
            true if let Some(fields) = &fields => fields.prefix(b, word, halvings),
            true => word.bits(b, 8 * prefix_byte(config), 8 * (config_bytes(config) - prefix_byte(config))),
            false => b.constant(config.cyclic_prefix as i128),
        };
        let [inverse_part, halvings] =
            [(inverse, "inverse"), (halvings, "halvings")].map(|(asked, name)| port.keep(b, asked, 0, name));
        // AMD's core inserts a prefix whichever way it transforms.
        let always = b.constant(1);
        let (inserts, inserting) = match fields {
            Some(_) => (always, Part { coming: always, current: always }),
            None => (inverse, inverse_part),
        };
        let keep_shift = |(channel, &(amount, first)): (usize, &(Signal, u32))| {
            let name = channel_name(channel, shifts.len());
            b.scope(&name, |b| port.keep(b, amount, first as usize, "shift").current)
        };
        Self {
            inverse: (config.direction == Direction::Runtime).then_some(inverse_part.current),
            halvings: (most_halvings > 0).then_some(halvings.current),
            shifts: shifts.iter().enumerate().map(keep_shift).collect(),
            prefix: Prefix::new(b, config, *port, [samples, inserts], inserting, halvings.current),
        }
    }
}

/// `value`, or `most` if that is less.
pub fn at_most(b: &mut Builder, value: Signal, most: Signal) -> Signal {
    if b.as_constant(value) == Some(0) {
        return value;
    }
    let (is_less, fitted) = (b.less(value, most), b.resize(value, most.word));
    b.choose(is_less, fitted, most)
}

/// The fields of the network's [`Op::Shift`], if it has one.
fn shift_step(network: &Network) -> Option<(u32, u32)> {
    network
        .steps()
        .find_map(|step| if let Op::Shift { least, most } = *step.op { Some((least, most)) } else { None })
}

/// The amount for the network's [`Op::Shift`], if it has one, and that after reset.
fn asked_shift(
    b: &mut Builder,
    network: &Network,
    word: &ConfigWord,
    halvings: Signal,
) -> Option<(Signal, u32)> {
    shift_step(network)?;
    let (asked, is_asked) = (word.bits(b, 8 * SHIFT_BYTE, 8), network.config.scaling == Scaling::Runtime);
    Some((shift_amount(b, network, asked, halvings), if is_asked { network.shift } else { 0 }))
}

/// The amount for the network's [`Op::Shift`], in a frame that asks for a shift and is halved so many times.
pub fn shift_amount(b: &mut Builder, network: &Network, asked: Signal, halvings: Signal) -> Signal {
    let (config, (least, most)) = (&network.config, shift_step(network).expect("the network shifts"));
    if config.scaling != Scaling::Runtime {
        let amount = |halvings| config.undropped_bits(halvings) + config.short_shift(least, halvings) - least;
        return b.select_constant(
            halvings,
            (0..=config.most_halvings()).map(|halvings| amount(halvings) as usize),
        );
    }
    let limit = b.constant(config.full_width().into());
    let shift = at_most(b, asked, limit);
    let left_out = match config.undropped_bits(1) {
        0 => b.constant(0),
        bits => b.shift_left(halvings, bits.ilog2()),
    };
    b.add_in(shift, left_out, Word::index(most as usize + 1))
}
