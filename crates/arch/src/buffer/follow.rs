//! When a memory for whole frames gives out what it has taken in.
//!
//! The reader follows the writer at a fixed distance, and so has the same gaps. But once a frame is all in, the rest
//! of it leaves at full speed, whatever the writer does next. A frame that is shorter than that distance is all in
//! before its turn. It is read in one go, at the time that gives it the same latency.

use fftsmith_netlist::{Builder, Signal, Word};

use super::{Cursor, CursorShape};
use crate::blocks::fifo::{Fifo, FifoPlan, RAM_WAIT};
use crate::carried::Carried;
use crate::stream::Stream;

/// A frame of half the size must be all in, and have passed the queue of those that wait, before it is due.
pub fn least_lag_for_short_frames(beats: usize) -> usize {
    beats / 2 + (beats / 8 - 1).min(RAM_WAIT)
}

/// Takes the stream on to the segment that reads a memory which is written at `time`. A frame's first beat leaves as
/// its beat `lag` is written. It gains a prefix of `fixed_prefix` beats, or of its own, for which it must be all in.
pub fn follow(
    b: &mut Builder,
    stream: &mut Stream,
    time: i64,
    lag: usize,
    fixed_prefix: usize,
    own_prefix: Option<Carried>,
) -> Cursor {
    let (beats, sizes) = (b.beats(), stream.pace.gaps.len());
    // The cursor has to be set for a prefix, so such a frame is announced a step before its last beat is written.
    let (early, ends_at) = if own_prefix.is_some() { (time - 2, time - 1) } else { (time, time) };
    let (halvings, prefix) =
        (b.halvings(early), own_prefix.map(|prefix| prefix.at(b, early, stream.pace.spacing)));
    let (shape, ends) = (CursorShape::new(b, beats, sizes, halvings, prefix), b.frame_ends(ends_at));
    let shape_at = |b: &mut Builder, time: i64| {
        shape.with_fields(
            shape.fields().into_iter().map(|field| b.delay_to(field.1, time)).collect::<Vec<_>>(),
        )
    };
    let (paced, never) = (paced(b, time, lag), b.constant(0));
    let paced = if own_prefix.is_some() { never } else { paced };

    let (mut drains, mut begins) =
        (ends.timeless(), if own_prefix.is_some() { ends.timeless() } else { never });
    if lag + fixed_prefix == 0 && own_prefix.is_none() {
        drains = never;
    }
    let mut coming = shape_at(b, ends_at);
    if let Some(halvings) = halvings {
        let is_full_size = b.is(halvings, 0);
        let is_full_size = b.name(is_full_size, "is_full_size");
        let full_frame_ends = b.and(ends, is_full_size).timeless();
        let (ends, waiting) = (b.frame_ends(time), shape_at(b, time));
        let short_frame_ends = b.and_not(ends, is_full_size);
        let short_frame_ends = b.name(short_frame_ends, "short_frame_ends");
        let (is_due, due) = schedule(b, short_frame_ends, waiting, lag, sizes);
        drains = b.or(full_frame_ends, is_due);
        (begins, coming) = match own_prefix {
            None => (is_due, due),
            Some(_) => {
                let both = due.fields().into_iter().zip(coming.fields());
                let either: Vec<_> =
                    both.map(|(due, full)| b.choose(is_due, due.1, full.1.timeless())).collect();
                (drains, due.with_fields(either))
            }
        };
    }

    let leaves = b.placeholder(Word::BIT);
    let most_beats = beats + if own_prefix.is_some() { beats } else { fixed_prefix };
    let reading = b.add_segment("reading", leaves, time + lag as i64, most_beats);
    let cursor = b.within(reading, |b| match shape.varies() {
        true => Cursor::varying(b, beats, sizes, begins, coming),
        false => Cursor::fixed(beats, fixed_prefix),
    });
    stream.resume(b, time, reading);
    b.note("Reading starts as early as it can without overtaking the writing.");
    let is_last = b.is_last(b.origin()).timeless();
    let is_draining = b.state("draining", Word::BIT, Some(b.step()), Some(0), |b, is_draining| {
        let goes_on = b.and_not(is_draining, is_last);
        let goes_on = b.name(goes_on, "has_more_to_drain");
        b.or(drains, goes_on)
    });
    let any = b.or(paced.timeless(), is_draining);
    let any = b.name(any, "leaves");
    b.connect(leaves, any);
    cursor
}

/// High for the beats at `time`, from beat `lag` of each frame on.
fn paced(b: &mut Builder, time: i64, lag: usize) -> Signal {
    let valid = b.valid(time);
    if lag == 0 {
        return valid;
    }
    let (beat, is_last, enable) = (b.count(time, 1, b.beats()), b.is_last(time), b.on(valid));
    let is_last = b.name(is_last, "writes_last_beat");
    let is_paced = b.state("is_far_enough", Word::BIT, Some(enable), Some(0), |b, is_paced| {
        let begins = b.is_at(beat, "last_beat_before_reading", lag as i128 - 1);
        let goes_on = b.or(is_paced, begins);
        b.and_not(goes_on, is_last)
    });
    b.and(valid, is_paced)
}

/// High on the step before a short frame's first beat is to leave, with that frame's shape.
fn schedule(
    b: &mut Builder,
    ends: Signal,
    shape: CursorShape,
    lag: usize,
    sizes: usize,
) -> (Signal, CursorShape) {
    b.note("As a short frame ends, the time at which it is due goes into a queue.");
    let (beats, word) = (b.beats(), Word::index(b.beats()));
    let now = b.state("now", word, Some(b.step()), Some(0), |b, now| b.offset(now, 1));
    let wait = |halvings: usize| lag - (beats >> halvings.max(1));
    let own_wait = b.select_constant(shape.halvings.expect("sizes vary"), (0..sizes).map(wait));
    let own_wait = b.name(own_wait, "wait");
    let due = b.add_in(now, own_wait, word);

    let is_due = b.placeholder(Word::BIT);
    let plan = FifoPlan {
        name: "short_frames",
        capacity: lag / (beats >> (sizes - 1)),
        wait: wait(1),
        step: b.step(),
    };
    let queue = Fifo::new(b, plan, ends, &[vec![("due", due)], shape.fields()].concat(), is_due);
    let is_reached = b.equal(queue.head[0], now);
    let is_next = b.and(queue.has_head, is_reached);
    let is_next = b.name(is_next, "is_due");
    b.connect(is_due, is_next);
    (is_next, shape.with_fields(queue.head[1..].iter().copied()))
}
