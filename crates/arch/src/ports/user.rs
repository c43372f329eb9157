//! `m_axis_tuser`: what is told of each beat besides its samples.

use fftsmith_graph::{Config, Linear, Order, UserField};
use fftsmith_netlist::{Builder, ModuleId, Signal, Word};

use super::stream_names;
use crate::blocks::memory::reverse;
use crate::blocks::sum::{Term, sum};
use crate::buffer::Turn;
use crate::layout::Layout;
use crate::normalize::EXPONENT_BITS;
use crate::stream::Stream;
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
            UserField::Overflow => config.separate_channels() as u32,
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
        let value = value(field);
        b.reopen(ModuleId::TOP, |b| bytes.extend((0..bits).step_by(8).map(|low| b.bits(value, low, 8))));
        let place =
            if bits == 1 { format!("bit {offset}") } else { format!("bits {}:{offset}", offset + bits - 1) };
        let meaning = match field {
            UserField::Index if config.lanes > 1 => "the index of lane 0's result",
            UserField::Index => "the result's index",
            UserField::Overflow if bits > 1 => {
                "each channel's OVFLO, high all through a frame that overflowed"
            }
            UserField::Overflow if config.streams.vendor.is_some() => {
                "OVFLO, high all through a frame that overflowed"
            }
            UserField::Exponent if config.streams.vendor.is_some() => "BLK_EXP, the frame's exponent",
            UserField::Overflow => "as m_axis_overflow",
            UserField::Exponent => "as m_axis_exponent",
            UserField::Tag => "the frame's tag",
        };
        purposes.push(format!("{place} {meaning}"));
    }
    if !bytes.is_empty() {
        let port = format!("{}_tuser", stream_names(config)[1]);
        b.output(&port, &format!("Of this beat: {}", purposes.join("; ")), &bytes, 8);
    }
}

/// The index of the first result in the beat at `time`. `samples` is how many indices a beat spans in natural order.
pub fn index(b: &mut Builder, config: &Config, stream: &Stream, time: i64, samples: usize) -> Signal {
    let forward = in_order(b, config, stream, (time, samples), config.output_order);
    if !config.mirrors_orders() {
        return forward;
    }
    let inverse = b.scope("inverse", |b| in_order(b, config, stream, (time, samples), config.input_order));
    let is_inverse = stream.is_inverse(b, time);
    b.choose(is_inverse, inverse, forward)
}

fn in_order(
    b: &mut Builder,
    config: &Config,
    stream: &Stream,
    (time, samples): (i64, usize),
    order: Order,
) -> Signal {
    let (size, word, early) = (config.size, Word::index(config.size), time - 1);
    let prefix = stream.inserted.map(|prefix| prefix.at(b, early, stream.pace.spacing));
    let exchange = config.output().digit_exchange().map(|permutation| Turn::of(&permutation));
    if let Some(halvings) = b.halvings(early) {
        let (mut beat, lane_bits) = (b.count(early, 1, size / samples), samples.ilog2());
        beat = prefix.map_or(beat, |prefix| b.sub_in(beat, prefix, beat.word));
        let position = b.shift_left(beat, lane_bits);
        let index = b.select_with(halvings, stream.pace.gaps.len(), |b, halvings| {
            let low = b.bits(position, 0, word.bits - halvings as u32);
            let half = b.constant((size >> halvings) as i128 / 2);
            match order {
                Order::Natural => low,
                Order::Reversed => {
                    let source = exchange.map_or(low, |exchange| exchange.apply(b, low));
                    reverse(b, source)
                }
                Order::Centered => b.xor(low, half),
            }
        });
        return b.register(index, "index");
    }
    if let Some(exchange) = exchange {
        let position = b.count(time, 1, size);
        let source = exchange.apply(b, position);
        return reverse(b, source);
    }
    if order == Order::Reversed {
        return reversed(b, config, time);
    }
    let middle = if order == Order::Centered { size.div_ceil(2) } else { 0 };
    let Some(prefix) = prefix else {
        let first = size + middle - config.output().prefix_samples() / config.channels.count();
        return counted(b, config, first % size, samples, time);
    };
    // A prefix repeats the end of its frame.
    let onward = counted(b, config, middle % size, samples, early);
    let back = match samples.is_power_of_two() {
        true => b.shift_left(prefix, samples.ilog2()),
        false => b.constant(0),
    };
    let (index, whole) = (b.sub(onward, back), b.constant(size as i128));
    let has_wrapped = b.bit(index, index.word.bits - 1);
    let correction = b.mask(has_wrapped, whole);
    let index = b.add_in(index, correction, word);
    b.register(index, "index")
}

/// A count modulo the size that is `first` beside each frame's first beat at `time`, and goes on by `samples`.
fn counted(b: &mut Builder, config: &Config, first: usize, samples: usize, time: i64) -> Signal {
    let (size, turns) = (config.size, config.channels.in_turn);
    let (valid, is_last, word) = (b.valid(time), b.is_last(time).timeless(), Word::index(size));
    let channel = b.count(time, 1, turns);
    let is_last_channel = b.is(channel, turns as i128 - 1);
    let moves = b.and(valid, is_last_channel);
    let enable = b.on(moves);
    let index = b.state("counted_index", word, Some(enable), Some(first as i128), |b, index| {
        let mut next = b.offset(index, (samples % size) as i128);
        if !size.is_power_of_two() {
            let back = (size - samples) as i128;
            let (room, wrapped) = (b.constant(back), b.offset(index, -back));
            let has_room = b.less(index, room);
            next = b.choose(has_room, next, wrapped);
        }
        let first = b.constant_in(first as i128, word);
        b.choose(is_last, first, next)
    });
    b.at(index, time)
}

/// The position's digits, the first least significant.
fn reversed(b: &mut Builder, config: &Config, time: i64) -> Signal {
    let lanes = config.points_per_beat();
    let (lane, digits) = (Lane { index: 0, layout: Layout::of_ports(config) }, config.digits());
    if config.size.is_power_of_two() {
        // ML-KEM's pairs stay together, so the digit within a pair stays lowest.
        let within_pair = digits.last().map(|digit| fftsmith_graph::Digit { stride: 1, radix: digit.stride });
        let digits = within_pair.filter(|digit| digit.radix > 1).into_iter().chain(digits);
        let bits: Vec<_> = digits.map(|digit| lane.digit(b, time, digit)).collect();
        return b.concat(&bits);
    }
    let index = b.just_in_time(time, |b| {
        let index = Linear::number(digits);
        if lane.layout != Layout::of_stages(config) {
            // The digits of a position are then not those of its beat.
            let (beat, indices) = (b.count(b.origin(), 1, b.beats()), (0..config.size).step_by(lanes));
            return b.lookup(
                "first",
                beat,
                vec![("index", indices.map(|at| index.at(at) as i128).collect())],
            );
        }
        let weighted =
            |(digit, weight): (_, usize)| Term::times(lane.digit(b, b.origin(), digit), weight as i128);
        let terms = index.terms.into_iter().flat_map(weighted).collect();
        vec![sum(b, terms, Word::index(config.size), "index")]
    });
    index[0]
}
