//! Values that belong to a whole frame, and go round the memories that the frame goes through.

use fftsmith_netlist::{Builder, Segment, Signal};

use crate::blocks::fifo::{Fifo, Plan};

/// A value that is known beside the beats of an earlier segment.
#[derive(Clone, Copy)]
pub struct Carried {
    pub name: &'static str,
    pub value: Signal,
    pub segment: Segment,
    /// How many more frames than the pipeline holds can wait between there and any later segment.
    pub waiting_frames: usize,
}

impl Carried {
    /// The value beside the beats of the present segment at `time`. Frames start at least `spacing` steps apart.
    pub fn at(self, b: &mut Builder, time: i64, spacing: usize) -> Signal {
        if self.segment == b.segment() {
            return b.delay_to(self.value, time);
        }
        b.note("What belongs to a whole frame waits in a queue, from the frame's first beat until its last has come this far.");
        let (push, beats_in) = b.within(self.segment, |b| (b.frame_starts(self.value.time()), b.beats()));
        let (pop, wait) = (b.frame_ends(time), (time - self.value.time()) as usize);
        // Those that are all in leave within a known time, and one more may be under way.
        let capacity = (wait + b.beats().saturating_sub(beats_in)) / spacing + 2 + self.waiting_frames;
        let plan = Plan { name: "frames", capacity, wait, step: b.step() };
        let head = b.scope(self.name, |b| Fifo::new(b, plan, push, &[("value", self.value)], pop).head[0]);
        b.at(head, time)
    }
}
