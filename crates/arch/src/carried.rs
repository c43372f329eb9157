//! Values that belong to a whole frame, and go round the memories that the frame goes through.

use fftsmith_netlist::{Builder, Segment, Signal};

use crate::blocks::fifo::{Fifo, FifoPlan};

/// A value that is known beside the beats of an earlier segment.
#[derive(Clone, Copy)]
pub struct Carried {
    pub name: &'static str,
    pub value: Signal,
    pub segment: Segment,
    /// Whether it is only known beside a frame's last beat.
    pub comes_last: bool,
    /// How many more frames than the pipeline holds can wait between there and any later segment.
    pub waiting_frames: usize,
}

impl Carried {
    /// A value that stands beside every beat of the present segment.
    pub fn new(b: &Builder, name: &'static str, value: Signal) -> Self {
        Self { name, value, segment: b.segment(), comes_last: false, waiting_frames: 0 }
    }

    /// The value beside the beats of the present segment at `time`. Frames start at least `spacing` steps apart.
    pub fn at(self, b: &mut Builder, time: i64, spacing: usize) -> Signal {
        if self.segment == b.segment() || b.as_constant(self.value).is_some() {
            return b.delay_to(self.value, time);
        }
        b.note(
            "What belongs to a whole frame waits in a queue, until the frame's last beat has come this far.",
        );
        let pushes = if self.comes_last { Builder::frame_ends } else { Builder::frame_starts };
        let (push, pop) = (b.within(self.segment, |b| pushes(b, self.value.time())), b.frame_ends(time));
        let (capacity, wait) = (self.capacity(b, time, spacing), (time - self.pushed(b)).max(0) as usize);
        let plan = FifoPlan { name: "queue", capacity, wait, step: b.step() };
        let head = b.scope(self.name, |b| Fifo::new(b, plan, push, &[("value", self.value)], pop).head[0]);
        b.at(head, time)
    }

    /// The first time from `time` on at which the value can be had in the present segment.
    pub fn not_before(self, b: &mut Builder, time: i64, spacing: usize) -> i64 {
        if self.segment == b.segment() || b.as_constant(self.value).is_some() {
            return time.max(self.value.time());
        }
        let pushed = self.pushed(b);
        let is_ready = |&time: &i64| {
            let capacity = self.capacity(b, time, spacing);
            time - pushed >= Fifo::ram_latency(b, capacity, &[("value", self.value)]) as i64
        };
        (time.max(pushed)..).find(is_ready).expect("a queue takes a few steps at most")
    }

    /// When it goes into its queue, in an unbroken stream of the longest frames.
    fn pushed(self, b: &mut Builder) -> i64 {
        self.value.time() + if self.comes_last { b.within(self.segment, |b| b.beats()) as i64 - 1 } else { 0 }
    }

    /// Those that are all in leave within a known time, and one more may be under way.
    fn capacity(self, b: &mut Builder, time: i64, spacing: usize) -> usize {
        let longer = b.beats().saturating_sub(b.within(self.segment, |b| b.beats()));
        ((time - self.value.time()) as usize + longer) / spacing + 2 + self.waiting_frames
    }
}
