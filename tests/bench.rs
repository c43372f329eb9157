//! The test bench beside a core, run as its data sheet says and without fftsmith.

use crate::common::{Run, Sandbox};

/// Runs the data sheet's command for a simulator, on the core `c`.
pub fn run(sandbox: &Sandbox, simulator: &str) -> Run {
    let sheet = sandbox.read("out/c.md");
    let command = sheet.lines().find(|line| line.starts_with(simulator)).unwrap();
    // Unoptimised, the model compiles in half the time.
    sandbox.shell(&format!("cd out && export MAKEFLAGS='OPT_FAST=-O0 OPT_GLOBAL=-O0' && {command}"))
}

#[track_caller]
fn assert_fails(run: Run, line: &str) {
    assert!(run.status != Some(0) && !run.stdout.contains("PASS"), "{run:#?}");
    run.prints(line);
}

#[test]
fn it_passes_and_fails_under_both_simulators() {
    let sandbox = Sandbox::with_core("--size 16 --runtime-size --direction runtime --name c");
    for simulator in ["iverilog", "verilator"] {
        run(&sandbox, simulator).ends_with(0).prints("PASS");
    }
    // After two lines of comment, the first frame has 16 beats.
    let mut lines: Vec<_> = sandbox.read("out/bench/c_output.hex").lines().map(String::from).collect();
    let digit = if lines[2 + 16 + 5].pop() == Some('0') { '1' } else { '0' };
    lines[2 + 16 + 5].push(digit);
    sandbox.write("out/bench/c_output.hex", lines.join("\n") + "\n");
    assert_fails(run(&sandbox, "iverilog"), "FAIL: frame 1, beat 5 is wrong");
    assert_fails(sandbox.shell("cd out && obj_dir/bench"), "FAIL: frame 1, beat 5 is wrong");
}

#[test]
fn it_fails_without_its_vectors() {
    let sandbox = Sandbox::with_core("--size 4 --name c");
    sandbox.shell("rm out/bench/*.hex").ends_with(0);
    assert_fails(run(&sandbox, "iverilog"), "FAIL");
}

#[test]
fn a_large_core_has_checksums_in_place_of_vectors() {
    let sandbox = Sandbox::with_core(
        "--size 8192 --real --lanes 2 --input-width 6 --output-width 8 --shift 7 --tuser index --name c",
    );
    assert_eq!(sandbox.files("out/bench").into_keys().collect::<Vec<_>>(), ["c_bench.v"]);
    run(&sandbox, "iverilog").ends_with(0).prints("PASS");
    sandbox.edit_core("stage", "_re - ", "_re + ");
    assert_fails(run(&sandbox, "iverilog"), "FAIL: frame 0 has the checksum");
}

#[test]
fn two_cores_live_in_one_design() {
    let sandbox = Sandbox::with_core("--size 16 --target asic --name c");
    sandbox.ok("generate --size 16 --target asic --direction inverse --name d -o other");
    let files = "bench/*.v *.v ../other/*.v ../other/bench/*.v";
    for name in ["c", "d"] {
        let folder = if name == "c" { "out" } else { "other" };
        let compile = format!("cd out && iverilog -g2005 -s {name}_bench -o ../both.vvp {files}");
        sandbox.shell(&format!("{compile} && cd ../{folder} && vvp ../both.vvp")).ends_with(0).prints("PASS");
    }
}
