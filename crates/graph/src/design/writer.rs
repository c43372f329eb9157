//! Writing the outline of a network: its stages, and what stands round them.

use super::draft::{Draft, Outline, Rule, Table};
use super::factor::{self, Stage};
use super::noise::Twiddles;
use super::policy::{Policy, Roundings, Shape};
use super::spurs::TableSpurs;
use crate::{
    Config, Decimation, Direction, Exponents, Linear, Op, Order, Permutation, Scaling, Setting, Shuffle, Way,
};

/// The outline of the core as it is built, or as it acts on a frame with a run-time setting.
pub(super) fn outline(built: &Config, setting: Option<Setting>) -> Outline {
    let config = &setting.map_or(built.clone(), |setting| built.with_setting(setting));
    let halvings = setting.map(|setting| built.halvings(setting));
    let outline = Outline { drafts: Vec::new(), points: config.points(), halvings, guards: 0, twiddles: 0 };
    let mut writer = Writer { built, config, outline, stage: 0, pass: None, shared_table: None };
    // In fixed point, exchanging re and im round a forward transform makes it an inverse one.
    let swaps = built.direction == Direction::Runtime
        && config.direction != Direction::Forward
        && config.scaling != Scaling::Exact;

    writer.push(Op::Input(0), Rule::Keep);
    if let Some(window) = config.spectrometer.window.clone() {
        // The transform says what it is rounded to.
        writer.push_inexact(Op::Window { window, fraction_bits: 0 }, Some(Rule::Keep));
    }
    writer.order_input();
    if swaps {
        writer.push(Op::Swap, Rule::Keep);
    }
    writer.transform(config.decimation, config.is_inverse() && !swaps);
    if config.convolve {
        writer.product();
        writer.transform(Decimation::Time, true);
    }
    match config.scaling {
        Scaling::Exact => {}
        _ if config.spectrometer.has_power => writer.round([(Op::Round, Rule::Spectrum)]),
        Scaling::BlockFloat => {
            if config.floats_at_the_end() {
                writer.push(Op::Round, Rule::NoCoarserThanPort);
            }
            writer.push(Op::Normalize, Rule::Port);
        }
        Scaling::Fixed | Scaling::Runtime | Scaling::Schedule(_) => writer.fit_to_port(),
    }
    if swaps {
        writer.push(Op::Swap, Rule::Keep);
    }
    writer.order_output();
    if config.spectrometer.has_power {
        writer.power();
    }
    writer.push(Op::Output, Rule::Keep);
    writer.outline
}

struct Writer<'a> {
    /// The core, and the fixed one that it acts as. They differ only for a frame with a setting.
    built: &'a Config,
    config: &'a Config,
    outline: Outline,
    stage: usize,
    pass: Option<usize>,
    /// The entry of the twiddle widths that all passes share.
    shared_table: Option<usize>,
}

impl Writer<'_> {
    fn push(&mut self, op: Op, rule: Rule) -> &mut Draft {
        let draft = Draft { op, way: Way::Both, stage: self.stage, pass: self.pass, rule, twiddles: None };
        self.outline.drafts.push(draft);
        self.outline.drafts.last_mut().expect("it has just been pushed")
    }

    /// Adds a step that multiplies by inexact twiddles. Without a rule, its result gets guard bits of its own.
    fn push_inexact(&mut self, op: Op, rule: Option<Rule>) {
        let rule = rule.unwrap_or_else(|| Rule::Guard(self.new_guard()));
        let unused = self.outline.twiddles;
        let entry = if self.pass.is_some() { *self.shared_table.get_or_insert(unused) } else { unused };
        self.outline.twiddles = unused.max(entry + 1);
        let points = self.outline.points;
        let table = Table {
            entry,
            noise: Twiddles::of(&op, points, self.config),
            spurs: TableSpurs::of(&op, points, self.stage, self.is_after_product()),
        };
        self.push(op, rule).twiddles = Some(table);
    }

    fn is_after_product(&self) -> bool {
        self.outline.drafts.iter().any(|draft| matches!(draft.op, Op::Product { .. }))
    }

    fn new_guard(&mut self) -> usize {
        self.outline.guards += 1;
        self.outline.guards - 1
    }

    fn reordering(&self, shuffle: Shuffle) -> Permutation {
        let keep = Permutation::keep(self.outline.points);
        Permutation { shuffle: if keep.digits.len() == 1 { Shuffle::Keep } else { shuffle }, ..keep }
    }

    fn permute(&mut self, permutation: Permutation) {
        if !permutation.moves_nothing() {
            self.push(Op::Permute(permutation), Rule::Keep);
        }
    }

    fn order_input(&mut self) {
        let config = self.config;
        // Untangling takes its bins in natural order.
        let wants_reversed = config.decimation == Decimation::Time && !config.real;
        let shuffle = match (config.input_order == Order::Reversed, wants_reversed) {
            (false, true) => Shuffle::Reverse,
            (true, false) => Shuffle::Unreverse,
            _ => Shuffle::Keep,
        };
        self.permute(Permutation {
            was_centered: config.input_order == Order::Centered,
            ..self.reordering(shuffle)
        });
    }

    fn order_output(&mut self) {
        let config = self.config;
        let is_reversed = config.decimation == Decimation::Frequency && !config.real && !config.convolve;
        let shuffle = match (is_reversed, config.output_order == Order::Reversed) {
            (false, true) => Shuffle::Reverse,
            (true, false) => Shuffle::Unreverse,
            _ => Shuffle::Keep,
        };
        let (centered, prefix) = (config.output_order == Order::Centered, config.output().prefix);
        self.permute(Permutation { centered, prefix, ..self.reordering(shuffle) });
    }

    fn fit_to_port(&mut self) {
        self.round([(Op::Round, Rule::Port), (Op::Saturate, Rule::Port)]);
    }

    fn power(&mut self) {
        self.push(Op::Power { is_packed: self.config.real }, Rule::Keep);
        if let summed @ 2.. = self.config.spectrometer.summed {
            self.push(Op::Accumulate(summed), Rule::Keep);
        }
        self.fit_to_port();
    }

    /// Brings the input to the stages' word, if they share one. A window does that as it rounds.
    fn enter_stages(&mut self, entry: Option<Rule>) {
        let window = self.outline.drafts.iter().position(|draft| matches!(draft.op, Op::Window { .. }));
        match window {
            Some(place) => {
                self.outline.drafts[place].rule = entry.unwrap_or_else(|| Rule::Guard(self.new_guard()))
            }
            None => self.round(entry.map(|rule| (Op::Round, rule))),
        }
    }

    fn product(&mut self) {
        let config = self.config;
        let Some(field) = config.field else {
            // An inverse whose stages share a word shares it with the product too, and takes the next entry.
            let rule = match config.shares_datapath() {
                true => Rule::SharedGuard(self.outline.guards, 0),
                false => Rule::Guard(self.new_guard()),
            };
            self.push(Op::Product { shift: config.size.ilog2(), pairs: None, is_packed: config.real }, rule);
            return;
        };
        let pairs = (field.interleaved > 1).then(|| Exponents {
            order: field.root_order,
            inverse: false,
            done: Linear::number(config.digits()).odd(),
            pending: Linear { offset: 1, terms: Vec::new() },
        });
        self.push(Op::Product { shift: 0, pairs, is_packed: false }, Rule::Keep);
    }

    /// All the stages of one transform. That of real samples has one more, which untangles its spectrum.
    fn transform(&mut self, decimation: Decimation, inverse: bool) {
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
            policy.next_stage(Shape { has_butterflies: true, ends_in_twiddles: stage.after.is_some() });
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
        let roundings = policy.next_stage(Shape { has_butterflies: false, ends_in_twiddles: true });
        if !inverse {
            self.permute(self.reordering(Shuffle::Unreverse));
        }
        self.push_inexact(Op::Untangle { inverse, fraction_bits: 0 }, roundings.multiplied);
        if inverse {
            self.permute(self.reordering(Shuffle::Reverse));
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
}
