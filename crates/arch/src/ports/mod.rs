//! AXI4-Stream around a pipeline that knows no handshake.
//!
//! Beats enter whenever the source has them, each with a valid bit. The pipeline takes a step on every clock, unless the
//! queue before the sink is filling up. So nothing inside ever waits for the source.

mod inlet;
mod operands;
mod queue;
mod settings;
pub mod sink;
mod source;
mod user;

use fftsmith_graph::Network;
pub use operands::operand_lead;
pub use settings::config_word;
pub use source::Source;
pub use user::{UserSlot, user_slots};

/// Enough for the growth of the largest transform of the widest input, into the narrowest output.
pub const EXPONENT_BITS: u32 = 6;

/// The shape of a `tdata` port and of the frames on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bus {
    /// Integers in a beat: re and im of each lane, or its residue or real sample.
    pub words: usize,
    /// Bits of each that count.
    pub width: u32,
    /// Beats in a frame of the full size, with any prefix.
    pub beats: usize,
}

impl Bus {
    pub(crate) fn input(network: &Network) -> Self {
        let config = &network.config;
        Self::new(network, config.input_points(), config.real_input(), network.input_width)
    }

    pub(crate) fn output(network: &Network) -> Self {
        let config = &network.config;
        Self::new(network, config.output_points(), config.real_output(), network.output_width)
    }

    fn new(network: &Network, points: usize, is_real: bool, width: u32) -> Self {
        let config = &network.config;
        let words = match (config.real, is_real) {
            (false, _) => config.lanes * config.parts(),
            (true, true) => config.lanes,
            (true, false) => 2,
        };
        Self { words, width, beats: points * config.parts() / words }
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
    format!("{words}{order} {} bits in a field of {}", bus.width, bus.padded_width())
}
