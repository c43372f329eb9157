//! The control of a stage whose operands come one after the other.
//!
//! The stage sees blocks of `radix × distance` beats. All but the last `distance` of a block fill its queues. Each of
//! those last beats meets its partners, and the first result goes on. The other results then drain at full speed,
//! whether or not the next block is arriving. That is what lets a finished frame out of the stage.

use fftsmith_netlist::{Builder, Segment, Signal, Word};

pub struct Line {
    /// Of the stage's input.
    pub time: i64,
    pub distance: usize,
    radix: usize,
    pub arrives: Signal,
    /// Whether the next beat to arrive is a butterfly's last operand. It is low while results drain.
    pub combining: Signal,
    pub combines: Signal,
    /// The beats that leave. Its origin is the step on which a first result is made, or another leaves its queue.
    pub output: Segment,
    /// The valid bit there. It is timeless.
    pub leaves: Signal,
}

impl Line {
    /// `passes` is high for beats that leave without having been combined.
    pub fn new(b: &mut Builder, time: i64, distance: usize, radix: usize, passes: Option<Signal>) -> Self {
        let (arrives, member) = (b.valid(time), b.count(time, distance, radix));
        let combining = b.is(member, radix as i128 - 1);
        let combining = b.name(combining, "combining");
        let combines = b.and(arrives, combining);
        let combines = b.name(combines, "combines");
        let leaves = b.placeholder(Word::BIT);
        let output = b.add_segment("", leaves, time + ((radix - 1) * distance) as i64, b.beats());
        let line = Self { time, distance, radix, arrives, combining, combines, output, leaves };

        // Once all the first results of a block have left, the others are there to follow.
        let result = line.result(b, 0);
        let is_first = b.is(result, 0);
        let draining = b.not(is_first);
        let draining = b.name(draining, "draining");
        let any = b.any(&[combines.timeless(), draining].into_iter().chain(passes).collect::<Vec<_>>());
        let any = b.name(any, "leaves");
        b.connect(leaves, any);
        line
    }

    /// High for the beats at `time` that are this member of their butterfly.
    pub fn arrives_as(&self, b: &mut Builder, time: i64, member: usize) -> Signal {
        let (valid, own) = (b.valid(time), b.count(time, self.distance, self.radix));
        let is_member = b.is(own, member as i128);
        b.and(valid, is_member)
    }

    /// Which of a butterfly's results is to leave next, as seen so many steps after the stage's input. It is timeless.
    pub fn result(&self, b: &mut Builder, later: i64) -> Signal {
        b.within(self.output, |b| b.count(b.origin() + later, self.distance, self.radix)).timeless()
    }
}
