//! When a memory gives out what it has taken in.
//!
//! The reader follows the writer at a fixed distance, and so has the same gaps. But once a block is all in, the rest
//! of it leaves at full speed, whatever the writer does next. That is what lets a finished frame out of the core.

use fftsmith_netlist::{Builder, Segment, Signal, Word};

/// The beats that leave a memory. The signals are timeless, and show the step of the writing itself.
pub struct Follower {
    pub valid: Signal,
    /// The beats of a block that leave after its last has come in.
    pub drain: Segment,
}

impl Follower {
    /// A beat leaves with each that has `paced` high. `ends` is high beside the last of each block of `beats`, and
    /// `rest` more beats follow that.
    pub fn of_blocks(b: &mut Builder, paced: Signal, ends: Signal, beats: usize, rest: usize) -> Self {
        let drain = b.burst("draining", ends, beats, rest);
        let is_draining = b.within(drain, |b| b.valid(b.origin())).timeless();
        let valid = b.or(paced.timeless(), is_draining);
        Self { valid: b.name(valid, "leaves"), drain }
    }

    /// Frames that are written at `time`, and leave as `beats` beats. The first leaves as beat `lag` is written.
    pub fn of_frames(b: &mut Builder, time: i64, lag: usize, beats: usize) -> Self {
        let (paced, ends, written) = (paced(b, time, lag), b.frame_ends(time), b.beats());
        Self::of_blocks(b, paced, ends, written, beats + lag - written)
    }
}

/// High for the beats at `time`, from beat `lag` of each frame on.
pub fn paced(b: &mut Builder, time: i64, lag: usize) -> Signal {
    let valid = b.valid(time);
    if lag == 0 {
        return valid;
    }
    let (beat, is_last, enable) = (b.count(time, 1, b.beats()), b.is_last(time), b.on(valid));
    let is_paced = b.state("is_far_enough", Word::BIT, Some(enable), Some(0), |b, is_paced| {
        let begins = b.is(beat, lag as i128 - 1);
        let goes_on = b.or(is_paced, begins);
        b.and_not(goes_on, is_last)
    });
    b.and(valid, is_paced)
}
