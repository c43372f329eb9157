//! The input side: counting beats into frames, and deciding when the pipeline steps.

use fftsmith_graph::limits;
use fftsmith_netlist::{Builder, Signal, Word};

use super::queue::Queue;
use super::settings::{Settings, is_last_beat};
use super::{Bus, sink};
use crate::Context;
use crate::stream::{Stream, field_names, named};

/// The input side of a core, until the rest is built.
pub struct Source {
    /// Whether the sink's queue can take what the pipeline may put out.
    has_room: Signal,
    /// Whether the frame before is far enough ahead for another to start.
    may_start: Signal,
    frame_ends: Signal,
    idles: Signal,
    /// Clocks from a frame's first beat on the port to time 0.
    latency: usize,
    /// Beats for each step: 2 where single real samples are paired.
    pace: usize,
}

/// The input ports as one stream.
struct Offer {
    valid: Signal,
    /// The words of a beat, for each operand.
    words: Vec<Vec<Signal>>,
    lasts: Vec<Signal>,
}

impl Source {
    pub fn open(b: &mut Builder, context: Context) -> (Self, Vec<Stream>) {
        b.begin_module("source", "Counts the input's beats into frames, and lets the pipeline step: once for each beat of a frame, and freely between frames.");
        let (config, bus) = (&context.network.config, Bus::input(context.network));
        let pace = if config.real_input() { 2 / config.lanes } else { 1 };
        let [has_room, may_start, ready, is_between_frames, takes] =
            [(); 5].map(|()| b.placeholder(Word::BIT));
        let names = match config.real_input() {
            true => field_names(bus.words, &["sample"]),
            false => field_names(bus.words / config.parts(), context.arithmetic.parts()),
        };
        let offer = Offer::new(b, context, &names, ready, takes);

        let must_wait = b.and_not(is_between_frames, may_start);
        let is_ready = b.and_not(has_room, must_wait);
        let is_ready = b.name(is_ready, "ready");
        b.connect(ready, is_ready);
        let taken = b.and(offer.valid, is_ready);
        let taken = b.name(taken, "taken");
        b.connect(takes, taken);

        let frame_starts = b.and(taken, is_between_frames);
        let frame_starts = b.name(frame_starts, "frame_starts");
        let Settings { inverse, skipped } = Settings::new(b, config, frame_starts);
        let (beat, is_last) = count_beats(b, bus.beats, taken, skipped);
        let at_start = if bus.beats == 1 {
            is_last
        } else {
            b.flip_flop(is_last, Some(taken), Some(1), "is_between_frames")
        };
        b.connect(is_between_frames, at_start);

        let misplaced: Vec<_> = offer.lasts.iter().map(|&last| b.xor(last, is_last)).collect();
        let misplaced = b.any(&misplaced);
        let misplaced = b.mask(taken, misplaced);
        let error = b.flip_flop(misplaced, None, Some(0), "tlast_misplaced");

        let idles = b.and(at_start, has_room);
        let idles = b.name(idles, "idles");
        let mut steps = b.or(taken, idles);
        if pace == 2 {
            // Idle steps keep the pace too, so that a frame takes as long to drain as to be pushed out.
            let is_second = b.state("is_second_half", Word::BIT, Some(steps), Some(0), |b, is_second| {
                let is_first = b.not(is_second);
                b.or(is_first, frame_starts)
            });
            let completes = b.and_not(is_second, frame_starts);
            steps = b.and(steps, completes);
        }
        // Where every beat is a whole frame and nothing can stall, the pipeline never has to wait.
        let is_free_running = bus.beats == 1 && !config.backpressure;
        let step = if is_free_running { b.constant(1) } else { b.flip_flop(steps, None, Some(0), "step") };
        b.connect(b.step(), step);

        let beats = config.points() * config.parts() / bus.words;
        let first_kept = bus.beats - beats + pace - 1;
        let is_first = if first_kept == 0 { at_start } else { b.is(beat, first_kept as i128) };
        let is_first = b.and(taken, is_first);
        let marker = b.flip_flop(is_first, None, Some(0), "first_t0");
        b.begin_timeline(marker);

        let stream = |(words, operand): (&Vec<Signal>, &str)| {
            let mut words: Vec<_> = words
                .iter()
                .zip(&names)
                .map(|(&word, name)| b.flip_flop(word, Some(taken), None, &format!("{operand}{name}")))
                .collect();
            if pace == 2 {
                words.insert(0, b.flip_flop(words[0], Some(taken), None, "sample_before"));
            }
            Stream {
                lanes: words
                    .chunks(config.parts())
                    .map(|lane| lane.iter().map(|part| part.at(0)).collect())
                    .collect(),
                beats: beats / pace,
                interval: bus.beats / pace,
                overflows: Vec::new(),
                frame_overflow: None,
                exponent: None,
                inverse,
                skipped,
            }
        };
        let streams = offer
            .words
            .iter()
            .zip(if config.convolve { ["a_", "b_"] } else { [""; 2] })
            .map(stream)
            .collect();
        let purpose = match config.convolve {
            false => "High for a clock after an input beat whose tlast is not where the core counts it",
            true => {
                "High for a clock when a pair of input beats leaves its queues, if either's tlast was misplaced"
            }
        };
        b.output("tlast_error", purpose, &[error], 1);
        let latency = first_kept + 1 + if config.convolve { Queue::LATENCY } else { 0 };
        (Self { has_room, may_start, frame_ends: b.and(taken, is_last), idles, latency, pace }, streams)
    }

    /// Builds the output side, and returns the core's latency and interval.
    pub fn close(self, b: &mut Builder, context: Context, stream: Stream) -> (usize, usize) {
        let (input, output) = (Bus::input(context.network), Bus::output(context.network));
        let interval = stream.interval;
        b.set_frame_spacing(if stream.skipped.is_some() { limits::SMALLEST_RUNTIME_SIZE } else { interval });
        let sink = sink::build(b, context, stream);
        b.connect(self.has_room, sink.has_room);

        b.begin_module("pacer", "Holds the next frame back until the core can take it.");
        let may_start = match interval - input.beats / self.pace {
            0 => b.constant(1),
            gap => self.wait(b, gap),
        };
        b.connect(self.may_start, may_start);
        // The step that brings the first result to its register is the last one that counts.
        let latency = self.latency + (sink.time - 1) * self.pace + 1 + sink.latency;
        (latency, (interval * self.pace).max(output.beats))
    }

    /// Low from each frame's end until the pipeline has idled for `gap` steps.
    fn wait(&self, b: &mut Builder, gap: usize) -> Signal {
        let idled = b.state("idled", Word::index(gap), None, None, |b, idled| {
            let (next, restarts) = (b.add_in(idled, self.idles, idled.word), b.not(self.frame_ends));
            b.mask(restarts, next)
        });
        b.state("may_start", Word::BIT, None, Some(1), |b, may_start| {
            let is_last_step = b.is(idled, gap as i128 - 1);
            let is_over = b.and(is_last_step, self.idles);
            let is_clear = b.or(may_start, is_over);
            b.and_not(is_clear, self.frame_ends)
        })
    }
}

/// The number of the beat that comes next, and whether it is its frame's last.
fn count_beats(b: &mut Builder, beats: usize, taken: Signal, skipped: Option<Signal>) -> (Signal, Signal) {
    if beats == 1 {
        return (b.constant(0), b.constant(1));
    }
    let next = b.placeholder(Word::index(beats));
    let beat = b.flip_flop(next, Some(taken), Some(0), "beat");
    let is_last = is_last_beat(b, beat, beats, skipped.map(Signal::timeless));
    let is_last = b.name(is_last, "is_last_beat");
    let mut following = b.offset(beat, 1);
    if skipped.is_some() || !beats.is_power_of_two() {
        let goes_on = b.not(is_last);
        following = b.mask(goes_on, following);
    }
    b.connect(next, following);
    (beat, is_last)
}

impl Offer {
    fn new(b: &mut Builder, context: Context, names: &[String], ready: Signal, taken: Signal) -> Self {
        let (config, bus) = (&context.network.config, Bus::input(context.network));
        let word = Word { bits: bus.width, signed: config.field.is_none() };
        let ports: &[_] =
            if config.convolve { &[("s_axis", "a_"), ("s_axis_b", "b_")] } else { &[("s_axis", "")] };
        let mut offer = Offer { valid: b.constant(1), words: Vec::new(), lasts: Vec::new() };
        for (port, operand) in ports {
            let mut valid = b.input_bit(&format!("{port}_tvalid"), "A beat is offered");
            let is_ready = if config.convolve { b.placeholder(Word::BIT) } else { ready };
            if config.backpressure {
                b.output(&format!("{port}_tready"), "The core takes the beat", &[is_ready], 1);
            }
            let field_names: Vec<_> = names.iter().map(|name| format!("{operand}in_{name}")).collect();
            let mut words = b.input(
                &format!("{port}_tdata"),
                &super::describe(bus, names),
                &field_names,
                word,
                bus.padded_width(),
            );
            let mut last =
                b.input_bit(&format!("{port}_tlast"), "The frame's last beat; checked, and otherwise unused");
            // One stream's ready may not depend on the other's valid, so each waits for the other in a queue.
            if config.convolve {
                let push = b.and(valid, is_ready);
                let data: Vec<_> = named(names, words).into_iter().chain([("last", last)]).collect();
                let queue = b.scope(operand.trim_end_matches('_'), |b| Queue::new(b, push, &data, taken));
                b.connect(is_ready, queue.has_room);
                (valid, words) = (queue.valid, queue.data);
                last = words.pop().expect("it was pushed last");
            }
            offer.valid = b.and(offer.valid, valid);
            offer.words.push(words);
            offer.lasts.push(last);
        }
        offer
    }
}
