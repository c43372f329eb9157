//! Where the stages of one transform round, and to what.

use super::draft::Rule;
use crate::{Config, Op, Scaling};

pub(super) enum Policy {
    /// Residues are never rounded.
    Exact,
    /// Words grow as they must, and are rounded only where they are multiplied.
    Growing,
    /// Every stage ends in the same word.
    OneWord(OneWord),
}

pub(super) struct OneWord {
    /// Its entry of the guard bits.
    guard: usize,
    /// What each stage still to come drops, the next one last.
    shifts: Vec<i64>,
    kind: WordKind,
}

#[derive(Clone, Copy, PartialEq)]
enum WordKind {
    /// Each stage drops as much as it can gain.
    Halving,
    /// Each stage drops what it is told to, and saturates.
    Scheduled,
    /// Each stage first drops what its frame needs.
    Floating,
}

/// What a policy puts round the operations of one stage.
#[derive(Default)]
pub(super) struct Roundings {
    pub before: Option<(Op, Rule)>,
    /// The rule for a result that twiddles have made inexact. `None` gives it guard bits of its own.
    pub multiplied: Option<Rule>,
    pub after: Vec<(Op, Rule)>,
}

/// What a policy needs to know of a stage.
#[derive(Clone, Copy)]
pub(super) struct StageShape {
    pub has_butterflies: bool,
    pub ends_in_twiddles: bool,
}

impl Policy {
    /// `gains` has the bits by which each stage can grow. `new_guard` gives out an entry of the guard bits.
    pub fn new(config: &Config, gains: Vec<i64>, new_guard: impl FnOnce() -> usize) -> Self {
        let (kind, mut shifts) = match &config.scaling {
            Scaling::Exact => return Policy::Exact,
            Scaling::Schedule(shifts) => (WordKind::Scheduled, shifts.clone()),
            _ if !config.shares_datapath() => return Policy::Growing,
            Scaling::BlockFloat if !config.floats_at_the_end() => (WordKind::Floating, vec![0; gains.len()]),
            _ => (WordKind::Halving, gains),
        };
        shifts.reverse();
        Policy::OneWord(OneWord { guard: new_guard(), shifts, kind })
    }

    /// The rounding that brings the input to the stages' word.
    pub fn entry(&self) -> Option<Rule> {
        let Policy::OneWord(word) = self else { return None };
        Some(if word.kind == WordKind::Floating { Rule::Fraction } else { word.rule() })
    }

    pub fn next_stage(&mut self, shape: StageShape) -> Roundings {
        let Policy::OneWord(word) = self else { return Roundings::default() };
        word.shifts.pop().expect("a shift for each stage");
        let (end, kept) = (word.rule(), Roundings { multiplied: Some(Rule::Keep), ..Roundings::default() });
        match word.kind {
            WordKind::Halving if shape.ends_in_twiddles => Roundings { multiplied: Some(end), ..kept },
            WordKind::Halving => Roundings { after: vec![(Op::Round, end)], ..kept },
            WordKind::Scheduled => {
                Roundings { after: vec![(Op::Round, end), (Op::Saturate, Rule::Word)], ..kept }
            }
            WordKind::Floating => {
                Roundings { before: shape.has_butterflies.then_some((Op::Normalize, Rule::Word)), ..kept }
            }
        }
    }
}

impl OneWord {
    fn rule(&self) -> Rule {
        Rule::SharedGuard(self.guard, self.shifts.iter().sum::<i64>() as i32)
    }
}
