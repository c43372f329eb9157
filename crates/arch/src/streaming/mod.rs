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
mod plan;
mod rewrites;
mod untangle;

use fftsmith_graph::{Exponents, Op, Step, Way};
use fftsmith_netlist::Builder;
pub use lane::Lane;
pub use line::Line;

use crate::Context;
use crate::buffer::{self, BinPairing, Job};
use crate::float;
use crate::normalize::Normalizer;
use crate::spectrometer;
use crate::stream::Stream;
use butterfly::ButterflyStage;
use lane::PendingRotation;
use parts::InParts;
use plan::{Facts, MapModule, Plan, Unit};
pub use rewrites::share_a_rotator;

/// Builds the steps of a path, in modules whose names start with `prefix`.
pub fn fold(b: &mut Builder, context: Context, stream: Stream, path: &[Step], prefix: &str) -> Stream {
    let parts = InParts::new(context, &stream, path);
    let renumbered: Option<Vec<_>> = parts
        .as_ref()
        .map(|parts| path.iter().zip(&parts.ops).map(|(step, op)| Step { op, ..*step }).collect());
    let path = renumbered.as_deref().unwrap_or(path);
    let plan = Plan::new(path, Facts::of(context.network));
    let part_size = context.network.input.points;
    let mut pipeline =
        Pipeline { context, stream, path, prefix, pending: Vec::new(), has_begun: false, part_size };
    for (index, (step, &unit)) in path.iter().zip(&plan.units).enumerate() {
        match &parts {
            Some(parts) if index == parts.apart.start => pipeline.part(b, step),
            Some(parts) if index == parts.apart.end => pipeline.order_parts(b),
            _ => {}
        }
        pipeline.build(b, step, unit, plan.after(index));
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
    /// The quarter turns that stages have left to the next rotator.
    pending: Vec<PendingRotation>,
    /// Whether the frame has been laid out for the stages.
    has_begun: bool,
    /// The positions that the lanes move among: those of a frame, or of each of its [parts].
    part_size: usize,
}

impl<'a> Pipeline<'a> {
    fn build(&mut self, b: &mut Builder, step: &'a Step<'a>, unit: Unit<'a>, after: &[Step]) {
        let (context, stream) = (self.context, &mut self.stream);
        match (unit, step.op) {
            (Unit::Absorbed, _) => {}
            (Unit::Block, Op::Window { window, .. }) => spectrometer::weigh(b, context, step, window, stream),
            (Unit::Block, &Op::Power { is_packed }) => {
                spectrometer::square(b, context, step, is_packed, stream)
            }
            (Unit::Block, &Op::Accumulate(frames)) => {
                spectrometer::accumulate(b, context, step, frames, stream)
            }
            (Unit::Block, &Op::ToCodes(float)) => float::unpack(b, context, float, stream),
            (Unit::Block, &Op::ToFloats(float)) => {
                let exponent = stream.exponent.take().expect("a frame keeps the exponent that it came with");
                float::pack(b, context, float, exponent, stream)
            }
            (Unit::Stage { turn, may_turn, is_swapped }, &Op::Butterfly { digit, .. }) => {
                self.stage(b, ButterflyStage { step, digit, turn, may_turn, is_swapped })
            }
            (Unit::Rotator { has_both_directions }, Op::Rotate { exponents, .. }) => {
                self.rotate(b, step, exponents, has_both_directions, after)
            }
            (Unit::Untangler { orders_output }, &Op::Untangle { inverse, .. }) => {
                self.untangle(b, step, inverse);
                if orders_output {
                    self.order_output(b, None);
                }
            }
            (Unit::InputBuffer, Op::Permute(permutation)) => {
                self.lay_out_for_stages(b, permutation.clone(), after)
            }
            (Unit::OutputBuffer, op) => {
                self.order_output(b, (*op == Op::Normalize).then(|| Normalizer::new(*step)))
            }
            (Unit::Map { begins, is_repeated }, _) => self.map(b, step, begins, is_repeated),
            (unit, op) => unreachable!("{unit:?} is not planned for {op}"),
        }
        if multiplies_or_adds(step) && !after.iter().any(multiplies_or_adds) {
            self.leave_stages(b);
        }
    }

    fn map(&mut self, b: &mut Builder, step: &Step, begins: Option<MapModule>, is_repeated: bool) {
        match begins {
            Some(MapModule::Spectrum) => {
                self.begin_module(b, "spectrum", "Rounds the spectrum to the bits that its power needs.")
            }
            Some(MapModule::Scale) => {
                self.begin_module(b, "scale", "Brings the results to the output's format.")
            }
            None => {}
        }
        // The operands of a convolution share their first stage.
        let scope = if is_repeated { "final" } else { self.stream.exit.strip_suffix("_out").unwrap_or("") };
        b.scope(scope, |b| self.stream.apply(b, self.context, step));
    }

    fn begin_module(&mut self, b: &mut Builder, name: &str, purpose: impl Into<String>) {
        self.stream.leave(b, self.context);
        if !self.pending.is_empty() {
            b.describe(&headers::left_turned(&self.pending));
        }
        self.stream.begin_module(b, self.context, &format!("{}{name}", self.prefix), purpose);
    }

    fn untangle(&mut self, b: &mut Builder, step: &Step, inverse: bool) {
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
            let job = Job::new(self.spectrum_order(context.network.input.order), layout);
            Job { gives_pairs: true, ..job }.build(b, context, &mut self.stream);
        }
        self.begin_module(b, "untangle", untangle::purpose(inverse));
        untangle::untangle(b, context, step, inverse, &mut self.stream);
        self.stream.has_taken(step);
        if inverse {
            self.begin_module(b, "part_bins", "Gives each of two opposite bins a beat of its own again.");
            match self.stream.pairs {
                Some(BinPairing::Early) => buffer::part_early(b, &mut self.stream),
                _ => drop(Job::new(self.keep(), layout).build(b, context, &mut self.stream)),
            }
        }
    }

    fn rotate(
        &mut self,
        b: &mut Builder,
        step: &Step,
        exponents: &Exponents,
        has_both_directions: bool,
        after: &[Step],
    ) {
        self.lay_out_for_stages(b, self.keep(), after);
        self.gather_rotations(b, step, exponents, after);
        let steps: Vec<_> = [step].into_iter().chain(after.first().filter(|_| has_both_directions)).collect();
        let purpose = headers::rotations(&steps, self.context.arithmetic.has_symmetries());
        self.begin_module(b, &format!("rotate{}", step.stage), purpose);
        let (context, layout, pending) =
            (self.context, self.stream.layout, std::mem::take(&mut self.pending));
        if step.way == Way::Both {
            return self.stream.map(b, |b, index, sample| {
                Lane { index, layout }.rotate(b, context, step, sample, exponents, &pending)
            });
        }
        b.stop_looking_ahead();
        let inverse = self.stream.is_inverse(b, b.origin());
        self.stream.map(b, |b, index, sample| {
            Lane { index, layout }.rotate_either_way(b, context, &steps, inverse, sample)
        });
    }

    fn stage(&mut self, b: &mut Builder, stage: ButterflyStage) {
        let ButterflyStage { step, digit, turn, .. } = stage;
        self.lay_out_for_stages(b, self.keep(), &[*step]);
        let layout = self.layout_for(self.stream.layout, digit);
        if layout != self.stream.layout {
            self.commute(b, layout, &format!("for_stage{}", step.stage));
        }
        self.begin_module(b, &format!("stage{}", step.stage), headers::butterflies(stage, layout));
        if stage.build(b, self.context, &mut self.stream) {
            let inverse = turn.is_some_and(|turn| turn.inverse);
            self.pending.push(PendingRotation {
                digit,
                turned_by: turn.map(|turn| turn.done.terms[0].0),
                inverse,
            });
        }
    }
}

pub fn untangles(step: &Step) -> bool {
    step.op.untangles()
}

fn multiplies_or_adds(step: &Step) -> bool {
    step.op.is_arithmetic()
}
