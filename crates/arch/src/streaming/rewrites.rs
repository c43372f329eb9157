//! The savings of a pipeline. Each moves work into a unit that can do it for less, and changes no result.

use fftsmith_graph::{Digit, Numbers, Op, Shuffle, Step, Way};

use super::plan::{Plan, Unit, squares};

/// In the order in which they are applied.
pub const ALL: [fn(&mut Plan); 7] = [
    quarter_turns_into_adders,
    turned_differences_into_rotators,
    one_rotator_for_both_directions,
    order_into_untangler,
    exchange_of_halves_into_first_stage,
    buffer_on_the_narrower_side,
    one_output_buffer,
];

/// A rotation by ±j only says which parts the next butterfly adds, and which it subtracts.
fn quarter_turns_into_adders(plan: &mut Plan) {
    let mut waiting = None;
    for (unit, step) in plan.units.iter_mut().zip(plan.path) {
        match (&mut *unit, step.op) {
            (_, Op::Rotate { exponents, .. }) if plan.facts.has_symmetries && exponents.is_trivial() => {
                (*unit, waiting) = (Unit::Absorbed, Some(exponents));
            }
            (Unit::Stage { turn, .. }, _) => *turn = waiting.take(),
            _ => {}
        }
    }
}

/// A stage saves a multiplexer if it may leave its differences turned, and a rotator undoes that for nothing. Only exact
/// steps may lie between the two.
fn turned_differences_into_rotators(plan: &mut Plan) {
    for index in 0..plan.path.len() {
        let Op::Butterfly { digit, .. } = *plan.path[index].op else { continue };
        let is_exact = |&later: &usize| match plan.path[later].op {
            Op::Butterfly { digit, .. } => digit.radix == 2,
            Op::Rotate { .. } => plan.units[later] == Unit::Absorbed,
            _ => false,
        };
        let next = (index + 1..plan.path.len()).find(|later| !is_exact(later));
        if let Unit::Stage { may_turn, .. } = &mut plan.units[index] {
            *may_turn = next.is_some_and(|next| can_absorb(&plan.path[next], digit));
        }
    }
}

/// Whether a step is a rotator that can make up for quarter turns of the samples in which `digit` is 1.
fn can_absorb(step: &Step, digit: Digit) -> bool {
    matches!(step.op, Op::Rotate { exponents, .. }
        if exponents.order.is_multiple_of(4) && exponents.digits().any(|own| own == digit))
}

/// A frame goes only one way, so the rotations of the two directions take turns on one multiplier.
fn one_rotator_for_both_directions(plan: &mut Plan) {
    for (index, pair) in plan.path.windows(2).enumerate() {
        if share_a_rotator(&pair[0], &pair[1]) {
            if let Unit::Rotator { has_both_directions } = &mut plan.units[index] {
                *has_both_directions = true;
            }
            plan.units[index + 1] = Unit::Absorbed;
        }
    }
}

/// Whether two neighbouring steps are the rotations of the two directions.
pub fn share_a_rotator(first: &Step, second: &Step) -> bool {
    [first, second].iter().all(|step| matches!(step.op, Op::Rotate { .. }) && step.way != Way::Both)
        && first.way != second.way
}

/// The stages' order is untangled as it is, and the buffer beside the untangler sees to the port's.
fn order_into_untangler(plan: &mut Plan) {
    let untangles = plan.path.iter().any(|step| step.op.untangles());
    for (index, step) in plan.path.iter().enumerate() {
        match step.op {
            Op::Permute(permutation) if untangles && permutation.shuffle != Shuffle::Keep => {
                plan.units[index] = Unit::Absorbed
            }
            // A product takes the pairs of bins as they are, and so does the buffer that waits for a peak.
            op if op.untangles() && step.frame.numbers == Numbers::HalfSpectrum => {
                let waits_for_peak = plan.after(index).iter().any(|later| *later.op == Op::Normalize);
                plan.units[index] =
                    Unit::Untangler { orders_output: !plan.facts.convolves && !waits_for_peak };
            }
            _ => {}
        }
    }
}

/// Exchanging the halves of a frame only exchanges the operands of a first butterfly between them.
fn exchange_of_halves_into_first_stage(plan: &mut Plan) {
    let Some(buffer) = plan.units.iter().position(|unit| *unit == Unit::InputBuffer) else { return };
    let Some(first) = plan.path.iter().position(|step| step.op.is_arithmetic()) else { return };
    if let (Op::Permute(permutation), Op::Butterfly { digit, .. }) =
        (plan.path[buffer].op, plan.path[first].op)
        && let Unit::Stage { is_swapped, .. } = &mut plan.units[first]
        && permutation.shuffle == Shuffle::Keep
        && 2 * digit.stride == permutation.size()
        && plan.facts.has_one_size
    {
        *is_swapped = true;
        plan.units[buffer] = Unit::Absorbed;
    }
}

/// A power does not mind the order, so the buffer stands on whichever side of it has fewer bits.
fn buffer_on_the_narrower_side(plan: &mut Plan) {
    for (index, step) in plan.path.iter().enumerate() {
        let is_wider =
            plan.after(index).iter().any(squares) && plan.facts.output_width < 2 * step.input.bits();
        if plan.units[index] == Unit::OutputBuffer && matches!(step.op, Op::Permute(_)) && is_wider {
            plan.units[index] = Unit::Absorbed;
        }
    }
}

/// The first buffer after the stages does the work of all that would follow.
fn one_output_buffer(plan: &mut Plan) {
    let orders =
        |unit: &&mut Unit| matches!(unit, Unit::OutputBuffer | Unit::Untangler { orders_output: true });
    plan.units.iter_mut().filter(orders).skip(1).for_each(|unit| *unit = Unit::Absorbed);
}

#[cfg(test)]
mod tests {
    use fftsmith_graph::Network;

    use super::*;
    use crate::streaming::plan::Facts;

    /// How many units of the core's plan are of a kind, before the rewrites and after them.
    fn count(flags: &str, is_counted: fn(&Unit) -> bool) -> [usize; 2] {
        let network = Network::new(&flags.parse().unwrap()).unwrap();
        let (path, facts) = (&network.operand_paths()[0], Facts::of(&network));
        [Plan::plain(path, facts), Plan::new(path, facts)]
            .map(|plan| plan.units.iter().filter(|unit| is_counted(unit)).count())
    }

    #[test]
    fn radix_four_leaves_a_rotator_after_every_second_stage() {
        assert_eq!(count("--size 1024", |unit| matches!(unit, Unit::Rotator { .. })), [9, 4]);
    }

    #[test]
    fn a_centered_input_needs_a_buffer_only_if_its_size_can_change() {
        let buffers = |flags| count(flags, |unit| *unit == Unit::InputBuffer);
        assert_eq!(buffers("--size 64 --direction inverse --input-order centered"), [1, 0]);
        assert_eq!(buffers("--size 64 --direction inverse --input-order centered --runtime-size"), [1, 1]);
        // With so many lanes, no frame can be shorter.
        assert_eq!(
            buffers("--size 32 --lanes 4 --direction inverse --input-order centered --runtime-size"),
            [1, 0]
        );
    }

    #[test]
    fn block_floating_point_waits_in_the_buffer_that_reorders() {
        assert_eq!(count("--size 64 --block-float", |unit| *unit == Unit::OutputBuffer), [3, 1]);
    }
}
