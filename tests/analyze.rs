//! `fftsmith analyze`, as a user runs it.

use num_complex::Complex64;
use rustfft::FftPlanner;

use crate::common::Sandbox;

fn csv(rows: impl Iterator<Item = (i64, i64)>) -> String {
    rows.fold("re,im\n".into(), |text, (re, im)| text + &format!("{re},{im}\n"))
}

fn noise(samples: usize, seed: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    csv((0..samples).map(|_| (rng.i64(-9000..9000), rng.i64(-9000..9000))))
}

fn points(text: &str) -> Vec<Complex64> {
    let point = |line: &str| {
        let (re, im) = line.split_once(',').unwrap();
        Complex64::new(re.parse().unwrap(), im.parse().unwrap())
    };
    text.lines().skip(1).map(point).collect()
}

#[test]
fn the_default_figures_agree_with_the_model_and_repeat() {
    let sandbox = Sandbox::new();
    let figures = sandbox.ok("analyze --size 256 --output-width 16 --json").json();
    let number = |key: &str| figures[key].as_f64().unwrap();
    assert!((number("sqnr_db") - number("predicted_sqnr_db")).abs() < 1.0, "{figures}");
    // 2^30 / 12 in, times 256 points, divided by 4^9, over 1/12.
    assert!((number("sqnr_limit_db") - 10.0 * 2f64.powi(20).log10()).abs() < 0.1, "{figures}");
    assert_eq!(figures["overflows"], 0);
    assert_eq!(figures, sandbox.ok("analyze --size 256 --output-width 16 --json").json());
    assert_ne!(figures, sandbox.ok("analyze --size 256 --output-width 16 --json --seed 1").json());
}

#[test]
fn a_file_measures_what_simulate_and_a_transform_give() {
    let (sandbox, input) = (Sandbox::new(), noise(64 * 300, 1));
    sandbox.write("in.csv", &input);
    let core = "--size 64 --shift 5 --twiddle-width 10 --input in.csv";
    sandbox.ok(&format!("simulate {core} --output out.csv"));
    let mut exact: Vec<_> = points(&input).iter().map(|point| point / 32.0).collect();
    FftPlanner::new().plan_fft_forward(64).process(&mut exact);
    let output = points(&sandbox.read("out.csv"));
    let errors: Vec<_> = output.iter().zip(&exact).map(|(output, exact)| output - exact).collect();
    let energy = |values: &[Complex64]| values.iter().map(Complex64::norm_sqr).sum::<f64>();

    let figures = sandbox.ok(&format!("analyze {core} --json")).json();
    let expected = [
        ("sqnr_db", 10.0 * (energy(&exact) / energy(&errors)).log10()),
        ("max_error", errors.iter().map(|error| error.norm()).fold(0.0, f64::max)),
        (
            "mean_error",
            errors.iter().map(|error| error.re + error.im).sum::<f64>() / 2.0 / errors.len() as f64,
        ),
        ("frames", 300.0),
    ];
    for (key, value) in expected {
        assert!((figures[key].as_f64().unwrap() - value).abs() < 1e-6, "{key} should be {value}: {figures}");
    }
    assert!(figures["predicted_sqnr_db"].is_null());
}

#[test]
fn convolutions_real_cores_and_mixed_settings_read_files() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", noise(400, 1));
    sandbox.write("b.csv", noise(16, 2));
    for core in ["--size 16 --convolve --input-b b.csv", "--size 16 --real --columns 1"] {
        let figures = sandbox.ok(&format!("analyze {core} --input a.csv --min-sqnr 70 --json")).json();
        assert_eq!(figures["frames"], 25);
    }
    let core = "--size 32 --runtime-size --direction runtime --settings 8i,32";
    for input in ["--input a.csv", "--count 10"] {
        let figures = sandbox.ok(&format!("analyze {core} {input} --min-sqnr 70 --json")).json();
        assert_eq!((&figures["setting"], &figures["frames"]), (&"8i".into(), &10.into()));
        assert_eq!(figures["settings"][1]["setting"], "32");
    }
}

#[test]
fn the_gate_fails_below_its_figure_and_still_reports() {
    let sandbox = Sandbox::new();
    let call = "analyze --size 64 --output-width 12 --count 50 --report page.html --min-sqnr";
    sandbox.run(&format!("{call} 60")).ends_with(1).prints("SQNR").says("below --min-sqnr 60");
    assert!(sandbox.path("page.html").exists());
    sandbox.ok(&format!("{call} 35"));
}

#[test]
fn exact_cores_say_so_and_pass_any_gate() {
    let sandbox = Sandbox::new();
    for core in ["--size 4 --count 9", "--size 16 --modulus 17"] {
        let figures = sandbox.ok(&format!("analyze {core} --min-sqnr 999 --json")).json();
        assert!(figures["exact"] == true && figures["sqnr_db"].is_null(), "{figures}");
        sandbox.ok(&format!("analyze {core}")).prints("is exact");
    }
}

#[test]
fn wrong_calls_are_refused_and_lose_nothing() {
    let sandbox = Sandbox::new();
    let files =
        [("in.csv", noise(64, 1)), ("zeros.csv", csv([(0, 0); 64].into_iter())), ("page.html", "old".into())];
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    sandbox.write("late.csv", noise(20_000, 1) + "oops,1\n");
    let cases = [
        ("--level 6", 2, "try --level -6"),
        ("--level -200", 2, "try --level -90"),
        ("--level NaN", 2, "--level NaN"),
        ("--min-sqnr NaN", 2, "--min-sqnr NaN"),
        ("--bins 70", 2, "try --bins 6"),
        ("--bins 3 --stimulus square", 2, "only tones have bins"),
        ("--count 0", 2, "--count"),
        ("--settings 32", 2, "no such setting"),
        ("--input in.csv --level -3", 2, "cannot be used with"),
        ("--input in.csv --convolve", 2, "--input-b"),
        ("--input in.csv --report ./in.csv", 2, "in.csv"),
        ("--input zeros.csv --report page.html", 2, "no signal"),
        ("--input late.csv --report page.html", 1, "oops"),
        ("--report missing/page.html", 1, "missing"),
    ];
    for (flags, status, message) in cases {
        sandbox.run(&format!("analyze --size 64 {flags}")).ends_with(status).says(message);
    }
    files.iter().for_each(|(name, text)| assert_eq!(&sandbox.read(name), text));
    assert_eq!(sandbox.files(".").len(), 4);
}

#[test]
fn a_least_sfdr_passes_a_clean_core_and_fails_a_lean_one() {
    let (sandbox, core) = (Sandbox::new(), "--size 1024 --output-width 16 --shift 10");
    let figures = sandbox.ok(&format!("analyze {core} --count 2 --min-sfdr 84 --json")).json();
    let number = |key: &str| figures[key].as_f64().unwrap();
    assert!(number("worst_sfdr_db") > number("sfdr_limit_db") - 5.0, "{figures}");
    let lean = sandbox.run(&format!("analyze {core} --count 2 --precision lean --min-sfdr 84"));
    lean.ends_with(1).says("below --min-sfdr 84").says("explore --sfdr 84");
    sandbox.run(&format!("analyze {core} --min-sfdr NaN")).ends_with(2).says("a number of decibels");
}
