//! Feed-forward stages from natural order to natural order, without a buffer for whole frames.
//!
//! Each of the P lanes of the input has every P-th sample. Commutators send those *parts* one after the other, each over
//! all the lanes, and the stages transform each part by itself. A buffer of one part's length puts that in natural order.
//! The last stages then join the parts, with delay feedback, and leave the whole frame in natural order.

use std::ops::Range;

use fftsmith_graph::{Digit, Exponents, Linear, Op, Permutation, Shuffle, Step, Structure};
use fftsmith_netlist::Builder;

use super::{Pipeline, commutator, multiplies_or_adds};
use crate::Context;
use crate::arithmetic::at;
use crate::buffer::Job;
use crate::layout::Layout;
use crate::stream::Stream;

/// A path, with each digit where it stands when the pipeline comes to it.
pub struct InParts {
    /// The steps that work on each part by itself.
    pub apart: Range<usize>,
    pub ops: Vec<Op>,
}

impl InParts {
    /// `None` where the path needs a buffer for whole frames anyway, or where joining would take rotators on every lane.
    pub fn new(context: Context, stream: &Stream, path: &[Step]) -> Option<Self> {
        let config = &context.network.config;
        let (points, lanes) = (config.points(), config.points_per_beat());
        let is_plain =
            stream.prefix.is_none() && !stream.steers_stages && config.scaling.schedule().is_none();
        let fits = points.is_power_of_two() && points >= lanes * lanes;
        (config.structure == Some(Structure::FeedForward) && is_plain && fits).then_some(())?;

        let is_trivial = |step: &Step| matches!(step.op, Op::Rotate { exponents, .. } if context.arithmetic.has_symmetries() && exponents.is_trivial());
        let first = path.iter().position(multiplies_or_adds)?;
        let joins = path
            .iter()
            .position(|step| matches!(step.op, Op::Butterfly { digit, .. } if digit.stride < lanes))?;
        // A quarter turn goes with the butterfly after it.
        let joins = joins - usize::from(joins > first && is_trivial(&path[joins - 1]));
        let is_possible = |(place, step): (usize, &Step)| match step.op {
            Op::Permute(permutation) => place > joins && *permutation == reversal(points),
            Op::Rotate { .. } => place < joins || is_trivial(step),
            op => *op != Op::Normalize && !op.untangles(),
        };
        let reorders = path.iter().any(|step| matches!(step.op, Op::Permute(_)));
        (reorders && !config.convolve && path.iter().enumerate().all(is_possible)).then_some(())?;

        let renumbered = |(place, step): (usize, &Step)| {
            let moved = |digit: Digit| {
                let is_reversed = place >= joins || digit.stride < lanes;
                Digit {
                    stride: if is_reversed { points / digit.span() } else { digit.stride / lanes },
                    ..digit
                }
            };
            let factor = |factor: &Linear| Linear {
                terms: factor.terms.iter().map(|&(digit, weight)| (moved(digit), weight)).collect(),
                ..*factor
            };
            let mut op = step.op.clone();
            match &mut op {
                Op::Butterfly { digit, .. } => *digit = moved(*digit),
                Op::Rotate { exponents: Exponents { done, pending, .. }, .. } => {
                    (*done, *pending) = (factor(done), factor(pending));
                }
                Op::Permute(permutation) => *permutation = Permutation::keep(points),
                _ => {}
            }
            op
        };
        Some(Self { apart: first..joins, ops: path.iter().enumerate().map(renumbered).collect() })
    }
}

fn reversal(points: usize) -> Permutation {
    Permutation { shuffle: Shuffle::Unreverse, ..Permutation::keep(points) }
}

impl Pipeline<'_> {
    /// The lanes' digits become the highest of the beat's number, and those become the lanes.
    pub(super) fn part(&mut self, b: &mut Builder, next: &Step) {
        let (lanes, beats) = (self.stream.layout.lanes, b.beats());
        for bit in 0..lanes.ilog2() {
            let purpose =
                "Sends the samples of different input lanes one after the other, each over more lanes.";
            self.begin_module(b, &format!("part{}", bit + 1), purpose);
            commutator::exchange(b, self.context, &mut self.stream, beats >> (bit + 1), false);
            if 2 << bit < lanes || !matches!(next.op, Op::Butterfly { .. }) {
                self.stream.map(b, |b, _, sample| self.context.arithmetic.register(b, sample, "result"));
            }
        }
        // The highest digit came in first, and so has gone furthest down.
        let reversed = |lane: usize| lane.reverse_bits() >> (usize::BITS - lanes.ilog2());
        self.stream.lanes = (0..lanes).map(|lane| self.stream.lanes[reversed(lane)].clone()).collect();
        self.stream.layout = self.stream.layout.holding(Digit { stride: beats / 2, radix: 2 });
        (self.has_begun, self.part_size) = (true, beats);
    }

    /// To the buffer, each part is a frame.
    pub(super) fn order_parts(&mut self, b: &mut Builder) {
        let (lanes, beats) = (self.stream.layout.lanes, b.beats());
        self.begin_module(b, "reorder_parts", "Buffers each part of a frame, and puts it in natural order.");
        self.count_frames_of(b, "part", beats / lanes);
        Job::new(reversal(self.part_size), Layout::plain(lanes)).build(b, self.context, &mut self.stream);
        self.count_frames_of(b, "whole", beats);
    }

    /// Goes on in a segment that has the same beats.
    fn count_frames_of(&mut self, b: &mut Builder, name: &str, beats: usize) {
        let (time, early) = (self.stream.align(b, 0), (self.stream.time() - 1).max(b.origin()));
        let valid = b.valid(early);
        self.stream.segment = b.begin_segment(name, valid, early, beats);
        self.stream.lanes = self.stream.lanes.iter().map(|lane| at(b, lane, time)).collect();
    }
}
