//! Place and route with nextpnr.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::target::Device;
use super::wrapper::{Netlist, PinWrapper};
use super::{Counts, read_report};
use crate::runner::STDERR;
use crate::scratch::Scratch;
use crate::tool::Executable;
use crate::{Error, Result, Runner};

/// What place and route found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Routed {
    /// The slowest clock's highest rate, to 0.1 MHz. `None` if no path runs from a register to a register.
    pub mhz: Option<f64>,
    pub device: &'static str,
    pub seed: u32,
    /// Whether the core was placed behind the pin wrapper.
    pub wrapped: bool,
    pub critical_path: Option<CriticalPath>,
    /// The device's resources in use, by nextpnr's names. These do include the wrapper.
    pub placed: BTreeMap<String, u64>,
}

/// The path that limits the clock.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CriticalPath {
    /// The cell and pin where it starts.
    pub start: String,
    /// The cell and pin where it ends.
    pub end: String,
    /// The nets on the way, in order.
    pub nets: Vec<String>,
}

/// One run of nextpnr on a core that Yosys has mapped.
pub(super) struct Placement<'a> {
    pub runner: &'a Runner,
    pub scratch: &'a Scratch,
    pub yosys: &'a Executable,
    pub nextpnr: &'a Executable,
    pub device: &'static Device,
    pub seed: u32,
}

impl Placement<'_> {
    /// The end of the core's Yosys script: it leaves the netlist for nextpnr, and again without the cell library.
    pub const EXPORT: &'static str = "write_json _netlist.json; select *; write_rtlil -selected _core.il";

    pub fn run(&self, top: &str, counts: &Counts) -> Result<Routed> {
        let wrapped = self.wrap_if_needed(top)?;
        let (flags, seed) = (self.device.flags, self.seed);
        let args =
            format!("--seed {seed} {flags} --timing-allow-fail --json _netlist.json --report _routed.json");
        let args: Vec<_> = args.split(' ').collect();
        let outcome = self.runner.run("placing and routing", self.nextpnr, &args, self.scratch);
        if let Err(Error::Failed { .. } | Error::Died { .. }) = outcome {
            let shortages = self.scratch.scan(STDERR, shortage).join(", and ");
            if !shortages.is_empty() {
                let device = format!("{} {}", self.device.target, self.device.name);
                return Err(Error::DoesNotFit { device, shortages, counts: counts.to_string() });
            }
        }
        outcome?;

        let report: NextpnrReport = read_report(self.scratch, "_routed.json")?;
        let slowest = report.fmax.iter().min_by(|a, b| a.1.achieved.total_cmp(&b.1.achieved));
        let placed = report.utilization.iter().filter(|(_, usage)| usage.used > 0);
        Ok(Routed {
            mhz: slowest.map(|(_, rate)| (rate.achieved * 10.0).round() / 10.0),
            device: self.device.name,
            seed,
            wrapped,
            critical_path: slowest.and_then(|(clock, _)| report.critical_path(clock)),
            placed: placed.map(|(name, usage)| (name.clone(), usage.used)).collect(),
        })
    }

    fn wrap_if_needed(&self, top: &str) -> Result<bool> {
        let netlist: Netlist = read_report(self.scratch, "_netlist.json")?;
        let module = netlist.modules.get(top).ok_or_else(|| Error::Report {
            file: "_netlist.json".to_owned(),
            problem: format!("it has no module `{top}`"),
        })?;
        if module.port_bits() <= self.device.pins {
            return Ok(false);
        }
        let wrapper = PinWrapper::new(top, module)?;
        self.scratch.write("_wrapper.v", wrapper.to_string())?;
        // The core is a black box while the wrapper is mapped, so exactly the cells that were counted get placed.
        let script = format!(
            "read_rtlil -lib _core.il; read_verilog _wrapper.v; {}; read_rtlil -overwrite _core.il; \
             hierarchy -top {}; flatten; opt_clean; write_json _netlist.json",
            self.device.target.recipe(&wrapper.name),
            wrapper.name
        );
        self.runner.yosys("wrapping the ports", self.yosys, &script, self.scratch)?;
        Ok(true)
    }
}

/// Reads a line of the log such as `Info:   ICESTORM_DSP:   12/   8   150%`, if it shows too few of something.
fn shortage(line: &str) -> Option<String> {
    let (resource, usage) = line.strip_prefix("Info:")?.strip_suffix('%')?.split_once(':')?;
    let (needed, rest) = usage.split_once('/')?;
    let needed: u64 = needed.trim().parse().ok()?;
    let available: u64 = rest.split_whitespace().next()?.parse().ok()?;
    (needed > available).then(|| format!("{needed} {} where the device has {available}", resource.trim()))
}

#[derive(Deserialize)]
struct NextpnrReport {
    #[serde(default)]
    fmax: BTreeMap<String, Rate>,
    utilization: BTreeMap<String, Usage>,
    #[serde(default)]
    critical_paths: Vec<TimedPath>,
}

#[derive(Deserialize)]
struct Rate {
    achieved: f64,
}

#[derive(Deserialize)]
struct Usage {
    used: u64,
}

#[derive(Deserialize)]
struct TimedPath {
    /// An edge and a clock, or `<async>` for a pin.
    from: String,
    to: String,
    path: Vec<Hop>,
}

#[derive(Deserialize)]
struct Hop {
    to: Pin,
    net: Option<String>,
}

#[derive(Deserialize)]
struct Pin {
    cell: String,
    port: String,
}

impl NextpnrReport {
    fn critical_path(&self, clock: &str) -> Option<CriticalPath> {
        let is_clock = |event: &str| event.split_once(' ').is_some_and(|(_edge, name)| name == clock);
        let steps = &self.critical_paths.iter().find(|path| is_clock(&path.from) && is_clock(&path.to))?.path;
        let name = |step: &Hop| format!("{}.{}", step.to.cell, step.to.port);
        Some(CriticalPath {
            start: name(steps.first()?),
            end: name(steps.last()?),
            nets: steps.iter().filter_map(|step| step.net.clone()).collect(),
        })
    }
}
