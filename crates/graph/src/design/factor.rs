//! The Cooley-Tukey factorisation: which butterflies there are, and which rotations stand between them.

use crate::{Arch, Config, Decimation, Digit, Exponents, Linear};

#[derive(Clone, Debug)]
pub(super) enum Factor {
    Butterfly(Digit),
    Rotation(Exponents),
}

pub(super) fn factors(config: &Config, decimation: Decimation, inverse: bool) -> Vec<Factor> {
    let mut stages = config.digits();
    if decimation == Decimation::Time {
        stages.reverse();
    }
    let negacyclic = config.field.is_some_and(|field| field.negacyclic);
    // A negacyclic transform merges its twist into the twiddles, which only works on one side of the butterflies.
    let rotate_first = if negacyclic { !inverse } else { decimation == Decimation::Time };
    let mut splitter = Splitter { inverse, rotate_first, factors: Vec::new() };
    if negacyclic || config.arch == Arch::Iterative {
        splitter.one_rotation_each(&stages, negacyclic);
    } else {
        splitter.split(&stages, config.radix.ilog2() as usize);
    }
    splitter.factors
}

struct Splitter {
    inverse: bool,
    /// Whether groups are split off the end of the stages, as in decimation in time, or off their start.
    rotate_first: bool,
    factors: Vec<Factor>,
}

impl Splitter {
    /// Splits off up to `group` radix-2 stages at a time, and those again into pairs, between which -j is all it takes.
    fn split(&mut self, stages: &[Digit], group: usize) {
        if let [only] = stages {
            return self.factors.push(Factor::Butterfly(*only));
        }
        let is_binary = |digit: &&Digit| digit.radix == 2;
        let binary = match self.rotate_first {
            true => stages.iter().rev().take_while(is_binary).count(),
            false => stages.iter().take_while(is_binary).count(),
        };
        let taken =
            [group, 2, 1].into_iter().map(|most| binary.clamp(1, most)).find(|&taken| taken < stages.len());
        let taken = taken.expect("two stages or more can give up one");
        let (done, pending) = stages.split_at(if self.rotate_first { stages.len() - taken } else { taken });
        self.split(done, group);
        self.factors.push(Factor::Rotation(self.exponents(done, pending)));
        self.split(pending, group);
    }

    /// Radix 2 with a rotation beside every butterfly, even the one that is all ones.
    fn one_rotation_each(&mut self, stages: &[Digit], negacyclic: bool) {
        for (index, &digit) in stages.iter().enumerate() {
            let mut exponents = match self.rotate_first {
                true => self.exponents(&stages[..index], &[digit]),
                false => self.exponents(&[digit], &stages[index + 1..]),
            };
            if negacyclic {
                let others = if self.rotate_first { &mut exponents.done } else { &mut exponents.pending };
                *others = std::mem::take(others).odd();
                exponents.order *= 2;
            }
            let mut pair = [Factor::Butterfly(digit), Factor::Rotation(exponents)];
            if self.rotate_first {
                pair.reverse();
            }
            self.factors.extend(pair);
        }
    }

    fn exponents(&self, done: &[Digit], pending: &[Digit]) -> Exponents {
        Exponents {
            order: done.iter().chain(pending).map(|digit| digit.radix).product(),
            inverse: self.inverse,
            done: Linear::number(done.iter().copied()),
            pending: Linear::number(pending.iter().rev().copied()),
        }
    }
}
