//! When a memory for whole frames gives out what it has taken in.
//!
//! The reader follows the writer at a fixed distance, and so has the same gaps. But once a frame is all in, the rest
//! of it leaves at full speed, whatever the writer does next.

use fftsmith_netlist::{Builder, Signal, Word};

use crate::stream::Stream;

/// Takes the stream on to the segment that reads a memory which is written at `time`. A frame leaves as `beats` beats,
/// the first of them as its beat `lag` is written.
pub fn follow(b: &mut Builder, stream: &mut Stream, time: i64, lag: usize, beats: usize) {
    let ends = b.frame_ends(time);
    let placeholder = follow_with(b, stream, time, lag, beats, ends);
    let is_last = b.is_last(b.origin());
    b.connect(placeholder, is_last);
}

/// The same, where the rest of a frame starts to leave on the step after `drains` is high. Returns a placeholder
/// for whether the next beat to leave is its frame's last.
pub fn follow_with(
    b: &mut Builder,
    stream: &mut Stream,
    time: i64,
    lag: usize,
    beats: usize,
    drains: Signal,
) -> Signal {
    let (paced, leaves) = (paced(b, time, lag), b.placeholder(Word::BIT));
    let reading = b.add_segment("", leaves, time + lag as i64, beats);
    stream.resume(b, time, reading);
    let is_last = b.placeholder(Word::BIT);
    let is_draining = b.state("draining", Word::BIT, Some(b.step()), Some(0), |b, is_draining| {
        let goes_on = b.and_not(is_draining, is_last);
        let goes_on = b.name(goes_on, "has_more_to_drain");
        b.or(drains.timeless(), goes_on)
    });
    let any = b.or(paced.timeless(), is_draining);
    let any = b.name(any, "leaves");
    b.connect(leaves, any);
    is_last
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
        let begins = b.is(beat, lag as i128 - 1);
        let goes_on = b.or(is_paced, begins);
        b.and_not(goes_on, is_last)
    });
    b.and(valid, is_paced)
}
