//! The streaming architecture: each step of the network is a stage of one pipeline, P samples wide.
//!
//! Beat t carries positions tP to tP + P - 1. A butterfly on a low digit finds its operands side by side; on a high
//! digit they come in one lane, and a delay line with feedback brings them together.

mod butterfly;
mod follow;
mod lane;
mod line;
mod real;
mod reorder;
mod ring;

use fftsmith_graph::{Digit, Exponents, Op, Permutation, Step};
use fftsmith_netlist::Builder;
pub use lane::Lane;
pub use line::Line;

use crate::Context;
use crate::stream::Stream;
use lane::Owed;

pub fn fold(b: &mut Builder, context: Context, mut stream: Stream, path: &[Step], prefix: &str) -> Stream {
    let is_free = |exponents: &Exponents| context.arithmetic.has_symmetries() && exponents.is_trivial();
    let mut turn = None;
    let mut owed = Vec::new();
    for (index, step) in path.iter().enumerate() {
        let (before, after) = (&path[..index], &path[index + 1..]);
        match step.op {
            Op::Input(_) | Op::Output | Op::Product { .. } => {}
            // The next butterfly's adders do this one.
            Op::Rotate { exponents, .. } if is_free(exponents) => turn = Some(exponents),
            Op::Rotate { exponents, .. } => {
                let purpose = format!(
                    "Multiplies by the powers of W{} that come after stage {}.",
                    exponents.order, step.stage
                );
                b.begin_module(format!("{prefix}rotate{}", step.stage), purpose);
                let (lanes, owed) = (stream.lanes.len(), std::mem::take(&mut owed));
                stream.map(b, |b, index, sample| {
                    Lane { index, lanes }.rotate(b, context, step, sample, exponents, &owed)
                });
            }
            &Op::Butterfly { digit, .. } => {
                let is_exact = |later: &&Step| match later.op {
                    Op::Butterfly { digit, .. } => digit.radix == 2,
                    Op::Rotate { exponents, .. } => is_free(exponents),
                    _ => false,
                };
                let may_turn =
                    after.iter().find(|later| !is_exact(later)).is_some_and(|next| can_absorb(next, digit));
                let stage = butterfly::Stage { step, digit, turn: turn.take(), may_turn };
                b.begin_module(format!("{prefix}stage{}", step.stage), stage.purpose(stream.lanes.len()));
                if stage.build(b, context, &mut stream) {
                    owed.push(Owed { digit, turned_by: stage.turn.map(|turn| turn.done.terms[0].0) });
                }
            }
            Op::Untangle { .. } => real::untangle(b, context, step, &mut stream),
            // Untangling needs two bins at once, so it has the reordering memory built into it.
            Op::Permute(_) if context.network.config.real => {}
            Op::Permute(permutation) => {
                let side = if step.stage == 0 { "input" } else { "output" };
                b.begin_module(format!("reorder_{side}"), reorder_purpose(permutation));
                reorder::permute(b, context, permutation, &mut stream);
            }
            Op::Round | Op::Saturate | Op::Normalize | Op::Divide(_) | Op::Swap => {
                let ends_the_transform = step.stage > 0 && !after.iter().any(multiplies_or_adds);
                if ends_the_transform
                    && context.network.config.field.is_none()
                    && before.last().is_some_and(multiplies_or_adds)
                {
                    b.begin_module(format!("{prefix}scale"), "Brings the results to the output's format.");
                }
                stream.apply(b, context, step);
            }
        }
        stream.align(b, 0);
    }
    stream
}

fn multiplies_or_adds(step: &Step) -> bool {
    matches!(step.op, Op::Butterfly { .. } | Op::Rotate { .. } | Op::Untangle { .. })
}

/// Whether a step is a rotator that can make up for quarter turns of the samples in which `digit` is 1.
fn can_absorb(step: &Step, digit: Digit) -> bool {
    matches!(step.op, Op::Rotate { exponents, .. }
        if exponents.order.is_multiple_of(4) && exponents.digits().any(|own| own == digit))
}

fn reorder_purpose(permutation: &Permutation) -> String {
    let mut jobs = Vec::new();
    if permutation.shuffle != fftsmith_graph::Shuffle::Keep {
        jobs.push(format!("{}", Op::Permute(permutation.clone())));
    }
    if permutation.centered {
        jobs.push("bin 0 to the middle".into());
    }
    if permutation.prefix > 0 {
        jobs.push(format!("a cyclic prefix of {}", permutation.prefix));
    }
    format!("Reorders each frame: {}.", jobs.join(", "))
}
