//! Random specs, for the soak and for the simulators' tests.
//!
//! The options come from the spec's own definition, so a new one is drawn from the day that it is added. Each is added to
//! the spec so far, and stays if that is still accepted.

use clap::{Arg, Args, Command};
use fastrand::Rng;
use fftsmith_graph::{Config, Spec, SpecError, modular};

/// Primes with roots for many sizes, at both ends of each word length that matters.
const PRIMES: &str = "3 5 17 31 61 97 193 257 7681 12289 65537 2013265921 4293918721 4294967161 4294968001 \
    9223372036737335297 18446744069414584321 18446744073709547521 18446744073709551557";

/// Each of these rules many others out. They are tried first, or they would hardly ever be accepted.
const LEADING: &str = "modulus preset float xfft channels power window taps convolve arch";
/// These are drawn last and with dice of their own, so that a seed's other options do not change when one is added here.
const TRAILING: &str = "config-queue prototype";

pub fn options() -> Vec<Arg> {
    Spec::augment_args(Command::new("spec")).get_arguments().cloned().collect()
}

/// The share of specs that try an option, in percent.
fn usual_percent(option: &str) -> u32 {
    match option {
        "input-width" | "target" => 70,
        "butterflies" | "negacyclic" | "root" | "accumulate" => 60,
        "direction" | "output-width" | "rounding" | "lanes" | "arch" | "radix" | "primitives" => 45,
        "output-order" | "decimation" | "structure" | "twiddle-width" | "guard-bits" | "precision" => 30,
        "tuser" | "realtime" | "operand-buffer" | "shift" | "input-order" | "modulus" => 30,
        "float" | "xfft" | "channels" | "taps" | "schedule" | "input-coding" | "name" => 9,
        "prototype" => 8,
        "config-queue" => 50,
        _ => 18,
    }
}

/// Values for an option that takes more than a few words, with the extremes favoured. They may depend on the spec so far.
fn usual_values(option: &str, config: &Config, widest: usize, random: &mut Rng) -> String {
    let size = config.size;
    match option {
        "lanes" => {
            let [whole, half] = [size, size / 2].map(|lanes| lanes.clamp(1, widest));
            format!("2 2 4 8 {whole} {half} {}", config.channels.count())
        }
        "cyclic-prefix" => format!("1 2 4 {} {size} runtime runtime runtime", size / 2),
        "schedule" => {
            let shifts = config.digits().into_iter().map(|_| pick(random, "0 1 1 1 2 3"));
            shifts.collect::<Vec<_>>().join(",")
        }
        // A power that shares no factor with the root's order is a root of the same order.
        "root" => config.field.map_or("3".into(), |field| {
            [7, 11, 13].map(|power| modular::pow(field.root, power, field.modulus).to_string()).join(" ")
        }),
        "window" => windows(size * config.spectrometer.taps()),
        "prototype" => {
            [2, 3].map(|taps| listed(taps * size.min(256), &|n| (n * n % 13) as f64 / 9.0 - 0.4)).join(" ")
        }
        _ => String::from(match option {
            "channels" => "2 3 4 5",
            "taps" => "2 3 4 16",
            "accumulate" => "2 3 4 7",
            "clocks-per-sample" => "2 3 3 4 7",
            "butterflies" => "1 2 4 8",
            "radix" => "2 4 8 16 32",
            "name" => "x stage1 Fft_2",
            "tuser" => "index index index,overflow tag,index exponent,overflow,tag,index",
            "config-queue" => "1 3 16",
            "tag-width" => "1 8 13 64",
            "latency" => "12 30 40 70 100 200 500",
            "float" => "16 32",
            "input-width" => "4 4 5 8 12 15 17 18 24 25 30 31 32 33 34 34",
            "output-width" => "2 3 4 8 12 16 18 24 31 32 33 40 61 62",
            "shift" => "0 0 1 2 3 5 6 9 14 30",
            "twiddle-width" => "4 5 8 17 18 19 25 30 31 32 33 34 42",
            "guard-bits" => "-64 -9 -3 -1 0 1 2 4 8 20 64",
            "modulus" => PRIMES,
            _ => panic!("--{option} is new: give it values to draw from"),
        }),
    }
}

/// The named windows, and lists that mirror about a gap and that do not mirror at all.
fn windows(length: usize) -> String {
    let named = "hann hamming blackman blackman-harris flat-top kaiser:0 kaiser:40";
    if length > 256 {
        return named.into();
    }
    let even = listed(length, &|n| (n.min(length - 1 - n) % 7) as f64 / 4.0);
    format!("{named} {even} {}", listed(length, &|n| (n * n % 11) as f64 / 7.0 - 0.5))
}

fn listed(length: usize, value: &dyn Fn(usize) -> f64) -> String {
    (0..length).map(|n| value(n).to_string()).collect::<Vec<_>>().join(",")
}

pub fn pick(random: &mut Rng, values: &str) -> String {
    random.choice(values.split_whitespace().collect::<Vec<_>>()).unwrap().to_owned()
}

pub fn assert_has_a_remedy(flags: &str, error: &SpecError) {
    assert!(error.remedy().contains("--") || error.remedy().contains("chosen"), "{flags}: {error}");
}

fn config(flags: &str) -> Option<Config> {
    let spec = flags.parse().unwrap_or_else(|error| panic!("{flags}: {error}"));
    Config::new(&spec).inspect_err(|error| assert_has_a_remedy(flags, error)).ok()
}

pub struct Specs {
    /// The most points, and the most lanes.
    pub largest: usize,
    pub widest: usize,
    /// Options that have another percentage, and other values, than the usual ones.
    pub changed: Vec<(&'static str, u32, String)>,
}

impl Specs {
    /// Adds options to the given flags, unless those are refused. The widths of the result may still prove impossible.
    pub fn draw(&self, random: &mut Rng, given: &str) -> Option<String> {
        let mut flags = given.to_owned();
        if !given.contains("--size") {
            let sizes = match random.u32(..100) {
                ..22 => "3 3 5 5 6 9 10 12 15 20 24 25 27 30 45 60 96 125 240",
                _ => "2 2 4 4 8 8 8 16 16 16 32 32 64 64 128 256 256 512 1024 2048",
            };
            let size: usize = pick(random, sizes).parse().unwrap();
            flags = format!("--size {} {given}", size.min(self.largest));
        }
        let is_trailing = |option: &Arg| TRAILING.split(' ').any(|name| Some(name) == option.get_long());
        let (trailing, others) = options().into_iter().partition(is_trailing);
        let flags = self.extended(flags, others, random)?;
        let mut own_dice = Rng::with_seed(random.get_seed() ^ 1);
        self.extended(flags, trailing, &mut own_dice)
    }

    fn extended(&self, mut flags: String, mut untried: Vec<Arg>, random: &mut Rng) -> Option<String> {
        let (mut so_far, name) = (config(&flags)?, |option: &Arg| option.get_long().unwrap().to_owned());
        untried.retain(|option| {
            let changed = self.changed.iter().find(|changed| changed.0 == name(option));
            let percent = changed.map_or(usual_percent(&name(option)), |changed| changed.1);
            random.u32(..100) < percent && !flags.split(' ').any(|word| word == format!("--{}", name(option)))
        });
        random.shuffle(&mut untried);
        untried.sort_by_key(|option| !LEADING.split(' ').any(|leading| leading == name(option)));
        // One that is refused gets a second chance, since it may need a later one.
        for _ in 0..2 {
            untried.retain(|option| {
                let longer = format!("{flags} --{} {}", name(option), self.value(option, &so_far, random));
                let accepted = config(&longer).filter(|config| config.lanes <= self.widest);
                accepted.map(|config| (so_far, flags) = (config, longer.trim_end().to_owned())).is_none()
            });
        }
        Some(flags)
    }

    fn value(&self, option: &Arg, config: &Config, random: &mut Rng) -> String {
        let name = option.get_long().unwrap();
        let words: Vec<_> =
            option.get_possible_values().iter().map(|word| word.get_name().to_owned()).collect();
        let values = match self.changed.iter().find(|changed| changed.0 == name) {
            _ if !option.get_action().takes_values() => return String::new(),
            Some((_, _, values)) => values.clone(),
            None if !words.is_empty() => words.join(" "),
            None => usual_values(name, config, self.widest, random),
        };
        pick(random, &values)
    }
}
