//! The equations that stand at the top of each stage's file. In them, p is a sample's position in its frame.

use fftsmith_graph::{Digit, Exponents, Linear, Op, Step, Way};

use super::butterfly::ButterflyStage;
use super::lane::PendingRotation;
use crate::layout::{Axis, Layout};

const POSITIONS: &str = "p is a sample's position in its frame, and p{i} is bit i of that.";

fn digit(digit: Digit) -> String {
    let Digit { stride, radix } = digit;
    match (digit.span().is_power_of_two(), stride, radix) {
        (true, _, 2) => format!("p{{{}}}", stride.ilog2()),
        (true, ..) => format!("p{{{}:{}}}", digit.span().ilog2() - 1, stride.ilog2()),
        (_, 1, _) => format!("(p mod {radix})"),
        _ => format!("(floor(p / {stride}) mod {radix})"),
    }
}

fn number(linear: &Linear) -> String {
    let term = |(own, weight)| if weight == 1 { digit(own) } else { format!("{weight} {}", digit(own)) };
    let offset = (linear.offset != 0).then(|| linear.offset.to_string());
    let terms: Vec<_> = offset.into_iter().chain(linear.joined_terms().map(term)).collect();
    match &terms[..] {
        [] => "0".into(),
        [only] => only.clone(),
        _ => format!("({})", terms.join(" + ")),
    }
}

fn quarter_turn(inverse: bool) -> &'static str {
    if inverse { "+j" } else { "-j" }
}

/// For the rotations that come after a stage: one, or one for each direction.
pub fn rotations(steps: &[&Step], is_complex: bool) -> String {
    let each = steps.iter().filter_map(|step| {
        let Op::Rotate { exponents: Exponents { order, inverse, done, pending }, .. } = step.op else {
            return None;
        };
        let frames = match step.way {
            Way::Both => "",
            Way::Forward => "In a forward frame, ",
            Way::Inverse => "In an inverse frame, ",
        };
        let root = match (is_complex, inverse) {
            (true, true) => format!("exp(2 pi j / {order})"),
            (true, false) => format!("exp(-2 pi j / {order})"),
            (false, true) => format!("the inverse of the root of unity of order {order}"),
            (false, false) => format!("the root of unity of order {order}"),
        };
        Some(format!("{frames}W is {root}, and e is {} * {}.", number(done), number(pending)))
    });
    let (stage, each) = (steps[0].stage, each.collect::<Vec<_>>().join("\n"));
    format!(
        "Multiplies by the twiddles that come after stage {stage}.\n  out[p] = in[p] * W^e\n{each}\n{POSITIONS}"
    )
}

pub fn butterflies(stage: ButterflyStage, layout: Layout) -> String {
    let (Digit { stride, radix }, own) = (stage.digit, digit(stage.digit));
    let place = match layout.axis(stage.digit) {
        Axis::Lanes(Digit { stride, .. }) => format!("across lanes {stride} apart"),
        Axis::Time(Digit { stride, .. }) => format!(
            "on beats {stride} apart. Each waits in a delay line for the last, and all results but the first go back into it"
        ),
    };
    let (first, later) = ("p".to_owned(), format!("p + {stride}"));
    let [a, b] = if stage.is_swapped { [&later, &first] } else { [&first, &later] };
    let turned = if stage.turn.is_some() { "T " } else { "" };
    let equations = match radix {
        2 => format!(
            "  out[p]{:pad$} = in[{a}] + {turned}in[{b}]\n  out[{later}] = in[{a}] - {turned}in[{b}]",
            "",
            pad = later.len() - 1
        ),
        _ => format!(
            "  out[p + {stride} k] = the transform of in[p + {stride} m], over m from 0 to {}",
            radix - 1
        ),
    };
    let remark = match stage.turn {
        None if stage.is_swapped => " The frame is centered, so the second operand comes first.".into(),
        None => String::new(),
        Some(turn) => format!(
            " T is {} where {} is 1, and otherwise 1.",
            quarter_turn(turn.inverse),
            digit(turn.done.terms[0].0)
        ),
    };
    format!(
        "Stage {}: radix-{radix} butterflies {place}.\n{equations}\nThat is for each p in which {own} is 0.{remark} {POSITIONS}",
        stage.step.stage
    )
}

/// The warning that a stage's outputs are not the network's values.
pub fn left_turned(pending: &[PendingRotation]) -> String {
    let factor = |pending: &PendingRotation| match pending.turned_by {
        None => format!("by -1 where {} is 1", digit(pending.digit)),
        Some(by) => format!(
            "by -1 where {} is 1, or instead by {} where {} is 1 too",
            digit(pending.digit),
            quarter_turn(pending.inverse),
            digit(by)
        ),
    };
    format!(
        "The outputs are LEFT NEGATED OR TURNED, to save multiplexers: against `simulate --trace` they are multiplied {}. The next rotator makes up for it.",
        pending.iter().map(factor).collect::<Vec<_>>().join("; and ")
    )
}
