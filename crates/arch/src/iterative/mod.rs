//! The iterative architecture: a few butterflies make pass after pass over one frame of memory.
//!
//! A frame is loaded, transformed in place, and unloaded while the next is loaded into the words just read. Where the
//! output order differs from the input's, frames therefore lie bit-reversed by turns. There are three segments.
//! Loading goes at the source's pace. The passes and the unloading each run at full speed, once the one before has ended.

mod engine;
mod floating;
mod pass;
mod timetable;
mod walk;

use fftsmith_graph::{Op, Permutation, Step};
use fftsmith_netlist::{Builder, Slots, Word};

use crate::Context;
use crate::buffer::Turn;
use crate::carried::Carried;
use crate::normalize::Normalizer;
use crate::stream::Stream;
use crate::streaming::{self, untangles};
use engine::Engine;
use pass::Passes;
use timetable::Timetable;
use walk::Geometry;

/// The steps round the passes are those of a pipeline, but for what the memory does in passing.
pub fn fold(b: &mut Builder, context: Context, stream: Stream, path: &[Step], prefix: &str) -> Stream {
    let config = &context.network.config;
    let (before, passes, after) = Passes::split(context, path);
    let (mut before, mut after) = (before.to_vec(), after.to_vec());
    let is_floating = *passes.merged(0).op == Op::Normalize;
    let stored_bits = passes.stored().bits();
    let ends_the_core =
        after.iter().any(|step| matches!(step.op, Op::Output(_))) && !after.iter().any(untangles);
    let last_normalize =
        after.iter().position(|step| *step.op == Op::Normalize).filter(|_| is_floating && ends_the_core);
    let last_normalize = last_normalize.map(|place| Normalizer { step: after.remove(place), stored_bits });
    let [loading, unloading] = [&mut before, &mut after].map(|steps| take_order(steps, config.points()));

    let mut stream = streaming::fold(b, context, stream, &before, prefix);
    let (lanes, units, sizes) = (stream.layout.lanes, config.butterflies, stream.pace.gaps.len());
    let geometry = Geometry {
        points: config.points(),
        lanes,
        units,
        loading: Turn::of(&loading).inverse(),
        unloading: Turn::of(&unloading),
        overlaps: sizes == 1,
    };
    let (count, rows) = (passes.bits()[0].len(), geometry.rows());
    let mut engine = Engine {
        context,
        passes: &passes,
        geometry,
        timetable: Timetable {
            passes: count,
            rows,
            sizes,
            round_trip: 0,
            waits_for_peak: is_floating,
            counters: None,
        },
        normalizers: is_floating
            .then(|| (Normalizer { step: passes.merged(0), stored_bits }, last_normalize)),
        fixed_prefix: unloading.prefix / lanes,
        prefix,
    };
    engine.timetable.round_trip = round_trip(b, &engine, &stream);
    engine.build(b, &mut stream);

    if !after.iter().any(untangles) && !config.spectrometer.has_power {
        stream.begin_module(
            b,
            context,
            &format!("{prefix}scale"),
            "Brings the results to the output's format.",
        );
    }
    streaming::fold(b, context, stream, &after, prefix)
}

/// Takes out the reordering that the memory can do as it is loaded or unloaded. Untangling has a buffer of its own,
/// and so has AMD's order by digits.
fn take_order(steps: &mut Vec<Step>, points: usize) -> Permutation {
    let place = steps
        .iter()
        .position(|step| matches!(step.op, Op::Permute(_)) && !step.op.exchanges_digits())
        .filter(|_| !steps.iter().any(untangles));
    match place.map(|place| steps.remove(place).op) {
        Some(Op::Permute(permutation)) => permutation.clone(),
        _ => Permutation::keep(points),
    }
}

/// The timetable needs to know how long a butterfly takes, which a trial build tells.
fn round_trip(b: &Builder, engine: &Engine, stream: &Stream) -> usize {
    let mut trial = Builder::new(b.technology);
    let (never, time) = (trial.constant(0), stream.time());
    if let Some(slots) = b.slots() {
        let number = trial.placeholder(slots.number.word);
        trial.divide_steps(Slots { tick: never, number, ..slots });
    }
    let segment = trial.begin_segment("", never, time, b.beats());
    let mut unknown = |word: Word| {
        let signal = trial.placeholder(word);
        trial.at(signal, time)
    };
    let lanes: Vec<_> =
        stream.lanes.iter().map(|lane| lane.iter().map(|part| unknown(part.word)).collect()).collect();
    let [inverse, halvings, is_last] =
        [Word::BIT, Word::index(stream.pace.gaps.len()), Word::BIT].map(unknown);
    if let Some(shortest) = b.shortest_frame() {
        trial.vary_frames(shortest, Some(halvings), is_last);
    }
    let mut trial_stream = Stream {
        inverse: Some(Carried::new(&trial, "inverse", inverse)),
        steers_stages: stream.steers_stages,
        ..Stream::new(segment, lanes, stream.pace.clone())
    };
    engine.build(&mut trial, &mut trial_stream)
}
