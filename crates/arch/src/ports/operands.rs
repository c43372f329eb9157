//! Where the two inputs of a streaming convolution are paired, beat by beat. The one that leads waits in a queue.

use fftsmith_graph::{Arch, Config};
use fftsmith_netlist::{Builder, Signal, Word};

use super::inlet::Inlet;
use crate::Context;
use crate::arithmetic::choose;
use crate::blocks::fifo::{Fifo, FifoPlan, RAM_WAIT};
use crate::carried::Carried;
use crate::stream::{Pace, Stream, field_names, named};

/// The lead that costs only a queue as short as the sink's.
const SHORT_LEAD: usize = 8;

/// By how many beats either operand of a convolution may be ahead of the other.
pub fn operand_lead(config: &Config) -> usize {
    let beats = config.input().beats();
    match config.arch {
        Arch::Iterative => beats,
        _ if config.streams.operand_buffer => beats.max(SHORT_LEAD * beats_per_position(config)),
        _ => SHORT_LEAD * beats_per_position(config),
    }
}

/// One lane of real samples takes two beats to fill a position.
fn beats_per_position(config: &Config) -> usize {
    config.prefix_step() / config.lanes
}

/// Returns the operands as streams of one segment, and for each port whether its next beat has room.
pub fn pair(b: &mut Builder, context: Context, inlets: [&Inlet; 2]) -> (Vec<Stream>, [Signal; 2]) {
    b.begin_module(
        "operands",
        "Pairs the beats of the two operands. Those of the one that is ahead wait in a queue.",
    );
    let (config, [first, second]) = (&context.network.config, inlets);
    for (inlet, side) in inlets.iter().zip(["a_in", "b_in"]) {
        let mut stream = inlet.stream.clone();
        stream.leave(b, context);
        stream.enter(b, context, side);
    }
    let lead = operand_lead(config) / beats_per_position(config);
    let (word, b_leads) = (Word::index(lead + 1), b.placeholder(Word::BIT));
    let pushes = b.choose(b_leads, second.enters, first.enters);
    let pairs = b.choose(b_leads, first.enters, second.enters);
    let [pushes, pairs] =
        [(pushes, "leader_enters"), (pairs, "trailer_enters")].map(|(enters, name)| b.name(enters, name));
    let unpaired = level(b, "lead", word, pushes, pairs);
    let b_led = b.flip_flop(b_leads, None, Some(0), "b_led");
    let (is_level, b_is_alone) = (b.is(unpaired, 0), b.and_not(second.enters, first.enters));
    let leader = b.choose(is_level, b_is_alone, b_led);
    let leader = b.name(leader, "b_leads");
    b.connect(b_leads, leader);

    let is_paired = b.flip_flop(pairs, None, Some(0), "valid");
    let segment = b.begin_segment("", is_paired, 0, b.beats());
    let names = field_names(first.stream.lanes.len(), context.arithmetic.parts());
    let [x, y] = inlets
        .map(|inlet| inlet.stream.lanes.concat().iter().map(|part| part.timeless()).collect::<Vec<_>>());
    let pop = b.placeholder(Word::BIT);
    let (operands, wait) = if lead <= SHORT_LEAD {
        // Two short queues cost less than the multiplexers that would let them share one.
        let queues = [("a", first, x), ("b", second, y)].map(|(name, inlet, words)| {
            let (push, step) = (b.within(inlet.stream.segment, |b| b.valid(0)), b.step());
            Fifo::new(b, FifoPlan { name, capacity: lead, wait: 2, step }, push, &named(&names, words), pop)
                .head
        });
        (queues.map(|head| head.iter().map(|&part| b.at(part, 2)).collect::<Vec<_>>()), 2)
    } else {
        let push = b.flip_flop(pushes, None, Some(0), "leader_valid");
        let (leading, trailing) = (choose(b, b_led, &y, &x), choose(b, b_led, &x, &y));
        let plan = FifoPlan { name: "leader", capacity: lead, wait: RAM_WAIT, step: b.step() };
        let queue = Fifo::new(b, plan, push, &named(&names, leading), pop);
        let wait = queue.latency as i64;
        let leading = queue.head.iter().map(|&part| b.at(part, wait)).collect();
        let trailing = trailing.iter().map(|&part| b.at(part, 0)).collect();
        let sorted =
            [("a", &trailing, &leading), ("b", &leading, &trailing)].map(|(operand, if_b_led, otherwise)| {
                let chosen = choose(b, b.at(b_led, 0), if_b_led, otherwise);
                chosen
                    .iter()
                    .zip(&names)
                    .map(|(&part, name)| b.register(part, &format!("{operand}_{name}")))
                    .collect()
            });
        (sorted, wait)
    };
    let leaves = b.valid(wait).timeless();
    b.connect(pop, leaves);

    let has_left = b.on(leaves);
    let queued = level(b, "queued", word, pushes, has_left);
    let is_full = b.is_at(queued, "longest_lead", lead as i128);
    let a_led = b.not(b_led);
    let has_room = [a_led, b_led].map(|leads| {
        let is_stopped = b.and(is_full, leads);
        b.not(is_stopped)
    });
    let (parts, beats) = (context.arithmetic.parts().len(), b.beats());
    let waits = |carried: Carried| Carried { waiting_frames: lead.div_ceil(beats), ..carried };
    let stage = Some(b.stage());
    let stream = |(words, exit): (Vec<Signal>, _)| Stream {
        stage,
        exit,
        layout: first.stream.layout,
        shift: first.stream.shift.map(waits),
        tag: first.stream.tag.map(waits),
        ..Stream::new(segment, words.chunks(parts).map(Vec::from).collect(), Pace::unbroken(beats, 0))
    };
    (operands.into_iter().zip(["a_out", "b_out"]).map(stream).collect(), has_room)
}

/// Counts the clocks with `up` high, less those with `down` high.
fn level(b: &mut Builder, name: &str, word: Word, up: Signal, down: Signal) -> Signal {
    let changes = b.xor(up, down);
    b.state(name, word, Some(changes), Some(0), |b, level| {
        let (more, fewer) = (b.offset(level, 1), b.offset(level, -1));
        b.choose(up, more, fewer)
    })
}
