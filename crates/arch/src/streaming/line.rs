//! The control of a stage whose operands come one after the other.
//!
//! The stage sees blocks of `radix × distance` beats. All but the last `distance` of a block fill its queues. Each of
//! those last beats meets its partners, and the first result goes on. The other results then drain at full speed,
//! whether or not the next block is arriving.

use fftsmith_netlist::{Builder, Signal};

use crate::blocks::follow::Follower;

pub struct Line {
    /// Of the stage's input.
    pub time: i64,
    pub distance: usize,
    radix: usize,
    pub arrives: Signal,
    /// Whether the next beat to arrive is a butterfly's last operand. It is low while results drain.
    pub combining: Signal,
    pub combines: Signal,
    pub follower: Follower,
}

impl Line {
    pub fn new(b: &mut Builder, time: i64, distance: usize, radix: usize) -> Self {
        let (arrives, member) = (b.valid(time), b.count(time, distance, radix));
        let combining = b.is(member, radix as i128 - 1);
        let combining = b.name(combining, "combining");
        let combines = b.and(arrives, combining);
        let combines = b.name(combines, "combines");
        let within = b.count(time, 1, distance);
        let is_last = b.is(within, distance as i128 - 1);
        let block_ends = b.and(combines, is_last);
        let block_ends = b.name(block_ends, "block_ends");
        let follower = Follower::of_blocks(b, combines, block_ends, radix * distance, (radix - 1) * distance);
        Self { time, distance, radix, arrives, combining, combines, follower }
    }

    /// High for the beats at `time` that are this member of their butterfly.
    pub fn arrives_as(&self, b: &mut Builder, time: i64, member: usize) -> Signal {
        let (valid, own) = (b.valid(time), b.count(time, self.distance, self.radix));
        let is_member = b.is(own, member as i128);
        b.and(valid, is_member)
    }

    /// Which queue of results is draining, as seen so many steps after the stage's input. It is timeless.
    pub fn draining_queue(&self, b: &mut Builder, later: usize) -> Signal {
        b.within(self.follower.drain, |b| b.count(b.origin() + later as i64, self.distance, self.radix - 1))
            .timeless()
    }

    /// Whether that is this one.
    pub fn drains(&self, b: &mut Builder, later: usize, queue: usize) -> Signal {
        let is_draining = b.within(self.follower.drain, |b| b.valid(b.origin() + later as i64)).timeless();
        let which = self.draining_queue(b, later);
        let is_this = b.is(which, queue as i128);
        b.and(is_draining, is_this)
    }
}
