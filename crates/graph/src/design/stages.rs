//! The steps of one transform: its stages of butterflies and rotations, and the roundings between them.

use super::builder::{NetworkBuilder, Wire};
use super::draft::Rule;
use super::factor::{self, Stage};
use super::policy::{Policy, Roundings, StageShape};
use crate::{Decimation, Direction, Exponents, Linear, Op, Scaling, Setting, Shuffle, Way};

impl NetworkBuilder<'_> {
    /// All the stages of one transform. That of real samples has one more, which untangles its spectrum.
    pub fn transform(&mut self, operand: Wire, decimation: Decimation, inverse: bool) -> Wire {
        self.head = operand;
        let (built, stages) = (self.built, factor::stages(self.built, decimation, inverse));
        // After a convolution's product, no sum is larger than the largest product can be.
        let is_first = !self.is_after_product();
        let mut gains = vec![i64::from(is_first); stages.len()];
        match (built.real, inverse) {
            (true, true) => gains.insert(0, is_first.into()),
            (true, false) => gains.push(0),
            (false, _) => {}
        }
        let mut policy = Policy::new(built, gains, || self.new_guard());
        if is_first {
            self.enter_stages(policy.entry());
        }
        if built.real && inverse {
            self.untangle(&mut policy, true);
        }
        let inverse_stages = self.inverse_stages();
        for (pass, stage) in stages.iter().enumerate() {
            self.pass = built.shares_datapath().then_some(pass);
            match &inverse_stages {
                Some(others) => self.two_way_stage(stage, &others[pass]),
                None => self.one_stage(&mut policy, stage, inverse),
            }
        }
        self.pass = None;
        if built.real && !inverse {
            self.untangle(&mut policy, false);
        }
        // Halving costs an adder, so the twos of 1/N are taken as they come. The rest needs a multiplier.
        let odd_part = built.size >> built.size.trailing_zeros();
        if matches!(policy, Policy::Exact) && odd_part > 1 && (inverse || inverse_stages.is_some()) {
            self.push(Op::Divide(odd_part), Rule::Keep).way = if inverse { Way::Both } else { Way::Inverse };
        }
        self.head
    }

    fn round(&mut self, steps: impl IntoIterator<Item = (Op, Rule)>) {
        for (op, rule) in steps {
            self.push(op, rule);
        }
    }

    fn one_stage(&mut self, policy: &mut Policy, stage: &Stage, inverse: bool) {
        let (digit, is_exact) = (stage.digit, matches!(policy, Policy::Exact));
        let is_skipped = digit.stride >= self.outline.points;
        // A short frame leaves out a pass, but has to go through every stage of a pipeline.
        if is_skipped && self.pass.is_some() {
            self.stage += 1;
            return;
        }
        let Roundings { before, multiplied, after } =
            policy.next_stage(StageShape { has_butterflies: true, ends_in_twiddles: stage.after.is_some() });
        self.round(before);
        stage.before.iter().for_each(|exponents| self.rotate(exponents, is_exact, multiplied));
        self.stage += 1;
        let butterfly = Op::Butterfly { digit, inverse, fraction_bits: 0 };
        if is_skipped {
            self.push(Op::Round, Rule::Skipped(self.stage));
        } else if is_exact || digit.radix == 2 {
            self.push(butterfly, Rule::Keep);
        } else {
            self.push_inexact(butterfly, multiplied);
        }
        if is_exact && inverse && digit.radix == 2 {
            self.push(Op::Divide(2), Rule::Keep);
        }
        stage.after.iter().for_each(|exponents| self.rotate(exponents, is_exact, multiplied));
        self.round(after);
    }

    fn rotate(&mut self, exponents: &Exponents, is_exact: bool, rule: Option<Rule>) {
        // All passes go through the one multiplier, whatever their twiddles.
        let needs_no_table = is_exact || exponents.is_trivial() && self.pass.is_none();
        let mut exponents = exponents.clone();
        if self.outline.points < self.built.points() {
            // A short frame has zeros in the digits that it skips.
            exponents.done.terms.retain(|(digit, _)| digit.stride < self.outline.points);
            if exponents.done.terms.is_empty() {
                (exponents.order, exponents.pending) = (1, Linear::default());
            }
        }
        let op = Op::Rotate { exponents, fraction_bits: 0 };
        if needs_no_table {
            self.push(op, Rule::Keep);
        } else {
            self.push_inexact(op, rule);
        }
    }

    fn untangle(&mut self, policy: &mut Policy, inverse: bool) {
        let roundings = policy.next_stage(StageShape { has_butterflies: false, ends_in_twiddles: true });
        if !inverse {
            self.permute(self.head, self.reordering(Shuffle::Unreverse));
        }
        self.push_inexact(Op::Untangle { inverse, fraction_bits: 0 }, roundings.multiplied);
        if inverse {
            self.permute(self.head, self.reordering(Shuffle::Reverse));
        }
        self.round(roundings.after);
    }

    /// Residues have no re and im to exchange, so a core for both directions has the stages of both.
    fn inverse_stages(&self) -> Option<Vec<Stage>> {
        let config = self.config;
        (config.direction == Direction::Runtime && config.scaling == Scaling::Exact).then(|| {
            let inverse = Setting::plain(config.size, true);
            factor::stages(config, config.with_setting(inverse).decimation, true)
        })
    }

    /// A forward and an inverse stage in one. Their rotations stand side by side wherever they can share a multiplier.
    fn two_way_stage(&mut self, forward: &Stage, inverse: &Stage) {
        let butterfly =
            |stage: &Stage| Some(Op::Butterfly { digit: stage.digit, inverse: false, fraction_bits: 0 });
        let rotation = |side: &Option<Exponents>| {
            side.clone().map(|exponents| Op::Rotate { exponents, fraction_bits: 0 })
        };
        let halving = (inverse.digit.radix == 2).then_some(Op::Divide(2));
        let steps = if self.pass.is_some() && forward.before.is_some() && inverse.after.is_some() {
            vec![
                (butterfly(inverse), Way::Inverse),
                (halving, Way::Inverse),
                (rotation(&forward.before), Way::Forward),
                (rotation(&inverse.after), Way::Inverse),
                (butterfly(forward), Way::Forward),
            ]
        } else {
            vec![
                (rotation(&forward.before), Way::Forward),
                (rotation(&inverse.before), Way::Inverse),
                (butterfly(forward), Way::Both),
                (halving, Way::Inverse),
                (rotation(&forward.after), Way::Forward),
                (rotation(&inverse.after), Way::Inverse),
            ]
        };
        for (op, way) in steps.into_iter().filter_map(|(op, way)| Some((op?, way))) {
            self.stage += usize::from(matches!(op, Op::Butterfly { .. }) && way != Way::Inverse);
            self.push(op, Rule::Keep).way = way;
        }
    }

    /// Brings the input to the stages' word, if they share one. A window does that as it rounds.
    fn enter_stages(&mut self, entry: Option<Rule>) {
        match self.outline.drafts.iter().position(|draft| draft.op.window().is_some()) {
            Some(place) => {
                self.outline.drafts[place].rule = entry.unwrap_or_else(|| Rule::Guard(self.new_guard()))
            }
            None => self.round(entry.map(|rule| (Op::Round, rule))),
        }
    }
}
