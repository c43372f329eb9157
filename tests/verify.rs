//! `verify` passes a core as it was generated, and says where an edited one goes wrong.

use serde_json::{Value, json};

use crate::common::{Run, Sandbox, noise};

fn mismatch(sandbox: &Sandbox, flags: &str) -> Value {
    let run = sandbox.run(&format!("verify out --json {flags}")).ends_with(1).says("first differs at frame");
    assert_eq!(run.json()["passed"], false);
    run.json()["mismatch"].clone()
}

/// Makes an output of the core `c` into `fault`, in which `good` is its right value and `beats` counts the output.
fn spoil(sandbox: &Sandbox, port: &str, fault: &str) {
    let top = sandbox.read("out/c.v");
    let header = &top[top.find("\nmodule c ").unwrap()..];
    let header = header[..header.find("\n);").unwrap()].replace("output reg", "output wire");
    let declarations =
        header.lines().map(str::trim).filter(|line| line.starts_with("input") || line.starts_with("output"));
    let (mut connections, mut good) = (Vec::new(), String::new());
    for declaration in declarations.map(|line| line.trim_end_matches(',')) {
        let name = declaration.rsplit(' ').next().unwrap();
        connections.push(format!(".{name}({})", if name == port { "good" } else { name }));
        if name == port {
            good = declaration.replace("output", "").replace(port, "good");
        }
    }
    let wrapper = format!(
        "{header}\n);\n{good};\ninteger beats = 0;\n\
         always @(posedge aclk) if (aresetn && m_axis_tvalid && m_axis_tready) beats <= beats + 1;\n\
         c_inner inner ({});\nassign {port} = {fault};\nendmodule\n",
        connections.join(", ")
    );
    sandbox.write("out/c.v", top.replace("\nmodule c ", "\nmodule c_inner ") + &wrapper);
}

#[test]
fn a_core_passes_under_both_simulators() {
    let sandbox = Sandbox::with_core("--size 64");
    let found = sandbox.ok("verify out --json").json();
    assert_eq!((&found["passed"], &found["passed_under"]), (&json!(true), &json!(["icarus", "verilator"])));
}

#[test]
fn one_lsb_of_one_twiddle_fails() {
    let sandbox = Sandbox::with_core("--size 64 --output-width 16 --twiddle-width 12");
    // That is the cosine of 45 degrees, times 2^10.
    sandbox.edit_core("", "d724", "d725");
    let run = sandbox.run("verify out --simulator icarus").ends_with(1).prints("FAIL");
    run.says("m_axis_tdata: expected").says("edited since the core was generated");
}

#[test]
fn an_edited_operator_is_found_at_the_first_frame_that_shows_it() {
    let sandbox = Sandbox::with_core("--size 16 --output-order reversed");
    sandbox.write_samples("in.csv", 2, &[vec![0; 3 * 32], noise(32, 16)].concat());
    sandbox.ok("simulate --size 16 --input in.csv --output natural.csv");
    sandbox.edit_core("stage", "_re - ", "_re + ");
    let found = mismatch(&sandbox, "--simulator verilator --input in.csv");
    assert_eq!((&found["frame"], &found["traffic"]), (&json!(3), &json!("the input file")));
    let word = 2 * (3 * 16 + found["bin"].as_u64().unwrap() as usize) + usize::from(found["part"] == "im");
    assert_eq!(found["expected"], sandbox.read_samples("natural.csv")[word].to_string());
    assert_ne!(found["expected"], found["got"]);
}

#[test]
fn a_queue_that_is_too_short_for_the_shortest_frames_fails() {
    let sandbox = Sandbox::with_core("--size 256 --runtime-size --tag-width 8");
    // Over 60 frames of 8 points fit in this core, and their tags are left with 32 places.
    for address in ["(write_address", "(read_address"] {
        sandbox.edit_core("tag_queue", &format!("{address})"), &format!("{address} & 7'd31)"));
    }
    let found = mismatch(&sandbox, "--simulator icarus");
    assert_eq!(found["port"], "m_axis_tuser");
    assert_eq!(found["traffic"], "a crowd of short frames");
}

#[test]
fn a_wrong_bit_is_named_by_its_frame_and_bin_in_every_order() {
    // Each core's flags, the beat and the bit of tdata to spoil, and the frame, bin and part that those are.
    let cases = [
        ("--size 8 --output-order reversed", 2 * 8 + 3, 0, json!([2, 6, "re"])),
        ("--size 16 --lanes 2 --output-order centered", 8 + 1, 3 * 24, json!([1, 11, "im"])),
        ("--size 6 --output-order reversed", 4, 24, json!([0, 3, "im"])),
        ("--size 8 --direction inverse --cyclic-prefix 2", 10 + 1, 0, json!([1, 7, "re"])),
        ("--size 8 --modulus 17", 5, 0, json!([0, 5, null])),
    ];
    for (flags, beat, bit, expected) in cases {
        let sandbox = Sandbox::with_core(&format!("{flags} --name c"));
        spoil(&sandbox, "m_axis_tdata", &format!("beats == {beat} ? good ^ (128'd1 << {bit}) : good"));
        let found = mismatch(&sandbox, "--simulator icarus");
        assert_eq!(json!([found["frame"], found["bin"], found["part"]]), expected, "{flags}");
    }
}

#[test]
fn faults_of_the_handshake_and_the_flags_are_found() {
    let faults = [
        ("m_axis_tvalid", "good && m_axis_tready"),
        ("s_axis_tready", "1"),
        ("tlast_error", "0"),
        ("m_axis_overflow", "0"),
        ("m_axis_tlast", "beats == 30 ? 1'bx : good"),
        // A result that depends on what an idle source drives.
        ("m_axis_tdata", "s_axis_tvalid ? good : good + s_axis_tdata[0] - s_axis_tdata[0]"),
        // A count that a reset does not clear.
        ("m_axis_tlast", "beats % 8 == 7"),
    ];
    for (port, fault) in faults {
        let sandbox = Sandbox::with_core("--size 8 --output-width 16 --shift 2 --name c");
        spoil(&sandbox, port, fault);
        assert_eq!(mismatch(&sandbox, "--simulator icarus")["port"], port, "{fault}");
    }
}

#[test]
fn verilog_that_ends_the_run_or_does_not_compile_fails() {
    for (addition, said) in [("initial #99 $finish;", "ended before the test did"), ("nonsense", "fft2.v")] {
        let sandbox = Sandbox::with_core("--size 2");
        sandbox.edit_core("fft2.v", "endmodule", &format!("{addition}\nendmodule"));
        sandbox.run("verify out --simulator icarus").ends_with(1).says(said);
    }
}

#[test]
fn the_gates_pass_and_edited_gates_fail() {
    let sandbox = Sandbox::with_core("--size 8 --input-width 5 --name c");
    sandbox.ok("verify out --gate-level --simulator icarus").prints("PASS: c at gate level");
    // Synthesis leaves this out, so only the gates are wrong.
    spoil(&sandbox, "m_axis_tlast", "\n`ifdef YOSYS\n!\n`endif\ngood");
    sandbox.ok("verify out --simulator icarus");
    assert_eq!(mismatch(&sandbox, "--gate-level --simulator icarus")["port"], "m_axis_tlast");
}

#[test]
fn the_cells_of_each_family_pass() {
    // It has hard multipliers, and shift registers that must stand still in a pause.
    for target in ["xc7", "ecp5", "ice40"] {
        let sandbox =
            Sandbox::with_core(&format!("--size 8 --radix 2 --real --input-width 11 --target {target}"));
        let found = sandbox.ok("verify out --gate-level --simulator icarus --json").json();
        assert_eq!((&found["passed"], &found["target"]), (&json!(true), &json!(target)));
    }
}

#[test]
fn cells_that_depart_from_the_verilog_fail() {
    let sandbox = Sandbox::with_core("--size 2 --input-width 4 --name c");
    spoil(&sandbox, "m_axis_tlast", "\n`ifdef YOSYS\n!\n`endif\ngood");
    assert_eq!(mismatch(&sandbox, "--gate-level --target xc7 --simulator icarus")["port"], "m_axis_tlast");
}

#[test]
fn an_edited_core_json_is_reported_and_never_run() {
    let edits = [
        ("latency", json!(3), "\"latency\" is 3, and its spec gives"),
        ("overflow_free", json!(false), "\"overflow_free\" is false, and its spec gives true"),
        ("modulus", json!("17"), "\"modulus\" is \"17\", and its spec gives none"),
        ("top", json!("other"), "\"top\" is \"other\", and its spec gives \"fft4\""),
        ("top", json!("fft4; touch pwned"), "not a plain Verilog identifier"),
        ("top", json!("x (); initial $display(1); \u{1b}[2J"), "not a plain Verilog identifier"),
        ("top", json!(7), "\"top\" must be a name"),
        ("files", json!(["../secret.v"]), "leaves its folder"),
        ("files", json!(["/dev/zero"]), "absolute path"),
        ("files", json!([]), "lists no files"),
        ("spec", json!({ "size": 4, "name": "$(touch pwned)" }), "only letters, digits and underscores"),
        ("format", json!(2), "later fftsmith"),
    ];
    for (key, value, said) in edits {
        let sandbox = Sandbox::with_core("--size 4");
        sandbox.write("secret.v", "");
        sandbox.edit_json("out/core.json", |core| core[key] = value);
        let before = sandbox.files(".");
        let run = sandbox.run("verify out").says(said);
        assert!(run.status == Some(1) && !run.stderr.contains('\u{1b}'), "{run:#?}");
        assert!(sandbox.files(".") == before);
    }
}

#[cfg(unix)]
#[test]
fn a_missing_simulator_gets_its_install_command() {
    let sandbox = Sandbox::with_core("--size 2");
    sandbox.shell("mkdir none only && ln -s $(command -v iverilog) $(command -v vvp) only").ends_with(0);
    let verify = |folder, flags| {
        Run::of(sandbox.command(&format!("verify out {flags}")).env("PATH", sandbox.path(folder)))
    };
    verify("only", "").ends_with(0).prints("under icarus").says("verilator is not on PATH").says("install");
    verify("only", "--simulator verilator").ends_with(1).says("install");
    verify("none", "").ends_with(1).says("iverilog is not on PATH").says("verilator is not on PATH");
}

#[cfg(unix)]
#[test]
fn a_simulator_that_is_too_old_is_named_and_the_other_decides() {
    let sandbox = Sandbox::with_core("--size 2");
    sandbox
        .write("old/verilator", "#!/bin/sh\necho 'Verilator 4.038 2020-07-11 rev v4.036-114-g0cd4a57ad'\n");
    sandbox.shell("chmod +x old/verilator").ends_with(0);
    let verify = |flags: &str| sandbox.shell(&format!("PATH=\"$PWD/old:$PATH\" fftsmith verify out {flags}"));
    verify("").ends_with(0).prints("PASS: fft2 under icarus").says("verilator 4.038 is too old");
    verify("--simulator verilator").ends_with(1).says("5.002 or later");
}

#[test]
fn a_valid_bit_that_survives_the_reset_is_found() {
    let sandbox = Sandbox::with_core("--size 12 --no-backpressure --input-width 6");
    sandbox.edit_core("stage2", "out_valid <= 1'b0", "out_valid <= 1'b1");
    sandbox.run("verify out --simulator icarus").ends_with(1).says("m_axis_tvalid");
}
