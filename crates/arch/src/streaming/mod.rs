//! The streaming architecture: each step of the network is a stage of one pipeline, some lanes wide.
//!
//! A butterfly on one of the lanes' digits finds its operands side by side. On any other digit they come in one lane,
//! and a delay line with feedback brings them together. In a feed-forward pipeline the lanes move from digit to digit
//! instead, so that the first case always holds. Whatever needs another order goes through a frame buffer.

mod butterfly;
mod commutator;
mod headers;
mod lane;
mod line;
mod order;
mod parts;
mod untangle;

use fftsmith_graph::{Digit, Exponents, Op, Shuffle, Step, Way};
use fftsmith_netlist::Builder;
pub use lane::Lane;
pub use line::Line;

use crate::Context;
use crate::buffer::{self, Job, Meeting};
use crate::float;
use crate::normalize::Normalizer;
use crate::spectrometer;
use crate::stream::Stream;
use lane::Owed;
use parts::InParts;

/// Builds the steps of a path, in modules whose names start with `prefix`.
pub fn fold(b: &mut Builder, context: Context, stream: Stream, path: &[Step], prefix: &str) -> Stream {
    let parts = InParts::new(context, &stream, path);
    let renumbered: Option<Vec<_>> = parts
        .as_ref()
        .map(|parts| path.iter().zip(&parts.ops).map(|(step, op)| Step { op, ..*step }).collect());
    let path = renumbered.as_deref().unwrap_or(path);
    let mut pipeline = Pipeline {
        context,
        stream,
        path,
        prefix,
        turn: None,
        owed: Vec::new(),
        is_swapped: false,
        is_ordered: false,
        has_begun: false,
        part_size: context.network.config.points(),
    };
    for (index, step) in path.iter().enumerate() {
        match &parts {
            Some(parts) if index == parts.apart.start => pipeline.part(b, step),
            Some(parts) if index == parts.apart.end => pipeline.order_parts(b),
            _ => {}
        }
        pipeline.step(b, index);
        pipeline.stream.has_taken(step);
        pipeline.stream.align(b, 0);
    }
    pipeline.stream
}

struct Pipeline<'a> {
    context: Context<'a>,
    stream: Stream,
    path: &'a [Step<'a>],
    prefix: &'a str,
    /// What earlier steps have left to later ones: a rotation by ±j, quarter turns, and an exchange of the frame's halves.
    turn: Option<&'a Exponents>,
    owed: Vec<Owed>,
    is_swapped: bool,
    /// Whether a buffer has already brought the frame into the output's order.
    is_ordered: bool,
    /// Whether the frame has been laid out for the stages.
    has_begun: bool,
    /// The positions that the lanes move among: those of a frame, or of each of its [parts].
    part_size: usize,
}

impl<'a> Pipeline<'a> {
    fn step(&mut self, b: &mut Builder, index: usize) {
        let (step, before, after) = (&self.path[index], &self.path[..index], &self.path[index + 1..]);
        match step.op {
            Op::Input(_) | Op::Product { .. } => {}
            Op::Window { window, .. } => spectrometer::weigh(b, self.context, step, window, &mut self.stream),
            &Op::Power { is_packed } => {
                spectrometer::square(b, self.context, step, is_packed, &mut self.stream)
            }
            &Op::Accumulate(frames) => {
                spectrometer::accumulate(b, self.context, step, frames, &mut self.stream)
            }
            // The next butterfly's adders do this one.
            Op::Rotate { exponents, .. } if self.is_free(exponents) => self.turn = Some(exponents),
            Op::Rotate { .. } if before.last().is_some_and(|earlier| share_a_rotator(earlier, step)) => {}
            Op::Rotate { exponents, .. } => self.rotate(b, step, exponents, after),
            &Op::Butterfly { digit, .. } => self.butterfly(b, step, digit, after),
            &Op::Untangle { inverse, .. } => self.untangle(b, step, inverse, after),
            // The stages' order is untangled as it is, and the buffer beside that sees to the port's.
            Op::Permute(permutation)
                if permutation.shuffle != Shuffle::Keep && self.path.iter().any(untangles) => {}
            Op::Permute(permutation) if step.stage == 0 => self.order_input(b, permutation, after),
            // A power does not mind the order, so the buffer stands on whichever side of it has fewer bits.
            Op::Permute(_)
                if after.iter().any(squares) && self.context.network.output_width < 2 * step.input.bits() => {
            }
            Op::Permute(_) | Op::Output(_) => self.order_output(b, None),
            &Op::ToCodes(float) => float::unpack(b, self.context, float, &mut self.stream),
            &Op::ToFloats(float) => {
                let exponent =
                    self.stream.exponent.take().expect("a frame keeps the exponent that it came with");
                float::pack(b, self.context, float, exponent, &mut self.stream)
            }
            Op::Normalize => self.order_output(b, Some(Normalizer::new(*step))),
            Op::Round | Op::Shift { .. } | Op::Saturate | Op::Divide(_) | Op::Swap => {
                let ends_the_transform = step.stage > 0 && !after.iter().any(multiplies_or_adds);
                let follows_work = before.last().is_some_and(|earlier| {
                    multiplies_or_adds(earlier) || matches!(earlier.op, Op::Power { .. } | Op::Accumulate(_))
                });
                if ends_the_transform && after.iter().any(squares) {
                    self.begin_module(b, "spectrum", "Rounds the spectrum to the bits that its power needs.");
                } else if ends_the_transform && !matches!(step.op, Op::Divide(_)) && follows_work {
                    self.begin_module(b, "scale", "Brings the results to the output's format.");
                }
                // A schedule rounds and clamps after the last stage, and then the output does so again.
                let mut recent =
                    before.iter().rev().take_while(|earlier| matches!(earlier.op, Op::Round | Op::Saturate));
                let scope = match recent.any(|earlier| earlier.op == step.op) {
                    true => "final",
                    // The operands of a convolution share their first stage.
                    false => self.stream.exit.strip_suffix("_out").unwrap_or(""),
                };
                b.scope(scope, |b| self.stream.apply(b, self.context, step));
            }
        }
        if multiplies_or_adds(step) && !after.iter().any(multiplies_or_adds) {
            self.leave_stages(b);
        }
    }

    fn begin_module(&mut self, b: &mut Builder, name: &str, purpose: impl Into<String>) {
        self.stream.leave(b, self.context);
        if !self.owed.is_empty() {
            b.describe(&headers::left_turned(&self.owed));
        }
        self.stream.begin_module(b, self.context, &format!("{}{name}", self.prefix), purpose);
    }

    fn is_free(&self, exponents: &Exponents) -> bool {
        self.context.arithmetic.has_symmetries() && exponents.is_trivial()
    }

    fn untangle(&mut self, b: &mut Builder, step: &Step, inverse: bool, after: &[Step]) {
        let (context, layout) = (self.context, self.stream.layout);
        if self.stream.pairs.is_none() {
            self.begin_module(
                b,
                "pair_bins",
                "Brings each bin k and its opposite, N/2 - k, together in one beat.",
            );
        }
        if !inverse {
            buffer::meet_late(b, &mut self.stream);
        } else if self.stream.pairs.is_none() {
            let job = Job::new(self.spectrum_order(context.network.config.input_order), layout);
            Job { gives_pairs: true, ..job }.build(b, context, &mut self.stream);
        }
        self.begin_module(b, "untangle", untangle::purpose(inverse));
        untangle::untangle(b, context, step, &mut self.stream);
        self.stream.has_taken(step);
        if inverse {
            self.begin_module(b, "part_bins", "Gives each of two opposite bins a beat of its own again.");
        }
        match (inverse, self.stream.pairs) {
            (true, Some(Meeting::Early)) => buffer::part_early(b, &mut self.stream),
            (true, _) => drop(Job::new(self.keep(), layout).build(b, context, &mut self.stream)),
            // A product takes the pairs as they are, and so does the buffer that waits for a peak.
            (false, _) if context.network.config.convolve => {}
            (false, _) if after.iter().any(|later| *later.op == Op::Normalize) => {}
            (false, _) => self.order_output(b, None),
        }
    }

    fn rotate(&mut self, b: &mut Builder, step: &Step, exponents: &Exponents, after: &[Step]) {
        self.lay_out_for_stages(b, self.keep(), after);
        self.gather_rotations(b, step, exponents, after);
        let steps: Vec<_> =
            [step].into_iter().chain(after.first().filter(|next| share_a_rotator(step, next))).collect();
        let purpose = headers::rotations(&steps, self.context.arithmetic.has_symmetries());
        self.begin_module(b, &format!("rotate{}", step.stage), purpose);
        let (context, layout, owed) = (self.context, self.stream.layout, std::mem::take(&mut self.owed));
        if step.way == Way::Both {
            return self.stream.map(b, |b, index, sample| {
                Lane { index, layout }.rotate(b, context, step, sample, exponents, &owed)
            });
        }
        b.stop_looking_ahead();
        let inverse = self.stream.is_inverse(b, b.origin());
        self.stream.map(b, |b, index, sample| {
            Lane { index, layout }.rotate_either_way(b, context, &steps, inverse, sample)
        });
    }

    fn butterfly(&mut self, b: &mut Builder, step: &'a Step<'a>, digit: Digit, after: &[Step]) {
        self.lay_out_for_stages(b, self.keep(), &[*step]);
        let is_exact = |later: &&Step| match later.op {
            Op::Butterfly { digit, .. } => digit.radix == 2,
            Op::Rotate { exponents, .. } => self.is_free(exponents),
            _ => false,
        };
        let may_turn =
            after.iter().find(|later| !is_exact(later)).is_some_and(|next| can_absorb(next, digit));
        let (turn, is_swapped) = (self.turn.take(), std::mem::take(&mut self.is_swapped));
        let stage = butterfly::Stage { step, digit, turn, may_turn, is_swapped };
        let layout = self.layout_for(self.stream.layout, digit);
        if layout != self.stream.layout {
            self.commute(b, layout, &format!("for_stage{}", step.stage));
        }
        self.begin_module(b, &format!("stage{}", step.stage), headers::butterflies(stage, layout));
        if stage.build(b, self.context, &mut self.stream) {
            let inverse = turn.is_some_and(|turn| turn.inverse);
            self.owed.push(Owed { digit, turned_by: turn.map(|turn| turn.done.terms[0].0), inverse });
        }
    }
}

pub fn untangles(step: &Step) -> bool {
    matches!(step.op, Op::Untangle { .. })
}

fn squares(step: &Step) -> bool {
    matches!(step.op, Op::Power { .. })
}

fn multiplies_or_adds(step: &Step) -> bool {
    matches!(step.op, Op::Butterfly { .. } | Op::Rotate { .. } | Op::Untangle { .. })
}

/// Whether two neighbouring steps are the rotations of the two directions.
pub fn share_a_rotator(first: &Step, second: &Step) -> bool {
    [first, second].iter().all(|step| matches!(step.op, Op::Rotate { .. }) && step.way != Way::Both)
        && first.way != second.way
}

/// Whether a step is a rotator that can make up for quarter turns of the samples in which `digit` is 1.
fn can_absorb(step: &Step, digit: Digit) -> bool {
    matches!(step.op, Op::Rotate { exponents, .. }
        if exponents.order.is_multiple_of(4) && exponents.digits().any(|own| own == digit))
}
