//! What `generate` writes, and what it leaves alone.

use std::fs;

use serde_json::json;

use crate::common::{Run, Sandbox};

#[test]
fn core_json_has_the_keys_of_the_interface() {
    let sandbox = Sandbox::new();
    let printed = sandbox.ok("generate --size 64 --lanes 2 --output-order reversed -o out --json").json();
    let core = sandbox.json("out/core.json");
    assert_eq!(printed, core);
    let expected = json!({
        "format": 1, "top": "fft64", "size": 64, "lanes": 2, "input_width": 16, "output_width": 16 + 6 + 1, "shift": 0,
        "direction": "forward", "input_order": "natural", "output_order": "reversed",
        "backpressure": true, "overflow_free": true, "interval": 32, "modulus": null, "root": null,
    });
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&core[key], value, "{key}"));
    let listed: Vec<_> =
        core["files"].as_array().unwrap().iter().map(|file| file.as_str().unwrap()).collect();
    assert_eq!(sandbox.read("out/fft64.f").lines().collect::<Vec<_>>(), listed);
    assert_eq!(
        sandbox.files("out").keys().filter(|name| name.ends_with(".v") && !name.contains('/')).count(),
        listed.len()
    );

    let modular = sandbox.ok("generate --preset ml-dsa -o ntt --json").json();
    assert_eq!((&modular["modulus"], &modular["root"]), (&json!("8380417"), &json!("1753")));
}

#[test]
fn every_run_gives_the_same_bytes_wherever_it_writes() {
    let flags = "--size 32 --lanes 2 --direction runtime --target asic";
    let (one, other) = (Sandbox::with_core(flags), Sandbox::new());
    other.ok(&format!("generate {flags} -o some/other/place"));
    assert!(one.files("out") == other.files("some/other/place"));
}

#[test]
fn the_commands_in_the_header_and_the_data_sheet_give_the_same_core() {
    let sandbox = Sandbox::with_core("--size 64 --output-width 12 --guard-bits -1 --name c");
    let (top, sheet) = (sandbox.read("out/c.v"), sandbox.read("out/c.md"));
    let header = top
        .lines()
        .skip_while(|line| !line.contains("fftsmith generate"))
        .map_while(|line| line.strip_prefix("// "));
    let in_sheet = &sheet[sheet.find("fftsmith generate").unwrap()..];
    for command in [&header.collect::<String>(), in_sheet.split("\n```").next().unwrap()] {
        sandbox.shell(&command.replace("-o DIR", "-o out --check")).ends_with(0).prints("up to date");
    }
}

#[test]
fn a_new_core_replaces_the_earlier_one_and_nothing_else() {
    let sandbox = Sandbox::with_core("--size 64 --convolve");
    let fresh = Sandbox::with_core("--size 8");
    for sandbox in [&sandbox, &fresh] {
        sandbox.write("out/conv64_mine.v", "// Mine.");
        sandbox.write("out/bench/notes.txt", "Mine.");
    }
    sandbox.ok("generate --size 8 -o out").says("held the core \"conv64\", which this one replaces");
    assert!(sandbox.files("out") == fresh.files("out"));
}

#[test]
fn an_unchanged_file_is_not_touched() {
    let sandbox = Sandbox::with_core("--size 8");
    let file = fs::File::options().append(true).open(sandbox.path("out/fft8.v")).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
    sandbox.ok("generate --size 8 -o out");
    assert_eq!(fs::metadata(sandbox.path("out/fft8.v")).unwrap().modified().unwrap(), std::time::UNIX_EPOCH);
}

#[test]
fn edits_are_never_lost() {
    let sandbox = Sandbox::with_core("--size 8");
    let generated = sandbox.read("out/fft8.sdc");
    for (edit, kept) in [("first", "out/fft8.sdc.edited"), ("second", "out/fft8.sdc.edited2")] {
        sandbox.write("out/fft8.sdc", edit);
        sandbox.ok("generate --size 8 -o out").says(kept);
        assert_eq!((sandbox.read(kept), sandbox.read("out/fft8.sdc")), (edit.into(), generated.clone()));
    }
    sandbox.write("out/fft8.md", "third");
    sandbox.edit_json("out/core.json", |core| core["note"] = "fourth".into());
    sandbox.ok("generate --size 16 -o out").says("fft8.md.edited").says("core.json.edited");
    assert_eq!(sandbox.read("out/fft8.md.edited"), "third");
    assert_eq!(sandbox.json("out/core.json.edited")["note"], "fourth");
    assert!(!sandbox.path("out/fft8.v").exists());

    // Another layout of the same keys is no edit, and nothing stands in the way of going back.
    sandbox.edit_json("out/core.json", serde_json::Value::sort_all_objects);
    assert!(!sandbox.ok("generate --size 8 -o out").stderr.contains("edited"));
}

#[test]
fn what_is_legal_but_seldom_meant_gets_a_warning() {
    let cases = [
        ("--guard-bits -24", Some("little but rounding noise")),
        ("--decimation time --output-order reversed", Some("reorders every frame twice")),
        ("--decimation frequency --input-order reversed", Some("reorders every frame twice")),
        ("--decimation time --output-order reversed --arch parallel", None),
        ("--input-order reversed --output-order reversed", None),
        ("--output-width 8", None),
    ];
    for (flags, warning) in cases {
        let said = Sandbox::new().ok(&format!("generate --size 64 {flags} -o out")).stderr;
        assert!(warning.map_or(said.is_empty(), |warning| said.contains(warning)), "{flags}: {said}");
    }
}

#[test]
fn a_file_in_the_way_leaves_the_earlier_core_whole() {
    let sandbox = Sandbox::with_core("--size 8");
    sandbox.write("out/bench/fft16_output.hex", "Mine.");
    let before = sandbox.files("out");
    sandbox.run("generate --size 16 -o out").ends_with(1).says("fft16_output.hex is in the way");
    assert!(sandbox.files("out") == before);
}

#[test]
fn an_edited_manifest_removes_nothing_outside_the_folder() {
    let sandbox = Sandbox::with_core("--size 8");
    // A copy has the right checksum, so only its name can save it.
    sandbox.write("precious.v", sandbox.read("out/fft8.v"));
    sandbox.write("out/mine.v", "// Mine.");
    sandbox.write("out/listed.v", "// Mine too.");
    let absolute = sandbox.path("precious.v");
    sandbox.edit_json("out/core.json", |core| {
        for name in ["../precious.v", "bench/../../precious.v", absolute.to_str().unwrap(), "mine.v"] {
            core["checksums"][name] = core["checksums"]["fft8.v"].clone();
            core["files"].as_array_mut().unwrap().push(name.into());
        }
        core["files"].as_array_mut().unwrap().push("listed.v".into());
    });
    sandbox.ok("generate --size 16 -o out");
    assert!(absolute.exists() && sandbox.read("out/mine.v.edited") == "// Mine.");
    assert_eq!(sandbox.read("out/listed.v"), "// Mine too.");
}

#[cfg(unix)]
#[test]
fn links_are_not_followed_out_of_the_folder() {
    for (moved, next) in [("bench", "--size 16"), ("fft8.v", "--size 8 --shift 1")] {
        let sandbox = Sandbox::with_core("--size 8");
        sandbox.shell(&format!("mv out/{moved} elsewhere && ln -s ../elsewhere out/{moved}")).ends_with(0);
        let before = sandbox.files(".");
        sandbox.run(&format!("generate {next} -o out")).ends_with(1).says("in the way");
        assert!(sandbox.files(".") == before);
    }
}

#[test]
fn check_says_where_a_folder_differs_and_writes_nothing() {
    let sandbox = Sandbox::with_core("--size 8");
    sandbox.write("out/notes.txt", "No part of the core.");
    sandbox.ok("generate --size 8 -o out --check");

    let mut lines: Vec<_> = sandbox.read("out/fft8.v").lines().map(|line| format!("{line}\n")).collect();
    lines[19].insert(0, ' ');
    sandbox.write("out/fft8.v", lines.concat());
    fs::remove_file(sandbox.path("out/fft8.f")).unwrap();
    sandbox.edit_json("out/core.json", |core| core["latency"] = 1.into());
    let before = sandbox.files(".");
    let found = sandbox.run("generate --size 8 -o out --check --json").ends_with(1).json();
    let expected = ["fft8.v: differs at line 20", "fft8.f: missing", "core.json: differs at \"latency\""];
    assert_eq!(found, json!({ "up_to_date": false, "differences": expected }));
    sandbox.run("generate --size 16 -o out --check").ends_with(1).prints("fft8.v: left from another core");
    sandbox.run("generate --size 8 -o nowhere --check").ends_with(1).prints("core.json: missing");
    assert!(sandbox.files(".") == before);
}

#[test]
fn a_checkout_with_crlf_is_up_to_date_and_has_no_edits() {
    let sandbox = Sandbox::with_core("--size 8 --c-model");
    for name in sandbox.files("out").into_keys().filter(|name| !name.ends_with('/')) {
        let name = format!("out/{name}");
        sandbox.write(&name, sandbox.read(&name).replace('\n', "\r\n"));
    }
    sandbox.ok("generate --size 8 --c-model -o out --check");
    sandbox.ok("verify out --simulator icarus");
    sandbox.run("generate --size 8 --shift 1 --c-model -o out --check").ends_with(1);
    sandbox.ok("generate --size 16 -o out");
    assert!(!sandbox.path("out/fft8.v").exists() && !sandbox.path("out/model/fft8.c").exists());
}

#[test]
fn a_million_points_make_a_folder_of_a_few_megabytes() {
    let sandbox = Sandbox::with_core("--size 1048576");
    assert!(sandbox.files("out").values().map(Vec::len).sum::<usize>() < 20 << 20);
}

#[cfg(unix)]
#[test]
fn paths_stay_text() {
    let (sandbox, name) = (Sandbox::new(), "a b'c\"d; touch pwned; $(touch pwned) `touch pwned`");
    let file = format!("{name}/in put.csv");
    sandbox.write_samples(&file, 2, &[1, 2, 3, 4]);
    let run = |words: &str, last: &str| {
        Run::of(sandbox.command(words).arg(last).env("TMPDIR", sandbox.path(name))).ends_with(0);
    };
    run("generate --size 2 -o", name);
    run("verify --simulator icarus", name);
    run("synth --target asic", name);
    run("simulate --size 2 -o - --input", &file);
    assert!(!sandbox.files(".").keys().any(|file| file.rsplit('/').next() == Some("pwned")));
}

#[test]
fn the_data_sheet_tells_what_each_option_needs() {
    let cases: [(&str, &[&str]); 7] = [
        ("--size 16 --real", &["bin 0 in re and bin 8 in im", "rfft"]),
        ("--size 32 --runtime-size --direction runtime --shift 3", &["| `8'h84` | 16 | inverse | ÷ 2^2 |"]),
        (
            "--size 16 --arch iterative --block-float",
            &["divided by 2^m_axis_exponent", "`m_axis_exponent` | out | 8"],
        ),
        ("--size 8 --schedule 1,0,1", &["on the frame's last beat", "1, 0, 1", "divided by 2^2"]),
        (
            "--size 16 --cyclic-prefix 4",
            &["20 beats a frame. The first 4 samples are a cyclic prefix, which is dropped"],
        ),
        (
            "--size 8 --convolve --shift 5",
            &["cyclic convolution", "divided by 2^5", "LSB from the exact", "s_axis_b_tdata"],
        ),
        ("--size 8 --modulus 17 --root 2", &["must be below 17", "2^(k n) mod 17", "zero-extended"]),
    ];
    for (flags, phrases) in cases {
        let sheet = Sandbox::with_core(&format!("{flags} --name c")).read("out/c.md");
        phrases
            .iter()
            .for_each(|phrase| assert!(sheet.contains(phrase), "{flags} lacks {phrase:?}:\n{sheet}"));
    }
}

#[test]
fn no_sqnr_is_promised_where_the_noise_it_is_for_saturates() {
    let sandbox = Sandbox::new();
    let saturating = [
        "--size 1024 --output-width 16 --shift 0",
        "--size 4 --output-width 4 --shift 0",
        "--size 64 --schedule 0,0,0,0,0,0",
    ];
    let fitting = [
        "--size 1024 --output-width 16 --shift 7",
        "--size 4 --output-width 16 --shift 2",
        "--size 64 --schedule 1,1,1,1,1,0",
    ];
    for (flags, saturates) in
        saturating.map(|flags| (flags, true)).into_iter().chain(fitting.map(|flags| (flags, false)))
    {
        let printed = sandbox.ok(&format!("generate {flags} -o out")).stdout;
        assert_eq!(printed.contains("not predicted"), saturates, "{flags}: {printed}");
        let measured = sandbox.ok(&format!("analyze {flags} --count 16 --json")).json();
        assert_eq!(
            (measured["overflows"] != 0, measured["predicted_sqnr_db"].is_null()),
            (saturates, saturates),
            "{flags}"
        );
    }
}

#[test]
fn runs_into_one_folder_take_turns() {
    let sandbox = Sandbox::new();
    for _ in 0..3 {
        let start = |size| {
            let mut command = sandbox.command(&format!("generate --size {size} -o out"));
            command.stdout(std::process::Stdio::null()).stderr(std::process::Stdio::null()).spawn().unwrap()
        };
        for mut run in [8, 16, 12, 10, 6, 4].map(start) {
            assert!(run.wait().unwrap().success());
        }
        sandbox.ok("generate --spec out/core.json -o alone");
        assert!(sandbox.files("out").keys().eq(sandbox.files("alone").keys()));
    }
}
