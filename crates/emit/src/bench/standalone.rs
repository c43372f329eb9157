//! The self-checking test bench beside a core, and its vectors.

use std::fmt::Write;

use askama::Template;
use fftsmith_arch::{Bus, Core, UserSlot, config_bytes, user_slots};
use fftsmith_graph::{Float, Setting, UserField};
use fftsmith_sim::beat::{UserValues, result_index};
use fftsmith_sim::harness::Capture;

use super::stimulus::mix;
use fftsmith_sim::model::{Batch, Model};

use super::{Pattern, Stimulus, field};
use crate::describe::NOTICE;
use crate::ports::{DescribedPort, connected, setting_literal, usual_name};
use crate::{BENCH_FOLDER, File};

/// A larger core's bench makes its own input and has checksums, so that its folder stays small.
const MOST_POINTS_WITH_VECTORS: usize = 4096;
const PATTERNS: [Pattern; 4] = [Pattern::Noise, Pattern::Square, Pattern::Quiet, Pattern::Noise];

#[derive(Template)]
#[template(path = "bench/standalone.v")]
struct StandaloneBench<'a> {
    top: &'a str,
    module: String,
    notice: &'a str,
    commands: [String; 2],
    ports: Vec<DescribedPort>,
    instance: String,
    backpressure: bool,
    /// The clocks from one beat to the next, where the source must keep to that by itself.
    spacing: Option<usize>,
    is_configured: bool,
    setting_bytes: usize,
    /// Whether the output has a `tready`, whether the core has AMD's ports, and whether its status channel can stall.
    can_stall: bool,
    has_events: bool,
    status_can_stall: bool,
    overflow: Flag,
    exponent: Flag,
    /// Where the input is floats: their bits but for the sign's neighbour, without which none is infinite.
    finite_bits: Option<i64>,
    clock_enable: bool,
    has_reset: bool,
    tag_width: Option<u32>,
    user_bytes: usize,
    modulus: Option<u64>,
    input: Bus,
    output: Bus,
    /// From the first beat of an integration's last frame.
    latency: usize,
    patience: usize,
    /// The frames of a round, how many of them are not silent, and how many make a frame of results.
    frames: usize,
    sounding: usize,
    summed: usize,
    shapes: Vec<FrameShape>,
    /// Of the frames that are not silent, and of all the results.
    input_beats: usize,
    output_beats: usize,
    folder: &'a str,
    sources: Vec<BenchSource>,
    results_file: String,
    /// One for each frame, or none where there are vectors.
    checksums: Vec<u64>,
}

/// Where a core shows something of a beat.
enum Flag {
    Nowhere,
    OwnPort,
    /// In `m_axis_tuser`.
    User(UserSlot),
}

struct FrameShape {
    setting: String,
    input_beats: usize,
    output_beats: usize,
}

struct BenchSource {
    port: &'static str,
    file: String,
}

pub fn module(core: &Core) -> String {
    format!("{}_bench", core.network.config.name)
}

fn path(core: &Core) -> String {
    format!("{BENCH_FOLDER}/{}.v", module(core))
}

/// How Icarus and Verilator run the bench, from the core's folder.
pub fn commands(core: &Core) -> [String; 2] {
    let files = format!("{} -f {}.f", path(core), core.network.config.name);
    [
        format!("iverilog -g2005 -o bench.vvp {files} && vvp bench.vvp"),
        format!("verilator --binary -fno-const-bit-op-tree -o bench {files} && obj_dir/bench"),
    ]
}

/// The bench, and the files that it reads.
pub fn files(core: &Core) -> (File, Vec<File>) {
    let (config, model) = (&core.network.config, Model::new(&core.network));
    let has_vectors = config.size * config.channels.count() <= MOST_POINTS_WITH_VECTORS;
    let shapes = shapes(core);
    // Short frames are sent more often, so that the second round has room for its pauses.
    let sounding = if has_vectors {
        (32 / core.input.beats).clamp(4, 16).next_multiple_of(4)
    } else {
        shapes.len().max(2)
    };
    let settings: Vec<_> = shapes.iter().copied().cycle().take(sounding).collect();
    let batch = if has_vectors {
        Stimulus::new(&model, 0).batch(settings, &PATTERNS)
    } else {
        noise(&model, settings)
    };
    // Silence empties a filter bank and fills an integration, so that every round has the same results.
    let (summed, ringing) = (config.spectrometer.summed, config.spectrometer.taps() - 1);
    let frames = (sounding + ringing).next_multiple_of(summed * shapes.len());
    let results = ExpectedResults::new(core, &model, &batch, &shapes, frames);

    let file = |stream: &str| format!("{}_{stream}.hex", config.name);
    let streams = [("s_axis", "input"), ("s_axis_b", "input_b")].into_iter().take(batch.operands.len());
    let sources: Vec<_> = streams.map(|(port, stream)| BenchSource { port, file: file(stream) }).collect();
    let mut vectors = Vec::new();
    if has_vectors {
        for (source, words) in sources.iter().zip(&batch.operands) {
            let heading = format!("{}_tdata, a beat on each line.", source.port);
            let words: Vec<_> = words.iter().map(|word| word.wrapping_add(core.input.offset())).collect();
            vectors.push(hex_file(&source.file, &heading, core.input, &words, |_, _| {}));
        }
        let user = if results.user.is_empty() { "" } else { "m_axis_tuser, " };
        let heading = format!(
            "A beat on each line: {user}two digits of exponent, one of overflow, one of tlast, then m_axis_tdata."
        );
        let flags = |text: &mut String, beat: usize| {
            results.user_of(beat).iter().rev().for_each(|&byte| write_hex(text, byte.into(), 2));
            write_hex(text, results.flags[beat].into(), 4);
        };
        vectors.push(hex_file(&file("output"), &heading, core.output, &results.words, flags));
    }

    let shape = |&setting: &Setting| FrameShape {
        setting: setting_literal(config, setting),
        input_beats: model.input_words(setting) / core.input.words,
        output_beats: model.output_words(setting) / core.output.words,
    };
    let ports: Vec<_> = DescribedPort::all(core)
        .into_iter()
        .map(|port| DescribedPort { name: usual_name(&port.name), ..port })
        .collect();
    let has_port = |name: &str| ports.iter().any(|port| port.name == name);
    let flag = |field: UserField| match user_slots(config).iter().find(|slot| slot.field == field) {
        _ if has_port(&format!("m_axis_{field}")) => Flag::OwnPort,
        Some(slot) => Flag::User(*slot),
        None => Flag::Nowhere,
    };
    let latency = core.frame_latency();
    let bench = StandaloneBench {
        top: &config.name,
        module: module(core),
        notice: NOTICE,
        commands: commands(core),
        instance: connected(core, "core", usual_name),
        backpressure: config.backpressure,
        spacing: has_port("rate_error").then_some(config.clocks_per_sample),
        is_configured: has_port("s_axis_config_tdata"),
        setting_bytes: config_bytes(config) as usize,
        can_stall: has_port("m_axis_tready"),
        has_events: config.streams.vendor.is_some(),
        status_can_stall: has_port("m_axis_status_tready"),
        overflow: flag(UserField::Overflow),
        exponent: flag(UserField::Exponent),
        finite_bits: config.float.map(finite_bits),
        ports,
        clock_enable: config.streams.clock_enable,
        has_reset: config.streams.has_reset,
        tag_width: config.streams.tag_width,
        user_bytes: results.user_bytes(),
        modulus: config.field.map(|field| field.modulus),
        input: core.input,
        output: core.output,
        latency,
        patience: 4 * (latency + core.interval) + 1000,
        frames,
        sounding,
        summed,
        shapes: shapes.iter().map(shape).collect(),
        input_beats: batch.operands[0].len() / core.input.words,
        output_beats: results.flags.len(),
        folder: BENCH_FOLDER,
        sources,
        results_file: file("output"),
        checksums: if has_vectors { Vec::new() } else { results.checksums(core.output) },
    };
    (File { path: path(core), text: bench.to_string() }, vectors)
}

/// The settings that frames take in turn: the largest and smallest, and both directions, next to each other. The first
/// is that after reset, and the others have shifts and prefixes of their own.
fn shapes(core: &Core) -> Vec<Setting> {
    let (config, all) = (&core.network.config, core.network.settings());
    let places = match all.len() {
        few @ (1 | 2) if all[0].shift.is_none() && all[0].prefix.is_none() => (0..few).collect(),
        count => vec![0, count - 1, count / 2, 1 % count],
    };
    let shape = |(turn, place): (usize, usize)| {
        let (usual, step) = (all[place], config.prefix_step());
        let first = Setting {
            shift: usual.shift.map(|shift| {
                (shift + [0, 1, 0, 2][turn])
                    .saturating_sub([0, 0, 1, 0][turn])
                    .min(config.most_shift(usual.size))
            }),
            prefix: usual.prefix.map(|_| [0, usual.size / 4, step, usual.size / 2][turn] / step * step),
            ..usual
        };
        let others = (1..config.separate_channels()).filter(|_| turn > 0);
        others.fold(first, |setting, channel| {
            let shift = first.shift.map(|shift| shift.saturating_sub(channel as u32 % 3));
            setting.with_channel(
                channel,
                Setting { inverse: first.inverse ^ (channel % 2 == 1), shift, ..first },
            )
        })
    };
    places.into_iter().enumerate().map(shape).collect()
}

/// The input that the bench's function `noise` makes.
fn noise(model: &Model, settings: Vec<Setting>) -> Batch {
    let (network, mut batch) = (model.network(), Batch::new(model.network()));
    let count: usize = settings.iter().map(|&setting| model.input_words(setting)).sum();
    for (operand, words) in (0..).zip(&mut batch.operands) {
        let mixed = (0..count as u64).map(|place| mix(operand << 32 | place));
        words.extend(mixed.map(|mixed| match network.config.field {
            Some(field) => (mixed % field.modulus) as i64,
            None if let Some(float) = network.config.float => mixed as i64 & finite_bits(float),
            None => mixed as i64 >> (64 - network.input_width),
        }));
    }
    Batch { settings, ..batch }
}

fn finite_bits(float: Float) -> i64 {
    ((1 << float.bits()) - 1) ^ 1 << (float.bits() - 2)
}

/// What must come out.
struct ExpectedResults {
    words: Vec<i64>,
    /// The bench's `flags`, for each beat.
    flags: Vec<u16>,
    /// The bytes of `m_axis_tuser`, beat after beat. A frame's tag is the `mix` of its number.
    user: Vec<u8>,
}

impl ExpectedResults {
    const LAST: u16 = 0x01;
    const OVERFLOW: u16 = 0x10;

    /// For a round of `frames` that take the `shapes` in turn: those of the batch, and then silent ones.
    fn new(core: &Core, model: &Model, batch: &Batch, shapes: &[Setting], frames: usize) -> Self {
        let spectrometer = &core.network.config.spectrometer;
        let shape = |frame: usize| shapes[frame % shapes.len()];
        let (mut past, mut next) = (model.reset(), batch.settings.len());
        let (mut results, quiet) = (model.resume(&mut past, batch), next + spectrometer.taps() - 1);
        while next < frames {
            // Once the filter bank is empty, one silent frame stands for the rest of its integration.
            let count = if next < quiet { 1 } else { spectrometer.summed - next % spectrometer.summed };
            next += count;
            let silence = Batch {
                operands: vec![vec![0; model.input_words(shape(next - 1))]],
                settings: vec![shape(next - 1)],
            };
            past.set_weight(count);
            results.append(model.resume(&mut past, &silence), core.network.config.output());
        }
        let Capture { words, overflow_beats, overflow_bits, exponents } = Capture::expected(core, results);
        let numbers = (spectrometer.summed - 1..frames).step_by(spectrometer.summed);
        let mut flags = Vec::new();
        for (frame, setting) in numbers.clone().map(shape).enumerate() {
            let exponent = exponents.get(frame).map_or(0, |&exponent| (exponent as u16) << 8);
            flags.extend(std::iter::repeat_n(exponent, model.output_words(setting) / core.output.words - 1));
            flags.push(exponent | Self::LAST);
        }
        overflow_beats.iter().for_each(|&beat| flags[beat] |= Self::OVERFLOW);
        let (slots, mut user) = (user_slots(&core.network.config), Vec::new());
        let mut overflow_bits = overflow_bits.into_iter();
        let frames = flags.split_inclusive(|flags| flags & Self::LAST != 0).zip(numbers);
        for (flags, frame) in frames.filter(|_| !slots.is_empty()) {
            let output = core.frame(shape(frame)).output;
            for (beat, &flags) in flags.iter().enumerate() {
                let index = result_index(core, output, beat * core.output.words);
                let overflow =
                    if flags & Self::OVERFLOW == 0 { 0 } else { overflow_bits.next().unwrap_or(0) };
                let exponent = u32::from(flags >> 8);
                user.extend(UserValues { index, overflow, exponent, tag: mix(frame as u64) }.bytes(&slots));
            }
        }
        Self { words, flags, user }
    }

    fn user_bytes(&self) -> usize {
        self.user.len() / self.flags.len()
    }

    fn user_of(&self, beat: usize) -> &[u8] {
        &self.user[beat * self.user_bytes()..][..self.user_bytes()]
    }

    fn checksums(&self, bus: Bus) -> Vec<u64> {
        let (mut checksums, mut checksum) = (Vec::new(), 0u64);
        for (number, (beat, &flags)) in self.words.chunks(bus.words).zip(&self.flags).enumerate() {
            let fields = beat.iter().map(|&word| field(word, bus.padded_width() as usize));
            checksum = std::iter::once(flags.into())
                .chain(self.user_of(number).iter().map(|&byte| byte.into()))
                .chain(fields)
                .fold(checksum, |sum, word| mix(sum.wrapping_add(word)));
            if flags & Self::LAST != 0 {
                checksums.push(std::mem::take(&mut checksum));
            }
        }
        checksums
    }
}

/// A file for `$readmemh`: a line for each beat, which starts with whatever `flags` writes for it.
fn hex_file(name: &str, heading: &str, bus: Bus, words: &[i64], flags: impl Fn(&mut String, usize)) -> File {
    let mut text = format!("// {heading}\n// {NOTICE}\n");
    let bits = bus.padded_width() as usize;
    for (index, beat) in words.chunks(bus.words).enumerate() {
        flags(&mut text, index);
        beat.iter().rev().for_each(|&word| write_hex(&mut text, field(word, bits), bits / 4));
        text.pop();
        text.push('\n');
    }
    File { path: format!("{BENCH_FOLDER}/{name}"), text }
}

fn write_hex(text: &mut String, value: u64, digits: usize) {
    write!(text, "{value:0digits$x}_").expect("a string takes any text");
}
