//! What is past a limit is refused before it has taken memory.

use crate::common::{Run, Sandbox};

/// Under a cap of 1 GB. The cap on processor time only ends a run that would never end.
fn capped(sandbox: &Sandbox, arguments: &str) -> Run {
    let run = sandbox.shell(&format!("ulimit -v 1000000; ulimit -t 20; fftsmith {arguments} -o out"));
    assert!(matches!(run.status, Some(1 | 2)) && !sandbox.path("out").exists(), "{run:#?}");
    run
}

#[test]
fn options_just_past_their_limits_and_far_past() {
    let (sandbox, far) = (Sandbox::new(), i64::MAX);
    for (flags, just_past, limit) in [
        ("--size 8 --channels", 65, "64"),
        ("--size 1048576 --channels", 2, "channels"),
        ("--size 8 --taps", 17, "16"),
        ("--size 1048576 --taps", 3, "taps"),
        ("--size 8 --power --accumulate", 16_777_217, "16777216"),
        ("--size 8 --latency", 2_100_000, "latency"),
        ("--size 256 --lanes 16 --latency", 140_000, "latency"),
    ] {
        for value in [just_past, far] {
            capped(&sandbox, &format!("generate {flags} {value}")).says(limit).says("help: ");
        }
    }
}

#[test]
fn files_just_past_their_limits_and_endless() {
    let sandbox = Sandbox::new();
    sandbox.write("long.txt", "0.5\n".repeat(1 << 18));
    capped(&sandbox, "generate --size 262144 --window @long.txt").says("131072");
    sandbox.write("long.tcl", "#\n".repeat((8 << 20) + 1));
    for file in ["long.tcl", "/dev/zero"] {
        capped(&sandbox, &format!("import {file}")).says("16 MiB");
    }
    let endless = "ulimit -v 1000000; yes 0.5 | fftsmith generate --size 8 --window @/dev/stdin -o out";
    assert!(matches!(sandbox.shell(endless).says("help: ").status, Some(1 | 2)));
}

#[test]
fn nesting_within_the_limit_of_an_import_does_not_overflow_the_stack() {
    let sandbox = Sandbox::new();
    for (name, start, level) in
        [("a.xci", "", "<a>"), ("b.xci", "{", "\"a\":{"), ("c.tcl", "x ", "["), ("d.tcl", "x ", "{")]
    {
        sandbox.write(name, start.to_owned() + &level.repeat(1 << 20));
        capped(&sandbox, &format!("import {name}")).says("help: ");
    }
}

#[test]
fn a_word_that_outgrows_128_bits_is_refused_like_any_other() {
    for shift in [0, 6, 14, 30] {
        let flags = format!("generate --size 32 --power --runtime-shift --shift {shift} --guard-bits -64");
        capped(&Sandbox::new(), &flags).says("the limit is 62");
    }
}

#[test]
fn a_message_quotes_only_the_ends_of_a_long_input() {
    let (sandbox, long) = (Sandbox::new(), "x".repeat(100_000));
    sandbox.write("key.toml", format!("{long} = 1"));
    sandbox.write("value.toml", format!("direction = \"{long}\""));
    sandbox.write("name.tcl", format!("CONFIG.transform_length {long}"));
    sandbox.write("array.toml", format!("schedule = [{}]", "1,".repeat(4_000_000)));
    let calls = [
        ("generate --spec key.toml -o out".into(), "…"),
        ("generate --spec value.toml -o out".into(), "…"),
        ("import name.tcl -o out".into(), "…"),
        (format!("generate --size {long} -o out"), "…"),
        (format!("generate --size 8 --name {long} -o out"), "…"),
        ("generate --spec array.toml -o out".into(), "more values or lines than any spec"),
    ];
    for (call, words) in calls {
        let run = sandbox.run(&call).says(words);
        assert!(run.status != Some(0) && run.stderr.len() < 3000, "{:.60}", call);
    }
}
