//! Runs a test bench under Icarus or Verilator.

use crate::design::check_identifier;
use crate::runner::STDOUT;
use crate::scratch::{Scratch, is_verilog};
use crate::tool::{Build, Executable, Tool};
use crate::{Design, Error, Result, Runner};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simulator {
    /// Starts at once and shows undefined values as `x`.
    Icarus,
    /// Compiles for some seconds, then runs far faster. Undefined values are random, the same in every run.
    Verilator,
}

/// A Verilog-2005 test bench that ends itself with `$finish`.
#[derive(Clone, Copy, Debug)]
pub struct Bench<'a> {
    pub top: &'a str,
    /// Names and contents. Those that end in `.v` are compiled, and the bench can open the others by name.
    pub files: &'a [(&'a str, &'a str)],
}

const VERILATOR_FLAGS: &[&[&str]] = &[
    &["--binary", "--timing", "-j", "0", "--Mdir", "_build", "--prefix", "Vbench"],
    // A Verilog-2005 design may use SystemVerilog's keywords as names.
    &["+1364-2005ext+v"],
    &["-Wno-fatal", "-Wno-lint", "-Wno-style"],
    // With this optimisation, Verilator 5.006 computes wrong values for some trees of single-bit gates.
    &["-fno-const-bit-op-tree"],
    &["--x-assign", "unique", "--x-initial", "unique"],
    // Compiling takes longer than most runs, so only the design's own code is optimised, and lightly.
    &["-MAKEFLAGS", "OPT_FAST=-O1", "-MAKEFLAGS", "OPT_GLOBAL=-O0"],
    // Verilator's Makefile takes no working folder with a space in its path. Every path here is relative.
    &["-MAKEFLAGS", "CURDIR=."],
];

impl Runner {
    /// Fails, with the command that installs it, if `simulator` is not there or is too old.
    pub fn require(&self, simulator: Simulator) -> Result<()> {
        let (compiler, runtime, oldest) = match simulator {
            Simulator::Icarus => (Tool::IVERILOG, Tool::VVP, "10"),
            // The first with `--binary` and `--timing`.
            Simulator::Verilator => (Tool::VERILATOR, Tool::MAKE, "5.002"),
        };
        let program = self.find(compiler, Build::Native)?;
        self.find(runtime, Build::Native)?;
        self.require_version(compiler, &program, oldest)
    }

    /// Compiles `bench` with `design`, runs it, and returns what it printed.
    pub fn simulate(&self, simulator: Simulator, design: &Design, bench: &Bench<'_>) -> Result<String> {
        check_identifier("test bench", bench.top)?;
        let mut scratch = self.scratch()?;
        // The bench comes first, because it opens its files by name, while the design's can be renamed.
        for &(name, contents) in bench.files {
            if !scratch.claim(name) {
                return Err(Error::BenchFile { name: name.to_owned() });
            }
            scratch.write(name, contents)?;
        }
        let staged = scratch.stage(design)?;
        let bench_sources = bench.files.iter().map(|&(name, _)| name).filter(|name| is_verilog(name));
        let sources: Vec<_> = staged.iter().map(String::as_str).chain(bench_sources).collect();
        match simulator {
            Simulator::Icarus => self.icarus(bench.top, &sources, &scratch)?,
            Simulator::Verilator => self.verilator(bench.top, &sources, &scratch)?,
        }
        let mut output = String::from_utf8(scratch.read(STDOUT)?)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        let sign_off: usize = output.split_inclusive('\n').rev().take_while(is_sign_off).map(str::len).sum();
        output.truncate(output.len() - sign_off);
        Ok(output)
    }

    fn icarus(&self, top: &str, sources: &[&str], scratch: &Scratch) -> Result<()> {
        let args = [&["-g2005", "-gno-xtypes", "-s", top, "-o", "_bench.vvp"], sources].concat();
        self.run("compiling", &self.find(Tool::IVERILOG, Build::Native)?, &args, scratch)?;
        self.run("simulating", &self.find(Tool::VVP, Build::Native)?, &["-n", "_bench.vvp"], scratch)
    }

    fn verilator(&self, top: &str, sources: &[&str], scratch: &Scratch) -> Result<()> {
        self.find(Tool::VERILATOR, Build::Native).and(self.find(Tool::MAKE, Build::Native))?;
        let args = [&VERILATOR_FLAGS.concat(), &["--top-module", top][..], sources].concat();
        self.run("compiling", &self.find(Tool::VERILATOR, Build::Native)?, &args, scratch)?;
        let model = Executable {
            name: "Verilator's model".to_owned(),
            build: Build::Native,
            path: scratch.path("_build/Vbench"),
        };
        self.run("simulating", &model, &["+verilator+rand+reset+2", "+verilator+seed+1"], scratch)
    }
}

/// Whether this is one of the lines that simulators add after `$finish`, which differ between versions.
fn is_sign_off(line: &&str) -> bool {
    let prefixes = ["- S i m u l a t i o n", "- Verilator: "];
    prefixes.iter().any(|prefix| line.starts_with(prefix))
        || [": Verilog $finish", ": Second verilog $finish", ": $finish called at "]
            .iter()
            .any(|note| line.contains(note))
}
