//! AXI4-Stream around a pipeline that knows no handshake.
//!
//! Beats enter whenever the source has them, each with a valid bit. The pipeline takes a step on every clock, unless the
//! queue before the sink is filling up. So nothing inside ever waits for the source.

mod cadence;
mod config_port;
mod inlet;
mod operands;
mod prefix;
mod queue;
mod settings;
pub mod sink;
mod source;
mod user;
mod vendor;

use fftsmith_graph::{Coding, Config, Network, Numbers, Side};
pub use operands::operand_lead;
pub use settings::{config_bytes, config_word};
pub use source::Source;
pub use user::{UserSlot, user_slots};

use crate::stream::field_names;

/// The shape of a `tdata` port and of the frames on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bus {
    /// Integers in a beat: re and im of each lane, or its residue, real sample or power.
    pub words: usize,
    /// Bits of each that count.
    pub width: u32,
    /// Beats in a frame of the full size, with any prefix that it has after reset.
    pub beats: usize,
    pub coding: Coding,
    /// Whether a word is extended by its sign. Residues, powers and the bits of floats are not.
    pub is_signed: bool,
}

/// What the names of the input's ports start with, and those of the output's.
pub fn stream_names(config: &Config) -> [&'static str; 2] {
    if config.streams.vendor.is_some() { ["s_axis_data", "m_axis_data"] } else { ["s_axis", "m_axis"] }
}

impl Bus {
    pub(crate) fn input(network: &Network) -> Self {
        let config = &network.config;
        Self::new(config, config.input(), network.port_widths()[0], config.streams.input_coding)
    }

    pub(crate) fn output(network: &Network) -> Self {
        Self::new(&network.config, network.config.output(), network.port_widths()[1], Coding::Signed)
    }

    fn new(config: &Config, side: Side, width: u32, coding: Coding) -> Self {
        let is_signed =
            config.float.is_none() && !matches!(side.numbers, Numbers::Residues(_) | Numbers::Powers);
        Self { words: side.lanes * side.words_per_sample(), width, beats: side.beats(), coding, is_signed }
    }

    /// What is added to a code to give the word on the port.
    pub fn offset(&self) -> i64 {
        if self.coding == Coding::Offset { 1 << (self.width - 1) } else { 0 }
    }

    /// Each word takes whole bytes.
    pub fn padded_width(&self) -> u32 {
        self.width.next_multiple_of(8)
    }
}

/// A `tdata` port's comment, from the names of its words.
fn describe(bus: Bus, names: &[String]) -> String {
    let words = match names {
        [first, second, _, _, .., last] => format!("{first}, {second} ... {last}"),
        _ => names.join(", "),
    };
    let order = if names.len() > 1 { " from bit 0 up, each" } else { "," };
    let coding = if bus.coding == Coding::Offset { " of offset binary" } else { "" };
    format!("{words}{order} {} bits{coding} in a field of {}", bus.width, bus.padded_width())
}

/// A name for each word of `samples` samples, whose numbers have these parts.
fn word_names(parts: &[&str], side: Side, samples: usize) -> Vec<String> {
    field_names(samples, if side.numbers == Numbers::Real { &["sample"] } else { parts })
}
