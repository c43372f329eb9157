//! The steps of a network, before any width is known.

use super::factor::{self, Factor};
use super::noise::Twiddles;
use super::spurs::TableSpurs;
use crate::{
    Arch, Config, Decimation, Direction, Exponents, Linear, Op, Order, Permutation, Setting, Shuffle,
};

/// Where a step's result gets its format from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    /// The exponent of its input.
    Keep,
    /// This entry of the guard bits, unless the exact result has fewer.
    Guard(usize),
    /// This entry of the guard bits, and this many more: stages that share a word but not an exponent.
    SharedGuard(usize, i32),
    /// The one word of a scheduled or block-floating core.
    Word,
    /// As many bits below the input's lowest as a block-floating core has guard bits.
    Fraction,
    /// The output port's.
    Port,
    /// A butterfly of this stage that a short frame skips.
    Skipped(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub op: Op,
    pub stage: usize,
    pub pass: Option<usize>,
    pub rule: Rule,
    pub twiddles: Option<Table>,
}

/// The inexact twiddles of a step, as the two models of error see them.
#[derive(Clone, Debug)]
pub(super) struct Table {
    /// Its entry of the twiddle widths.
    pub entry: usize,
    pub noise: Twiddles,
    pub spurs: TableSpurs,
}

#[derive(Clone, Debug)]
pub(super) struct Outline {
    pub drafts: Vec<Draft>,
    /// The positions of a frame.
    pub points: usize,
    /// How many entries the guard bits and the twiddle widths have.
    pub guards: usize,
    pub twiddles: usize,
}

/// The outline of the core as it is built, or as it acts on a frame with a run-time setting.
pub(super) fn outline(config: &Config, setting: Option<Setting>) -> Outline {
    let points = setting.filter(|_| config.runtime_size).map_or(config.points(), |setting| setting.size);
    let outline = Outline { drafts: Vec::new(), points, guards: 0, twiddles: 0 };
    let mut writer = Writer { config, outline, stage: 0, pass: None };
    let swaps = config.direction == Direction::Runtime && setting.is_none_or(|setting| setting.inverse);
    let inverse = config.is_inverse();

    writer.push(Op::Input(0), Rule::Keep);
    if config.real && inverse {
        writer.untangle(true);
    }
    match (config.input_order, config.decimation) {
        _ if config.field.is_some_and(|field| field.interleaved > 1) => {}
        (Order::Natural, Decimation::Time) => writer.permute(Shuffle::Reverse, false, 0),
        (Order::Reversed, Decimation::Frequency) => writer.permute(Shuffle::Unreverse, false, 0),
        _ => {}
    }
    if swaps {
        writer.push(Op::Swap, Rule::Keep);
    }
    writer.transform(config.decimation, inverse);
    if config.convolve {
        writer.product();
        writer.transform(Decimation::Time, true);
    }
    if config.real && !inverse {
        writer.permute(Shuffle::Unreverse, false, 0);
        writer.untangle(false);
    }
    if config.block_float {
        writer.push(Op::Normalize, Rule::Port);
    } else if config.field.is_none() {
        writer.push(Op::Round, Rule::Port);
        writer.push(Op::Saturate, Rule::Port);
    }
    if swaps {
        writer.push(Op::Swap, Rule::Keep);
    }
    let shuffle = match (config.decimation, config.output_order) {
        _ if config.convolve || config.real => Shuffle::Keep,
        (Decimation::Time, Order::Reversed) => Shuffle::Reverse,
        (Decimation::Frequency, Order::Natural | Order::Centered) => Shuffle::Unreverse,
        _ => Shuffle::Keep,
    };
    writer.permute(
        shuffle,
        config.output_order == Order::Centered,
        if inverse { config.cyclic_prefix } else { 0 },
    );
    writer.push(Op::Output, Rule::Keep);
    writer.outline
}

struct Writer<'a> {
    config: &'a Config,
    outline: Outline,
    stage: usize,
    pass: Option<usize>,
}

impl Writer<'_> {
    fn push(&mut self, op: Op, rule: Rule) {
        self.outline.drafts.push(Draft { op, stage: self.stage, pass: self.pass, rule, twiddles: None });
    }

    /// Adds a step that multiplies by twiddles. An iterative core has one multiplier for them all.
    fn push_inexact(&mut self, op: Op, rule: Rule) {
        if self.config.field.is_some() {
            return self.push(op, Rule::Keep);
        }
        let entry = if self.config.arch == Arch::Iterative { 0 } else { self.outline.twiddles };
        self.outline.twiddles = entry + 1;
        let (points, drafts) = (self.outline.points, &self.outline.drafts);
        let after_product = drafts.iter().any(|draft| matches!(draft.op, Op::Product { .. }));
        let twiddles = Some(Table {
            entry,
            noise: Twiddles::of(&op, points, self.config.rounding),
            spurs: TableSpurs::of(&op, points, self.stage, after_product),
        });
        self.outline.drafts.push(Draft { op, stage: self.stage, pass: self.pass, rule, twiddles });
    }

    fn new_guard(&mut self) -> usize {
        self.outline.guards += usize::from(self.config.field.is_none());
        self.outline.guards.saturating_sub(1)
    }

    fn permute(&mut self, shuffle: Shuffle, centered: bool, prefix: usize) {
        let mut digits = self.config.digits();
        digits.retain(|digit| digit.stride < self.outline.points);
        let shuffle = if digits.len() == 1 { Shuffle::Keep } else { shuffle };
        if shuffle != Shuffle::Keep || centered || prefix > 0 {
            self.push(Op::Permute(Permutation { digits, shuffle, centered, prefix }), Rule::Keep);
        }
    }

    fn untangle(&mut self, inverse: bool) {
        let guard = self.new_guard();
        self.push_inexact(Op::Untangle { inverse, fraction_bits: 0 }, Rule::Guard(guard));
    }

    fn product(&mut self) {
        let op = match self.config.field {
            None => Op::Product { shift: self.outline.points.ilog2(), pairs: None },
            Some(field) => {
                let pairs = (field.interleaved > 1).then(|| Exponents {
                    order: field.root_order,
                    inverse: false,
                    done: Linear::number(self.config.digits()).odd(),
                    pending: Linear { offset: 1, terms: Vec::new() },
                });
                return self.push(Op::Product { shift: 0, pairs }, Rule::Keep);
            }
        };
        // An iterative inverse shares this word, so it takes the next entry too.
        let iterative = self.config.arch == Arch::Iterative;
        let rule =
            if iterative { Rule::SharedGuard(self.outline.guards, 0) } else { Rule::Guard(self.new_guard()) };
        self.push(op, rule);
    }

    fn transform(&mut self, decimation: Decimation, inverse: bool) {
        let config = self.config;
        let factors = factor::factors(config, decimation, inverse);
        match config.field {
            Some(_) => self.exact_stages(factors, inverse),
            None if config.arch == Arch::Iterative || config.schedule.is_some() => {
                self.fixed_width_stages(factors)
            }
            None => self.growing_stages(factors, inverse),
        }
        self.pass = None;
    }

    fn enter_pass(&mut self, pass: usize) {
        self.pass = (self.config.arch == Arch::Iterative).then_some(pass);
    }

    fn exact_stages(&mut self, factors: Vec<Factor>, inverse: bool) {
        let mut odd_part = 1;
        for (index, factor) in factors.into_iter().enumerate() {
            // An iterative core has a rotation beside every butterfly.
            self.enter_pass(index / 2);
            match factor {
                Factor::Rotation(exponents) => {
                    self.push(Op::Rotate { exponents, fraction_bits: 0 }, Rule::Keep)
                }
                Factor::Butterfly(digit) => {
                    self.stage += 1;
                    self.push(Op::Butterfly { digit, inverse, fraction_bits: 0 }, Rule::Keep);
                    // Halving costs an adder, so the twos of 1/N are taken as they come. The rest needs a multiplier.
                    match digit.radix {
                        2 if inverse => self.push(Op::Divide(2), Rule::Keep),
                        radix if inverse => odd_part *= radix,
                        _ => {}
                    }
                }
            }
        }
        if odd_part > 1 {
            self.push(Op::Divide(odd_part), Rule::Keep);
        }
    }

    /// Words grow as they must, and are rounded only where they are multiplied.
    fn growing_stages(&mut self, factors: Vec<Factor>, inverse: bool) {
        for factor in factors {
            match factor {
                Factor::Butterfly(digit) => {
                    self.stage += 1;
                    let op = Op::Butterfly { digit, inverse, fraction_bits: 0 };
                    if digit.stride >= self.outline.points {
                        self.push(Op::Round, Rule::Skipped(self.stage));
                    } else if digit.radix == 2 {
                        self.push(op, Rule::Keep);
                    } else {
                        let guard = self.new_guard();
                        self.push_inexact(op, Rule::Guard(guard));
                    }
                }
                Factor::Rotation(mut exponents) => {
                    let trivial = exponents.is_trivial();
                    // A short frame has zeros in the digits that it skips.
                    exponents.done.terms.retain(|(digit, _)| digit.stride < self.outline.points);
                    if exponents.done.terms.is_empty() {
                        (exponents.order, exponents.pending) = (1, Linear::default());
                    }
                    let op = Op::Rotate { exponents, fraction_bits: 0 };
                    if trivial {
                        self.push(op, Rule::Keep);
                    } else {
                        let guard = self.new_guard();
                        self.push_inexact(op, Rule::Guard(guard));
                    }
                }
            }
        }
    }

    /// Every stage ends in the same word: by its schedule, by block floating point, or by dropping one bit.
    fn fixed_width_stages(&mut self, factors: Vec<Factor>) {
        let config = self.config;
        let iterative = config.arch == Arch::Iterative;
        let after_product = self.stage > 0;
        // After a convolution's product, no sum is larger than the largest product can be.
        let usual =
            vec![i64::from(!after_product && !config.block_float); self.outline.points.ilog2() as usize];
        let mut shifts = config.schedule.clone().unwrap_or(usual).into_iter();
        let mut to_come = shifts.clone().sum::<i64>() as i32;
        let guard = self.new_guard();
        if !after_product {
            self.push(
                Op::Round,
                if config.block_float { Rule::Fraction } else { Rule::SharedGuard(guard, to_come) },
            );
        }

        let rotate_first = after_product || config.decimation == Decimation::Time;
        // A stage is a butterfly and the rotation on its multiplying side. Only -j waits until after the rounding.
        let is_late = |exponents: &Exponents| rotate_first || !iterative && exponents.is_trivial();
        let same_stage = |a: &Factor, b: &Factor| match (a, b) {
            (Factor::Rotation(exponents), _) => is_late(exponents),
            (_, Factor::Rotation(exponents)) => !is_late(exponents),
            _ => false,
        };
        for (pass, stage) in factors.chunk_by(same_stage).enumerate() {
            self.enter_pass(pass);
            to_come -= shifts.next().expect("a shift for each stage") as i32;
            let end = Rule::SharedGuard(guard, to_come);
            let rotation_rounds = !rotate_first && config.schedule.is_none() && !config.block_float;
            if config.block_float {
                self.push(Op::Normalize, Rule::Word);
            }
            for factor in stage.iter().cloned() {
                match factor {
                    Factor::Butterfly(digit) => {
                        self.stage += 1;
                        self.push(Op::Butterfly { digit, inverse: false, fraction_bits: 0 }, Rule::Keep);
                    }
                    Factor::Rotation(exponents) if !iterative && exponents.is_trivial() => {
                        self.push(Op::Rotate { exponents, fraction_bits: 0 }, Rule::Keep);
                    }
                    Factor::Rotation(exponents) => {
                        let rule = if rotation_rounds { end } else { Rule::Keep };
                        self.push_inexact(Op::Rotate { exponents, fraction_bits: 0 }, rule);
                    }
                }
            }
            if !rotation_rounds && !config.block_float {
                self.push(Op::Round, end);
            }
            if config.schedule.is_some() {
                self.push(Op::Saturate, Rule::Word);
            }
        }
    }
}
