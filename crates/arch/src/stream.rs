//! Frames on their way through a core, with what travels beside them.

use fftsmith_graph::{Op, Step};
use fftsmith_netlist::{Builder, Segment, Signal, Word};

use crate::Context;
use crate::arithmetic::{Sample, choose, delay_to, time_of};
use crate::carried::Carried;

#[derive(Clone)]
pub struct Stream {
    /// The builder is in it while the stream is being worked on.
    pub segment: Segment,
    pub lanes: Vec<Sample>,
    /// The fewest clocks from one frame's start to the next that the hardware so far can take.
    pub interval: usize,
    /// For each lane, whether its sample saturated; empty where none can have.
    pub overflows: Vec<Signal>,
    /// Beside a frame's last beat: whether anything in the frame has saturated.
    pub frame_overflow: Option<Signal>,
    /// A block-floating frame's exponent, beside every beat.
    pub exponent: Option<Signal>,
    /// A run-time setting: whether the frame is an inverse one.
    pub inverse: Option<Carried>,
    pub tag: Option<Carried>,
    /// Where a frame has to wait for another port's: a segment with one beat, beside the later of their last beats.
    pub loaded: Option<Segment>,
}

impl Stream {
    pub fn new(segment: Segment, lanes: Vec<Sample>, interval: usize) -> Self {
        Self {
            segment,
            lanes,
            interval,
            overflows: Vec::new(),
            frame_overflow: None,
            exponent: None,
            inverse: None,
            tag: None,
            loaded: None,
        }
    }

    pub fn time(&self) -> i64 {
        time_of(&self.lanes)
    }

    /// Delays the data to one time, `earliest` or later, and returns it.
    pub fn align(&mut self, b: &mut Builder, earliest: i64) -> i64 {
        let time = self.time().max(earliest);
        self.lanes = self.lanes.iter().map(|lane| delay_to(b, lane, time)).collect();
        self.overflows = delay_to(b, &self.overflows, time);
        // Asking for the valid bit here keeps its registers in the module that has the data's.
        b.valid(time);
        time
    }

    /// Builds the same thing on each lane, under the lane's name.
    pub fn map(&mut self, b: &mut Builder, mut build: impl FnMut(&mut Builder, usize, &Sample) -> Sample) {
        let count = self.lanes.len();
        let lane = |(lane, sample)| b.scope(&lane_name(lane, count), |b| build(b, lane, sample));
        self.lanes = self.lanes.iter().enumerate().map(lane).collect();
        self.align(b, 0);
    }

    /// The fewest steps from one frame's start to the next, of any size.
    pub fn spacing(&self, b: &Builder) -> usize {
        b.shortest_frame().unwrap_or(self.interval)
    }

    /// Ends the segment at a memory that is written at `time`, and enters the `next`, which reads it. The caller then
    /// gives the stream what the memory puts out.
    pub fn resume(&mut self, b: &mut Builder, time: i64, next: Segment) {
        let flag = self.hold_frame_overflow(b, time);
        b.enter(next);
        self.segment = next;
        self.frame_overflow = flag.map(|flag| b.at(flag, b.origin() + 1));
    }

    /// A timeless register that has each frame's overflow from its end at `time` until the next one's.
    pub fn hold_frame_overflow(&mut self, b: &mut Builder, time: i64) -> Option<Signal> {
        let (flag, ends) = (b.delay_to(self.frame_overflow.take()?, time), b.frame_ends(time));
        let enable = b.on(ends);
        Some(b.flip_flop(flag, Some(enable), None, "frame_overflow"))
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
            self.note_overflow(b, any);
        }
    }

    fn swap(&mut self, b: &mut Builder, context: Context) {
        let time = self.align(b, 0);
        let inverse = self.inverse.expect("only a run-time direction swaps").at(b, time, self.spacing(b));
        self.map(b, |b, _, sample| {
            let swapped = choose(b, inverse, &vec![sample[1], sample[0]], sample);
            context.arithmetic.register(b, &swapped, "directed")
        });
    }

    /// Flags the frame if `event` is high beside any of its beats.
    pub fn note_overflow(&mut self, b: &mut Builder, event: Signal) {
        let mut so_far = event;
        if b.beats() > 1 {
            let (valid, is_last) = (b.valid(event.time()), b.is_last(event.time()));
            let enable = b.on(valid);
            b.state("overflow_seen", Word::BIT, Some(enable), Some(0), |b, seen| {
                so_far = b.or(seen, event);
                b.and_not(so_far, is_last)
            });
        }
        let flag = self.frame_overflow.map_or(so_far, |earlier| b.or(earlier, so_far));
        self.frame_overflow = Some(b.name(flag, "overflow_so_far"));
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
