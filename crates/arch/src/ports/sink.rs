//! The output side: the results as beats, padded to a latency and queued for a sink that may stall.

use fftsmith_graph::{Config, SpecError, UserField, limits};
use fftsmith_netlist::{Builder, Signal, Word};

use super::config_port::is_out_of_reset;
use super::queue::Queue;
use super::{Bus, describe, stream_names, user, vendor, word_names};
use crate::Context;
use crate::stream::{Stream, named};

pub struct Sink {
    pub has_room: Signal,
    /// The core's, from port to port.
    pub latency: usize,
}

/// All that the port shows of one beat.
struct Beat {
    valid: Signal,
    /// The results, and then what is told of them.
    fields: Vec<(String, Signal)>,
}

impl Beat {
    fn get(&self, name: &str) -> Option<Signal> {
        self.fields.iter().find(|field| field.0 == name).map(|field| field.1)
    }

    fn set(&mut self, name: &str, value: Signal) {
        self.fields.iter_mut().filter(|field| field.0 == name).for_each(|field| field.1 = value);
    }

    /// The fields that are not constant.
    fn varying(&self, b: &Builder) -> Vec<(&str, Signal)> {
        let fields = self.fields.iter().filter(|field| b.as_constant(field.1).is_none());
        fields.map(|field| (field.0.as_str(), field.1)).collect()
    }

    /// Passes the fields that are not constant through a memory.
    fn store(
        &mut self,
        b: &mut Builder,
        memory: impl FnOnce(&mut Builder, &[(&str, Signal)]) -> Vec<Signal>,
    ) {
        let outputs = memory(b, &self.varying(b));
        let stored = self.fields.iter_mut().filter(|field| b.as_constant(field.1).is_none());
        stored.zip(outputs).for_each(|(field, output)| field.1 = output.timeless());
    }
}

/// `before` is the clocks from the port's first beat to the one that completes the first beat of a result's last frame.
pub fn build(
    b: &mut Builder,
    context: Context,
    mut stream: Stream,
    before: usize,
) -> Result<Sink, SpecError> {
    stream.begin_module(
        b,
        context,
        "sink",
        "Puts the pipeline's results on the output port, as beats of frames.",
    );
    let (config, bus) = (&context.network.config, Bus::output(context.network));
    let side = config.output();
    let samples = stream.lanes.len() * side.words_per_point() / side.words_per_sample();
    let mut names = word_names(stream.parts(context), side, samples);
    // A port that takes two clocks for each result falls behind in a burst. Unless the source has to wait for it
    // anyway, the queue takes that up.
    let has_idle_steps = stream.pace.gaps[0] > 0 || config.input().beats() > config.points();
    let backlog = if names.len() > bus.words && has_idle_steps {
        side.samples().max(2 * b.beats()).div_ceil(4)
    } else {
        0
    };
    let time = stream.align(b, b.origin() + 1);
    let mut beat = gather(b, context, &stream, &names, samples, time);

    let is_realtime = config.streams.vendor.is_some_and(|vendor| vendor.realtime);
    let can_stall = config.backpressure && !is_realtime;
    let clocks = config.clocks_per_sample;
    let (entry, exit) = (
        if config.backpressure { 1 } else { clocks },
        if can_stall { Queue::latency(b, backlog, &beat.varying(b)) } else { 0 },
    );
    let least = before + entry + clocks * time as usize + exit;
    let latency = config.streams.latency.unwrap_or(least);
    let padding = padding(latency, least, config)?;
    if padding > 0 {
        b.note("The padding that brings the latency to what was asked for.");
        beat.valid = b.delay_flag(beat.valid, padding, "padded_valid");
        beat.store(b, |b, data| b.delay_line("padded", data, padding));
    }

    let mut has_room = if is_realtime { is_out_of_reset(b) } else { b.constant(1) };
    if can_stall {
        let ready = b.input_bit(&format!("{}_tready", stream_names(config)[1]), "The sink takes the beat");
        let pops = b.placeholder(Word::BIT);
        let push = b.on(beat.valid);
        let mut valid = push;
        beat.store(b, |b, data| {
            let queue = Queue::new(b, backlog, push, data, pops);
            (valid, has_room) = (queue.valid, queue.has_room);
            queue.data
        });
        beat.valid = valid;
        let mut is_done = ready;
        if names.len() > bus.words {
            is_done = one_at_a_time(b, &mut beat, &names, ready);
            names = vec!["sample".into()];
        }
        if config.streams.vendor.is_some() {
            let halts = report(b, config, &mut beat, Some((ready, has_room)));
            is_done = b.and_not(is_done, halts);
        }
        b.connect(pops, is_done);
    } else if is_realtime {
        report(b, config, &mut beat, None);
    } else if clocks > 1 {
        beat.valid = b.on(beat.valid);
    }
    b.note("The flags are low between beats, so a design may read them without tvalid.");
    for flag in ["last", "overflow"] {
        let offered = b.mask(beat.valid, beat.get(flag).expect("it was gathered"));
        beat.set(flag, offered);
    }
    add_ports(b, context, &beat, &names);
    Ok(Sink { has_room, latency })
}

fn gather(
    b: &mut Builder,
    context: Context,
    stream: &Stream,
    names: &[String],
    samples: usize,
    time: i64,
) -> Beat {
    let config = &context.network.config;
    let is_last = b.is_last(time - 1);
    let last = b.register(is_last, "last");
    let overflow = match stream.frame_overflow {
        None => b.any(&stream.overflows),
        Some(flag) => b.and(last, flag),
    };
    let spacing = stream.pace.spacing;
    let flags = [
        ("last", Some(last)),
        ("overflow", Some(overflow)),
        ("exponent", stream.exponent.map(|exponent| exponent.at(b, time, spacing))),
        (
            "index",
            config
                .streams
                .tuser
                .contains(&UserField::Index)
                .then(|| user::index(b, config, stream, time, samples)),
        ),
        ("tag", stream.tag.map(|tag| tag.at(b, time, spacing))),
    ];
    let flags = flags.into_iter().filter_map(|(name, flag)| Some((name, flag?)));
    let fields = named(names, stream.lanes.concat()).into_iter().chain(flags);
    let fields = fields.map(|(name, field)| (name.to_owned(), b.delay_to(field, time))).collect();
    Beat { valid: shown(b, config.spectrometer.summed, time), fields }
}

/// High for the beats at `time` that come out: those of the last frame of every `summed`.
fn shown(b: &mut Builder, summed: usize, time: i64) -> Signal {
    if summed == 1 {
        return b.valid(time);
    }
    b.note("Only the last frame of an integration has the whole sums.");
    let (valid, frame) = (b.valid(time - 1), b.frame_count(time - 1, summed, "summed_frames"));
    let is_whole = b.is_at_last(frame, summed);
    let comes_out = b.and(valid, is_whole);
    let comes_out = b.flip_flop(comes_out, Some(b.step()), Some(0), "has_whole_sum");
    b.at(comes_out, time)
}

/// Adds AMD's status channel and output events. A sink that can stall comes with its ready, and the queue's room.
/// Returns whether the beat is held back.
fn report(b: &mut Builder, config: &Config, beat: &mut Beat, sink: Option<(Signal, Signal)>) -> Signal {
    let field =
        |field: UserField| beat.get(&field.to_string()).filter(|_| config.streams.tuser.contains(&field));
    let (exponent, overflow, valid) = (field(UserField::Exponent), field(UserField::Overflow), beat.valid);
    let (last, ready) = (beat.get("last").expect("it was gathered"), sink.map(|sink| sink.0));
    let halts = match exponent.or(overflow) {
        Some(value) => {
            vendor::Status { valid, last, ready, value, is_exponent: exponent.is_some() }.build(b, config)
        }
        None => b.constant(0),
    };
    beat.valid = b.and_not(valid, halts);
    let both = sink.map(|(_, has_room)| [b.and_not(valid, has_room), halts]);
    vendor::output_events(b, beat.valid, overflow, both);
    halts
}

/// The steps that make up the difference.
fn padding(latency: usize, least: usize, config: &Config) -> Result<usize, SpecError> {
    let clocks = config.clocks_per_sample;
    let most = least + limits::PADDING / config.port_lanes() * clocks;
    let steps = (latency.clamp(least, most) - least).div_ceil(clocks);
    let rule = match latency {
        _ if latency < least => format!("this core needs {least} cycles"),
        _ if latency > most => format!("the padding may hold at most {} samples", limits::PADDING),
        _ if latency != least + steps * clocks => {
            format!("this core needs {least} cycles, and is padded by {clocks} at a time")
        }
        _ => return Ok(steps),
    };
    Err(SpecError::new(
        format!("--latency {latency}"),
        rule,
        format!("try --latency {}", least + steps * clocks),
    ))
}

/// Each result is two real samples, and the port takes one at a time. Returns whether the result is done with.
fn one_at_a_time(b: &mut Builder, beat: &mut Beat, names: &[String], ready: Signal) -> Signal {
    let moves = b.and(beat.valid, ready);
    let is_second =
        b.state("is_second_half", Word::BIT, Some(moves), Some(0), |b, is_second| b.not(is_second));
    let samples: Vec<_> = names.iter().filter_map(|name| beat.get(name)).collect();
    beat.fields.push(("sample".into(), b.select(is_second, &samples)));
    let changes =
        [("last", Builder::and as fn(&mut Builder, Signal, Signal) -> Signal), ("index", Builder::or)];
    for (name, join) in changes {
        if let Some(whole) = beat.get(name) {
            beat.set(name, join(b, whole, is_second));
        }
    }
    b.and(ready, is_second)
}

fn add_ports(b: &mut Builder, context: Context, beat: &Beat, names: &[String]) {
    let (config, bus) = (&context.network.config, Bus::output(context.network));
    let field = |name: &str| beat.get(name).expect("it was gathered");
    b.port(beat.valid, "out_valid");
    let word = |name: &String| {
        let word = b.resize(field(name), Word { bits: bus.width, signed: bus.is_signed });
        b.port(word, &format!("out_{name}"))
    };
    let words: Vec<_> = names.iter().map(word).collect();
    for (name, flag) in beat.fields.iter().filter(|field| !names.contains(&field.0)) {
        b.port(*flag, &format!("out_{name}"));
    }
    let port = |signal: &str| format!("{}_{signal}", stream_names(config)[1]);
    b.output(&port("tvalid"), "A beat is offered", &[beat.valid], 1);
    b.output(&port("tdata"), &describe(bus, names), &words, bus.padded_width());
    b.output(&port("tlast"), "The frame's last beat", &[field("last")], 1);
    user::add_port(b, config, |user_field| field(&user_field.to_string()));
    if config.streams.vendor.is_some() {
        return;
    }
    if config.field.is_none() {
        let purpose = match (config.scaling.schedule(), context.network.overflow_free()) {
            _ if config.float.is_some() => {
                "A result in this beat was too large for a float, and became infinite"
            }
            (_, true) => "Always low: no input can make this core saturate",
            (None, false) => "A result in this beat saturated",
            (Some(_), false) => "On a frame's last beat: something in the frame saturated",
        };
        b.output("m_axis_overflow", purpose, &[field("overflow")], 1);
    }
    if let Some(exponent) = beat.get("exponent") {
        b.output(
            "m_axis_exponent",
            "The frame's results are the transform divided by 2 to this power",
            &[exponent],
            8,
        );
    }
}
