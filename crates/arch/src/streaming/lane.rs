//! One lane's view of the positions that pass through it, and so of the twiddles that it needs.

use fftsmith_graph::{Digit, Exponents, Linear, Op, Step, Structure, Way};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::Context;
use crate::arithmetic::{Control, Roots, Sample, Table};
use crate::blocks::sum::{Term, sum};
use crate::layout::{Axis, Layout};

/// Beyond this many twiddles in a lane, computing the exponent costs less than the table that it saves.
const LONGEST_LISTED: usize = 256;
/// A lane with no more angles than this, all multiples of a sixteenth of a turn or so, gets adders for its rotator.
const FEW_ANGLES: usize = 4;
const COARSEST_ANGLE: usize = 16;
const NO_HOLE: Digit = Digit { stride: 1, radix: 1 };

#[derive(Clone, Copy)]
pub struct Lane {
    pub index: usize,
    pub layout: Layout,
}

/// A butterfly that left its differences turned, to save a multiplexer. Where `digit` is 1 the next rotator must turn
/// on by two quarters, and by a third where `turned_by` is 1 too.
pub struct PendingRotation {
    pub digit: Digit,
    pub turned_by: Option<Digit>,
    /// Whether that turn is the one of an inverse transform.
    pub inverse: bool,
}

impl Lane {
    /// A digit of the position that is in this lane at `time`.
    pub fn digit(self, b: &mut Builder, time: i64, digit: Digit) -> Signal {
        match self.layout.axis(digit) {
            Axis::Lanes(digit) => b.constant_in(digit.of(self.index) as i128, Word::index(digit.radix)),
            Axis::Time(digit) => b.count(time, digit.stride, digit.radix),
        }
    }

    pub fn rotate(
        self,
        b: &mut Builder,
        context: Context,
        step: &Step,
        sample: &Sample,
        exponents: &Exponents,
        pending: &[PendingRotation],
    ) -> Sample {
        let (order, arithmetic) = (exponents.order, context.arithmetic);
        let mut reach = self.layout.in_time(exponents.reach());
        if pending.is_empty()
            && [&exponents.done, &exponents.pending].iter().any(|side| self.is_always_zero(side))
        {
            reach = Digit { stride: 1, radix: 1 };
        }
        let mut hole = self.hole(exponents, reach);
        if arithmetic.has_symmetries() && reach.radix / hole.radix > LONGEST_LISTED && order.is_power_of_two()
        {
            let address = &|b: &mut Builder| self.exponent(b, exponents, pending);
            return arithmetic.rotate(
                b,
                step,
                sample,
                &Roots::new(order, exponents.inverse, address, Table::Circle),
            );
        }

        // Half of a radix-2 stage's factors are 1, which a long table need not hold.
        let gated = self.gate(exponents).filter(|_| !arithmetic.has_symmetries() && reach.radix > 64);
        if let Some((_, others)) = gated {
            (reach, hole) = (self.layout.in_time(others), NO_HOLE);
        }
        let entries = reach.radix / hole.radix;
        let exponent = |entry: usize| {
            let beat = entry * reach.stride;
            let position =
                self.layout.position(beat / hole.stride * hole.span() + beat % hole.stride, self.index)
                    + gated.map_or(0, |(gate, _)| gate.stride);
            let quarters = |pending: &PendingRotation| {
                pending.digit.of(position) * (2 + pending.turned_by.map_or(0, |by| by.of(position)))
            };
            (exponents.at(position) + pending.iter().map(quarters).sum::<usize>() * order / 4) % order
        };
        let listed: Vec<_> = (0..entries).map(exponent).collect();
        let gate = gated.map(|(gate, _)| move |b: &mut Builder| self.digit(b, b.origin(), gate));
        let config = &context.network.config;
        // Feed-forward stages leave a lane in four without a rotator, and spend the multipliers that this saves on
        // the lanes whose adders would cost the most.
        let has_only_eighths = listed.iter().all(|exponent| (8 * exponent).is_multiple_of(order));
        let is_lavish = config.structure == Some(Structure::FeedForward) && !has_only_eighths;
        let few_angles = match () {
            // Where a multiplier is made of adders too, the few for the constants are always the cheaper.
            () if b.technology.merges_sums && config.clocks_per_sample == 1 => usize::MAX,
            () if is_lavish => 1,
            () => FEW_ANGLES,
        };
        let is_inner = order <= config.radix;
        let table = if gate.is_none() && (is_inner || order <= COARSEST_ANGLE && entries <= few_angles) {
            Table::Few(listed)
        } else {
            Table::Listed { exponents: listed, gate: gate.as_ref().map(|gate| gate as Control) }
        };
        let address = &|b: &mut Builder| {
            if hole == NO_HOLE {
                return b.count(b.origin(), reach.stride, reach.radix);
            }
            let below = b.count(b.origin(), reach.stride, hole.stride / reach.stride);
            let above = b.count(b.origin(), hole.span(), reach.span() / hole.span());
            b.concat(&[below, above])
        };
        arithmetic.rotate(b, step, sample, &Roots::new(order, exponents.inverse, address, table))
    }

    /// One rotator for both directions. `steps` are the rotations of either or both, and `inverse` is at the origin.
    pub fn rotate_either_way(
        self,
        b: &mut Builder,
        context: Context,
        steps: &[&Step],
        inverse: Signal,
        sample: &Sample,
    ) -> Sample {
        let rotations = [Way::Forward, Way::Inverse].map(|way| {
            steps.iter().find_map(|step| match step.op {
                Op::Rotate { exponents, .. } if step.way == way => Some(exponents),
                _ => None,
            })
        });
        let reaches = || rotations.iter().flatten().map(|exponents| exponents.reach());
        let stride = reaches().map(|reach| reach.stride).min().unwrap_or(1);
        let span = reaches().map(Digit::span).max().unwrap_or(1);
        let reach = self.layout.in_time(Digit { stride, radix: span / stride });
        let order = context.network.field.expect("only residues turn each way").root_order;
        let exponent = |entry: usize| {
            let position = self.layout.position(entry / 2 * reach.stride, self.index);
            // `turn` counts the powers of the root's inverse.
            rotations[entry % 2].map_or(0, |exponents| exponents.turn(position) * (order / exponents.order))
        };
        let table = Table::Listed { exponents: (0..2 * reach.radix).map(exponent).collect(), gate: None };
        let address = &|b: &mut Builder| {
            let entry = b.count(b.origin(), reach.stride, reach.radix);
            b.concat(&[inverse, entry])
        };
        context.arithmetic.rotate(b, steps[0], sample, &Roots::new(order, true, address, table))
    }

    /// The bits of the beat's number, inside the `reach`, that the exponents do not depend on. Only a frame that goes in
    /// [parts](super::parts) has any.
    fn hole(self, exponents: &Exponents, reach: Digit) -> Digit {
        if reach.radix == 1 || !reach.span().is_power_of_two() {
            return NO_HOLE;
        }
        let used: Vec<_> = exponents.digits().map(|digit| self.layout.in_time(digit)).collect();
        let is_used = |bit: &u32| used.iter().any(|digit| (digit.stride..digit.span()).contains(&(1 << bit)));
        let mut bits = (reach.stride.ilog2()..reach.span().ilog2()).skip_while(|bit| !is_used(bit));
        match (bits.find(|bit| !is_used(bit)), bits.find(is_used)) {
            (Some(low), Some(high)) => Digit { stride: 1 << low, radix: 1 << (high - low) },
            _ => NO_HOLE,
        }
    }

    /// Whether one factor of the exponent is 0 for everything in this lane.
    fn is_always_zero(self, factor: &Linear) -> bool {
        let is_zero = |&(digit, _): &(Digit, usize)| matches!(self.layout.axis(digit), Axis::Lanes(own) if own.of(self.index) == 0);
        factor.offset == 0 && factor.terms.iter().all(is_zero)
    }

    /// The one bit, changing with time, that the exponent is a multiple of; and the reach of the other digits.
    fn gate(self, exponents: &Exponents) -> Option<(Digit, Digit)> {
        let sides = [(&exponents.done, &exponents.pending), (&exponents.pending, &exponents.done)];
        sides.into_iter().find_map(|(gate, others)| match gate.terms[..] {
            [(digit, _)]
                if gate.offset == 0
                    && digit.radix == 2
                    && matches!(self.layout.axis(digit), Axis::Time(_)) =>
            {
                let others =
                    Exponents { done: others.clone(), pending: Linear::default(), ..exponents.clone() };
                Some((digit, others.reach()))
            }
            _ => None,
        })
    }

    /// The exponent as a number, where every digit is a bit.
    fn exponent(self, b: &mut Builder, exponents: &Exponents, pending: &[PendingRotation]) -> Signal {
        b.note("The twiddle's exponent, with the quarter turns that the butterflies before have left to it.");
        let word = Word::index(exponents.order);
        let mut sides = [&exponents.done, &exponents.pending];
        sides.sort_by_key(|side| side.terms.len());
        let [short, long] = sides.map(|side| {
            side.terms.iter().map(|&(digit, _)| self.digit(b, b.origin(), digit)).collect::<Vec<_>>()
        });
        let long = b.concat(&long);
        let mut terms: Vec<_> =
            (0..).zip(short).map(|(shift, bit)| Term::new(b.mask(bit, long), shift)).collect();

        let quarter = Word::unsigned(2);
        let mut quarters = b.constant_in(0, quarter);
        for pending in pending {
            let is_turned = match pending.turned_by {
                Some(by) => self.digit(b, b.origin(), by),
                None => b.constant(0),
            };
            let one = b.constant(1);
            let turns = b.concat(&[is_turned, one]);
            let is_difference = self.digit(b, b.origin(), pending.digit);
            let turns = b.mask(is_difference, turns);
            quarters = b.add_in(quarters, turns, quarter);
        }
        terms.push(Term::new(b.name(quarters, "owed_quarters"), word.bits - 2));
        sum(b, terms, word, "exponent")
    }
}
