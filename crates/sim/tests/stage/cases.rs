//! Seeded specs and inputs.

use std::f64::consts::TAU;

use fastrand::Rng;
use fftsmith_graph::{Network, SpecError};
use fftsmith_sim::stage::Frames;

use crate::random_specs::Specs;

pub fn try_network(flags: &str) -> Result<Network, SpecError> {
    Network::new(&flags.parse().unwrap())
}

pub fn network(flags: &str) -> Network {
    try_network(flags).unwrap_or_else(|error| panic!("{flags}: {error}"))
}

/// Which cores are drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    /// Those with one feature, of any size.
    Plain,
    /// Those in which two features meet. They have 32 points or more: fewer make too few errors for statistics.
    Mixed,
    /// Those with a window, a filter bank or a power, of 32 points or more.
    Spectrometer,
}

/// The flags and network of a random fixed-point core; for a run-time core, with one of its settings.
pub fn any_core(rng: &mut Rng) -> (String, Network) {
    any_core_with(rng, Family::Plain, "")
}

/// The same, with some flags given.
pub fn any_core_with(rng: &mut Rng, family: Family, given: &str) -> (String, Network) {
    let feature = match family {
        Family::Plain => rng.usize(..12),
        Family::Mixed => rng.usize(MIXTURES),
        Family::Spectrometer => rng.choice([1, 2, 4, 5, 6, 8, 8, 8, 8, 12, 14, 15, 16]).unwrap(),
    };
    loop {
        let spectrometer = if family == Family::Spectrometer { any_spectrometer(rng) } else { String::new() };
        let Some(flags) = any_flags(rng, feature, &format!("{spectrometer} {given}")) else { continue };
        if let Some(network) = member(family, &flags) {
            let mut settings = network.settings();
            settings.retain(|setting| family == Family::Plain || setting.size >= 32);
            let Some(setting) = rng.choice(settings) else { continue };
            return (format!("{flags} (set to {setting})"), network.with_setting(setting).unwrap());
        }
    }
}

/// The flags of a random core that leaves every inner width to the generator, and in which nothing saturates.
pub fn any_open_flags(rng: &mut Rng, family: Family) -> String {
    let fixing =
        ["--schedule", "--twiddle-width", "--guard-bits", "--shift", "--cyclic-prefix", "--input-order"];
    let feature = match family {
        Family::Plain => rng.choice([0, 1, 2, 3, 4, 6, 7, 8, 9, 10]).unwrap(),
        Family::Mixed | Family::Spectrometer => rng.usize(MIXTURES),
    };
    let mut drawn = std::iter::repeat_with(|| any_flags(rng, feature, "")).flatten();
    let is_open = |flags: &str| fixing.iter().all(|flag| !flags.contains(flag));
    drawn.find(|flags| is_open(flags) && member(family, flags).is_some()).unwrap()
}

fn any_spectrometer(rng: &mut Rng) -> String {
    let windows = ["hann", "hamming", "blackman", "blackman-harris", "flat-top", "kaiser:3", "kaiser:12"];
    let window = format!("--window {}", rng.choice(windows).unwrap());
    let bank = format!("{window} --taps {}", rng.choice([2, 3, 4, 8]).unwrap());
    let sum = format!("--power --accumulate {}", rng.choice([2, 5, 16]).unwrap());
    let choices = [
        [&*window, ""],
        [&window, ""],
        [&bank, ""],
        ["--power", ""],
        [&window, "--power"],
        [&window, &sum],
        [&bank, &sum],
    ];
    rng.choice(choices).unwrap().join(" ")
}

const MIXTURES: std::ops::Range<usize> = 12..17;

/// The network of these flags, if they are accepted and of this family.
fn member(family: Family, flags: &str) -> Option<Network> {
    let meetings: [(&str, &[&str]); 6] = [
        ("iterative", &["--real", "--runtime-size", "centered", "--cyclic-prefix"]),
        ("parallel", &["--real", "--cyclic-prefix"]),
        ("--convolve", &["reversed", "centered"]),
        ("--real", &["reversed"]),
        ("--runtime-size", &["--input-order"]),
        ("--cyclic-prefix", &["--direction runtime"]),
    ];
    let meet = |(one, others): &(&str, &[&str])| {
        flags.contains(one) && others.iter().any(|other| flags.contains(other))
    };
    try_network(flags).ok().filter(|_| family != Family::Plain || !meetings.iter().any(meet))
}

fn any_flags(rng: &mut Rng, feature: usize, given: &str) -> Option<String> {
    let mixed = [3, 5, 6, 9, 10, 12, 15, 25, 27, 48, 60, 120, 125, 243, 360];
    let size: usize = if feature < 2 {
        rng.choice(mixed).unwrap()
    } else {
        1 << rng.u32(if MIXTURES.contains(&feature) { 5..=9 } else { 1..=9 })
    };
    let schedule: Vec<_> =
        (0..size.ilog2()).map(|_| rng.choice(["0", "1", "1", "1", "2"]).unwrap()).collect();
    let feature = match feature {
        2 => "--real".into(),
        3 => "--convolve".into(),
        4 => "--arch iterative --block-float".into(),
        5 => format!("--schedule {}", schedule.join(",")),
        6 => "--runtime-size".into(),
        12 => format!("--block-float {}", rng.choice(["", "", "--real"]).unwrap()),
        13 => "--convolve --real".into(),
        14 => format!("--runtime-shift {}", rng.choice(["", "--runtime-size"]).unwrap()),
        15 => "--arch iterative --real".into(),
        16 => "--arch iterative --runtime-size".into(),
        1 | 7 if rng.bool() => format!("--cyclic-prefix {}", rng.usize(1..=size)),
        _ => String::new(),
    };
    // The families choose the features and the rule for widths. Residues and floats have no error in codes.
    let features = "real convolve block-float schedule runtime-size runtime-shift cyclic-prefix window taps power \
        prototype accumulate precision xfft modulus preset float";
    let mut changed: Vec<_> = features.split_whitespace().map(|option| (option, 0, String::new())).collect();
    // The models are not meant for the extremes.
    for (option, percent, values) in [
        ("input-width", 70, 4..=34),
        ("output-width", 50, 4..=36),
        ("shift", 25, 0..=12),
        ("twiddle-width", 35, 4..=42),
        ("guard-bits", 35, -3..=8),
    ] {
        changed.push((option, percent, values.map(|value| format!("{value} ")).collect()));
    }
    Specs { largest: 512, widest: 512, changed }.draw(rng, &format!("--size {size} {feature} {given}"))
}

/// Uniform noise of this many bits, for each operand.
pub fn noise(rng: &mut Rng, network: &Network, bits: u32, frames: usize) -> Vec<Vec<i64>> {
    let (words, peak) = (frames * network.config.input().words(), 1 << (bits - 1));
    network.operand_paths().iter().map(|_| (0..words).map(|_| rng.i64(-peak..peak)).collect()).collect()
}

/// Frames at full scale: constant corners, and square waves that drive re or im of a bin to either end.
pub fn extremes(rng: &mut Rng, network: &Network) -> Vec<i64> {
    let config = &network.config;
    let full = 1i64 << (config.input_width - 1);
    let end = |value: f64| if value > 1e-9 { full - 1 } else { -full };
    let mut words = Vec::new();
    for corner in [[-1.0, -1.0], [1.0, 1.0], [1.0, -1.0], [-1.0, 1.0]] {
        words.extend(corner.map(end).repeat(config.input().positions()));
    }
    let size = config.size;
    for bin in (0..size.min(64)).map(|bin| if size <= 64 { bin } else { rng.usize(..size) }) {
        for quarter in 0..4 {
            let angle = |n: usize| TAU * ((bin * n) as f64 / size as f64 + f64::from(quarter) / 4.0);
            words.extend((0..config.input().words()).map(|word| match word % 2 {
                _ if config.input().words_per_sample() == 1 => end(angle(word).cos()),
                0 => end(angle(word / 2).cos()),
                _ => end(angle(word / 2).sin()),
            }));
        }
    }
    words
}

pub fn slices(operands: &[Vec<i64>]) -> Vec<&[i64]> {
    operands.iter().map(Vec::as_slice).collect()
}

/// The words, with each frame's block exponent applied.
pub fn values(network: &Network, frames: &Frames) -> Vec<f64> {
    let length = network.config.output().words();
    let scale = |at: usize| frames.exponents.get(at / length).map_or(1.0, |&bits| f64::from(bits).exp2());
    frames.words.iter().enumerate().map(|(at, &word)| word as f64 * scale(at)).collect()
}
