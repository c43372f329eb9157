//! A memory of one frame, which gives each beat what the same beat of the frame before has left for it.

use fftsmith_netlist::{Builder, Signal, Word};

use crate::blocks::memory::{Banks, MemoryPort};

/// The steps from a read address to its word, cleared if it is to be.
const READ_STEPS: i64 = 3;
/// A frame this short is kept in registers. It would come round before a RAM had taken its word and given it back.
const MOST_REGISTERS: usize = 8;

pub struct Recall<'a> {
    pub name: &'a str,
    /// Of the words that are kept for each beat.
    pub names: &'a [String],
    pub word: Word,
    /// Whether the beat at a time is to get zeros instead. The first frame after a reset must be.
    pub forgets: &'a dyn Fn(&mut Builder, i64) -> Signal,
}

impl Recall<'_> {
    /// The first time from `time` on at which a word can be recalled.
    pub fn not_before(b: &Builder, time: i64) -> i64 {
        time.max(b.origin() + if b.beats() > MOST_REGISTERS { READ_STEPS } else { 0 })
    }

    /// `update` is given the words that are recalled at `time`, and returns those to keep, at the same time. The results
    /// are both: the recalled words, and the kept ones a step later.
    pub fn build(
        &self,
        b: &mut Builder,
        time: i64,
        update: impl FnOnce(&mut Builder, &[Signal]) -> Vec<Signal>,
    ) -> [Vec<Signal>; 2] {
        let kept: Vec<_> = self.names.iter().map(|_| b.placeholder(self.word)).collect();
        let kept: Vec<_> = kept.into_iter().map(|word| b.at(word, time)).collect();
        let (recalled, held) = match b.beats() > MOST_REGISTERS {
            true => self.in_ram(b, time, &kept),
            false => self.in_registers(b, time, &kept),
        };
        let updated = update(b, &recalled);
        kept.into_iter().zip(updated).for_each(|(kept, updated)| b.connect(kept, updated));
        [recalled, held]
    }

    fn in_ram(&self, b: &mut Builder, time: i64, kept: &[Signal]) -> (Vec<Signal>, Vec<Signal>) {
        let (beats, named) =
            (b.beats(), |what: &str, field: &String| format!("{}_{what}_{field}", self.name));
        let held: Vec<_> =
            kept.iter().zip(self.names).map(|(&word, name)| b.register(word, &named("new", name))).collect();
        let port =
            MemoryPort { row: b.count(time + 1, 1, beats), enable: b.valid(time + 1), data: held.clone() };
        let fields: Vec<_> = held.iter().map(|&word| ("", word)).collect();
        let row = b.count(time - READ_STEPS + i64::from(!b.ram_is_slow(beats, &fields)), 1, beats);
        let banks = Banks { name: self.name, depth: beats, names: self.names, reads_while_writing: false };
        let is_wanted = b.valid(row.time());
        let stored = banks.build(b, &[port], &[row], &[is_wanted]).remove(0);
        let cleared = self.cleared(b, time - 1, stored);
        let old = |(word, name)| b.register(word, &named("old", name));
        (cleared.into_iter().zip(self.names).map(old).collect(), held)
    }

    fn in_registers(&self, b: &mut Builder, time: i64, kept: &[Signal]) -> (Vec<Signal>, Vec<Signal>) {
        let valid = b.valid(time);
        let moves = b.on(valid);
        let row = |(&word, field): (&Signal, &String)| {
            let name = |place: usize| format!("{}_{field}_place{place}", self.name);
            let first = b.flip_flop(word, Some(moves), None, &name(0));
            let last =
                (1..b.beats()).fold(first, |word, place| b.flip_flop(word, Some(moves), None, &name(place)));
            (b.at(last, time), b.at(first, time + 1))
        };
        let (stored, held) = kept.iter().zip(self.names).map(row).unzip();
        (self.cleared(b, time, stored), held)
    }

    fn cleared(&self, b: &mut Builder, time: i64, words: Vec<Signal>) -> Vec<Signal> {
        let forgets = (self.forgets)(b, time);
        let zero = b.constant_in(0, self.word);
        words.into_iter().map(|word| b.choose(forgets, zero, word)).collect()
    }
}
