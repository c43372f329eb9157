//! A core's Verilog under the outside tools.

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

const INSTALL: &str = "tests/run installs it, or: apt-get install iverilog verilator yosys";

/// What a command prints, on both streams, once it has succeeded.
fn run(command: &mut Command, context: &str) -> (String, String) {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {name} ({error}): {INSTALL}"));
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{context}: {name} failed:\n{stdout}{stderr}");
    (stdout, stderr)
}

pub fn fftsmith(folder: &Path, arguments: &str, context: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fftsmith"));
    run(command.current_dir(folder).args(arguments.split_whitespace()), context).0
}

pub fn generate(flags: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fftsmith(folder.path(), &format!("generate {flags} -o ."), flags);
    folder
}

/// Icarus gives the cycle simulator's every bit, and Verilator's lint has nothing to say.
pub fn simulate_and_lint(flags: &str) -> TempDir {
    let folder = generate(flags);
    fftsmith(folder.path(), "verify . --simulator icarus", flags);
    let (top, files) = sources(folder.path());
    let mut lint = Command::new("verilator");
    let printed = run(
        lint.current_dir(&folder).args(["--lint-only", "-Wall", "--top-module", &top]).args(files),
        flags,
    );
    assert!(!printed.1.contains('%'), "{flags}: {}", printed.1);
    folder
}

/// That, and Yosys elaborates it without a latch, a loop or an undriven wire.
pub fn simulate_lint_and_elaborate(flags: &str) {
    let folder = simulate_and_lint(flags);
    let (top, files) = sources(folder.path());
    let script = format!(
        "hierarchy -check -top {top}; proc; flatten; opt_clean; check -assert; select -assert-none t:$*latch*"
    );
    run(Command::new("yosys").current_dir(&folder).args(["-q", "-p", &script]).args(files), flags);
}

fn sources(folder: &Path) -> (String, Vec<String>) {
    let core: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.join("core.json")).unwrap()).unwrap();
    (core["top"].as_str().unwrap().into(), serde_json::from_value(core["files"].clone()).unwrap())
}
