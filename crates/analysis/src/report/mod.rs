//! An analysis as one web page that needs no other file, no network and no script.

mod plot;

use askama::Template;
use fftsmith_arch::Core;
use fftsmith_graph::{Network, WindowChoice};
use plot::Plot;

use crate::measure::Sweep;
use crate::text::{Figure, grouped};
use crate::{Analysis, Spectrum};

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page<'a> {
    analysis: &'a Analysis,
    figures: Vec<Figure>,
    plots: Vec<Plot>,
    /// The longest bar of each kind fills its column.
    widest: u32,
    noisiest: f64,
    cost: Vec<(&'static str, String)>,
    spec: String,
}

impl Page<'_> {
    fn percent(&self, share: f64) -> String {
        format!("{:.1}%", 100.0 * share)
    }

    /// The bits of a stage's word that were used and those that were not, as lengths of a bar.
    fn word_bar(&self, stage: &crate::Stage) -> [String; 2] {
        let (width, spare) = (f64::from(stage.width), stage.spare_bits());
        [width - spare, spare].map(|bits| self.percent(bits / f64::from(self.widest)))
    }
}

/// `in_time` says that the output is a signal in time, which was transformed for the plots.
fn plots(analysis: &Analysis, in_time: bool, is_convolution: bool) -> Vec<Plot> {
    let transformed = |is_transformed: bool| if is_transformed { " of the output's transform" } else { "" };
    let mean = format!("Mean power of each bin{}, in dB from the output's full scale.", transformed(in_time));
    let (Spectrum { exact, core, error }, tones) = (&analysis.spectrum, &analysis.tones);
    let worst = format!(
        "The worst of the {} tones, at a frequency of {} bins. The highest error is its worst spur. \
         Power of each bin{}, in dB from the output's full scale.",
        tones.count,
        (tones.worst_bin * 100.0).round() / 100.0,
        transformed(is_convolution)
    );
    let all = [("exact", "Exact", &exact[..]), ("core", "Core", core), ("error", "Error", error)];
    let tone = [("core", "Core", &tones.spectrum.core[..]), ("error", "Error", &tones.spectrum.error)];
    vec![
        Plot::new("spectrum", "Spectrum", &mean, &all),
        Plot::new("error", "Error per bin", &mean, &all[2..]),
        Plot::new("tone", "A tone and its spurs", &worst, &tone),
    ]
}

/// How well a spectrometer keeps its bins apart.
fn response(core: &Network) -> Plot {
    let network = core.with_setting(core.settings()[0]).expect("it is one of the core's");
    let Sweep { bin, reach, level_db, exact, core } = Sweep::measure(&network);
    let caption = format!(
        "Bin {bin} of {}, in dB from its peak, for a tone at {level_db:.1} dBFS that is so many bins from its centre.",
        network.config.size
    );
    // The nulls of an exact response have no bottom.
    let [exact, core] =
        [exact, core].map(|powers| powers.iter().map(|power| power.max(1e-14)).collect::<Vec<_>>());
    let series = [("exact", "Exact", &exact[..]), ("core", "Core", &core)];
    Plot::new("response", "One channel's response to a swept tone", &caption, &series)
        .spanning([-reach, reach])
}

/// Without the coefficients of a window, which would bury the rest.
fn spec(network: &Network) -> String {
    let mut spec = network.resolved_spec();
    let listed = spec.window.take_if(|window| matches!(window, WindowChoice::Listed(_)));
    let remark = listed.map_or(String::new(), |listed| format!("# and a window {listed}\n"))
        + &spec.prototype.take().map_or(String::new(), |listed| format!("# and a prototype {listed}\n"));
    toml::to_string(&spec).expect("a spec is a table of plain values") + &remark
}

/// The HTML of a core's analysis.
pub fn report(core: &Core, analysis: &Analysis) -> String {
    let (config, cost) = (&core.network.config, core.netlist.cost());
    let in_time = config.is_inverse() || config.convolve;
    let mut plots = if analysis.modular { Vec::new() } else { plots(analysis, in_time, config.convolve) };
    plots.extend(config.spectrometer.is_present().then(|| response(&core.network)));
    let counts = [
        ("Multipliers", cost.multipliers),
        ("RAM bits", cost.ram_bits),
        ("ROM bits", cost.rom_bits),
        ("Adder bits", cost.adder_bits),
        ("Register bits", cost.register_bits),
        ("Multiplexer bits", cost.multiplexer_bits),
        ("Latency, cycles", core.latency),
        ("Cycles a frame", core.interval),
    ];
    let page = Page {
        analysis,
        figures: analysis.figures(),
        plots,
        widest: analysis.stages.iter().map(|stage| stage.width).max().unwrap_or(1),
        noisiest: analysis.stages.iter().map(|stage| stage.noise_share).fold(f64::MIN_POSITIVE, f64::max),
        cost: counts.into_iter().map(|(name, count)| (name, grouped(count))).collect(),
        spec: spec(&core.network),
    };
    page.render().expect("text can be written to a string")
}
