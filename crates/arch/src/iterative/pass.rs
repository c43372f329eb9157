//! The one datapath that serves every stage of the network.

use fftsmith_graph::{Exponents, Format, Op, Step, Way};
use fftsmith_netlist::{Builder, Signal};

use super::floating::Floating;
use super::timetable::Timetable;
use super::walk::{Geometry, insert_bit};
use crate::Context;
use crate::arithmetic::{Roots, Sample, Table, time_of};
use crate::blocks::shifter::Shifter;
use crate::streaming::share_a_rotator;

/// A table of up to this many twiddles fits one block memory, and is not worth folding.
const LONGEST_LISTED: usize = 512;

/// The network's stages, which all have the same kinds of step in the same order.
pub struct Passes<'a> {
    context: Context<'a>,
    passes: Vec<&'a [Step<'a>]>,
}

/// What tells the butterfly units which work they have on each step.
#[derive(Clone, Copy)]
pub struct PassControl<'a> {
    pub geometry: &'a Geometry,
    pub timetable: &'a Timetable,
    pub floating: Option<&'a Floating<'a>>,
    /// Where the two directions take different steps: whether the frame is an inverse one. It is timeless.
    pub inverse: Option<Signal>,
}

impl<'a> Passes<'a> {
    /// The steps before the first stage, the stages, and the steps after the last.
    pub fn split(context: Context<'a>, path: &'a [Step<'a>]) -> (&'a [Step<'a>], Self, &'a [Step<'a>]) {
        let pass = |step: &Step| step.pass;
        let start = path.iter().position(|step| pass(step).is_some()).expect("there is a pass");
        let (stages, after) =
            path[start..].split_at(path[start..].partition_point(|step| pass(step).is_some()));
        let passes = stages.chunk_by(|a, b| pass(a) == pass(b)).collect();
        (&path[..start], Self { context, passes }, after)
    }

    /// The directions that take different steps, or else both as one.
    fn ways(&self) -> &'static [Way] {
        if self.passes[0].iter().all(|step| step.way == Way::Both) {
            &[Way::Both]
        } else {
            &[Way::Forward, Way::Inverse]
        }
    }

    /// The bit of the position that each pass's operands differ in, for each of its [ways](Self::ways).
    pub fn bits(&self) -> Vec<Vec<u32>> {
        let bits = |&way: &Way| {
            let bit = |step: &Step| match step.op {
                Op::Butterfly { digit, .. } if [way, Way::Both].contains(&step.way) => {
                    Some(digit.stride.ilog2())
                }
                _ => None,
            };
            self.steps().filter_map(bit).collect()
        };
        self.ways().iter().map(bits).collect()
    }

    /// The header of the module that has the butterflies.
    pub fn purpose(&self) -> String {
        let equation = |&way: &Way| {
            let mut own = self.passes[0].iter().filter(|step| [way, Way::Both].contains(&step.way));
            let first = own.find(|step| matches!(step.op, Op::Butterfly { .. } | Op::Rotate { .. }));
            let results = match first.map(|step| step.op) {
                Some(Op::Rotate { .. }) => "a + w b and a - w b",
                _ => "a + b and (a - b) w",
            };
            match way {
                Way::Both => format!("  the results are {results}"),
                Way::Forward => format!("  forward, the results are {results}"),
                Way::Inverse => format!("  inverse, they are {results}"),
            }
        };
        format!(
            "The butterflies, which serve all {} passes. Each takes two words a and b that the memory has fetched, and a twiddle w. Apart from their scaling,\n{}\nNo result is left negated or turned.",
            self.passes.len(),
            self.ways().iter().map(equation).collect::<Vec<_>>().join("\n")
        )
    }

    /// A range that holds whatever is written to the memory.
    pub fn stored(&self) -> Format {
        covering(self.passes.iter().flat_map(|pass| [pass[0].input, pass[pass.len() - 1].output]))
    }

    pub fn result(&self) -> Format {
        self.steps().last().expect("there is a pass").output
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step<'a>> {
        self.passes.iter().copied().flatten()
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
        control: PassControl,
        unit: usize,
        operands: &[Sample],
        overflows: &mut Vec<Signal>,
    ) -> Vec<Sample> {
        let (arithmetic, first) = (self.context.arithmetic, self.passes[0]);
        let mut pair: Vec<_> =
            operands.iter().map(|operand| arithmetic.resize(b, operand, self.merged(0).input)).collect();
        // The rotations of both directions are one step, and the others of one direction are bypassed together.
        let places = (0..first.len())
            .filter(|&place| place == 0 || !share_a_rotator(&first[place - 1], &first[place]));
        let way = |&place: &usize| {
            if let Op::Rotate { .. } = first[place].op { Way::Both } else { first[place].way }
        };
        for run in places.collect::<Vec<_>>().chunk_by(|a, b| way(a) == way(b)) {
            let before = pair.clone();
            let scope = match way(&run[0]) {
                Way::Both => "",
                Way::Forward => "forward",
                Way::Inverse => "inverse",
            };
            for &place in run {
                pair = b.scope(scope, |b| self.step(b, control, unit, place, &pair, overflows));
            }
            if let Some(inverse) = control.inverse.filter(|_| !scope.is_empty()) {
                for ((result, operand), name) in pair.iter_mut().zip(&before).zip(["first", "second"]) {
                    *result =
                        b.scope(name, |b| arithmetic.one_way(b, &first[run[0]], inverse, result, operand));
                }
            }
        }
        pair
    }

    fn step(
        &self,
        b: &mut Builder,
        control: PassControl,
        unit: usize,
        place: usize,
        pair: &[Sample],
        overflows: &mut Vec<Signal>,
    ) -> Vec<Sample> {
        let (arithmetic, step) = (self.context.arithmetic, self.merged(place));
        if let Op::Butterfly { .. } = step.op {
            return arithmetic.butterfly(b, &step, pair, None);
        }
        let each = |(sample, name): (&Sample, &str)| {
            b.scope(name, |b| match (step.op, control.floating) {
                (Op::Rotate { .. }, _) if name == "second" => self.rotate(b, control, unit, place, sample),
                (Op::Rotate { .. }, _) => arithmetic.rotate(b, &step, sample, &Roots::one()),
                (Op::Normalize, Some(floating)) => floating.before_pass(b, self.context, sample),
                (Op::Round, _) => {
                    let dropped = || self.passes.iter().map(|pass| pass[place].dropped_bits());
                    let (least, most) = (dropped().min().unwrap_or(0), dropped().max().unwrap_or(0));
                    let pass = control.timetable.pass(b, time_of([sample]));
                    let amount = b.select_constant(pass, dropped().map(|bits| (bits - least) as usize));
                    Shifter::at_once(amount, least, (most - least) as u32).round(
                        b,
                        arithmetic,
                        sample,
                        step.output,
                    )
                }
                _ => {
                    let (scaled, overflow) = arithmetic.scale(b, &step, sample);
                    overflows.extend(overflow);
                    scaled
                }
            })
        };
        pair.iter().zip(["first", "second"]).map(each).collect()
    }

    /// The rotations at `place` are those of the first way, and the next are those of the second.
    fn rotate(
        &self,
        b: &mut Builder,
        control: PassControl,
        unit: usize,
        place: usize,
        sample: &Sample,
    ) -> Sample {
        let rotations = |way: usize| {
            self.passes.iter().map(move |pass| match pass[place + way].op {
                Op::Rotate { exponents, .. } => exponents,
                other => unreachable!("{other} stands where other passes rotate"),
            })
        };
        let order = rotations(0).map(|rotation| rotation.order).max().unwrap_or(1);
        // Within a pass, each bit of a second operand's exponent is a constant or one bit of its position.
        let address = &|b: &mut Builder| {
            let PassControl { geometry, timetable, inverse, .. } = control;
            let number = geometry.butterfly_number(b, timetable, unit);
            let number = b.register(number, "number");
            let in_pass = |b: &mut Builder, rotation: &Exponents, stage_bit: u32| {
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
            let pass = timetable.pass(b, b.origin());
            let of_way = |(way, stage_bits): (usize, Vec<u32>)| {
                let options: Vec<_> =
                    rotations(way).zip(stage_bits).map(|(rotation, bit)| in_pass(b, rotation, bit)).collect();
                b.select(pass, &options)
            };
            let ways: Vec<_> = self.bits().into_iter().enumerate().map(of_way).collect();
            let exponent = inverse.map_or(ways[0], |inverse| {
                let exponent = b.select(inverse, &ways);
                let entry = b.concat(&[inverse, exponent]);
                b.at(entry, exponent.time().max(b.origin()))
            });
            b.register(exponent, "exponent")
        };
        let arithmetic = self.context.arithmetic;
        let table = if arithmetic.has_symmetries() && order / 2 > LONGEST_LISTED {
            Table::Circle
        } else {
            let ways = self.ways().len();
            let of_each_way = (0..order / 2)
                .flat_map(|exponent| [exponent, (order - exponent) % order].into_iter().take(ways));
            Table::Listed { exponents: of_each_way.collect(), gate: None }
        };
        let inverse = rotations(0).any(|rotation| rotation.inverse);
        arithmetic.rotate(b, &self.merged(place), sample, &Roots::new(order, inverse, address, table))
    }
}

fn covering(formats: impl Iterator<Item = Format>) -> Format {
    let empty = Format { low: 0, high: 0, exponent: 0 };
    formats.fold(empty, |all, one| Format { low: all.low.min(one.low), high: all.high.max(one.high), ..all })
}
