//! An analysis as one web page that needs no other file, no network and no script.

mod plot;

use askama::Template;
use fftsmith_arch::Core;
use plot::Plot;

use crate::text::{Figure, grouped};
use crate::{Analysis, Spectrum};

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page<'a> {
    analysis: &'a Analysis,
    figures: Vec<Figure>,
    plots: Vec<Plot>,
    /// Whether the output is a signal in time, which was transformed for the plots.
    in_time: bool,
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

/// The HTML of a core's analysis.
pub fn report(core: &Core, analysis: &Analysis) -> String {
    let (config, cost) = (&core.network.config, core.netlist.cost());
    let Spectrum { exact, core: output, error } = &analysis.spectrum;
    let plots = match analysis.modular {
        true => Vec::new(),
        false => vec![
            Plot::new(
                "spectrum",
                "Spectrum",
                &[("exact", "Exact", exact), ("core", "Core", output), ("error", "Error", error)],
            ),
            Plot::new("error", "Error per bin", &[("error", "Error", error)]),
        ],
    };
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
        in_time: config.is_inverse() || config.convolve,
        widest: analysis.stages.iter().map(|stage| stage.width).max().unwrap_or(1),
        noisiest: analysis.stages.iter().map(|stage| stage.noise_share).fold(f64::MIN_POSITIVE, f64::max),
        cost: counts.into_iter().map(|(name, count)| (name, grouped(count))).collect(),
        spec: toml::to_string(&core.network.resolved_spec()).expect("a spec is a table of plain values"),
    };
    page.render().expect("text can be written to a string")
}
