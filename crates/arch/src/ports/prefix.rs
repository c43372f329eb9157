//! A cyclic prefix at the input port: dropping a forward frame's, and the length of the one that an inverse frame gets.

use fftsmith_graph::Config;
use fftsmith_netlist::{Builder, Signal, Word};

use super::config_port::{ConfigPort, Part};
use super::settings::at_most;

/// Lengths are in *steps* of [`Config::prefix_step`] samples. A setting can come with its frame's first beat, so that
/// beat needs only two flags of it, and all the arithmetic starts from registers.
pub struct Prefix {
    /// As it was asked for, and the most that the current frame can have.
    steps: Part,
    most: Signal,
    inverse: Part,
    /// Whether a frame that starts now has its first beat dropped, and its second.
    drops: [Signal; 2],
    beats_per_step: usize,
    turns: usize,
}

impl Prefix {
    /// `samples` and `is_inverse` are those of the word on the port, and `halvings` those of the current frame.
    pub fn new(
        b: &mut Builder,
        config: &Config,
        port: ConfigPort,
        [samples, is_inverse]: [Signal; 2],
        inverse: Part,
        halvings: Signal,
    ) -> Self {
        let (step, beats_per_step) =
            (config.prefix_step(), config.prefix_step() / config.lanes * config.channels.in_turn);
        let at_least = |b: &mut Builder, count: usize| {
            let below = b.constant(count as i128 - 1);
            b.less(below, samples)
        };
        // A step is a power of two, or else the whole frame of a parallel core.
        let steps = if step < config.size { b.shift_right(samples, step.ilog2()) } else { at_least(b, step) };
        let drops = [(1, "drops_first"), (2, "drops_second")].map(|(beats, name): (usize, _)| {
            let needed = beats.div_ceil(beats_per_step) * step;
            let is_long_enough = if needed <= config.size { at_least(b, needed) } else { b.constant(0) };
            let drops = b.and_not(is_long_enough, is_inverse);
            port.keep(b, drops, (config.input().prefix_samples() >= needed).into(), name).coming
        });
        let lengths = (0..=config.most_halvings()).map(|halvings| (config.size >> halvings) / step);
        let most = b.select_constant(halvings, lengths);
        let steps = port.keep(b, steps, 0, "prefix");
        Self {
            steps,
            most: b.name(most, "longest_prefix"),
            inverse,
            drops,
            beats_per_step,
            turns: config.channels.in_turn,
        }
    }

    /// Whether the beat that comes next is past any prefix that is dropped.
    pub fn is_past(&self, b: &mut Builder, enters: Signal, at_start: Signal) -> Signal {
        if b.as_constant(self.drops[0]) == Some(0) {
            return b.constant(1);
        }
        // Channels in turn have a fixed prefix. Otherwise a step has a power of two of beats.
        let ends = [self.steps.current, self.most].map(|steps| match b.as_constant(steps) {
            Some(steps) => b.constant(steps * self.beats_per_step as i128),
            None => b.shift_left(steps, self.beats_per_step.ilog2()),
        });
        let word = b.as_constant(ends[0]).map_or(ends[1].word, |_| ends[0].word).union(Word::unsigned(2));
        // How many beats of the frame will have come with the next, from its second on.
        let count = b.state("prefix_beats", word, Some(enters), None, |b, count| {
            let (two, more) = (b.constant(2), b.offset(count, 1));
            b.choose(at_start, two, more)
        });
        let drops_next = b.state("drops_next", Word::BIT, Some(enters), Some(0), |b, drops_next| {
            let reached = ends.map(|end| b.equal(count, end));
            let is_last = b.any(&reached);
            let is_last = b.name(is_last, "ends_prefix");
            let goes_on = b.and_not(drops_next, is_last);
            b.choose(at_start, self.drops[1], goes_on)
        });
        let drops = b.choose(at_start, self.drops[0], drops_next);
        let is_past = b.not(drops);
        b.name(is_past, "is_past_prefix")
    }

    /// The beats that the last buffer inserts before the current frame, or before one that starts now if `at_start`.
    pub fn inserted(&self, b: &mut Builder, at_start: Signal) -> Signal {
        let [steps, inverse] =
            [self.steps, self.inverse].map(|part| b.choose(at_start, part.coming, part.current));
        let steps = at_most(b, steps, self.most);
        let beats = b.as_constant(steps).map_or(steps, |steps| b.constant(steps * self.turns as i128));
        let beats = b.mask(inverse, beats);
        b.name(beats, "inserted_beats")
    }
}
