//! The one datapath that serves every stage of the network.

use fftsmith_graph::{Exponents, Format, Op, Step};
use fftsmith_netlist::{Builder, Signal};

use super::address::{Geometry, insert_bit};
use super::block_float::BlockFloat;
use crate::Context;
use crate::arithmetic::{Roots, Sample, Table, select, time_of};

/// A table of up to this many twiddles fits one block memory, and is not worth folding.
const LONGEST_LISTED: usize = 512;

/// The network's stages, which all have the same kinds of step in the same order.
pub struct Passes<'a> {
    context: Context<'a>,
    passes: Vec<&'a [Step<'a>]>,
}

impl<'a> Passes<'a> {
    /// The steps before the first stage, the stages, and the steps after the last.
    pub fn split(context: Context<'a>, path: &'a [Step<'a>]) -> (&'a [Step<'a>], Self, &'a [Step<'a>]) {
        let pass = |step: &Step| context.network.graph[step.id].pass;
        let start = path.iter().position(|step| pass(step).is_some()).expect("there is a pass");
        let (stages, after) =
            path[start..].split_at(path[start..].partition_point(|step| pass(step).is_some()));
        let passes = stages.chunk_by(|a, b| pass(a) == pass(b)).collect();
        (&path[..start], Self { context, passes }, after)
    }

    /// The bit of the position that each pass's operands differ in.
    pub fn bits(&self) -> Vec<u32> {
        let bit = |step: &Step| match step.op {
            Op::Butterfly { digit, .. } => Some(digit.stride.ilog2()),
            _ => None,
        };
        self.passes.iter().copied().flatten().filter_map(bit).collect()
    }

    /// A range that holds whatever is written to the memory.
    pub fn stored(&self) -> Format {
        covering(self.passes.iter().flat_map(|pass| [pass[0].input, pass[pass.len() - 1].output]))
    }

    pub fn result(&self) -> Format {
        self.passes.iter().copied().flatten().last().expect("there is a pass").output
    }

    /// The step at one place of the datapath, with ranges that cover every pass, and the most bits that any drops.
    pub fn merged(&self, place: usize) -> Step<'a> {
        let steps = || self.passes.iter().map(|pass| pass[place]);
        let exponent = steps().map(|step| step.output.exponent - step.input.exponent).max().unwrap_or(0);
        let (input, output) =
            (covering(steps().map(|step| step.input)), covering(steps().map(|step| step.output)));
        Step { input, output: Format { exponent, ..output }, ..self.passes[0][place] }
    }

    /// One butterfly unit.
    pub fn unit(
        &self,
        b: &mut Builder,
        geometry: &Geometry,
        unit: usize,
        operands: &[Sample],
        block_float: Option<&BlockFloat>,
        overflows: &mut Vec<Signal>,
    ) -> Vec<Sample> {
        let arithmetic = self.context.arithmetic;
        let mut pair: Vec<_> =
            operands.iter().map(|operand| arithmetic.resize(b, operand, self.merged(0).input)).collect();
        for place in 0..self.passes[0].len() {
            let step = self.merged(place);
            if let Op::Butterfly { .. } = step.op {
                pair = arithmetic.butterfly(b, &step, &pair, None);
                continue;
            }
            for (is_second, name) in [(false, "first"), (true, "second")] {
                let sample = &mut pair[usize::from(is_second)];
                *sample = b.scope(name, |b| match (step.op, block_float) {
                    (Op::Rotate { .. }, _) if is_second => self.rotate(b, geometry, unit, place, sample),
                    (Op::Rotate { .. }, _) => arithmetic.rotate(b, &step, sample, &Roots::one()),
                    (Op::Normalize, Some(block_float)) => block_float.before_pass(b, self.context, sample),
                    (Op::Round, _) => {
                        let pass = geometry.pass(b, time_of([&*sample]));
                        let dropped: Vec<_> =
                            self.passes.iter().map(|pass| pass[place].dropped_bits() as u32).collect();
                        round_by(b, self.context, sample, pass, &dropped, step.output)
                    }
                    _ => {
                        let (scaled, overflow) = arithmetic.scale(b, &step, sample);
                        overflows.extend(overflow);
                        scaled
                    }
                });
            }
        }
        pair
    }

    fn rotate(
        &self,
        b: &mut Builder,
        geometry: &Geometry,
        unit: usize,
        place: usize,
        sample: &Sample,
    ) -> Sample {
        let rotation = |pass: &&'a [Step<'a>]| match pass[place].op {
            Op::Rotate { exponents, .. } => exponents,
            other => unreachable!("{other} stands where other passes rotate"),
        };
        let rotations: Vec<&Exponents> = self.passes.iter().map(rotation).collect();
        let order = rotations.iter().map(|rotation| rotation.order).max().unwrap_or(1);
        // Within a pass, each bit of a second operand's exponent is a constant or one bit of its position.
        let address = &|b: &mut Builder| {
            let number = geometry.butterfly_number(b, unit);
            let number = b.register(number, "number");
            let in_pass = |(rotation, stage_bit): (&&Exponents, u32)| {
                let exponent =
                    |number: usize| rotation.at(insert_bit(number, stage_bit, 1)) * (order / rotation.order);
                let bit = |bit: u32| match (0..(geometry.points / 2).ilog2())
                    .find(|from| exponent(1 << from) - exponent(0) == 1 << bit)
                {
                    Some(from) => b.bit(number, from),
                    None => b.constant((exponent(0) >> bit & 1) as i128),
                };
                let bits: Vec<_> = (0..order.ilog2()).map(bit).collect();
                b.concat(&bits)
            };
            let options: Vec<_> = rotations.iter().zip(self.bits()).map(in_pass).collect();
            let pass = geometry.pass(b, 0);
            let exponent = b.select(pass, &options);
            b.register(exponent, "exponent")
        };
        let arithmetic = self.context.arithmetic;
        let table = if arithmetic.has_symmetries() && order / 2 > LONGEST_LISTED {
            Table::Circle
        } else {
            Table::Listed { exponents: (0..order / 2).collect(), gate: None }
        };
        arithmetic.rotate(
            b,
            &self.merged(place),
            sample,
            &Roots { order, inverse: rotations[0].inverse, address, table },
        )
    }
}

fn covering(formats: impl Iterator<Item = Format>) -> Format {
    let empty = Format { low: 0, high: 0, exponent: 0 };
    formats.fold(empty, |all, one| Format { low: all.low.min(one.low), high: all.high.max(one.high), ..all })
}

/// Drops as many bits as the entry of `dropped` that `index` counts to, into the range of `format`.
pub fn round_by(
    b: &mut Builder,
    context: Context,
    sample: &Sample,
    index: Signal,
    dropped: &[u32],
    format: Format,
) -> Sample {
    let most = dropped.iter().copied().max().unwrap_or(0);
    let mut raised = sample.clone();
    if dropped.iter().any(|&bits| bits != most) {
        let raise = |&bits: &u32| sample.iter().map(|&part| b.shift_left(part, most - bits)).collect();
        let options: Vec<Sample> = dropped.iter().map(raise).collect();
        raised = select(b, index, &options.iter().collect::<Vec<_>>());
        raised = context.arithmetic.register(b, &raised, "aligned");
    }
    let (input, output) = (Format { exponent: 0, ..format }, Format { exponent: most as i32, ..format });
    context
        .arithmetic
        .scale(b, &Step { id: Default::default(), op: &Op::Round, stage: 0, input, output }, &raised)
        .0
}
