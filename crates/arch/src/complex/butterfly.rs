//! Complex butterflies. A quarter turn is folded into the adders: it only exchanges their operands and signs.

use fftsmith_graph::{Circle, Op, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use super::Complex;
use crate::arithmetic::{Feedback, NumberSystem, QuarterTurn, Sample, choose};
use crate::blocks::multiply::multiply_add;
use crate::blocks::sum::{Term, sum};

/// `x + y` or `x - y`, where y is first turned, and counts only while `active`.
///
/// Everything that is switched stands on the side of y, so that each bit fits the lookup table before a carry chain.
fn add_turned(
    b: &mut Builder,
    x: &Sample,
    y: &Sample,
    subtract: bool,
    turn: Option<QuarterTurn>,
    active: Signal,
    word: Word,
) -> Sample {
    let QuarterTurn { when, inverse } =
        turn.unwrap_or_else(|| QuarterTurn { when: b.constant(0), inverse: false });
    let mut part = |part: usize| {
        // -j (re + j im) = im - j re, and +j has the other sign.
        let changes_sign = (part == 1) != inverse;
        let fixed_sign = if changes_sign { b.as_constant(when).map(|when| when == 1) } else { Some(false) };
        let other = if fixed_sign.is_some() { y[1 - part] } else { b.not(y[1 - part]) };
        let operand = b.choose(when, other, y[part]);
        let operand = b.mask(active, operand);
        let name = format!("{}_{}", if subtract { "subtrahend" } else { "addend" }, ["re", "im"][part]);
        let operand = if y.contains(&operand) { operand } else { b.name(operand, &name) };
        match fixed_sign {
            Some(negated) if negated == subtract => b.add_in(x[part], operand, word),
            Some(_) => b.sub_in(x[part], operand, word),
            None => {
                let owed = b.and(when, active);
                let [operand, owed] = [operand, owed].map(|x| if subtract { b.not(x) } else { x });
                b.add_with_carry(x[part], operand, owed, word)
            }
        }
    };
    vec![part(0), part(1)]
}

/// Makes the turn an operand of the present block. Returns what the block's equations write before the turned operand.
fn take_turn(b: &mut Builder, turn: Option<QuarterTurn>) -> &'static str {
    let Some(QuarterTurn { when, inverse }) = turn else { return "" };
    let factor = if inverse { "+j" } else { "-j" };
    b.port(when, "turning");
    match b.as_constant(when) {
        Some(0) => return "",
        Some(_) => b.describe(&format!("Here T is {factor}.")),
        None => b.describe(&format!("Here T is {factor} while turning is high, and otherwise 1.")),
    }
    "T "
}

fn feedback(b: &mut Builder, feedback: Feedback, word: Word) -> (Sample, Sample) {
    let Feedback { held, input, combining, turn, may_turn, holds_only_differences } = feedback;
    let widened = |(&part, name)| {
        let wide = b.resize(part, word);
        b.name(wide, name)
    };
    let input: &Sample = &input.iter().zip(["wide_re", "wide_im"]).map(widened).collect();
    let turned = take_turn(b, turn);
    let stores_negated = !may_turn && holds_only_differences && turned.is_empty();
    let (difference, drained) = match () {
        () if stores_negated => ("in - held".into(), "-held"),
        () if may_turn => (format!("in - held{}", if turned.is_empty() { "" } else { " / T" }), "held"),
        () => (format!("held - {turned}in"), "held"),
    };
    b.describe(&format!("  while combining:  onward = held + {turned}in,  kept = {difference}"));
    b.describe(&format!("  otherwise:        onward = {drained},  kept = in"));
    if stores_negated {
        b.note("The difference is stored negated, which saves a multiplexer. On its way out, x - 2x puts it right.");
        let drains = b.not(combining);
        let onward = |(&held, &input): (&Signal, &Signal)| {
            let doubled = b.shift_left(held, 1);
            let doubled = b.resize(doubled, word);
            let inverted = b.not(doubled);
            let operand = b.choose(combining, input, inverted);
            b.add_with_carry(held, operand, drains, word)
        };
        let onward = held.iter().zip(input).map(onward).collect();
        return (onward, add_turned(b, input, held, true, None, combining, word));
    }
    let onward = add_turned(b, held, input, false, turn, combining, word);
    let stored = if may_turn {
        let back = turn.map(|turn| QuarterTurn { inverse: !turn.inverse, ..turn });
        add_turned(b, input, held, true, back, combining, word)
    } else {
        let always = b.constant(1);
        let difference = add_turned(b, held, input, true, turn, always, word);
        choose(b, combining, &difference, input)
    };
    (onward, stored)
}

impl Complex {
    pub(super) fn with_feedback(&self, b: &mut Builder, step: &Step, given: Feedback) -> (Sample, Sample) {
        b.block(["butterfly"; 2], "A butterfly, with the multiplexers round its delay line.", |b| {
            b.port(given.combining, "combining");
            let (held, input) = (&self.take(b, given.held, "held"), &self.take(b, given.input, "in"));
            let (onward, kept) = feedback(b, Feedback { held, input, ..given }, self.word(step.output));
            (self.give(b, &onward, "onward"), self.give(b, &kept, "kept"))
        })
    }

    pub(super) fn two_points(
        &self,
        b: &mut Builder,
        step: &Step,
        first: &Sample,
        second: &Sample,
        turn: Option<QuarterTurn>,
    ) -> Vec<Sample> {
        b.block(["butterfly"; 2], "A butterfly of two points.", |b| {
            let (first, second) = (self.take(b, first, "first"), self.take(b, second, "second"));
            let (turned, always) = (take_turn(b, turn), b.constant(1));
            b.describe(&format!("  sum = first + {turned}second,  difference = first - {turned}second"));
            let result = |(name, subtract)| {
                let result = add_turned(b, &first, &second, subtract, turn, always, self.word(step.output));
                self.register(b, &result, name)
            };
            [("sum", false), ("difference", true)].map(result).into()
        })
    }

    /// Opposite points have conjugate twiddles: their sum meets only cosines, and their difference only sines.
    pub(super) fn odd_points(&self, b: &mut Builder, step: &Step, x: &[Sample]) -> Vec<Sample> {
        let Op::Butterfly { inverse, fraction_bits, .. } = *step.op else {
            unreachable!("{} is no butterfly", step.op)
        };
        let (radix, (total, bias)) = (x.len(), self.codes().unrounded(step));
        let circle = Circle { order: radix, fraction_bits };
        let mut pair = |m: usize, name: &str, join: fn(&mut Builder, Signal, Signal) -> Signal| {
            let joined = (0..2).map(|part| join(b, x[m][part], x[radix - m][part])).collect();
            self.register(b, &joined, &format!("{name}{m}"))
        };
        let sums: Vec<_> = (1..=radix / 2).map(|m| pair(m, "sum", Builder::add)).collect();
        let differences: Vec<_> = (1..=radix / 2).map(|m| pair(m, "difference", Builder::sub)).collect();
        let bias = Term::new(b.parameter("half", bias), 0);
        let first = |(&part, name): (&Signal, &&str)| {
            sum(b, vec![Term::new(part, fraction_bits), bias], total, &format!("first_{name}"))
        };
        let first: Sample = x[0].iter().zip(self.parts()).map(first).collect();

        let mut results = vec![Sample::new(); radix];
        for k in 0..=radix / 2 {
            let mut weighted = |terms: &[Sample], start: Option<&Sample>, sines: bool| -> Sample {
                let mut part = |part: usize| {
                    let add = |so_far, (m, term): (usize, &Sample)| {
                        let root = circle.at((m + 1) * k);
                        let (function, factor) = if sines { ("sin", root.im) } else { ("cos", root.re) };
                        let factor = b.parameter(
                            &format!("{function}_{}_of_{radix}", (m + 1) * k % radix),
                            factor.into(),
                        );
                        let name = format!("bin{k}_{function}{}_{}", m + 1, self.parts()[part]);
                        Some(multiply_add(b, term[part], factor, so_far, total, &name))
                    };
                    terms.iter().enumerate().fold(start.map(|start| start[part]), add)
                };
                (0..2).filter_map(&mut part).collect()
            };
            let cosines = weighted(&sums, Some(&first), false);
            if k == 0 {
                results[0] = self.codes().finish(b, step, &cosines, "bin0");
                continue;
            }
            let sines = weighted(&differences, None, true);
            let always = b.constant(1);
            for (bin, subtract) in [(k, false), (radix - k, true)] {
                let turn = Some(QuarterTurn { when: always, inverse });
                let biased = add_turned(b, &cosines, &sines, subtract, turn, always, total);
                let biased = self.register(b, &biased, &format!("bin{bin}_exact"));
                results[bin] = self.codes().finish(b, step, &biased, &format!("bin{bin}"));
            }
        }
        results
    }
}
