//! Frames on their way through a core, with what travels beside them.

use fftsmith_graph::{Op, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::Context;
use crate::arithmetic::{Sample, choose, delay_to, time_of};

#[derive(Clone)]
pub struct Stream {
    pub lanes: Vec<Sample>,
    /// The beats of a frame, which come on consecutive steps.
    pub beats: usize,
    /// The fewest steps from one frame's start to the next that the hardware so far can take.
    pub interval: usize,
    /// For each lane, whether its sample saturated; empty where none can have.
    pub overflows: Vec<Signal>,
    /// Whether anything in the frame has saturated. It holds for one step only: the one of its time.
    pub frame_overflow: Option<Signal>,
    /// A block-floating frame's exponent, beside its first beat.
    pub exponent: Option<Signal>,
    /// A run-time setting, beside every beat: whether the frame is an inverse one.
    pub inverse: Option<Signal>,
    /// A run-time setting, beside every beat and until the next frame: how many stages the frame skips.
    pub skipped: Option<Signal>,
}

impl Stream {
    pub fn time(&self) -> i64 {
        time_of(&self.lanes)
    }

    /// Delays the data to one time, `earliest` or later, and returns it.
    pub fn align(&mut self, b: &mut Builder, earliest: i64) -> i64 {
        let time = self.time().max(earliest);
        self.lanes = self.lanes.iter().map(|lane| delay_to(b, lane, time)).collect();
        self.overflows = delay_to(b, &self.overflows, time);
        time
    }

    /// Builds the same thing on each lane, under the lane's name.
    pub fn map(&mut self, b: &mut Builder, mut build: impl FnMut(&mut Builder, usize, &Sample) -> Sample) {
        let count = self.lanes.len();
        let lane = |(lane, sample)| b.scope(&lane_name(lane, count), |b| build(b, lane, sample));
        self.lanes = self.lanes.iter().enumerate().map(lane).collect();
        self.align(b, 0);
    }

    /// How many stages the frames at `time` skip, in a core with a run-time size.
    pub fn skipped_at(&mut self, b: &mut Builder, time: i64) -> Option<Signal> {
        self.skipped = self.skipped.map(|skipped| b.delay_to(skipped, time));
        self.skipped
    }

    /// A step that treats every position alike.
    pub fn apply(&mut self, b: &mut Builder, context: Context, step: &Step) {
        if *step.op == Op::Swap {
            return self.swap(b, context);
        }
        let mut overflows = Vec::new();
        self.map(b, |b, _, sample| {
            let (scaled, overflow) = context.arithmetic.scale(b, step, sample);
            overflows.extend(overflow);
            scaled
        });
        if context.network.config.schedule.is_none() {
            self.overflows.extend(overflows);
        } else if !overflows.is_empty() {
            let any = b.any(&overflows);
            self.note_overflow(b, any, self.beats);
        }
    }

    fn swap(&mut self, b: &mut Builder, context: Context) {
        let time = self.align(b, 0);
        let mut inverse = self.inverse.expect("only a run-time direction swaps");
        if self.skipped.is_some() {
            inverse = b.delay_to(inverse, time);
        } else if inverse.time() < time {
            inverse = b.hold_for_frame(inverse, time, self.interval, "inverse");
        }
        self.inverse = Some(inverse);
        self.map(b, |b, _, sample| {
            let swapped = choose(b, inverse, &vec![sample[1], sample[0]], sample);
            context.arithmetic.register(b, &swapped, "directed")
        });
    }

    /// Flags the frame if `event` is high on any of the `steps` steps from its time.
    pub fn note_overflow(&mut self, b: &mut Builder, event: Signal, steps: usize) {
        let (starts, over) = (b.marker(event.time()).timeless(), event.time() + steps as i64);
        let seen = b.state("overflow_seen", Word::BIT, Some(b.step()), None, |b, seen| {
            let earlier = b.and_not(seen, starts);
            b.or(earlier, event.timeless())
        });
        let flags: Vec<_> = self.frame_overflow.into_iter().chain([seen.at(over)]).collect();
        let time = flags.iter().map(|flag| flag.time()).max().unwrap_or(over);
        let flags: Vec<_> =
            flags.into_iter().map(|flag| self.carry(b, flag, time, "overflow_so_far")).collect();
        self.frame_overflow = Some(b.any(&flags));
    }

    /// Brings a value that belongs to a whole frame to a time that is no earlier.
    pub fn carry(&self, b: &mut Builder, value: Signal, time: i64, name: &str) -> Signal {
        if value.time() < time { b.hold_for_frame(value, time, self.interval, name) } else { value }
    }

    /// Each lane's signals, named, for a memory to hold.
    pub fn fields(&self, context: Context) -> Vec<Vec<(&'static str, Signal)>> {
        let lane = |(lane, sample): (usize, &Sample)| {
            let overflow = self.overflows.get(lane).map(|&overflow| ("overflow", overflow));
            context.arithmetic.parts().iter().copied().zip(sample.iter().copied()).chain(overflow).collect()
        };
        self.lanes.iter().enumerate().map(lane).collect()
    }

    /// The reverse of [`fields`](Self::fields).
    pub fn set_fields(&mut self, mut lanes: Vec<Vec<Signal>>) {
        if !self.overflows.is_empty() {
            self.overflows = lanes.iter_mut().filter_map(Vec::pop).collect();
        }
        self.lanes = lanes;
    }
}

/// Nothing where there is one lane only.
pub fn lane_name(lane: usize, lanes: usize) -> String {
    if lanes == 1 { String::new() } else { format!("lane{lane}") }
}

/// A name for each part of each lane, lane 0 first.
pub fn field_names(lanes: usize, parts: &[&str]) -> Vec<String> {
    let name =
        |lane: usize, part: &str| if lanes == 1 { part.to_owned() } else { format!("lane{lane}_{part}") };
    (0..lanes).flat_map(|lane| parts.iter().map(move |part| name(lane, part))).collect()
}

/// Pairs names with signals, as memories take them.
pub fn named(names: &[String], signals: impl IntoIterator<Item = Signal>) -> Vec<(&str, Signal)> {
    names.iter().map(String::as_str).zip(signals).collect()
}
