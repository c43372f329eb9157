//! Laying a spectrogram out: the spectrum above, and the waterfall below it on the same scale of frequency.

use askama::Template;

use super::axis::{Axis, Tick, unit};
use super::waterfall::{COLOURS, Image, columns};
use super::{Spectrogram, negative_bins};
use crate::measure::decibels;
use crate::text::{counted, one_line};

const WIDTH: f64 = 1100.0;
const ACROSS: [f64; 2] = [70.0, 1000.0];
/// The top and the bottom of each panel, and the room below the last.
const SPECTRUM: [f64; 2] = [80.0, 380.0];
const WATERFALL: [f64; 2] = [410.0, 790.0];
const FOOT: f64 = 56.0;
/// Fewer frames than this get no waterfall.
const FEWEST_ROWS: u64 = 8;
/// A trace has up to this many points, and the levels span at most this many decibels.
const POINTS: usize = 2048;
const DEPTH_DB: f64 = 160.0;
const INKS: [&str; 8] =
    ["#1f66d0", "#d4570f", "#1a8a4a", "#a03fb8", "#b8860b", "#0e8f9c", "#c2255c", "#5d6675"];
const PEAK_INK: &str = "#b9c1cf";

#[derive(Template)]
#[template(path = "spectrum.svg")]
struct Picture {
    title: String,
    subtitle: String,
    /// The edges of the two panels together.
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    frequency_name: String,
    frequencies: Vec<Tick>,
    levels: Vec<Tick>,
    traces: Vec<SpectrumTrace>,
    waterfall: Option<Panel>,
}

struct SpectrumTrace {
    label: String,
    ink: &'static str,
    points: String,
}

struct Panel {
    top: f64,
    image: Image,
    time_name: String,
    times: Vec<Tick>,
    /// The key to the colours.
    colours: Vec<String>,
    levels: Vec<Tick>,
}

pub(super) fn draw(spectrogram: &Spectrogram, title: &str) -> String {
    let Spectrogram { network, frames, sums, peaks, sample_rate, .. } = spectrogram;
    let (config, channels) = (&network.config, sums.len());
    let means = sums.iter().enumerate().map(|(channel, sums)| {
        let label = if channels == 1 { "Mean".into() } else { format!("Channel {channel}") };
        (label, INKS[channel % INKS.len()], sums.iter().map(|sum| sum / *frames as f64).collect())
    });
    let highest = (channels == 1 && *frames > 1).then(|| ("Highest".into(), PEAK_INK, peaks.clone()));
    let in_columns = |(label, ink, powers): (String, _, Vec<f64>)| {
        (label, ink, columns(&powers, POINTS).map(decibels).collect::<Vec<_>>())
    };
    let series: Vec<_> = highest.into_iter().chain(means).map(in_columns).collect();
    let levels = level_axis(series.iter().flat_map(|series| &series.2).copied());
    let trace = |(label, ink, decibels): (String, _, Vec<f64>)| {
        let across = Axis { values: [-0.5, decibels.len() as f64 - 0.5], places: ACROSS };
        let point =
            |(column, &level)| format!("{:.1},{:.1}", across.place(column as f64), levels.place(level));
        SpectrumTrace {
            label,
            ink,
            points: decibels.iter().enumerate().map(point).collect::<Vec<_>>().join(" "),
        }
    };

    let hertz = [(1.0, "Hz"), (1e3, "kHz"), (1e6, "MHz"), (1e9, "GHz")];
    let (per_bin, frequency_name) = sample_rate.map_or((1.0, "Bin".into()), |rate| {
        let (unit, name) = unit(rate / 2.0, &hertz);
        (rate / config.size as f64 / unit, format!("Frequency, {name}"))
    });
    let first = -(negative_bins(network) as f64) - 0.5;
    let frequencies =
        Axis { values: [first, first + peaks.len() as f64].map(|bin| bin * per_bin), places: ACROSS };

    let waterfall = (*frames >= FEWEST_ROWS).then(|| waterfall(spectrogram));
    let bottom = if waterfall.is_some() { WATERFALL[1] } else { SPECTRUM[1] };
    let (title, subtitle, traces) =
        (one_line(title), subtitle(spectrogram), series.into_iter().map(trace).collect());
    let (frequencies, levels) = (frequencies.ticks(12), levels.ticks(8));
    let ([left, right], top) = (ACROSS, SPECTRUM[0]);
    Picture {
        title,
        subtitle,
        left,
        right,
        top,
        bottom,
        frequency_name,
        frequencies,
        levels,
        traces,
        waterfall,
    }
    .to_string()
}

/// Whole tens of decibels round the levels that are not those of zero.
fn level_axis(levels: impl Iterator<Item = f64> + Clone) -> Axis {
    let finite = levels.filter(|level| level.is_finite());
    let high = finite.clone().reduce(f64::max).unwrap_or(0.0);
    let low = finite.fold(high - 20.0, f64::min).max(high - DEPTH_DB);
    let values = [(low / 10.0).floor() * 10.0, (high / 10.0 + 0.1).ceil() * 10.0];
    Axis { values, places: [SPECTRUM[1], SPECTRUM[0]] }
}

fn subtitle(spectrogram: &Spectrogram) -> String {
    let config = &spectrogram.network.config;
    let mut parts = vec![format!("{} points", config.size)];
    parts.extend(config.spectrometer.window.as_ref().map(ToString::to_string));
    parts.push(match config.spectrometer.summed {
        1 => counted(spectrogram.frames, "frame"),
        summed => format!("{} of {summed} frames", counted(spectrogram.frames, "sum")),
    });
    format!("{}: {}. 0 dBFS is a tone at the input's full scale.", config.name, parts.join(", "))
}

fn waterfall(spectrogram: &Spectrogram) -> Panel {
    let (config, image) = (&spectrogram.network.config, spectrogram.waterfall.image());
    let frames = spectrogram.frames as f64 * config.spectrometer.summed as f64;
    let (length, mut time_name) = spectrogram.sample_rate.map_or((frames, "Frame".into()), |rate| {
        let seconds = frames * config.input().samples() as f64 / rate;
        let (unit, name) = unit(seconds, &[(1e-9, "ns"), (1e-6, "µs"), (1e-3, "ms"), (1.0, "s")]);
        (seconds / unit, format!("Time, {name}"))
    });
    if spectrogram.sums.len() > 1 {
        time_name += " (channel 0)";
    }
    Panel {
        top: WATERFALL[0],
        time_name,
        times: Axis { values: [0.0, length], places: WATERFALL }.ticks(8),
        colours: COLOURS
            .iter()
            .map(|[red, green, blue]| format!("#{red:02x}{green:02x}{blue:02x}"))
            .collect(),
        levels: Axis { values: image.levels, places: [WATERFALL[1], WATERFALL[0]] }.ticks(8),
        image,
    }
}
