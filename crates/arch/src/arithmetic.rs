//! What an architecture needs from its numbers.

use std::cell::OnceCell;

use fftsmith_graph::{Config, Format, Op, Step, Way};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::complex::Complex;
use crate::modular::Modular;
use crate::side_by_side::SideBySide;

/// The parts of one number: re and im, a residue or a power.
pub type Sample = Vec<Signal>;

/// A multiplication by -j, or by +j if `inverse`, whenever `when` is high.
#[derive(Clone, Copy)]
pub struct QuarterTurn {
    pub when: Signal,
    pub inverse: bool,
}

/// Control logic built from counts at the origin, for [`Builder::just_in_time`].
pub type Control<'a> = &'a dyn Fn(&mut Builder) -> Signal;

/// The roots of unity that one rotator multiplies by, beat after beat.
pub struct Roots<'a> {
    pub order: usize,
    pub inverse: bool,
    pub address: Control<'a>,
    pub table: Table<'a>,
    /// What has been looked up for them, which all channels share.
    pub factors: OnceCell<Vec<Signal>>,
}

/// How an address stands for an exponent.
pub enum Table<'a> {
    /// By a list, and while the gate, if there is one, is high. Otherwise the exponent is 0.
    Listed { exponents: Vec<usize>, gate: Option<Control<'a>> },
    /// By a list of so few different ones that a multiplier would be wasted on them.
    Few(Vec<usize>),
    /// It is the exponent. Only for an arithmetic that [has symmetries](Arithmetic::has_symmetries).
    Circle,
}

impl<'a> Roots<'a> {
    pub fn new(order: usize, inverse: bool, address: Control<'a>, table: Table<'a>) -> Self {
        Self { order, inverse, address, table, factors: OnceCell::new() }
    }

    /// The factor 1.
    pub fn one() -> Roots<'static> {
        Roots::new(1, false, &|b| b.constant(0), Table::Few(vec![0]))
    }
}

/// One stage of a delay-feedback pipeline, as the arithmetic sees it.
pub struct Feedback<'a> {
    /// What leaves the delay line.
    pub held: &'a Sample,
    pub input: &'a Sample,
    /// High while `held` and `input` are a butterfly's two operands. Otherwise each just moves on.
    pub combining: Signal,
    pub turn: Option<QuarterTurn>,
    /// Whether the difference may be left turned, as [`Arithmetic::feedback`] says, for a rotator to put right.
    pub may_turn: bool,
    /// Whether nothing but differences ever moves on from the delay line.
    pub holds_only_differences: bool,
}

/// One kind of number, as far as it takes to store and to scale it. Operands come from registers, and results end in them.
pub trait NumberSystem {
    fn parts(&self) -> &'static [&'static str];

    fn word(&self, format: Format) -> Word;

    /// A step that treats every position alike, and whether it overflowed.
    fn scale(&self, b: &mut Builder, step: &Step, sample: &Sample) -> (Sample, Option<Signal>);

    /// The `result` of a step for the frames that take it, and its `operand` for the others.
    fn one_way(
        &self,
        b: &mut Builder,
        step: &Step,
        inverse: Signal,
        result: &Sample,
        operand: &Sample,
    ) -> Sample {
        // The choice shares a step with the result's last adder, so that the operand waits for one less.
        let result = &result
            .iter()
            .zip(operand)
            .map(|(&result, &operand)| if result == operand { result } else { b.before_register(result) })
            .collect();
        let (options, name) = match step.way {
            Way::Forward => ([result, operand], "if_forward"),
            _ => ([operand, result], "if_inverse"),
        };
        let chosen = select(b, inverse, &options);
        self.register(b, &chosen, name)
    }

    /// Registers each part under `name`.
    fn register(&self, b: &mut Builder, sample: &Sample, name: &str) -> Sample {
        b.scope(name, |b| {
            sample.iter().zip(self.parts()).map(|(&part, name)| b.register(part, name)).collect()
        })
    }

    /// Makes a sample an operand of the present block, on ports whose names start with `name`.
    fn take(&self, b: &mut Builder, sample: &Sample, name: &str) -> Sample {
        b.scope(name, |b| sample.iter().zip(self.parts()).map(|(&part, name)| b.take(part, name)).collect())
    }

    /// Names its ports, as a result of the present module.
    fn give(&self, b: &mut Builder, sample: &Sample, name: &str) -> Sample {
        b.scope(name, |b| sample.iter().zip(self.parts()).map(|(&part, name)| b.port(part, name)).collect())
    }

    fn resize(&self, b: &mut Builder, sample: &Sample, format: Format) -> Sample {
        sample.iter().map(|&part| b.resize(part, self.word(format))).collect()
    }
}

/// The operators of a transform on such numbers.
pub trait Arithmetic: NumberSystem {
    /// Whether a quarter turn costs nothing, so that an eighth of the circle gives the rest.
    fn has_symmetries(&self) -> bool;

    /// A butterfly of 2, 3 or 5 points. A turn applies to the second of two.
    fn butterfly(
        &self,
        b: &mut Builder,
        step: &Step,
        inputs: &[Sample],
        turn: Option<QuarterTurn>,
    ) -> Vec<Sample>;

    /// A radix-2 butterfly merged with its stage's multiplexers, if that fits one clock: what goes on, and what goes
    /// into the delay line, both unregistered. With `may_turn`, the difference is negated, and turned back by `turn`.
    fn feedback(&self, _: &mut Builder, _: &Step, _: Feedback) -> Option<(Sample, Sample)> {
        None
    }

    fn rotate(&self, b: &mut Builder, step: &Step, sample: &Sample, roots: &Roots) -> Sample;

    /// The product of two samples.
    fn multiply(&self, b: &mut Builder, step: &Step, x: &Sample, y: &Sample) -> Sample;

    /// The sum of two samples, in the format of the step's result.
    fn add(&self, b: &mut Builder, step: &Step, x: &Sample, y: &Sample) -> Sample {
        self.butterfly(b, step, &[x.clone(), y.clone()], None).swap_remove(0)
    }
}

/// The arithmetic of a core's numbers.
pub fn of(config: &Config) -> Box<dyn Arithmetic> {
    let each = of_one_channel(config);
    match config.channels.side_by_side {
        1 => each,
        channels => Box::new(SideBySide { each, channels, flags_each: config.flags_whole_frames() }),
    }
}

pub fn of_one_channel(config: &Config) -> Box<dyn Arithmetic> {
    match config.field {
        Some(field) => Box::new(Modular(field)),
        None => Box::new(Complex(config.rounding)),
    }
}

/// The block for a butterfly of 3 or 5 points, whose logic `build` makes.
pub fn odd_butterfly(
    b: &mut Builder,
    numbers: &dyn NumberSystem,
    step: &Step,
    inputs: &[Sample],
    build: impl FnOnce(&mut Builder, &[Sample]) -> Vec<Sample>,
) -> Vec<Sample> {
    let (radix, sign) =
        (inputs.len(), if matches!(step.op, Op::Butterfly { inverse: true, .. }) { "-" } else { "" });
    let purpose = format!(
        "A butterfly of {radix} points. W is the forward transform's root of unity of that order.\n  bin[k] = the sum over m of point[m] W^({sign}m k)"
    );
    b.block(["butterfly"; 2], purpose, |b| {
        let take = |(m, input)| numbers.take(b, input, &format!("point{m}"));
        let inputs: Vec<_> = inputs.iter().enumerate().map(take).collect();
        let results = build(b, &inputs);
        results.iter().enumerate().map(|(k, result)| numbers.give(b, result, &format!("bin{k}"))).collect()
    })
}

/// The sample that `index` counts to.
pub fn select(b: &mut Builder, index: Signal, options: &[&Sample]) -> Sample {
    let part = |part: usize| b.select(index, &options.iter().map(|option| option[part]).collect::<Vec<_>>());
    (0..options[0].len()).map(part).collect()
}

/// `condition ? then : otherwise`
pub fn choose(b: &mut Builder, condition: Signal, then: &Sample, otherwise: &Sample) -> Sample {
    select(b, condition, &[otherwise, then])
}

/// When the last part of any of the samples is there.
pub fn time_of<'a>(samples: impl IntoIterator<Item = &'a Sample>) -> i64 {
    samples.into_iter().flatten().map(|part| part.time()).max().unwrap_or(0)
}

pub fn delay_to(b: &mut Builder, sample: &Sample, time: i64) -> Sample {
    sample.iter().map(|&part| b.delay_to(part, time)).collect()
}

/// The same wires, read as showing the beats of the present segment at `time`.
pub fn at(b: &Builder, sample: &Sample, time: i64) -> Sample {
    sample.iter().map(|&part| b.at(part, time)).collect()
}
