//! The power of each bin, and its sum over an integration.

use fftsmith_graph::Step;
use fftsmith_netlist::{Builder, Signal, Word};

use super::recall::Recall;
use crate::Context;
use crate::arithmetic::NumberSystem;
use crate::blocks::multiply::multiply_add;
use crate::codes::Codes;
use crate::side_by_side::channel_parts;
use crate::stream::{Stream, field_names};

/// With `is_packed`, the im of position 0 is another bin, which is left out.
pub fn square(b: &mut Builder, context: Context, step: &Step, is_packed: bool, stream: &mut Stream) {
    stream.begin_module(b, context, "power", "Squares each bin: re^2 + im^2.");
    let config = &context.network.config;
    let parts = channel_parts(&["power"], config.channels.side_by_side);
    let powers = *stream.powers.insert(Codes { parts, is_signed: false, rounding: config.rounding });
    let (total, bias) = powers.unrounded(step);
    if is_packed {
        b.note("The first position has bin N/2 in its im, which is no part of bin 0.");
        let beat = b.count(stream.time(), 1, b.beats());
        let is_first = b.is(beat, 0);
        let is_im = b.not(is_first);
        let im = b.mask(is_im, stream.lanes[0][1]);
        stream.lanes[0][1] = b.register(im, "own_im");
    }
    let (one, complex) = (Codes { parts: &["power"], ..powers }, Codes { parts: &["re", "im"], ..powers });
    stream.map(b, |b, _, sample| {
        let power = |(bin, name): (&[Signal], &&str)| {
            b.block([&name.replace("power", "squarer"), "squarer"], "out = re^2 + im^2, rounded once.", |b| {
                let (bin, half) = (complex.take(b, &bin.to_vec(), "in"), b.parameter("half", bias));
                let of_re = square_and_add(b, bin[0], half, total, "re_squared");
                let biased = square_and_add(b, bin[1], of_re, total, "exact");
                one.finish(b, step, &vec![biased], "out")[0]
            })
        };
        sample.chunks(2).zip(parts).map(power).collect()
    });
}

fn square_and_add(b: &mut Builder, part: Signal, addend: Signal, total: Word, name: &str) -> Signal {
    // The im of a bin that is real may be a constant.
    match b.as_constant(part) {
        Some(0) => b.resize(addend, total),
        _ => multiply_add(b, part, part, Some(addend), total, name),
    }
}

pub fn accumulate(b: &mut Builder, context: Context, step: &Step, frames: usize, stream: &mut Stream) {
    stream.begin_module(
        b,
        context,
        "accumulate",
        format!("Adds each power to its bin's sum so far, which starts again every {frames} frames."),
    );
    let powers = stream.powers.expect("only powers are summed");
    let (parts, word) = (powers.parts, powers.word(step.output));
    let time = stream.align(b, Recall::not_before(b, 0));
    let forgets = &|b: &mut Builder, time: i64| {
        let frame = b.frame_count(time, frames, "summed_frames");
        let is_first = b.is(frame, 0);
        b.name(is_first, "is_first_frame")
    };
    let names = field_names(stream.lanes.len(), parts);
    let add = |b: &mut Builder, sums: &[Signal]| {
        sums.iter().zip(stream.lanes.concat()).map(|(&sum, power)| b.add_in(sum, power, word)).collect()
    };
    let [_, sums] = Recall { name: "sums", names: &names, word, forgets }.build(b, time, add);
    stream.lanes = sums.chunks(parts.len()).map(Vec::from).collect();
}
