//! What a search found: as a table, and as a spec file.

use std::fmt;

use askama::Template;
use fftsmith_graph::{List, Spec};
use fftsmith_netlist::Cost;
use serde::Serialize;

use super::figures::Figures;
use super::judge::worst_tones;
use super::{Goal, Measured};
use crate::Weights;
use crate::text::{counted, grouped, heading, ratio, table};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Exploration {
    pub goal_sqnr_db: Option<f64>,
    pub goal_sfdr_db: Option<f64>,
    pub reached: bool,
    /// What keeps the goal out of reach. The rest then speaks of the core that comes closest.
    pub limited_by: Option<String>,
    /// What the cores were simulated on.
    pub input: String,
    /// As simulated; of a run-time core on noise, with its worst setting.
    pub sqnr_db: f64,
    /// On the tones of `analyze`, with the worst setting.
    pub worst_sfdr_db: f64,
    pub sfdr_limit_db: f64,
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
    pub worst_sfdr_db: f64,
    pub sfdr_limit_db: f64,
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
        let tones = worst_tones(network);
        Self {
            chosen,
            sqnr_db: core.figures.sqnr_db(),
            worst_sfdr_db: tones.worst_sfdr_db,
            sfdr_limit_db: tones.sfdr_limit_db,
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
    cost: Cost,
    /// Each line of TOML, after the comment on its key if it has one.
    lines: Vec<(&'a str, &'a str)>,
}

impl Exploration {
    fn chosen(&self) -> &Point {
        self.trade_off.iter().find(|point| point.chosen).expect("one is chosen")
    }

    fn aim(&self) -> Figures {
        Goal { sqnr_db: self.goal_sqnr_db, sfdr_db: self.goal_sfdr_db, max_multipliers: None }.aim()
    }

    /// The goal, as a phrase.
    fn goal(&self) -> String {
        let goals = [("SQNR", self.goal_sqnr_db), ("SFDR", self.goal_sfdr_db)];
        let given = goals.into_iter().filter_map(|(name, goal)| Some(format!("an {name} of {} dB", goal?)));
        given.collect::<Vec<_>>().join(" and ")
    }

    /// What the chosen core measures, as a phrase.
    fn measured(&self) -> String {
        let (sqnr, sfdr) = (ratio(self.sqnr_db), ratio(self.worst_sfdr_db));
        format!("an SQNR of {sqnr} dB on {}, and an SFDR of {sfdr} dB on tones", self.input)
    }

    /// The chosen core's multipliers and those of its figures that have a goal, as a phrase.
    pub fn summary(&self) -> String {
        format!(
            "{} with {}",
            Figures([self.sqnr_db, self.worst_sfdr_db]).phrase(self.aim()),
            counted(self.chosen().cost.multipliers as u64, "multiplier")
        )
    }

    /// The chosen core as commented TOML, for `--spec`.
    pub fn spec_file(&self) -> String {
        let toml = toml::to_string(&self.spec).expect("a spec is a table of plain values");
        let lines = toml.lines().map(|line| (line.split(' ').next().unwrap_or(line), line)).collect();
        let file = SpecFile { found: self, cost: self.chosen().cost, lines };
        file.render().expect("text can be written to a string")
    }
}

impl fmt::Display for Exploration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chosen = self.chosen();
        let verdict = if self.reached { "The cheapest core found for" } else { "The closest core to" };
        writeln!(f, "{verdict} {} measures\n{}.", self.goal(), self.measured())?;
        match self.overflow_free {
            true => writeln!(f, "No input can overflow it.\n")?,
            false => writeln!(f, "It can saturate, and had {}.\n", counted(self.overflows, "overflow"))?,
        }
        let mut rows = heading(&[
            "",
            "SQNR (dB)",
            "SFDR (dB)",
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
            |Point { chosen, sqnr_db, worst_sfdr_db, price, cost, radix, output_width, .. }| {
                let bits = [cost.ram_bits, cost.rom_bits, cost.adder_bits, cost.register_bits];
                let counts = [price.round() as usize, *radix, *output_width as usize, cost.multipliers];
                let marks = [if *chosen { "*" } else { "" }.into(), ratio(*sqnr_db), ratio(*worst_sfdr_db)];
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
