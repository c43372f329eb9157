//! The netlist for gate-level simulation.

use askama::Template;

use crate::design::SourceFile;
use crate::library::{LIBERTY, Mapping};
use crate::scratch::Scratch;
use crate::tool::{Build, Executable, Tool};
use crate::yosys::generic_gates;
use crate::{Design, Library, Result, Runner, Target};

/// Deeper memories stay behavioural: as flip-flops they would take minutes to synthesize and to simulate.
const DEEPEST_MAPPED_MEMORY: u32 = 16;

/// Takes away the attributes that would force a memory into a block RAM. A ROM is a memory only after `proc`.
const WITHOUT_STYLES: &str =
    "proc; setattr -unset ram_style -unset syn_ramstyle -unset rom_style -unset rom_block";

/// A design after synthesis: one flat module with the same name and ports, so that the same bench runs it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Gates {
    pub design: Design,
    /// What this Yosys gets wrong, and the flag that was given to avoid it.
    pub warning: Option<String>,
}

#[derive(Template)]
#[template(path = "models/ecp5_multiplier.v")]
struct Ecp5Multiplier;

#[derive(Template)]
#[template(path = "models/ecp5_ram.v")]
struct Ecp5Ram;

#[derive(Template)]
#[template(path = "models/xc7_ram.v")]
struct Xc7Rams;

/// Where the models of a family's block RAMs come from.
enum BlockRams {
    Ours(String),
    Yosys,
    /// The memories then go into lookup tables.
    Unmodelled,
}

impl BlockRams {
    fn of(target: Target) -> Self {
        match target {
            Target::Xc7 => Self::Ours(Xc7Rams.to_string()),
            Target::Ecp5 => Self::Ours(Ecp5Ram.to_string()),
            Target::Ice40 => Self::Yosys,
            Target::Ultrascale | Target::Intel | Target::Gowin | Target::Asic => Self::Unmodelled,
        }
    }
}

impl Runner {
    /// Synthesizes `design` to the cells of an FPGA family, each then replaced by its model, or for `asic` to simple
    /// gates and behavioural memories.
    ///
    /// State without an initial value gets a fixed random one, as it would at power-up. Left as `x`, it would
    /// spread through gates that in hardware mask it, and fail a correct netlist. A pin that Yosys leaves open is low.
    pub fn gate_level(&self, design: &Design, target: Target) -> Result<Gates> {
        let yosys = self.yosys_for(target, Build::Native)?;
        let warning = match target {
            Target::Xc7 | Target::Ultrascale => target.known_fault(&self.version(Tool::YOSYS, &yosys)?),
            _ => None,
        };
        let shift_registers = if warning.is_some() { "-nosrl" } else { "" };
        let rams = BlockRams::of(target);
        let with_models = |flags: &str, models: &str| {
            let recipe = format!("{} {flags}", target.recipe(design.top()));
            let mapping = match rams {
                BlockRams::Unmodelled => format!("{WITHOUT_STYLES}; {recipe} -nobram"),
                // The model is strict with the blocks that a core instantiates.
                _ if target == Target::Ecp5 => format!(
                    "proc; setattr -set instantiated 1 t:DP16KD; {recipe}; setparam -set IS_INFERRED 1 t:DP16KD a:instantiated %d"
                ),
                _ => format!("proc; {recipe}"),
            };
            // Our RAMs stay black boxes in Yosys, which would take minutes to unroll their contents.
            let boxes = match rams {
                BlockRams::Ours(_) => "; read_verilog -lib -overwrite _rams.v",
                _ => "",
            };
            over_models(design.top(), &mapping, &format!("read_verilog -defer {models}{boxes}"))
        };
        // Two families' multipliers have no model, and go into lookup tables.
        let synthesis = match target {
            Target::Xc7 => with_models(&format!("-noclkbuf {shift_registers}"), "+/xilinx/cells_sim.v"),
            Target::Ultrascale => {
                with_models(&format!("-noclkbuf -nodsp {shift_registers}"), "+/xilinx/cells_sim.v")
            }
            Target::Ecp5 => with_models(
                "",
                "-D NO_INCLUDES +/ecp5/cells_sim.v; read_verilog -defer -overwrite _multiplier.v",
            ),
            Target::Ice40 => with_models("", "-D NO_ICE40_DEFAULT_ASSIGNMENTS +/ice40/cells_sim.v"),
            Target::Intel => {
                let models =
                    ["alm", "dff", "dsp", "mem"].map(|cells| format!("+/intel_alm/common/{cells}_sim.v"));
                with_models("", &models.join(" "))
            }
            Target::Gowin => with_models("-nodsp", "+/gowin/cells_sim.v"),
            Target::Asic => {
                let memories = format!("t:$mem_v2 r:SIZE<={DEEPEST_MAPPED_MEMORY} %i");
                format!("{}; abc -script +strash;map", generic_gates(design.top(), &memories))
            }
        };
        let scratch = self.scratch()?;
        scratch.write("_multiplier.v", Ecp5Multiplier.to_string())?;
        let mut models = None;
        if let BlockRams::Ours(text) = rams {
            scratch.write("_rams.v", &text)?;
            models = Some(SourceFile { name: "block_ram_models.v".to_owned(), text: text.into() });
        }
        let mut design = self.netlist(design, target, &synthesis, &yosys, scratch)?;
        design.sources.extend(models);
        Ok(Gates { design, warning })
    }

    /// The same for the netlist that [`Self::synth_to_library`] measures. The library's own functions are the models
    /// of its cells, and the macros are behavioural.
    pub fn gate_level_in_library(&self, design: &Design, library: &Library) -> Result<Gates> {
        let (yosys, scratch) = (self.find(Tool::YOSYS, Build::Native)?, self.scratch()?);
        let Mapping { to_generic_gates, to_cells } = self.mapping(library, design.top(), &yosys, &scratch)?;
        let models =
            format!("read_liberty -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch {LIBERTY}");
        let synthesis = over_models(design.top(), &format!("{to_generic_gates}; {to_cells}"), &models);
        Ok(Gates { design: self.netlist(design, Target::Asic, &synthesis, &yosys, scratch)?, warning: None })
    }

    fn netlist(
        &self,
        design: &Design,
        target: Target,
        synthesis: &str,
        yosys: &Executable,
        mut scratch: Scratch,
    ) -> Result<Design> {
        let script = format!(
            "{}; {synthesis}; opt -fast; setundef -undriven -zero; setundef -init -params -random 1; splitnets; \
             opt_clean -purge; write_verilog -noattr _gates.v",
            target.read(&scratch.stage(design)?.join(" "))
        );
        self.yosys("synthesizing", yosys, &script, &scratch)?;
        let netlist = SourceFile { name: "gate_level_netlist.v".to_owned(), text: scratch.read("_gates.v")? };
        Ok(Design { top: design.top().to_owned(), sources: vec![netlist] })
    }
}

/// Runs `mapping`, and reads the result back over the models of its cells.
fn over_models(top: &str, mapping: &str, read_models: &str) -> String {
    format!(
        "{mapping}; splitnets; opt_clean -purge; write_verilog -noattr _cells.v; design -reset; {read_models}; \
         read_verilog _cells.v; hierarchy -check -top {top}; proc; flatten -wb; opt -fast; memory -nomap"
    )
}
