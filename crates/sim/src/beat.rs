//! What the output port tells of a beat besides its results.

use fftsmith_arch::{Core, UserSlot};
use fftsmith_graph::{Order, Side, UserField};

/// The index that a position of a frame holds.
pub fn index_at(order: Order, points: usize, position: usize) -> usize {
    match (order, [2, 3, 5].into_iter().find(|&radix| points.is_multiple_of(radix))) {
        (Order::Centered, _) => (position + points.div_ceil(2)) % points,
        (Order::Reversed, Some(radix)) => {
            let rest = points / radix;
            position / rest + radix * index_at(order, rest, position % rest)
        }
        _ => position,
    }
}

/// The index of the result that a word of an output frame belongs to.
pub fn result_index(core: &Core, output: Side, word: usize) -> usize {
    let size = output.size();
    // A prefix repeats the end of its frame, and ML-KEM's results are ordered in pairs.
    let position = (word / output.words_per_sample() + size * output.channels - output.prefix_samples())
        / output.channels
        % size;
    let position = output.digit_exchange().map_or(position, |exchange| exchange.source(position));
    let ways = core.network.field.map_or(1, |field| field.interleaved);
    index_at(output.order, size / ways, position / ways) * ways + position % ways
}

/// What `m_axis_tuser` can tell.
#[derive(Clone, Copy)]
pub struct UserValues {
    pub index: usize,
    /// A bit for each channel that is set separately.
    pub overflow: u16,
    pub exponent: u32,
    pub tag: u64,
}

impl UserValues {
    /// The port's bytes, lowest first.
    pub fn bytes(self, slots: &[UserSlot]) -> impl Iterator<Item = u8> {
        slots.iter().flat_map(move |slot| {
            let value = match slot.field {
                UserField::Index => self.index as u64,
                UserField::Overflow => self.overflow.into(),
                UserField::Exponent => self.exponent.into(),
                UserField::Tag => self.tag & u64::MAX >> (64 - slot.bits),
            };
            value.to_le_bytes().into_iter().take(slot.bits.div_ceil(8) as usize)
        })
    }
}
