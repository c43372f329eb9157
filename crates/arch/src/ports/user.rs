//! `m_axis_tuser`: what is told of each beat besides its samples.

use fftsmith_graph::{Config, Linear, Order, UserField, limits};
use fftsmith_netlist::{Builder, Signal, Word};

use super::EXPONENT_BITS;
use crate::blocks::memory::reverse;
use crate::blocks::sum::{Term, sum};
use crate::streaming::Lane;

/// A field's place in `m_axis_tuser`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UserSlot {
    pub field: UserField,
    /// It starts on a byte, and zeros fill its last.
    pub offset: u32,
    pub bits: u32,
}

pub fn user_slots(config: &Config) -> Vec<UserSlot> {
    let mut end = 0;
    let slot = |&field: &UserField| {
        let bits = match field {
            UserField::Index => Word::index(config.size).bits,
            UserField::Overflow => 1,
            UserField::Exponent => EXPONENT_BITS,
            UserField::Tag => config.streams.tag_width.expect("a tag has a width"),
        };
        let offset = end;
        end += bits.next_multiple_of(8);
        UserSlot { field, offset, bits }
    };
    config.streams.tuser.iter().map(slot).collect()
}

/// Adds the port, from a value for each of its slots.
pub fn add_port(b: &mut Builder, config: &Config, value: impl Fn(UserField) -> Signal) {
    let (mut bytes, mut purposes) = (Vec::new(), Vec::new());
    for UserSlot { field, offset, bits } in user_slots(config) {
        bytes.extend((0..bits).step_by(8).map(|low| b.bits(value(field), low, 8)));
        let place =
            if bits == 1 { format!("bit {offset}") } else { format!("bits {}:{offset}", offset + bits - 1) };
        let meaning = match field {
            UserField::Index if config.lanes > 1 => "the index of lane 0's result",
            UserField::Index => "the result's index",
            UserField::Overflow => "as m_axis_overflow",
            UserField::Exponent => "as m_axis_exponent",
            UserField::Tag => "the frame's tag",
        };
        purposes.push(format!("{place} {meaning}"));
    }
    if !bytes.is_empty() {
        b.output("m_axis_tuser", &format!("Of this beat: {}", purposes.join("; ")), &bytes, 8);
    }
}

/// The index of the first result in the beat at `time`. `words` is how many indices a beat spans in natural order.
pub fn index(b: &mut Builder, config: &Config, time: i64, words: usize) -> Signal {
    let (size, word) = (config.size, Word::index(config.size));
    if let Some(halvings) = b.halvings(time - 1) {
        let position = b.count(time - 1, 1, size);
        let in_frame = |halvings: u32| {
            let low = b.bits(position, 0, word.bits - halvings);
            let half = b.constant((size >> halvings) as i128 / 2);
            match config.output_order {
                Order::Natural => position,
                Order::Reversed => reverse(b, low),
                Order::Centered => b.xor(low, half),
            }
        };
        let options: Vec<_> = (0..=(size / limits::SMALLEST_RUNTIME_SIZE).ilog2()).map(in_frame).collect();
        let index = b.select(halvings, &options);
        return b.register(index, "index");
    }
    if config.output_order == Order::Reversed {
        return reversed(b, config, time);
    }
    let middle = if config.output_order == Order::Centered { size.div_ceil(2) } else { 0 };
    let first = (size + middle - (config.output_points() - config.points())) % size;
    let (valid, is_last) = (b.valid(time), b.is_last(time).timeless());
    let enable = b.on(valid);
    let index = b.state("index", word, Some(enable), Some(first as i128), |b, index| {
        let next =
            if words == 1 { b.next_count(index, size) } else { b.offset(index, (words % size) as i128) };
        let first = b.constant_in(first as i128, word);
        b.choose(is_last, first, next)
    });
    b.at(index, time)
}

/// The position's digits, the first least significant.
fn reversed(b: &mut Builder, config: &Config, time: i64) -> Signal {
    let (lane, digits) = (Lane { index: 0, lanes: config.lanes }, config.digits());
    if config.size.is_power_of_two() {
        // ML-KEM's pairs stay together, so the digit within a pair stays lowest.
        let within_pair = digits.last().map(|digit| fftsmith_graph::Digit { stride: 1, radix: digit.stride });
        let digits = within_pair.filter(|digit| digit.radix > 1).into_iter().chain(digits);
        let bits: Vec<_> = digits.map(|digit| lane.digit(b, time, digit)).collect();
        return b.concat(&bits);
    }
    let index = b.just_in_time(time, |b| {
        let weighted = |(digit, weight): (_, usize)| Term::times(lane.digit(b, 0, digit), weight as i128);
        let terms = Linear::number(digits).terms.into_iter().flat_map(weighted).collect();
        vec![sum(b, terms, Word::index(config.size), "index")]
    });
    index[0]
}
