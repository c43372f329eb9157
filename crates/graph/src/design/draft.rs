//! The steps of a network, before any width is known.

use super::noise::Twiddles;
use super::spurs::TableSpurs;
use crate::{Estimate, Format, FrameType, Numbers, Op, Way};

/// Where a step's result gets its format from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    /// The exponent of its input.
    Keep,
    /// This entry of the guard bits, unless the exact result has fewer.
    Guard(usize),
    /// This entry of the guard bits, and this many more: stages that share a word but not an exponent.
    SharedGuard(usize, i32),
    /// The one word of a scheduled or block-floating core.
    Word,
    /// As many bits below the input's lowest as a block-floating core has guard bits.
    Fraction,
    /// The output port's.
    Port,
    /// The output port's, or that of its input if that is finer.
    NoCoarserThanPort,
    /// That of the spectrum that a power is taken of, unless its input is coarser.
    Spectrum,
    /// A butterfly of this stage that a short frame skips.
    Skipped(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub op: Op,
    pub way: Way,
    pub stage: usize,
    pub pass: Option<usize>,
    /// The drafts that give its operands, and the type of its result.
    pub sources: Vec<usize>,
    pub frame: FrameType,
    /// An earlier draft that does the same to another operand, with the same widths.
    pub twin: Option<usize>,
    pub rule: Rule,
    pub twiddles: Option<Factors>,
}

/// The inexact twiddles or coefficients of a step, as the two models of error see them.
#[derive(Clone, Debug)]
pub(super) struct Factors {
    /// Its entry of the twiddle widths.
    pub entry: usize,
    pub noise: Twiddles,
    pub spurs: TableSpurs,
}

#[derive(Clone, Debug)]
pub(super) struct Outline {
    pub drafts: Vec<Draft>,
    /// The positions of a frame.
    pub points: usize,
    /// How many times the frame is halved, or `None` in the outline of the core as it is built.
    pub halvings: Option<u32>,
    /// How many entries the guard bits and the twiddle widths have.
    pub guards: usize,
    pub twiddles: usize,
}

impl Outline {
    /// The bits of each word that is no power. Those are simulated in wider integers.
    pub fn signed_words<'a>(&'a self, results: &'a [(Format, Estimate)]) -> impl Iterator<Item = u32> {
        let signed =
            self.drafts.iter().zip(results).filter(|(draft, _)| draft.frame.numbers != Numbers::Powers);
        signed.map(|(_, (format, _))| format.bits())
    }

    /// The draft whose result the rules of precision judge: the output, or the spectrum that a power is taken of.
    pub fn spectrum(&self) -> usize {
        self.drafts.iter().position(|draft| draft.rule == Rule::Spectrum).unwrap_or(self.drafts.len() - 1)
    }
}
