//! The output side: marking the pipeline's results as beats, and queueing them for a sink that may stall.

use fftsmith_netlist::{Builder, Signal, Word};

use super::queue::Queue;
use super::settings::is_last_beat;
use super::{Bus, describe};
use crate::Context;
use crate::stream::{Stream, field_names, named};

pub struct Sink {
    pub has_room: Signal,
    /// The time of the pipeline's last registers.
    pub time: usize,
    /// Clocks from there to the port.
    pub latency: usize,
}

pub fn build(b: &mut Builder, context: Context, mut stream: Stream) -> Sink {
    b.begin_module("sink", "Marks the pipeline's results as beats of frames, each valid once.");
    let (config, bus) = (&context.network.config, Bus::output(context.network));
    // A frame's overflow must be known by its last beat.
    let flag_is_due = stream.frame_overflow.map_or(0, |flag| flag.time() + 1 - stream.beats as i64);
    let time = stream.align(b, flag_is_due.max(2));

    let (is_result, is_last) = framing(b, &mut stream, time - 1);
    let is_new = b.and(is_result.timeless(), b.step());
    let mut valid = b.flip_flop(is_new, None, Some(0), "is_new");
    let last = b.register(is_last, "last");
    let overflow = match stream.frame_overflow {
        None => b.any(&stream.overflows),
        Some(flag) => {
            let flag = stream.carry(b, flag, time + stream.beats as i64 - 1, "frame_overflow");
            b.mask(last.timeless(), flag.timeless())
        }
    };
    let exponent = stream.exponent.map(|exponent| stream.carry(b, exponent, time, "exponent"));

    let word = Word { bits: bus.width, signed: config.field.is_none() };
    let mut names = match config.real_output() {
        true => field_names(2, &["sample"]),
        false => field_names(stream.lanes.len(), context.arithmetic.parts()),
    };
    let mut words = stream.lanes.concat();
    let mut flags = [Some(last), Some(overflow), exponent];
    let (mut has_room, mut latency) = (b.constant(1), 0);
    if config.backpressure {
        let (ready, pops) =
            (b.input_bit("m_axis_tready", "The sink takes the beat"), b.placeholder(Word::BIT));
        let is_queued = |flag: &Option<Signal>| flag.filter(|&flag| b.as_constant(flag).is_none());
        let queued = flags.each_ref().map(is_queued);
        let extras = ["last", "overflow", "exponent"]
            .into_iter()
            .zip(queued)
            .filter_map(|(name, flag)| Some((name, flag?)));
        let data: Vec<_> = named(&names, words).into_iter().chain(extras).collect();
        let queue = Queue::new(b, valid, &data, pops);
        (valid, has_room, latency, words) = (queue.valid, queue.has_room, Queue::LATENCY, queue.data);
        let slots = flags.iter_mut().zip(queued).filter(|(_, queued)| queued.is_some());
        slots.zip(words.split_off(names.len())).for_each(|((flag, _), delivered)| *flag = Some(delivered));

        let mut is_done = ready;
        if words.len() > bus.words {
            // Each result is two real samples, and the port takes one at a time.
            let moves = b.and(valid, ready);
            let is_second =
                b.state("is_second_half", Word::BIT, Some(moves), Some(0), |b, is_second| b.not(is_second));
            (words, names) = (vec![b.select(is_second, &words)], vec!["sample".into()]);
            flags[0] = flags[0].map(|last| b.and(last, is_second));
            is_done = b.and(ready, is_second);
        }
        b.connect(pops, is_done);
    }

    let words: Vec<_> = words
        .iter()
        .zip(&names)
        .map(|(&part, name)| {
            let part = b.resize(part, word);
            b.name(part, name)
        })
        .collect();
    let [last, overflow, exponent] = flags;
    b.output("m_axis_tvalid", "A beat is offered", &[valid], 1);
    b.output("m_axis_tdata", &describe(bus, &names), &words, bus.padded_width());
    b.output("m_axis_tlast", "The frame's last beat", last.as_slice(), 1);
    if config.field.is_none() {
        let purpose = match (&config.schedule, context.network.overflow_free()) {
            (_, true) => "Always low: no input can make this core saturate",
            (None, false) => "A result in this beat saturated",
            (Some(_), false) => "On a frame's last beat: something in the frame saturated",
        };
        b.output("m_axis_overflow", purpose, overflow.as_slice(), 1);
    }
    if let Some(exponent) = exponent {
        b.output(
            "m_axis_exponent",
            "The frame's results are the transform divided by 2 to this power",
            &[exponent],
            8,
        );
    }
    Sink { has_room, time: time as usize, latency }
}

/// Whether the step at `time` has a result, and whether that is its frame's last.
fn framing(b: &mut Builder, stream: &mut Stream, time: i64) -> (Signal, Signal) {
    let Some(skipped) = stream.skipped_at(b, time) else {
        return (
            b.window(time, stream.beats, "has_result"),
            b.marker(time + stream.beats as i64 - 1).at(time),
        );
    };
    let beat = b.count(time, 1, stream.beats);
    let is_last = is_last_beat(b, beat, stream.beats, Some(skipped));
    let opens = b.marker(time - 1).timeless();
    let has_result = b.state("has_result", Word::BIT, Some(b.step()), Some(0), |b, has_result| {
        let goes_on = b.and_not(has_result, is_last.timeless());
        b.or(opens, goes_on)
    });
    (has_result, is_last)
}
