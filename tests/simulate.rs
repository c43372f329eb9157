//! `simulate`, against rustfft and the definitions.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use crate::common::{Sandbox, noise};

fn complex(words: &[i64]) -> Vec<Complex64> {
    words.chunks(2).map(|pair| Complex64::new(pair[0] as f64, pair[1] as f64)).collect()
}

/// The transform of each frame, where a negative size asks for the inverse.
fn transform(mut values: Vec<Complex64>, sizes: &[isize]) -> Vec<Complex64> {
    let (mut planner, mut start) = (FftPlanner::new(), 0);
    for &size in sizes.iter().cycle() {
        if start >= values.len() {
            break;
        }
        let end = start + size.unsigned_abs();
        values.resize(values.len().max(end), Complex64::ZERO);
        let fft = if size < 0 {
            planner.plan_fft_inverse(end - start)
        } else {
            planner.plan_fft_forward(end - start)
        };
        fft.process(&mut values[start..end]);
        start = end;
    }
    values
}

#[track_caller]
fn assert_close(got: &[Complex64], exact: &[Complex64], least_db: f64) {
    assert_eq!(got.len(), exact.len());
    let signal: f64 = exact.iter().map(Complex64::norm_sqr).sum();
    let error: f64 = got.iter().zip(exact).map(|(got, exact)| (got - exact).norm_sqr()).sum();
    let db = 10.0 * (signal / error).log10();
    assert!(db > least_db, "the SQNR is {db:.1} dB");
}

/// Runs both engines on `in.csv`, requires the same file and messages of them, and returns the messages.
#[track_caller]
fn simulate(sandbox: &Sandbox, flags: &str) -> String {
    let [stage, cycle] = ["stage", "cycle"].map(|engine| {
        let run = sandbox.ok(&format!("simulate {flags} --input in.csv --output out.csv --engine {engine}"));
        assert_eq!(run.stdout, "");
        (sandbox.read("out.csv"), run.stderr)
    });
    assert!(stage.0 == cycle.0, "the engines differ with {flags}");
    assert_eq!(stage.1, cycle.1);
    stage.1
}

fn with_input(columns: usize, words: &[i64]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_samples("in.csv", columns, words);
    sandbox
}

#[test]
fn both_engines_agree_with_rustfft() {
    let words = noise(2 * 1000, 16);
    let sandbox = with_input(2, &words);
    let cases: [(&str, &[isize]); 5] = [
        ("--size 256", &[256]),
        ("--size 60 --direction inverse", &[-60]),
        ("--size 16 --arch parallel", &[16]),
        ("--size 64 --arch iterative", &[64]),
        ("--size 128 --runtime-size --direction runtime --settings 128,8i,32,128i", &[128, -8, 32, -128]),
    ];
    for (flags, sizes) in cases {
        let (said, exact) = (simulate(&sandbox, flags), transform(complex(&words), sizes));
        assert!(sandbox.read("out.csv").starts_with("re,im\n"));
        // The input's own rounding is 96 dB down, and the core may add about as much.
        assert_close(&complex(&sandbox.read_samples("out.csv")), &exact, 88.0);
        assert!(said.contains(&format!("padded with {} zeros", exact.len() - 1000)), "{said}");
    }
}

#[test]
fn an_input_of_many_batches_keeps_its_frames_settings_and_exponents() {
    let words = noise(2 * 300_000, 12);
    let sandbox = with_input(2, &words);
    simulate(&sandbox, "--size 32 --input-width 12 --runtime-size --settings 32,8,8");
    assert_close(&complex(&sandbox.read_samples("out.csv")), &transform(complex(&words), &[32, 8, 8]), 64.0);
    simulate(&sandbox, "--size 32 --input-width 12 --arch iterative --butterflies 4 --block-float");
}

#[test]
fn block_floating_results_come_with_their_exponents() {
    let words = [noise(128, 16), noise(128, 12)].concat();
    let sandbox = with_input(2, &words);
    sandbox
        .ok("simulate --size 64 --arch iterative --block-float -i in.csv -o out.npy")
        .says("each frame's exponent");
    simulate(&sandbox, "--size 64 --arch iterative --block-float");
    assert!(sandbox.read("out.csv").starts_with("re,im,exponent\n"));
    let rows = sandbox.read_samples("out.csv");
    let scaled: Vec<_> = rows.chunks(3).flat_map(|row| [row[0] << row[2], row[1] << row[2]]).collect();
    for (got, exact) in complex(&scaled).chunks(64).zip(transform(complex(&words), &[64]).chunks(64)) {
        assert_close(got, exact, 70.0);
    }
}

#[test]
fn real_cores_pack_dc_and_nyquist_and_write_values() {
    let samples = noise(32, 16);
    let sandbox = with_input(1, &samples);
    simulate(&sandbox, "--size 32 --real");
    let mut exact = transform(samples.iter().map(|&sample| (sample as f64).into()).collect(), &[32]);
    exact[0].im = exact[16].re;
    assert_close(&complex(&sandbox.read_samples("out.csv")), &exact[..16], 88.0);

    sandbox.write("in.csv", sandbox.read("out.csv"));
    simulate(&sandbox, "--size 32 --real --direction inverse --input-width 22 --shift 5");
    assert!(sandbox.read("out.csv").starts_with("value\n"));
    let back = sandbox.read_samples("out.csv");
    assert!(
        back.len() == 32 && back.iter().zip(&samples).all(|(back, sample)| (back - sample).abs() <= 2),
        "{back:?}"
    );
}

#[test]
fn a_second_operand_goes_frame_by_frame_or_serves_as_a_filter() {
    let sandbox = with_input(1, &[1, 2, 3, 4, 5, 6, 7, 8]);
    let flags = "--size 4 --modulus 97 --convolve --input-b b.csv";
    sandbox.write_samples("b.csv", 1, &[0, 1, 0, 0, 2]);
    assert!(simulate(&sandbox, flags).contains("input b was partial, and was padded with 3 zeros"));
    assert_eq!(sandbox.read("out.csv"), "value\n4\n1\n2\n3\n10\n12\n14\n16\n");
    sandbox.write_samples("b.csv", 1, &[0, 1]);
    assert!(simulate(&sandbox, flags).contains("each of the 2 frames was convolved with it"));
    assert_eq!(sandbox.read_samples("out.csv"), [4, 1, 2, 3, 8, 5, 6, 7]);
}

#[test]
fn overflows_are_counted_aloud() {
    // Only a loud frame's bin 0 is too large.
    let sandbox = with_input(2, &[[1; 16], [30_000; 16], [1; 16], [-30_000; 16]].concat());
    let said = simulate(&sandbox, "--size 8 --output-width 16 --shift 0");
    assert!(said.contains("high on 2 beats, in 2 of 4 frames, first in frame 1"), "{said}");
    assert_eq!(sandbox.read_samples("out.csv")[16..18], [32_767; 2]);
    assert!(simulate(&sandbox, "--size 8 --output-width 16 --shift 3").contains("out.csv: 32 samples"));
}

#[test]
fn the_trace_has_every_step_and_the_waveform_every_port() {
    let sandbox = with_input(2, &[0, 0, 1, 0, 0, 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0]);
    sandbox.ok("simulate --size 4 --input in.csv --output out.csv --trace trace.csv --vcd wave.vcd");
    let trace = sandbox.read("trace.csv");
    assert!(trace.starts_with("frame,step,stage,operation,position,re,im,exponent\n0,0,0,input,0,0,0,0\n"));
    let rows = |frame: &str, stage: &str, operation: &str| -> Vec<String> {
        let cells = trace.lines().map(|row| row.split(',').collect::<Vec<_>>());
        cells
            .filter(|row| [row[0], row[2], row[3]] == [frame, stage, operation])
            .map(|row| row[5..7].join(","))
            .collect()
    };
    assert_eq!(rows("0", "1", "butterfly"), ["0,0", "1,0", "0,0", "1,0"]);
    assert_eq!(rows("0", "2", "output"), ["1,0", "0,-1", "-1,0", "0,1"]);
    assert_eq!(rows("1", "2", "output"), ["5,0"; 4]);
    let wave = sandbox.read("wave.vcd");
    assert!(["$enddefinitions", "aclk", "m_axis_tvalid", "\n#100\n"].iter().all(|part| wave.contains(part)));
}

#[test]
fn the_trace_of_floats_numbers_its_steps_without_a_gap() {
    let sandbox = with_input(2, &[1; 16]);
    sandbox.ok("simulate --size 8 --float 32 --input in.csv --output out.csv --trace trace.csv");
    let trace = sandbox.read("trace.csv");
    let mut steps: Vec<usize> =
        trace.lines().skip(1).map(|row| row.split(',').nth(1).unwrap().parse().unwrap()).collect();
    steps.dedup();
    assert!(steps.len() > 4 && steps.iter().copied().eq(0..steps.len()), "{steps:?}");
}

#[cfg(unix)]
#[test]
fn samples_go_through_pipes() {
    let sandbox = Sandbox::new();
    sandbox.write("in.bin", [3i16, -1, 1, 2].map(i16::to_le_bytes).concat());
    let command = "cat in.bin | fftsmith simulate --size 2 --input-width 12 --input - --format cs16";
    sandbox.shell(&format!("{command} --output - --output-numbers codes > out.bin")).ends_with(0);
    assert_eq!(sandbox.files(".")["out.bin"], [4i16, 1, 2, -3].map(i16::to_le_bytes).concat());
    sandbox.shell(&format!("{command} --output - --output-format csv")).prints("re,im\n4,1\n2,-3\n");
    sandbox.shell(&format!("{command} --output out.csv")).says("standard input");
    assert_eq!(sandbox.read("out.csv"), "re,im\n4,1\n2,-3\n");
}

#[test]
fn flags_settle_how_a_text_file_is_read() {
    let sandbox = Sandbox::new();
    sandbox.write("in.csv", "a;b;c\n9;0,5;0\n7;0,25;0\n");
    simulate(&sandbox, "--size 2 --input-width 8 --columns b,c --decimal comma --input-numbers fractions");
    assert_eq!(sandbox.read_samples("out.csv"), [96, 0, 32, 0]);
}

#[test]
fn results_below_the_precision_and_unpacked_real_spectra_are_remarked_on() {
    let sandbox = Sandbox::new();
    sandbox.write_samples("a.csv", 1, &[0, 1000, 0, 0]);
    sandbox.write_samples("b.csv", 1, &[1, 2, 3, 4]);
    let convolve = "simulate --size 4 --convolve -i a.csv --input-b b.csv -o -";
    sandbox.ok(convolve).says("--guard-bits 0 computes the bits below");
    assert_eq!(
        sandbox.ok(&format!("{convolve} --guard-bits 0")).stdout,
        "re,im\n4000,0\n1000,0\n2000,0\n3000,0\n"
    );

    sandbox.write_samples("rfft.csv", 2, &[1; 10]);
    sandbox
        .ok("simulate --size 8 --real --direction inverse -i rfft.csv -o -")
        .says("the Nyquist bin goes in");
}

#[test]
fn a_core_of_one_direction_needs_no_mark_for_it() {
    let sandbox = Sandbox::new();
    sandbox.write_samples("in.csv", 2, &noise(32, 16));
    let call =
        "simulate --size 16 --direction inverse --cyclic-prefix runtime --input in.csv --output - --settings";
    let [plain, marked] =
        ["16:prefix=3", "16i:prefix=3"].map(|name| sandbox.ok(&format!("{call} {name}")).stdout);
    assert_eq!(plain.lines().count(), 1 + 19);
    assert_eq!(plain, marked);
}
