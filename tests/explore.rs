//! `fftsmith explore`, as a user runs it.

use crate::common::{Run, Sandbox};

#[test]
fn the_spec_file_builds_a_core_that_is_just_good_enough() {
    let sandbox = Sandbox::new();
    let found = sandbox.ok("explore --size 1024 --sqnr 70 -o fft.toml --json").json();
    let core = sandbox.ok("generate --spec fft.toml -o out --json").json();
    assert_eq!(core["overflow_free"], true);
    found["spec"].as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&core["spec"][key], value));
    assert_eq!(
        sandbox.ok("generate --spec fft.toml --direction inverse -o out --json").json()["top"],
        "ifft1024"
    );
    for seed in 1..=8 {
        let figures = sandbox.ok(&format!("analyze --spec fft.toml --count 4 --seed {seed} --json")).json();
        assert!((70.0..73.0).contains(&figures["sqnr_db"].as_f64().unwrap()), "{figures}");
    }

    let trade_off = found["trade_off"].as_array().unwrap();
    let cheapest = trade_off.iter().find(|core| core["sqnr_db"].as_f64().unwrap() >= 70.0).unwrap();
    assert_eq!(cheapest["winner"], true);
    assert!(trade_off.iter().any(|core| core["sqnr_db"].as_f64().unwrap() > 75.0));
    assert!(trade_off[0]["sqnr_db"].as_f64().unwrap() < 65.0);
}

#[test]
fn a_recording_is_the_judge_and_its_name_stays_a_comment() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let rows: Vec<_> = (0..2048).map(|_| format!("{},{}", rng.i64(-300..300), rng.i64(-300..300))).collect();
    let name = if cfg!(unix) { "weak\nlanes=4#.csv" } else { "weak.csv" };
    sandbox.write(name, rows.join("\n"));
    let on_file = |words: &str| Run::of(sandbox.command(words).args(["--input", name])).ends_with(0);
    on_file("explore --size 64 --radix 4 --sqnr 45 -o fft.toml");
    let figures = on_file("analyze --spec fft.toml --json").json();
    assert!((45.0..48.0).contains(&figures["sqnr_db"].as_f64().unwrap()), "{figures}");
    assert!(!sandbox.read("fft.toml").contains("\nlanes=4"));
}

#[test]
fn what_a_core_json_only_chose_is_searched_again() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate --size 64 --radix 2 -o out");
    let found = sandbox.ok("explore --spec out/core.json --sqnr 40 --json").json();
    assert!(found["spec"]["radix"] == 2 && found["sqnr_db"].as_f64().unwrap() < 43.0, "{found}");
}

#[test]
fn an_unreachable_goal_gets_the_best_figure_and_no_file() {
    let sandbox = Sandbox::new();
    let failed = sandbox.run("explore --size 64 --radix 4 --output-width 12 --sqnr 70 -o fft.toml");
    // 2^30 / 12 in, times 64 points, divided by 4^11, over 1/12, is 42.14 dB.
    failed.ends_with(1).says("has 42.1").says("--output-width 12");
    assert_eq!(sandbox.files(".").len(), 0);
}

#[test]
fn wrong_calls_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.toml", "size = 64");
    sandbox.write("zeros.csv", "0,0\n".repeat(64));
    let cases = [
        ("--size 64 --sqnr -3", "above 0"),
        ("--size 64 --sqnr NaN", "above 0"),
        ("--size 64 --sqnr 70 --sfdr 0", "--sfdr 0"),
        ("--size 64", "--sqnr"),
        ("--size 16 --modulus 17 --sqnr 70", "exact"),
        ("--size 64 --sqnr 70 --input zeros.csv", "no signal"),
        ("--spec mine.toml --sqnr 70 -o mine.toml", "mine.toml"),
    ];
    for (flags, message) in cases {
        sandbox.run(&format!("explore {flags}")).ends_with(2).says(message);
    }
    assert_eq!(sandbox.read("mine.toml"), "size = 64");
}

#[test]
fn an_sfdr_is_a_goal_of_its_own() {
    let sandbox = Sandbox::new();
    let found = sandbox.ok("explore --size 256 --radix 4 --sfdr 75 -o fft.toml --json").json();
    let figures = sandbox.ok("analyze --spec fft.toml --min-sfdr 75 --json").json();
    assert_eq!(
        (&found["worst_sfdr_db"], &found["sfdr_limit_db"]),
        (&figures["worst_sfdr_db"], &figures["sfdr_limit_db"])
    );
    assert!(found["worst_sfdr_db"].as_f64().unwrap() < 79.0 && found["goal_sqnr_db"].is_null(), "{found}");
}
