//! From codes and their frame's exponent to floats, rounded to nearest with ties to even.

use fftsmith_graph::Float;
use fftsmith_netlist::{Builder, Signal, Word};

use super::shifted;
use crate::Context;
use crate::blocks::sum::negate_if;
use crate::border::LsbWeight;
use crate::carried::Carried;
use crate::stream::Stream;

/// What all the codes of a frame have in common.
#[derive(Clone, Copy)]
struct Scale {
    float: Float,
    /// The low bits that are zero in every code, and the bits of a magnitude without them.
    zero_bits: u32,
    bits: u32,
    /// How far a magnitude can be shifted up before its exponent would be that of the subnormals.
    room: Signal,
    /// Whether the frame came with an infinity or a NaN.
    is_invalid: Signal,
}

pub fn pack(b: &mut Builder, context: Context, float: Float, exponent: Carried, stream: &mut Stream) {
    stream.begin_module(
        b,
        context,
        "to_float",
        "Shifts each result up to its leading one, and rounds it to a float.",
    );
    let (network, largest) = (context.network, stream.meet(b, exponent));
    // Rounding needs two bits below the significand.
    let spare = (network.output_width - 1).saturating_sub(float.fraction_bits() + 3);
    let zero_bits = if network.config.runtime_size { 0 } else { network.zero_bits().min(spare) };
    let growth = b.parameter("growth", i128::from(network.output_width - float.code_bits()));
    let (room, is_invalid) =
        (b.add(largest, growth), b.is_at(largest, "special_exponent", float.special_exponent().into()));
    let scale = Scale {
        float,
        zero_bits,
        bits: network.output_width - zero_bits,
        room: b.register(room, "room"),
        is_invalid: b.register(is_invalid, "is_invalid"),
    };
    let mut overflows = Vec::new();
    stream.map(b, |b, _, sample| {
        let parts = sample.iter().zip(context.arithmetic.parts());
        let (words, flags): (Vec<_>, Vec<_>) =
            parts.map(|(&code, name)| b.scope(name, |b| scale.converter(b, code))).unzip();
        let overflow = b.any(&flags);
        overflows.push(b.register(overflow, "overflow"));
        words
    });
    (stream.overflows, stream.lsb_weight) = (overflows, LsbWeight::Floats);
}

impl Scale {
    fn converter(self, b: &mut Builder, code: Signal) -> (Signal, Signal) {
        b.block(["converter"; 2], "Makes a float of one code, with the exponent of its frame.", |b| {
            let code = b.take(code, "code");
            let (word, overflows) = self.word(b, code);
            (word, b.port(overflows, "overflows"))
        })
    }

    /// The float, and a step before it whether that became infinite.
    fn word(self, b: &mut Builder, code: Signal) -> (Signal, Signal) {
        let (float, places) = (self.float, self.float.fraction_bits());
        let is_negative = b.bit(code, code.word.bits - 1);
        let code = b.slice(code, self.zero_bits, Word::unsigned(self.bits));
        let magnitude = negate_if(b, is_negative, code, code.word);
        let magnitude = b.register(magnitude, "magnitude");
        let (is_zero, zeros) = leading_zeros(b, magnitude);
        let (is_zero, zeros) = (b.register(is_zero, "is_zero"), b.register(zeros, "leading_zeros"));
        let room = b.delay_to(self.room, zeros.time());
        let (has_room, room) = (b.less(zeros, room), b.resize(room, zeros.word));
        let amount = b.choose(has_room, zeros, room);
        let amount = b.register(amount, "amount");
        let exponent = b.sub_in(self.room, amount, self.room.word);
        let exponent = b.register(exponent, "exponent_less_one");
        let normal = shifted(b, magnitude, amount, Builder::shift_left, "normal");

        b.note(
            "The significand's leading one adds to the exponent, and so does a carry out of the rounding.",
        );
        let dropped = self.bits - places - 1;
        let (half, lowest, rest) =
            (b.bit(normal, dropped - 1), b.bit(normal, dropped), b.bits(normal, 0, dropped - 1));
        let is_tie = b.is(rest, 0);
        let stays_even = b.and_not(is_tie, lowest);
        let rounds_up = b.and_not(half, stays_even);
        let rounds_up = b.register(rounds_up, "rounds_up");
        let (fraction, leading) = (b.bits(normal, dropped, places), b.bit(normal, self.bits - 1));
        let exponent = b.add(exponent, leading);
        let unrounded = b.concat(&[fraction, exponent]);
        let unrounded = b.register(unrounded, "unrounded");
        let rounded = b.add_in(unrounded, rounds_up, unrounded.word);
        let rounded = b.register(rounded, "rounded");

        let (exponent, largest) = (
            b.shift_right(rounded, places),
            b.parameter("largest_exponent", i128::from(float.special_exponent() - 1)),
        );
        let is_too_large = b.less(largest, exponent);
        let is_too_large = b.and_not(is_too_large, is_zero);
        let is_special = b.or(is_too_large, self.is_invalid);
        let is_special = b.name(is_special, "is_special");
        let is_replaced = b.or(is_special, is_zero);
        let [nan, infinity] = [("nan", float.nan()), ("infinity", float.infinity())]
            .map(|(name, word)| b.parameter(name, word.into()));
        let special = b.choose(self.is_invalid, nan, infinity);
        let (replacement, finite) = (b.mask(is_special, special), b.bits(rounded, 0, float.bits() - 1));
        let (size, sign) =
            (b.choose(is_replaced, replacement, finite), b.and_not(is_negative, self.is_invalid));
        let word = b.concat(&[size, sign]);
        (b.register(word, "float"), b.and_not(is_too_large, self.is_invalid))
    }
}

/// Whether a value is zero, and otherwise how many zeros stand above its highest one. Its bytes count from the top.
fn leading_zeros(b: &mut Builder, value: Signal) -> (Signal, Signal) {
    let (bits, word) = (b.split(value), Word::index(value.word.bits as usize));
    let (mut has_ones, mut zeros) = (Vec::new(), None);
    for (number, byte) in bits.rchunks(8).enumerate().rev() {
        let mut within = b.constant_in(byte.len() as i128 - 1, Word::unsigned(3));
        for (above, &bit) in byte[1..].iter().rev().enumerate().rev() {
            let above = b.constant(above as i128);
            within = b.choose(bit, above, within);
        }
        let (within, has_one) = (b.register(within, &format!("zeros_in_byte{number}")), b.any(byte));
        let has_one = b.register(has_one, &format!("byte{number}_has_one"));
        let number = b.constant(number as i128);
        let own = b.concat(&[within, number]);
        let own = b.resize(own, word);
        zeros = Some(zeros.map_or(own, |lower| b.choose(has_one, own, lower)));
        has_ones.push(has_one);
    }
    let has_one = b.any(&has_ones);
    (b.not(has_one), zeros.expect("a value has bits"))
}
