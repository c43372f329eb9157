//! A stage of butterflies, across the lanes or along each of them.

use fftsmith_graph::{Digit, Exponents, Step};
use fftsmith_netlist::{Builder, Signal};

use super::Lane;
use crate::Context;
use crate::arithmetic::{Feedback, QuarterTurn, Sample, at, choose, delay_to, time_of};
use crate::stream::{Stream, field_names, lane_name, named};

#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub step: &'a Step<'a>,
    pub digit: Digit,
    /// The rotation by ±j that stands just before.
    pub turn: Option<&'a Exponents>,
    /// Whether a later rotator would make up for differences that are left turned.
    pub may_turn: bool,
}

impl Stage<'_> {
    pub fn purpose(self, lanes: usize) -> String {
        let Digit { stride, radix } = self.digit;
        let place = if stride < lanes {
            format!("across lanes {stride} apart")
        } else {
            format!(
                "on beats {} apart. Each waits in a delay line for the last, and all results but the first go back into it",
                stride / lanes
            )
        };
        let turn = match self.turn {
            None => "",
            Some(turn) if turn.inverse => {
                " In the differences of the stage before, the second operand is turned by +j."
            }
            Some(_) => " In the differences of the stage before, the second operand is turned by -j.",
        };
        format!("Stage {}: radix-{radix} butterflies {place}.{turn}", self.step.stage)
    }

    /// Returns whether the differences were left turned.
    pub fn build(self, b: &mut Builder, context: Context, stream: &mut Stream) -> bool {
        let lanes = stream.lanes.len();
        if self.digit.stride < lanes {
            self.across(b, context, stream);
            return false;
        }
        let distance = self.digit.stride / lanes;
        let combining = self.control(b, context, stream, distance);
        if self.digit.radix == 2 && self.merged(b, context, stream, combining, distance) {
            return self.may_turn;
        }
        stream.map(b, |b, _, input| self.pipelined(b, context, input, combining, distance));
        false
    }

    fn quarter_turn(self, b: &mut Builder, lane: Lane, time: i64) -> Option<QuarterTurn> {
        let turn = self.turn?;
        let when = lane.digit(b, time, turn.done.terms[0].0);
        Some(QuarterTurn { when: b.name(when, "turning"), inverse: turn.inverse })
    }

    fn across(self, b: &mut Builder, context: Context, stream: &mut Stream) {
        let (lanes, Digit { stride, radix }) = (stream.lanes.len(), self.digit);
        let time = stream.align(b, 0);
        for first in (0..lanes).filter(|&lane| self.digit.of(lane) == 0) {
            let members = || (0..radix).map(|member| first + member * stride);
            let inputs: Vec<_> = members().map(|lane| stream.lanes[lane].clone()).collect();
            let turn = self.quarter_turn(b, Lane { index: first, lanes }, time);
            let results = b.scope(&lane_name(first, lanes), |b| {
                context.arithmetic.butterfly(b, self.step, &inputs, turn)
            });
            members().zip(results).for_each(|(lane, result)| stream.lanes[lane] = result);
        }
        stream.align(b, 0);
    }

    /// High while a butterfly's last operand comes in. A frame too short for this stage only passes through it.
    fn control(self, b: &mut Builder, context: Context, stream: &mut Stream, distance: usize) -> Signal {
        let Digit { radix, stride } = self.digit;
        let may_be_skipped =
            stream.skipped.is_some() && stride >= fftsmith_graph::limits::SMALLEST_RUNTIME_SIZE;
        let is_last = |b: &mut Builder, time: i64| {
            let member = b.count(time, distance, radix);
            b.is(member, radix as i128 - 1)
        };
        let time = stream.align(b, 1);
        if !may_be_skipped {
            let combining = is_last(b, time);
            return b.name(combining, "combining");
        }
        let skipped = stream.skipped_at(b, time).expect("checked above");
        let stage = b.constant(self.step.stage as i128);
        let is_used = b.less(skipped, stage);
        let is_used = b.name(is_used, "is_used");
        if context.network.doubles_when_skipped(self.step.stage) {
            stream.map(b, |b, _, sample| {
                let doubled = sample.iter().map(|&part| b.shift_left(part, 1)).collect();
                let scaled = choose(b, is_used, sample, &doubled);
                context.arithmetic.register(b, &scaled, "scaled")
            });
        }
        stream.align(b, time + 1);
        let is_last = is_last(b, time);
        let combining = b.and(is_last, is_used);
        b.register(combining, "combining")
    }

    /// Delay feedback in one clock, with one memory for all lanes. Returns false if the arithmetic is too slow for it.
    fn merged(
        self,
        b: &mut Builder,
        context: Context,
        stream: &mut Stream,
        combining: Signal,
        distance: usize,
    ) -> bool {
        let (arithmetic, lanes, time) = (context.arithmetic, stream.lanes.len(), combining.time());
        let word = arithmetic.word(self.step.output);
        let names = field_names(lanes, arithmetic.parts());
        let held: Vec<_> = names.iter().map(|_| b.placeholder(word).at(time)).collect();
        let (mut outputs, mut stored) = (Vec::new(), Vec::new());
        b.note(match self.may_turn { false => "While combining, the sum goes on and the difference into the delay line. Otherwise the line is filled and emptied.",
 true => "While combining, the sum goes on and the difference into the delay line. Otherwise the line is filled and emptied. To save a multiplexer the difference is taken the other way round, and the next rotator turns it back.",
});
        for (index, held) in held.chunks(arithmetic.parts().len()).enumerate() {
            let turn = self.quarter_turn(b, Lane { index, lanes }, time);
            let feedback = Feedback {
                held: &held.to_vec(),
                input: &stream.lanes[index],
                combining,
                turn,
                may_turn: self.may_turn,
            };
            let lane = lane_name(index, lanes);
            let Some((onward, kept)) = b.scope(&lane, |b| arithmetic.feedback(b, self.step, feedback)) else {
                return false;
            };
            let onward = b.scope(&lane, |b| arithmetic.register(b, &onward, "out"));
            outputs.push(at(&onward, time + 1 + distance as i64));
            stored.extend(kept.into_iter().map(|part| b.resize(part, word)));
        }
        for (&part, name) in stored.iter().zip(&names) {
            b.name(part, &format!("feedback_{name}"));
        }
        b.note("The delay line.");
        let delayed = b.delay_line("delay", &named(&names, stored), distance);
        held.into_iter().zip(delayed).for_each(|(held, delayed)| b.connect(held, delayed));
        stream.lanes = outputs;
        true
    }

    /// Any radix, with a butterfly of any latency.
    ///
    /// The operands wait in a row of delay lines, and the results move out through another. Where the butterfly is
    /// quicker than a line is long, one row serves for both.
    fn pipelined(
        self,
        b: &mut Builder,
        context: Context,
        input: &Sample,
        combining: Signal,
        distance: usize,
    ) -> Sample {
        let (arithmetic, Step { input: narrow, output: wide, .. }) = (context.arithmetic, *self.step);
        let (time, lines) = (combining.time(), self.digit.radix - 1);
        let word = arithmetic.word(narrow).union(arithmetic.word(wide));
        let placeholder =
            |b: &mut Builder| input.iter().map(|_| b.placeholder(word).at(time)).collect::<Sample>();
        let mut waiting: Vec<Sample> = (0..lines).map(|_| placeholder(b)).collect();
        waiting.push(input.clone());
        let operands: Vec<_> = waiting.iter().map(|sample| arithmetic.resize(b, sample, narrow)).collect();
        let results = arithmetic.butterfly(b, self.step, &operands, None);
        let done = time_of(&results);
        let latency = (done - time) as usize;

        let line = |b: &mut Builder, name: String, sample: &Sample, steps: usize| {
            b.delay_line(
                &name,
                &arithmetic.parts().iter().copied().zip(sample.iter().copied()).collect::<Vec<_>>(),
                steps,
            )
        };
        let connect = |b: &mut Builder, to: &Sample, from: &Sample| {
            to.iter().zip(from).for_each(|(&to, &from)| b.connect(to, from))
        };
        let combining = b.delay_to(combining, done);
        let results: Vec<_> = results.iter().map(|result| delay_to(b, result, done)).collect();
        let mut moving = results[lines].clone();
        for place in (0..lines).rev() {
            if latency < distance {
                let stored = choose(b, combining, &results[place + 1], &waiting[place + 1]);
                let delayed = line(b, format!("delay{place}"), &stored, distance - latency);
                connect(b, &waiting[place], &delayed);
                moving = waiting[place].clone();
            } else {
                let operand = arithmetic.resize(b, &waiting[place + 1], narrow);
                let delayed = line(b, format!("operand{place}"), &operand, distance);
                connect(b, &waiting[place], &delayed);
                let stored = choose(b, combining, &results[place + 1], &moving);
                moving = at(&line(b, format!("result{}", place + 1), &stored, distance), done);
            }
        }
        let onward = choose(b, combining, &results[0], &moving);
        let onward = arithmetic.resize(b, &onward, wide);
        at(&arithmetic.register(b, &onward, "out"), done + 1 + (lines * distance) as i64)
    }
}
