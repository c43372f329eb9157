//! A stage of butterflies, across the lanes or along each of them.

use fftsmith_graph::{Digit, Exponents, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use super::Lane;
use super::line::Line;
use crate::Context;
use crate::arithmetic::{Feedback, QuarterTurn, Sample, at, choose, delay_to, select, time_of};
use crate::blocks::fifo::{Fifo, FifoPlan, RAM_WAIT};
use crate::layout::Axis;
use crate::stream::{Stream, field_names, lane_name, named};

#[derive(Clone, Copy)]
pub struct ButterflyStage<'a> {
    pub step: &'a Step<'a>,
    pub digit: Digit,
    /// These three are as the [plan](super::plan::Unit::Stage) has them.
    pub turn: Option<&'a Exponents>,
    pub may_turn: bool,
    pub is_swapped: bool,
}

impl ButterflyStage<'_> {
    /// Returns whether the differences were left turned.
    pub fn build(self, b: &mut Builder, context: Context, stream: &mut Stream) -> bool {
        let distance = match stream.layout.axis(self.digit) {
            Axis::Time(digit) => digit.stride,
            Axis::Lanes(digit) => {
                self.across(b, context, stream, digit);
                return false;
            }
        };
        self.double_short_frames(b, context, stream);
        let time = stream.align(b, 0);
        let passes = self.is_skipped(b, context, time).map(|is_skipped| {
            b.note("A frame too short for this stage stays in the line as long as any other, so that all have one latency.");
            let valid = b.valid(time);
            let passes = b.and(valid, is_skipped);
            b.delay_flag(passes, distance, "passes")
        });
        let line = Line::new(b, time, distance, self.digit.radix, passes);
        if self.digit.radix == 2 && self.merged(b, context, stream, &line) {
            return self.may_turn && !self.is_swapped;
        }
        self.pipelined(b, context, stream, &line);
        false
    }

    fn quarter_turn(self, b: &mut Builder, lane: Lane, time: i64) -> Option<QuarterTurn> {
        let turn = self.turn?;
        let when = lane.digit(b, time, turn.done.terms[0].0);
        let when = if lane.index == 0 { b.name(when, "turning") } else { when };
        Some(QuarterTurn { when, inverse: turn.inverse })
    }

    /// Whether the frame at `time` goes the other way round a butterfly of 3 or 5 points.
    fn is_mirrored(self, b: &mut Builder, stream: &Stream, time: i64) -> Option<Signal> {
        (stream.steers_stages && self.digit.radix > 2).then(|| stream.is_inverse(b, time))
    }

    /// One butterfly, on its operands as they come.
    fn butterfly(
        self,
        b: &mut Builder,
        context: Context,
        mut operands: Vec<Sample>,
        turn: Option<QuarterTurn>,
        is_mirrored: Option<Signal>,
    ) -> Vec<Sample> {
        if self.is_swapped {
            operands.reverse();
        }
        if let Some(is_mirrored) = is_mirrored {
            let radix = operands.len();
            let mirrored =
                |place: usize| choose(b, is_mirrored, &operands[(radix - place) % radix], &operands[place]);
            operands = (0..radix).map(mirrored).collect();
        }
        context.arithmetic.butterfly(b, self.step, &operands, turn)
    }

    /// `digit` is that of the lanes' numbers.
    fn across(self, b: &mut Builder, context: Context, stream: &mut Stream, digit: Digit) {
        let (lanes, layout, Digit { stride, radix }) = (stream.lanes.len(), stream.layout, digit);
        let time = stream.align(b, 0);
        let is_mirrored = self.is_mirrored(b, stream, time);
        for first in (0..lanes).filter(|&lane| digit.of(lane) == 0) {
            let members = || (0..radix).map(|member| first + member * stride);
            let inputs: Vec<_> = members().map(|lane| stream.lanes[lane].clone()).collect();
            let turn = self.quarter_turn(b, Lane { index: first, layout }, time);
            let results =
                b.scope(&lane_name(first, lanes), |b| self.butterfly(b, context, inputs, turn, is_mirrored));
            members().zip(results).for_each(|(lane, result)| stream.lanes[lane] = result);
        }
        stream.align(b, 0);
    }

    /// Whether the frame at `time` is too short for this stage, and so only passes through it. `None` if none is.
    fn is_skipped(self, b: &mut Builder, context: Context, time: i64) -> Option<Signal> {
        let halvings =
            b.halvings(time).filter(|_| self.digit.stride >= context.network.config.smallest_size())?;
        let stages_before = b.parameter("stages_before", self.step.stage as i128 - 1);
        let is_skipped = b.less(stages_before, halvings);
        Some(b.name(is_skipped, "is_skipped"))
    }

    fn double_short_frames(self, b: &mut Builder, context: Context, stream: &mut Stream) {
        let time = stream.align(b, 0);
        if context.network.doubles_when_skipped(self.step.stage)
            && let Some(is_skipped) = b.scope("doubling", |b| self.is_skipped(b, context, time))
        {
            stream.map(b, |b, _, sample| {
                let doubled = sample.iter().map(|&part| b.shift_left(part, 1)).collect();
                let scaled = choose(b, is_skipped, &doubled, sample);
                context.arithmetic.register(b, &scaled, "scaled")
            });
        }
    }

    /// Delay feedback in one clock, with one queue for all lanes. Returns false if the arithmetic is too slow for it.
    fn merged(self, b: &mut Builder, context: Context, stream: &mut Stream, line: &Line) -> bool {
        let (arithmetic, lanes, &Line { time, combining, .. }) =
            (context.arithmetic, stream.lanes.len(), line);
        let word = arithmetic.word(self.step.output);
        let names = field_names(lanes, arithmetic.parts());
        let held = placeholders(b, names.len(), word, time);
        let (mut outputs, mut stored) = (Vec::new(), Vec::new());
        for (index, held) in held.chunks(arithmetic.parts().len()).enumerate() {
            let turn = self.quarter_turn(b, Lane { index, layout: stream.layout }, time);
            let feedback = Feedback {
                held: &held.to_vec(),
                input: &stream.lanes[index],
                combining,
                turn,
                // The negated difference of operands that came the wrong way round is the right one.
                may_turn: self.may_turn || self.is_swapped,
                holds_only_differences: line.is_regular,
            };
            let lane = lane_name(index, lanes);
            let Some((onward, kept)) = b.scope(&lane, |b| arithmetic.feedback(b, self.step, feedback)) else {
                return false;
            };
            outputs.push(b.scope(&lane, |b| arithmetic.register(b, &onward, "result")));
            stored.extend(kept.into_iter().map(|part| b.resize(part, word)));
        }

        let mut data = named(&names, stored);
        let sizes = b.halvings(time).map(|halvings| [("halvings", halvings), ("is_last", b.is_last(time))]);
        data.extend(sizes.into_iter().flatten());
        let head = line.queue(b, &data);
        connect(b, &held, &head);

        let shortest = b.shortest_frame();
        stream.resume(b, time, line.output);
        if let (Some(shortest), &[halvings, is_last]) = (shortest, &head[held.len()..]) {
            b.vary_frames(shortest, Some(halvings), is_last);
        }
        stream.lanes = outputs.iter().map(|output| at(b, output, b.origin() + 1)).collect();
        true
    }

    /// Any radix, with a butterfly of any latency.
    ///
    /// Each operand but the last waits in a queue of its own, and so does each result but the first. Where the butterfly
    /// is much quicker than a queue is long, one queue serves for an operand and then for a result.
    fn pipelined(self, b: &mut Builder, context: Context, stream: &mut Stream, line: &Line) {
        let (arithmetic, Step { input: narrow, output: wide, .. }) = (context.arithmetic, *self.step);
        let (&Line { time, distance, .. }, queues) = (line, self.digit.radix - 1);
        let (lanes, parts) = (stream.lanes.len(), arithmetic.parts().len());
        let (names, word) =
            (field_names(lanes, arithmetic.parts()), arithmetic.word(narrow).union(arithmetic.word(wide)));
        let waiting: Vec<_> = (0..queues).map(|_| placeholders(b, names.len(), word, time)).collect();
        let (input, is_mirrored) = (stream.lanes.concat(), self.is_mirrored(b, stream, time));

        let mut results = vec![Vec::new(); self.digit.radix];
        for lane in 0..lanes {
            let operand =
                |words: &Vec<Signal>| arithmetic.resize(b, &words[lane * parts..][..parts].to_vec(), narrow);
            let operands: Vec<_> = waiting.iter().chain([&input]).map(operand).collect();
            let own =
                b.scope(&lane_name(lane, lanes), |b| self.butterfly(b, context, operands, None, is_mirrored));
            results.iter_mut().zip(own).for_each(|(all, own)| all.extend(own));
        }
        let done = time_of(&results);
        let results: Vec<_> = results.iter().map(|result| delay_to(b, result, done)).collect();
        let latency = (done - time) as usize;
        let is_shared = distance > b.technology.longest_register_queue && distance >= latency + RAM_WAIT;

        let queue = |b: &mut Builder, name: String, wait: usize, push: Signal, words: Sample, pop: Signal| {
            let plan = FifoPlan { name: &name, capacity: distance, wait, step: b.step() };
            Fifo::new(b, plan, push, &named(&names, words), pop).head
        };
        let drains = |b: &mut Builder, later: i64, place: usize| {
            let result = line.result(b, later);
            b.is(result, place as i128 + 1)
        };
        let combining = b.delay_to(line.combining, done);
        let mut drained = Vec::new();
        for (place, operand) in waiting.iter().enumerate() {
            if is_shared {
                let (fills, has_results) =
                    (line.arrives_as(b, done, place), line.arrives_as(b, done, queues));
                let (push, stored) =
                    (b.or(fills, has_results), choose(b, combining, &results[place + 1], &input));
                let drains = drains(b, 0, place);
                let pop = b.or(line.combines.timeless(), drains);
                let head = queue(b, format!("delay{place}"), distance - latency, push, stored, pop);
                connect(b, operand, &head);
                drained.push(operand.clone());
            } else {
                let fills = line.arrives_as(b, time, place);
                let head = queue(b, format!("operand{place}"), distance, fills, input.clone(), line.combines);
                connect(b, operand, &head);
                let (push, pop) = (line.arrives_as(b, done, queues), drains(b, done - time, place));
                let head =
                    queue(b, format!("result{}", place + 1), distance, push, results[place + 1].clone(), pop);
                drained.push(at(b, &head, done));
            }
        }
        let chosen_at = time_of(&drained);
        let which = line.result(b, chosen_at - time);
        // While the first results leave, any queue will do.
        drained.insert(0, drained[0].clone());
        let drained = select(b, b.at(which, chosen_at), &drained.iter().collect::<Vec<_>>());
        let onward = choose(b, combining, &results[0], &drained);
        let onward = arithmetic.resize(b, &onward, wide);
        let onward: Vec<_> = onward
            .iter()
            .zip(&names)
            .map(|(&part, name)| b.register(part, &format!("result_{name}")))
            .collect();

        stream.resume(b, time, line.output);
        stream.lanes = at(b, &onward, b.origin() + latency as i64 + 1).chunks(parts).map(Vec::from).collect();
    }
}

fn placeholders(b: &mut Builder, count: usize, word: Word, time: i64) -> Vec<Signal> {
    let placeholders = (0..count).map(|_| b.placeholder(word)).collect();
    at(b, &placeholders, time)
}

fn connect(b: &mut Builder, placeholders: &[Signal], sources: &[Signal]) {
    placeholders.iter().zip(sources).for_each(|(&placeholder, &source)| b.connect(placeholder, source));
}
