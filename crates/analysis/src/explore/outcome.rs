//! What a search found: as a table, and as a spec file.

use std::fmt;

use askama::Template;
use fftsmith_graph::{List, Spec};
use fftsmith_netlist::Cost;
use serde::Serialize;

use super::Measured;
use crate::Weights;
use crate::text::{counted, grouped, heading, ratio, table};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Exploration {
    pub goal_sqnr_db: f64,
    pub reached: bool,
    /// What keeps the goal out of reach. The rest then speaks of the core that comes closest.
    pub limited_by: Option<String>,
    /// What the cores were simulated on.
    pub input: String,
    /// As simulated; of a run-time core on noise, with its worst setting.
    pub sqnr_db: f64,
    pub overflows: u64,
    pub overflow_free: bool,
    pub spec: Spec,
    /// The chosen core, the best of each other radix, and cores of nearby accuracies; cheapest first.
    pub trade_off: Vec<Point>,
    pub weights: Weights,
}

/// One core, simulated and priced.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    #[serde(rename = "winner")]
    pub chosen: bool,
    pub sqnr_db: f64,
    pub price: f64,
    #[serde(rename = "estimate")]
    pub cost: Cost,
    pub radix: usize,
    pub output_width: u32,
    pub twiddle_width: Vec<i64>,
    pub guard_bits: Vec<i64>,
}

impl Point {
    pub(super) fn new(core: &Measured, chosen: bool) -> Self {
        let network = &core.candidate.network;
        Self {
            chosen,
            sqnr_db: core.sqnr_db,
            price: core.candidate.price,
            cost: core.candidate.cost,
            radix: network.config.radix,
            output_width: network.output_width,
            twiddle_width: network.twiddle_widths.clone(),
            guard_bits: network.guard_bits.clone(),
        }
    }
}

#[derive(Template)]
#[template(path = "explored.toml")]
struct SpecFile<'a> {
    found: &'a Exploration,
    sqnr: String,
    cost: Cost,
    /// Each line of TOML, after the comment on its key if it has one.
    lines: Vec<(&'a str, &'a str)>,
}

impl Exploration {
    fn chosen(&self) -> &Point {
        self.trade_off.iter().find(|point| point.chosen).expect("one is chosen")
    }

    /// The chosen core's SQNR and multipliers, as a phrase.
    pub fn summary(&self) -> String {
        format!(
            "{} dB with {}",
            ratio(self.sqnr_db),
            counted(self.chosen().cost.multipliers as u64, "multiplier")
        )
    }

    /// The chosen core as commented TOML, for `--spec`.
    pub fn spec_file(&self) -> String {
        let toml = toml::to_string(&self.spec).expect("a spec is a table of plain values");
        let lines = toml.lines().map(|line| (line.split(' ').next().unwrap_or(line), line)).collect();
        let file = SpecFile { found: self, sqnr: ratio(self.sqnr_db), cost: self.chosen().cost, lines };
        file.render().expect("text can be written to a string")
    }
}

impl fmt::Display for Exploration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (chosen, sqnr) = (self.chosen(), ratio(self.sqnr_db));
        let verdict = if self.reached { "The cheapest core found for" } else { "The closest core to" };
        writeln!(f, "{verdict} {} dB measures {sqnr} dB on {}.", self.goal_sqnr_db, self.input)?;
        match self.overflow_free {
            true => writeln!(f, "No input can overflow it.\n")?,
            false => writeln!(f, "It can saturate, and had {}.\n", counted(self.overflows, "overflow"))?,
        }
        let mut rows = heading(&[
            "",
            "SQNR (dB)",
            "Price",
            "Radix",
            "Output",
            "Mults",
            "RAM",
            "ROM",
            "Adders",
            "Registers",
        ]);
        rows.extend(self.trade_off.iter().map(
            |Point { chosen, sqnr_db, price, cost, radix, output_width, .. }| {
                let bits = [cost.ram_bits, cost.rom_bits, cost.adder_bits, cost.register_bits];
                let counts = [price.round() as usize, *radix, *output_width as usize, cost.multipliers];
                let marks = [if *chosen { "*" } else { "" }.into(), ratio(*sqnr_db)];
                marks.into_iter().chain(counts.into_iter().chain(bits).map(grouped)).collect()
            },
        ));
        table(f, &rows, |column| column == 0)?;

        write!(f, "\n* --radix {} --output-width {}", chosen.radix, chosen.output_width)?;
        self.spec.shift.iter().try_for_each(|shift| write!(f, " --shift {shift}"))?;
        let lists = [("twiddle-width", &chosen.twiddle_width), ("guard-bits", &chosen.guard_bits)];
        for (flag, values) in lists.into_iter().filter(|(_, values)| !values.is_empty()) {
            write!(f, " --{flag} {}", List(values.clone()))?;
        }
        writeln!(f, "\n\nThe output, RAM, ROM, adders and registers are in bits.\nPrices: {}.", self.weights)
    }
}
