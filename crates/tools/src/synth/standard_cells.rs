//! Area from Yosys, and clock rate and power from OpenSTA, in a library's cells.

use serde::Serialize;

use super::{Counts, Report, Target, read_stat};
use crate::library::{LIBERTY, Mapping};
use crate::runner::STDOUT;
use crate::scratch::Scratch;
use crate::tool::{Build, Executable, Tool};
use crate::version::version_in;
use crate::{Design, Error, Library, Result, Runner};

/// Longer than any path, so that the slack is what the longest one leaves of it.
const TRIAL_PERIOD_NS: f64 = 1000.0;
const ACTIVITY: f64 = 0.2;

/// What a design comes to in a library's cells. There are no wires, no clock tree and no macros in these figures.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StandardCells {
    pub area_um2: f64,
    /// The highest clock rate, to 0.1 MHz.
    pub mhz: f64,
    /// At that rate and `activity`, leakage included.
    pub power_mw: f64,
    /// How many times each signal but the clock is taken to change in a cycle.
    pub activity: f64,
    /// The RAMs that are too deep for flip-flops. [`Counts::memory_bits`] is their size.
    pub macros: u64,
}

impl Runner {
    /// Synthesizes `design`, whose clock is `aclk`, to the cells of `library`, and times it.
    pub fn synth_to_library(&self, design: &Design, library: &Library) -> Result<Report> {
        let (yosys, sta) = (self.find(Tool::YOSYS, Build::Native)?, self.find(Tool::OPENSTA, Build::Native)?);
        let (mut scratch, top) = (self.scratch()?, design.top());
        let read = Target::Asic.read(&scratch.stage(design)?.join(" "));
        let Mapping { to_generic_gates, to_cells } = self.mapping(library, top, &yosys, &scratch)?;
        // Each macro's pins become ports, so that the paths to and from it are timed. Its clock is no such path.
        let script = format!(
            "{read}; {to_generic_gates}; \
             design -save generic; memory_unpack; tee -q -o _generic.json stat -json; design -load generic; \
             {to_cells}; tee -q -o _stat.json stat -json; tee -q -o _area.txt stat -liberty {LIBERTY}; \
             rename -hide t:$mem_v2; rename -enumerate -pattern macro% t:$mem_v2; expose -evert -sep _ t:$mem_v2; \
             delete -output o:macro*_CLK; setundef -zero; opt_clean -purge; \
             write_verilog -noattr -noexpr -nohex -nodec -simple-lhs _mapped.v"
        );
        self.yosys("synthesizing", &yosys, &script, &scratch)?;
        let (generic, mapped) = (read_stat(&scratch, "_generic.json")?, read_stat(&scratch, "_stat.json")?);
        let area = figure(&scratch, "_area.txt", "area", |line| {
            line.trim_start().strip_prefix("Chip area")?.rsplit(' ').next()
        })?;

        let timer = Timer { runner: self, sta: &sta, scratch: &scratch, top };
        timer.ask(TRIAL_PERIOD_NS, "report_worst_slack -digits 4")?;
        let slack =
            figure(&scratch, STDOUT, "slack", |line| line.strip_prefix("worst slack")?.rsplit(' ').next())?;
        let period = TRIAL_PERIOD_NS - slack;
        timer.ask(
            period,
            &format!("set_power_activity -global -activity {ACTIVITY} -duty 0.5\nreport_power -digits 4"),
        )?;
        // The columns are internal, switching, leakage and total power.
        let watts =
            figure(&scratch, STDOUT, "power", |line| line.strip_prefix("Total ")?.split_whitespace().nth(3))?;

        let mut cells = mapped.design.cells();
        let macros = cells.remove("$mem_v2").unwrap_or(0);
        let mut counts = Counts::new(Target::Asic, &generic.design);
        counts.gates = Some(cells.values().sum::<u64>().saturating_sub(counts.ff));
        let standard_cells = Some(StandardCells {
            area_um2: area.round(),
            mhz: (1e4 / period).round() / 10.0,
            power_mw: (watts * 1e6).round() / 1e3,
            activity: ACTIVITY,
            macros,
        });
        let yosys = version_in(&mapped.creator);
        Ok(Report { target: Target::Asic, counts, routed: None, standard_cells, yosys, cells })
    }
}

/// OpenSTA, on the netlist in a scratch folder.
struct Timer<'a> {
    runner: &'a Runner,
    sta: &'a Executable,
    scratch: &'a Scratch,
    top: &'a str,
}

impl Timer<'_> {
    fn ask(&self, period_ns: f64, question: &str) -> Result<()> {
        let script = format!(
            "read_liberty {LIBERTY}
             set_cmd_units -time ns
             read_verilog _mapped.v
             link_design {}
             create_clock -name aclk -period {period_ns:.4} [get_ports aclk]
             foreach port [all_inputs] {{
                 if {{[get_full_name $port] ne {{aclk}}}} {{ set_input_delay -clock aclk 0 $port }}
             }}
             set_output_delay -clock aclk 0 [all_outputs]
             {question}\n",
            self.top
        );
        self.scratch.write("_timing.tcl", script)?;
        self.runner.run(
            "timing",
            self.sta,
            &["-no_init", "-no_splash", "-exit", "_timing.tcl"],
            self.scratch,
        )?;
        // It exits with status 0 after an error, and goes on to report on what it has.
        match self.scratch.scan(STDOUT, |line| line.starts_with("Error").then(|| line.to_owned())).first() {
            Some(error) => {
                Err(Error::Report { file: "_timing.tcl".to_owned(), problem: format!("{error:?}") })
            }
            None => Ok(()),
        }
    }
}

/// The number that `pick` finds in a report.
fn figure(scratch: &Scratch, file: &str, name: &str, pick: fn(&str) -> Option<&str>) -> Result<f64> {
    let numbers = scratch.scan(file, |line| pick(line.trim_end())?.parse::<f64>().ok());
    let number = numbers.into_iter().find(|number| number.is_finite());
    number.ok_or_else(|| Error::Report { file: file.to_owned(), problem: format!("it states no {name}") })
}
