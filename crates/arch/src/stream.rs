//! Frames on their way through a core, with what travels beside them.

use fftsmith_graph::{Op, Step, Way};
use fftsmith_netlist::{Builder, ModuleId, Segment, Signal};

use crate::Context;
use crate::arithmetic::{self, NumberSystem, Sample, choose, delay_to, time_of};
use crate::blocks::shifter::Shifter;
use crate::border::LsbWeight;
use crate::buffer::BinPairing;
use crate::carried::Carried;
use crate::codes::Codes;
use crate::layout::Layout;
use crate::side_by_side::channel_name;

#[derive(Clone)]
pub struct Stream {
    /// The builder is in it while the stream is being worked on.
    pub segment: Segment,
    /// The stage that it is in, until it has [left](Self::leave) that.
    pub stage: Option<ModuleId>,
    /// Starts the names of the ports that it leaves by.
    pub exit: &'static str,
    pub lanes: Vec<Sample>,
    pub lsb_weight: LsbWeight,
    /// What they hold once they have been squared. Until then, they have the numbers of the core's arithmetic.
    pub powers: Option<Codes>,
    pub layout: Layout,
    /// Where opposite bins travel together: on which beat of the two. There are then twice as many `lanes`, and
    /// each of the second half has the opposite of one in the first.
    pub pairs: Option<BinPairing>,
    pub pace: Pace,
    /// For each lane, whether its sample saturated; empty where none can have.
    pub overflows: Vec<Signal>,
    /// Beside a frame's last beat: whether anything in the frame has saturated.
    pub frame_overflow: Option<Signal>,
    /// How many bits block floating point has dropped so far; or, of a frame of floats, the largest exponent field.
    pub exponent: Option<Carried>,
    /// The frame's setting: whether it is an inverse one, the amount for an [`Op::Shift`], and the beats of prefix
    /// that it is yet to get. Channels that are set separately have an equal share each of the bits of the first two.
    pub inverse: Option<Carried>,
    pub shift: Option<Carried>,
    pub prefix: Option<Carried>,
    /// That prefix, once it has been inserted.
    pub inserted: Option<Carried>,
    /// Whether every segment needs `inverse`, so that it goes from one to the next and not through a queue.
    pub steers_stages: bool,
    pub tag: Option<Carried>,
    /// Where a frame has to wait for another port's: a segment with one beat, beside the later of their last beats.
    pub loaded: Option<Segment>,
}

/// How frames may follow one another. The lists are by the number of times that a frame's size is halved.
#[derive(Clone, Debug)]
pub struct Pace {
    /// The fewest steps from one frame's start to the next, for the sizing of queues.
    pub spacing: usize,
    /// The steps without a beat that the hardware so far needs after a frame, apart from those for a prefix.
    pub gaps: Vec<usize>,
    /// By how many steps a frame is ahead of the builder's times, which are for the longest.
    pub leads: Vec<usize>,
}

impl Pace {
    /// For frames of `beats` that can be halved so many times, and follow one another at once.
    pub fn unbroken(beats: usize, most_halvings: u32) -> Self {
        let none = vec![0; most_halvings as usize + 1];
        Self { spacing: beats >> most_halvings, gaps: none.clone(), leads: none }
    }
}

impl Stream {
    pub fn new(segment: Segment, lanes: Vec<Sample>, pace: Pace) -> Self {
        Self {
            segment,
            stage: None,
            exit: "out",
            lsb_weight: LsbWeight::Fixed(0),
            layout: Layout::plain(lanes.len()),
            lanes,
            powers: None,
            pairs: None,
            pace,
            overflows: Vec::new(),
            frame_overflow: None,
            exponent: None,
            inverse: None,
            shift: None,
            prefix: None,
            inserted: None,
            steers_stages: false,
            tag: None,
            loaded: None,
        }
    }

    pub fn time(&self) -> i64 {
        time_of(&self.lanes)
    }

    pub fn parts(&self, context: Context) -> &'static [&'static str] {
        self.powers.map_or(context.arithmetic.parts(), |powers| powers.parts)
    }

    /// Delays the data to one time, `earliest` or later, and returns it.
    pub fn align(&mut self, b: &mut Builder, earliest: i64) -> i64 {
        let time = self.time().max(earliest);
        self.lanes = self.lanes.iter().map(|lane| delay_to(b, lane, time)).collect();
        self.overflows = delay_to(b, &self.overflows, time);
        // Asking for the valid bit here keeps its registers in the module that has the data's.
        b.valid(time);
        time
    }

    /// Builds the same thing on each lane, under the lane's name.
    pub fn map(&mut self, b: &mut Builder, mut build: impl FnMut(&mut Builder, usize, &Sample) -> Sample) {
        let count = self.lanes.len();
        let lane = |(lane, sample)| b.scope(&lane_name(lane, count), |b| build(b, lane, sample));
        self.lanes = self.lanes.iter().enumerate().map(lane).collect();
        self.align(b, 0);
    }

    /// A value of the frame beside the data, which waits for it if it must.
    pub fn meet(&mut self, b: &mut Builder, carried: Carried) -> Signal {
        let earliest = carried.not_before(b, self.time(), self.pace.spacing);
        let time = self.align(b, earliest);
        carried.at(b, time, self.pace.spacing)
    }

    /// Whether the frame at `time` is an inverse one.
    pub fn is_inverse(&self, b: &mut Builder, time: i64) -> Signal {
        self.inverse.expect("the core has a run-time direction").at(b, time, self.pace.spacing)
    }

    /// The prefix that is set for each frame, for the memory that inserts it.
    pub fn insert_prefix(&mut self) -> Option<Carried> {
        self.prefix.take().inspect(|&prefix| self.inserted = Some(prefix))
    }

    /// Ends the segment at a memory that is written at `time`, and enters the `next`, which reads it. The caller then
    /// gives the stream what the memory puts out.
    pub fn resume(&mut self, b: &mut Builder, time: i64, next: Segment) {
        let flag = self.hold_frame_overflow(b, time);
        let inverse = self.steers_stages.then(|| self.is_inverse(b, time).timeless());
        b.enter(next);
        self.segment = next;
        self.frame_overflow = flag.map(|flag| b.at(flag, b.origin() + 1));
        if let Some(coming) = inverse {
            // A frame's first beat leaves on a step on which one of its own comes in.
            let starts = b.frame_starts(b.origin());
            let enable = b.on(starts);
            let held = b.flip_flop(coming, Some(enable), None, "was_inverse");
            let inverse = b.choose(starts, coming, held);
            let inverse = b.name(inverse, "is_inverse");
            self.inverse = Some(Carried::new(b, "inverse", inverse));
        }
    }

    /// A timeless register that has each frame's overflow from its end at `time` until the next one's.
    pub fn hold_frame_overflow(&mut self, b: &mut Builder, time: i64) -> Option<Signal> {
        let (flag, ends) = (b.delay_to(self.frame_overflow.take()?, time), b.frame_ends(time));
        let enable = b.on(ends);
        Some(b.flip_flop(flag, Some(enable), None, "frame_overflow"))
    }

    /// A step that treats every position alike.
    pub fn apply(&mut self, b: &mut Builder, context: Context, step: &Step) {
        let powers = self.powers;
        let numbers: &dyn NumberSystem = if let Some(powers) = &powers { powers } else { context.arithmetic };
        match *step.op {
            Op::Swap => return self.swap(b, context),
            Op::Shift { least, most } => return self.shift(b, context, numbers, step, [least, most]),
            _ => {}
        }
        let (time, mut overflows) = (self.align(b, 0), Vec::new());
        let inverse = (step.way != Way::Both).then(|| self.is_inverse(b, time));
        self.map(b, |b, _, sample| {
            let (scaled, overflow) = numbers.scale(b, step, sample);
            overflows.extend(overflow);
            inverse.map_or(scaled.clone(), |inverse| numbers.one_way(b, step, inverse, &scaled, sample))
        });
        if context.network.config.scaling.schedule().is_none() {
            self.overflows.extend(overflows);
        } else if !overflows.is_empty() {
            let any = b.any(&overflows);
            self.note_overflow(b, any);
        }
    }

    fn swap(&mut self, b: &mut Builder, context: Context) {
        let inverse = self.meet(b, self.inverse.expect("only a run-time direction swaps"));
        let directions = b.split(inverse);
        self.map(b, |b, _, sample| {
            let mut directed = Vec::new();
            for (own, &inverse) in sample.chunks(sample.len() / directions.len()).zip(&directions) {
                let swapped = (0..own.len()).map(|part| own[part ^ 1]).collect();
                directed.extend(choose(b, inverse, &swapped, &own.to_vec()));
            }
            context.arithmetic.register(b, &directed, "directed")
        });
    }

    fn shift(
        &mut self,
        b: &mut Builder,
        context: Context,
        numbers: &dyn NumberSystem,
        step: &Step,
        [least, most]: [u32; 2],
    ) {
        let config = &context.network.config;
        let (channels, each) = (config.separate_channels(), arithmetic::of_one_channel(config));
        let numbers: &dyn NumberSystem = if channels > 1 { &*each } else { numbers };
        let amounts = self.meet(b, self.shift.expect("the setting has it"));
        let bits = amounts.word.bits / channels as u32;
        self.map(b, |b, _, sample| {
            let shift = |(channel, own): (usize, &[Signal])| {
                let amount = b.bits(amounts, channel as u32 * bits, bits);
                let shifter = Shifter::pipelined(amount, least as i32 - step.input.exponent, most);
                b.scope(&channel_name(channel, channels), |b| {
                    shifter.round(b, numbers, &own.to_vec(), step.output)
                })
            };
            sample.chunks(sample.len() / channels).enumerate().flat_map(shift).collect()
        });
    }

    /// Flags the frame if `event` is high beside any of its beats.
    pub fn note_overflow(&mut self, b: &mut Builder, event: Signal) {
        let mut so_far = event;
        if b.beats() > 1 {
            let (valid, is_last) = (b.valid(event.time()), b.is_last(event.time()));
            let enable = b.on(valid);
            b.state("overflow_seen", event.word, Some(enable), Some(0), |b, seen| {
                so_far = b.or(seen, event);
                let goes_on = b.not(is_last);
                b.mask(goes_on, so_far)
            });
        }
        let flag = self.frame_overflow.map_or(so_far, |earlier| b.or(earlier, so_far));
        self.frame_overflow = Some(b.name(flag, "overflow_so_far"));
    }

    /// In place of each beat's overflow: whether any beat of the frame has one.
    pub fn take_overflows(&mut self, b: &mut Builder) -> Carried {
        self.align(b, 0);
        let any = b.any(&std::mem::take(&mut self.overflows));
        self.note_overflow(b, any);
        let flag = self.frame_overflow.take().expect("it was just noted");
        Carried { comes_last: true, ..Carried::new(b, "overflow", flag) }
    }

    /// Each lane's signals, named, for a memory to hold.
    pub fn fields(&self, context: Context) -> Vec<Vec<(&'static str, Signal)>> {
        let lane = |(lane, sample): (usize, &Sample)| {
            let overflow = self.overflows.get(lane).map(|&overflow| ("overflow", overflow));
            self.parts(context).iter().copied().zip(sample.iter().copied()).chain(overflow).collect()
        };
        self.lanes.iter().enumerate().map(lane).collect()
    }

    /// The reverse of [`fields`](Self::fields).
    pub fn set_fields(&mut self, mut lanes: Vec<Vec<Signal>>) {
        if !self.overflows.is_empty() {
            self.overflows = lanes.iter_mut().filter_map(Vec::pop).collect();
        }
        self.lanes = lanes;
    }
}

/// Nothing where there is one lane only.
pub fn lane_name(lane: usize, lanes: usize) -> String {
    if lanes == 1 { String::new() } else { format!("lane{lane}") }
}

/// A name for each part of each lane, lane 0 first.
pub fn field_names(lanes: usize, parts: &[&str]) -> Vec<String> {
    let name =
        |lane: usize, part: &str| if lanes == 1 { part.to_owned() } else { format!("lane{lane}_{part}") };
    (0..lanes).flat_map(|lane| parts.iter().map(move |part| name(lane, part))).collect()
}

/// Pairs names with signals, as memories take them.
pub fn named(names: &[String], signals: impl IntoIterator<Item = Signal>) -> Vec<(&str, Signal)> {
    names.iter().map(String::as_str).zip(signals).collect()
}
