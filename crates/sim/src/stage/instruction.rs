//! A step made ready to run, and what an arithmetic is given to run it on.

use std::sync::OnceLock;

use fftsmith_graph::{Digit, Field, Format, Network, Op, Rounding, Step};

use super::batch::Point;
use super::integer::Integer;
use super::tables;

pub(super) const MOST_LANES: usize = u16::BITS as usize;
const SHORTEST_PIECE: usize = 256;

/// What all the steps of a transform share.
pub(super) struct Domain {
    pub points: usize,
    pub rounding: Rounding,
    pub field: Option<Field>,
}

impl Domain {
    pub fn of(network: &Network) -> Self {
        Self { points: network.input.points, rounding: network.rounding, field: network.field }
    }
}

/// The steps that compute, in one number system and one choice of integers.
pub(super) trait Kernels<const PARTS: usize>: 'static + Send + Sync {
    type Word: Integer;
    /// What a product is held in.
    type Exact: Integer;
    type Factor: 'static + Copy + Send + Sync;

    /// The constants that a step multiplies by.
    fn factors(domain: &Domain, op: &Op) -> Vec<Self::Factor>;

    fn apply<const LANES: usize>(
        domain: &Domain,
        instruction: &Instruction<Self::Factor>,
        block: PointBlock<Self::Word, PARTS, LANES>,
    );
}

pub(super) struct Instruction<Factor> {
    pub op: Op,
    pub output: Format,
    pub dropped_bits: i32,
    pub factors: Vec<Factor>,
    /// The digit of a position that chooses among a rotation's factors.
    reach: Digit,
    /// The factor of each position, until they repeat.
    spread: OnceLock<Vec<Factor>>,
    /// It works on each run of this many positions by itself.
    pub span: usize,
    /// Of a permutation.
    pub sources: Vec<u32>,
}

impl<Factor: Copy> Instruction<Factor> {
    pub fn new(points: usize, step: Step, factors: Vec<Factor>) -> Self {
        let reach = match step.op {
            Op::Rotate { exponents, .. } | Op::Product { pairs: Some(exponents), .. } => exponents.reach(),
            _ => Digit { stride: points, radix: 1 },
        };
        let span = match step.op {
            Op::Butterfly { digit, .. } => digit.span(),
            Op::Product { pairs: Some(_), .. } => 2,
            op if *op == Op::Normalize || op.untangles() => points,
            _ => 1,
        };
        let sources =
            if let Op::Permute(permutation) = step.op { tables::sources(permutation) } else { Vec::new() };
        Self {
            op: step.op.clone(),
            output: step.output,
            dropped_bits: step.dropped_bits(),
            factors,
            reach,
            spread: OnceLock::new(),
            span,
            sources,
        }
    }

    /// Splits the points from position `start` on into runs that share a factor.
    #[inline(always)]
    pub fn runs<'a, P>(
        &self,
        start: usize,
        points: &'a mut [P],
    ) -> impl Iterator<Item = (&'a mut [P], &Factor)> {
        let (factors, mut index) = (&self.factors[..], self.reach.of(start));
        points.chunks_mut(self.reach.stride).map(
            #[inline(always)]
            move |run| {
                let factor = &factors[index];
                index = if index + 1 == factors.len() { 0 } else { index + 1 };
                (run, factor)
            },
        )
    }

    /// Whether [`Self::pieces`] serves better than runs, which hold no more than one vector.
    pub fn has_short_runs<const LANES: usize>(&self) -> bool {
        self.reach.stride == 1 || self.reach.stride * LANES < MOST_LANES
    }

    /// Splits the points from position `start` on into long pieces, each with a factor for every point.
    #[inline(always)]
    pub fn pieces<'a, P>(
        &self,
        start: usize,
        points: &'a mut [P],
    ) -> impl Iterator<Item = (&'a mut [P], &[Factor])> {
        let spread = match (self.reach.stride, self.factors.len()) {
            (1, SHORTEST_PIECE..) => &self.factors,
            _ => self.spread.get_or_init(|| {
                let length = SHORTEST_PIECE.next_multiple_of(self.reach.span());
                (0..length).map(|position| self.factors[self.reach.of(position)]).collect()
            }),
        };
        let ahead = &spread[start % spread.len()..];
        let (first, rest) = points.split_at_mut(ahead.len().min(points.len()));
        [(first, ahead)].into_iter().chain(rest.chunks_mut(spread.len()).map(|piece| (piece, &spread[..])))
    }

    pub fn moves_frames(&self) -> bool {
        matches!(self.op, Op::Input(_) | Op::Permute(_) | Op::Output(_))
    }
}

/// Consecutive positions of a batch: a whole number of an instruction's spans.
pub(super) struct PointBlock<'a, W, const PARTS: usize, const LANES: usize> {
    pub start: usize,
    pub points: &'a mut [Point<W, PARTS, LANES>],
    /// The whole spectrum of a convolution's first operand.
    pub other: &'a [Point<W, PARTS, LANES>],
    pub flags: &'a mut Flags,
}

#[derive(Default)]
pub(super) struct Flags {
    /// A bit for each lane that saturated at each position; empty until one does.
    pub clamped: Vec<u16>,
    pub exponents: [u32; MOST_LANES],
}

impl Flags {
    /// Moves the flags with their samples.
    pub fn reorder(&mut self, sources: &[u32]) {
        if !self.clamped.is_empty() {
            self.clamped = sources.iter().map(|&source| self.clamped[source as usize]).collect();
        }
    }
}
