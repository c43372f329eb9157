//! From a frame of floats to codes that share one exponent.

use fftsmith_graph::{Float, Permutation};
use fftsmith_netlist::{Builder, Signal, Word};

use super::shifted;
use crate::Context;
use crate::blocks::memory::MemoryPort;
use crate::border::LsbWeight;
use crate::buffer::{Job, Watch, over_frame};
use crate::carried::Carried;
use crate::stream::Stream;

pub fn unpack(b: &mut Builder, context: Context, float: Float, stream: &mut Stream) {
    stream.begin_module(
        b,
        context,
        "find_exponent",
        "Buffers each frame of floats, until its largest exponent is known.",
    );
    let job = Job::new(Permutation::keep(context.network.input.points), stream.layout);
    let largest =
        Job { peak: Some(&Largest(float)), ..job }.build(b, context, stream).expect("it was watched for");

    stream.begin_module(
        b,
        context,
        "to_fixed",
        "Shifts each float down by as much as its exponent is below the frame's largest.",
    );
    let largest = stream.meet(b, largest);
    let largest = b.name(largest, "largest_exponent");
    stream.exponent = Some(Carried::new(b, "exponent", largest));
    stream.map(b, |b, _, sample| {
        let parts = sample.iter().zip(context.arithmetic.parts());
        let converter = |b: &mut Builder, word: Signal| {
            b.block(["converter"; 2], "Makes a code of one float, in the units of its frame.", |b| {
                let (word, largest) = (b.take(word, "float"), b.take(largest, "largest_exponent"));
                code(b, float, word, largest)
            })
        };
        parts.map(|(&word, name)| b.scope(name, |b| converter(b, word))).collect()
    });
    stream.lsb_weight = LsbWeight::ByFrame;
}

/// A word's exponent field, in which zero and the subnormals count as 1; and whether the number is normal.
fn exponent(b: &mut Builder, float: Float, word: Signal) -> (Signal, Signal) {
    let field = b.bits(word, float.fraction_bits(), float.exponent_bits());
    let is_subnormal = b.is(field, 0);
    (b.or(field, is_subnormal), b.not(is_subnormal))
}

fn code(b: &mut Builder, float: Float, word: Signal, largest: Signal) -> Signal {
    let (own, is_normal) = exponent(b, float, word);
    let distance = b.sub_in(largest, own, own.word);
    let distance = b.register(distance, "distance");
    let fraction = b.bits(word, 0, float.fraction_bits());
    let significand = b.concat(&[fraction, is_normal]);
    let significand = b.register(significand, "significand");
    // One bit more than the code's magnitude, to round by.
    let raised = b.shift_left(significand, float.code_bits() - significand.word.bits);

    let near_bits = Word::index(raised.word.bits as usize + 1).bits.min(distance.word.bits);
    let (near, far) =
        (b.bits(distance, 0, near_bits), b.bits(distance, near_bits, distance.word.bits - near_bits));
    // A distance beyond the shifter's reach counts as its longest, which leaves nothing either.
    let (is_near, longest) = (b.is(far, 0), b.constant((1 << near_bits) - 1));
    let amount = b.choose(is_near, near, longest);
    let aligned = shifted(b, raised, amount, Builder::shift_right, "aligned");

    b.note("Rounds the magnitude, with ties away from zero, and gives it its sign in the same adder.");
    let (is_negative, word) = (b.bit(word, float.bits() - 1), Word::signed(float.code_bits()));
    let (half, whole) = (b.bit(aligned, 0), b.shift_right(aligned, 1));
    let whole = b.resize(whole, word);
    let (inverted, carry) = (b.invert_if(is_negative, whole), b.xor(half, is_negative));
    let code = b.add_in(inverted, carry, word);
    b.register(code, "code")
}

/// Finds each frame's largest exponent field.
struct Largest(Float);

impl Watch for Largest {
    fn watch(&self, b: &mut Builder, ports: &[MemoryPort]) -> Carried {
        let mut exponents = Vec::new();
        for port in ports {
            for &word in &port.data {
                let exponent = exponent(b, self.0, word).0;
                let exponent = b.mask(port.enable, exponent);
                exponents.push(b.register(exponent, &format!("exponent{}", exponents.len())));
            }
        }
        while exponents.len() > 1 {
            let count = exponents.len();
            let pair = |(place, pair): (usize, &[Signal])| {
                let (first, second) = (pair[0], pair[pair.len() - 1]);
                let is_less = b.less(first, second);
                let larger = b.choose(is_less, second, first);
                b.register(larger, &format!("larger{place}_of{count}"))
            };
            exponents = exponents.chunks(2).enumerate().map(pair).collect();
        }
        let written = exponents[0];
        let largest = over_frame(b, written, "largest", |b, starts, earlier| {
            let is_larger = b.less(earlier, written);
            let replaces = b.or(starts, is_larger);
            b.choose(replaces, written, earlier)
        });
        Carried { comes_last: true, ..Carried::new(b, "largest", largest) }
    }
}
