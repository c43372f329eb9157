use std::path::{Path, PathBuf};

use clap::Args;
use fftsmith_graph::Network;

use super::flags::EngineFlag;
use super::input::both_on_standard_input;
use super::{console, interrupt};
use crate::folder::{Contents, manifest};
use crate::multiply::{self, OperandKind, ProductPlan};
use crate::{Core, Result};

/// The most points, over all the primes, that go through the netlist unless an engine is named.
const MOST_CYCLE_POINTS: usize = 1 << 18;

/// Multiply polynomials or integers exactly, through a simulated convolution core
#[derive(Args)]
#[command(after_help = "Examples:
  fftsmith multiply -2,1,1 3,-1
  fftsmith multiply --integers @a.txt @b.txt")]
pub struct Multiply {
    /// Integer coefficients such as -2,0,1, in the order that the product's will have; @FILE reads them
    #[arg(allow_hyphen_values = true, value_parser = operand)]
    a: String,

    /// The other operand; @- reads standard input
    #[arg(allow_hyphen_values = true, value_parser = operand)]
    b: String,

    /// The operands are decimal integers
    #[arg(long)]
    integers: bool,

    /// The simulator [default: cycle, up to 262144 points over all the primes]
    #[arg(long)]
    engine: Option<EngineFlag>,

    /// Also write the core that was used; several go to DIR/prime1, DIR/prime2 and so on
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

/// An operand may start with a minus sign, but a misspelt flag must not pass for one.
fn operand(argument: &str) -> Result<String, &'static str> {
    match argument.strip_prefix('-') {
        Some(rest) if rest.starts_with(|c: char| c == '-' || c.is_alphabetic()) => {
            Err("it is not a number, nor one of the flags --integers, --engine and -o DIR")
        }
        _ => Ok(argument.into()),
    }
}

impl Multiply {
    pub fn run(self) -> Result<()> {
        if self.a == "@-" && self.b == "@-" {
            return Err(both_on_standard_input());
        }
        let kind = if self.integers { OperandKind::Integer } else { OperandKind::Polynomial };
        let plan = ProductPlan::new(
            kind,
            [&multiply::read(kind, "A", &self.a)?, &multiply::read(kind, "B", &self.b)?],
        )?;
        let is_quick = plan.size * plan.primes.len() <= MOST_CYCLE_POINTS;
        let engine = self.engine.unwrap_or(if is_quick { EngineFlag::Cycle } else { EngineFlag::Stage });
        console::note(summary(&plan, engine));

        let product = multiply::product(&plan, |index, frames| {
            let spec = plan.spec(index)?;
            if engine == EngineFlag::Stage && self.output.is_none() {
                return Ok(multiply::through_stages(&Network::new(&spec.inner())?, frames));
            }
            let core = Core::new(&spec)?;
            match &self.output {
                Some(folder) if plan.primes.len() == 1 => write(&core, folder)?,
                Some(folder) => write(&core, &prime_folder(folder, index))?,
                None => {}
            }
            match engine {
                EngineFlag::Stage => Ok(multiply::through_stages(core.network(), frames)),
                EngineFlag::Cycle => multiply::through_netlist(&core, frames),
            }
        })?;
        self.output.iter().for_each(|folder| note_earlier_cores(folder, plan.primes.len()));
        console::print(product.join(","))
    }
}

fn summary(plan: &ProductPlan, engine: EngineFlag) -> String {
    let simulator = if engine == EngineFlag::Cycle { "cycle" } else { "stage" };
    let cores = match plan.primes.len() {
        1 => "one core".into(),
        count => format!("{count} cores, joined by the Chinese remainder theorem"),
    };
    let limbs = plan.limb_digits().map(|digits| format!(", in {digits}-digit limbs")).unwrap_or_default();
    let flags =
        plan.primes.iter().map(|prime| format!("\n  --convolve --size {} --modulus {prime}", plan.size));
    format!("Multiplying with the {simulator} simulator on {cores}{limbs}:{}", flags.collect::<String>())
}

fn prime_folder(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("prime{}", index + 1))
}

/// A product with another number of primes leaves cores that this one does not replace.
fn note_earlier_cores(folder: &Path, primes: usize) {
    let has_core = |folder: &PathBuf| folder.join(manifest::NAME).is_file();
    let beyond = (if primes == 1 { 0 } else { primes }..).map(|index| prime_folder(folder, index));
    let single = Some(folder.to_owned()).filter(|folder| primes > 1 && has_core(folder));
    for earlier in single.into_iter().chain(beyond.take_while(has_core)) {
        console::note(format_args!("note: the core in {} is from an earlier product", earlier.display()));
    }
}

fn write(core: &Core, folder: &Path) -> Result<()> {
    let contents = Contents::of(core, false);
    interrupt::sheltered(|| contents.write(folder))?.iter().for_each(console::note);
    console::note(format_args!("Wrote {} to {}", core.name(), folder.display()));
    Ok(())
}
