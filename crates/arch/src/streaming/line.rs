//! The control of a stage whose operands come one after the other.
//!
//! The stage sees blocks of `radix × distance` beats. All but the last `distance` of a block fill its queues. Each of
//! those last beats meets its partners, and the first result goes on. The other results then drain at full speed,
//! whether or not the next block is arriving. That is what lets a finished frame out of the stage.

use fftsmith_netlist::{Builder, Segment, Signal, Word};

use crate::blocks::fifo::{Fifo, FifoPlan};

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
    /// Whether every word stays until `distance` more have come, unless it drains.
    pub is_regular: bool,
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
        let output = b.add_segment("leaving", leaves, time + ((radix - 1) * distance) as i64, b.beats());
        let line = Self {
            time,
            distance,
            radix,
            arrives,
            combining,
            combines,
            output,
            leaves,
            is_regular: passes.is_none(),
        };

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

    /// The one queue of a radix-2 line, which takes a word for each beat that arrives and gives one for each that leaves.
    /// Returns its oldest word, which is timeless.
    pub fn queue(&self, b: &mut Builder, data: &[(&str, Signal)]) -> Vec<Signal> {
        let distance = self.distance;
        if !self.is_regular || distance > b.technology.longest_register_line {
            let plan = FifoPlan { name: "delay", capacity: distance, wait: distance, step: b.step() };
            return Fifo::new(b, plan, self.arrives, data, self.leaves).head;
        }
        b.check_together(
            &[self.arrives].into_iter().chain(data.iter().map(|field| field.1)).collect::<Vec<_>>(),
        );
        let drained = b.within(self.output, |b| b.count(b.origin(), 1, distance)).timeless();
        let is_draining = self.result(b, 0);
        let purpose = format!(
            "A row of {distance} places. Every word moves on with a push, and those that are draining also without one."
        );
        b.block(["delay", "delay_line"], purpose, |b| {
            let arrives = b.port(self.arrives.timeless(), "push");
            let take = |(name, field): &(&str, Signal)| b.port(field.timeless(), &format!("in_{name}"));
            let mut word: Vec<_> = data.iter().map(take).collect();
            let (is_draining, drained) = (b.port(is_draining, "draining"), b.port(drained, "drained"));
            for place in 0..distance {
                let number = b.constant(place as i128);
                let is_old = if place == 0 { number } else { b.less(drained, number) };
                let drains = b.and(is_draining, is_old);
                let moves = b.or(arrives, drains);
                let enable = b.on(moves);
                let place = if place + 1 == distance { "out".into() } else { format!("place{place}") };
                for (field, (name, _)) in word.iter_mut().zip(data) {
                    *field = b.flip_flop(*field, Some(enable), None, &format!("{place}_{name}"));
                }
            }
            word
        })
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
