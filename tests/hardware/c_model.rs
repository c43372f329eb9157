//! The C model against the stage simulator, and against the Verilog.

use fftsmith_sim::model::{Batch, Model};
use rayon::prelude::*;

use super::conform::core;
use super::drawn::accepted;
use super::job::Job;
use crate::common::Sandbox;

const STRICT: &str = "-std=c99 -pedantic -Wall -Wextra -Werror -fsanitize=undefined -fno-sanitize-recover";

fn compiled(flags: &str) -> Sandbox {
    let sandbox = Sandbox::with_core_named_c(&format!("{flags} --c-model"));
    sandbox.write("driver.c", include_str!("c_driver.c"));
    let built = sandbox.shell(&format!("cc {STRICT} -I out/model driver.c out/model/c.c -o model"));
    assert_eq!(built.status, Some(0), "{flags}: {}", built.stderr);
    sandbox
}

fn line(numbers: impl IntoIterator<Item = i64>) -> String {
    numbers.into_iter().map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

/// Words, overflows and exponents are the same, in frames of every kind and with any settings.
pub fn assert_equals_the_stage_simulator(flags: &str) {
    let (core, sandbox) = (core(flags), compiled(flags));
    let (model, batch) =
        (Model::new(&core.network), Job::new(&core, 8, true, &mut fastrand::Rng::with_seed(1)).batch);
    let (mut past, mut start, mut sent, mut expected) = (model.reset(), 0, Vec::new(), Vec::new());
    for &setting in &batch.settings {
        let length = model.input_words(setting);
        let operands: Vec<_> = batch.operands.iter().map(|words| words[start..][..length].to_vec()).collect();
        start += length;
        let (shift, prefix) = (setting.shift.unwrap_or(0), setting.prefix.unwrap_or(0));
        let head = [setting.size, setting.inverse.into(), shift as usize, prefix, length * operands.len()];
        let others = (1..core.network.config.separate_channels()).map(|channel| setting.of_channel(channel));
        let others = others.flat_map(|own| [own.inverse.into(), own.shift.unwrap_or(0).into()]);
        sent.push(line(head.map(|number| number as i64).into_iter().chain(others).chain(operands.concat())));

        let frames = model.resume(&mut past, &Batch { operands, settings: vec![setting] });
        let exponent = frames.exponents.first().map_or(0, |&exponent| exponent.into());
        let head = [frames.words.len() as i64, (!frames.overflows.is_empty()).into(), exponent];
        expected.push(line(head.into_iter().chain(frames.words)));
    }
    sandbox.write("frames.txt", sent.join("\n"));
    let run = sandbox.shell("./model < frames.txt");
    assert_eq!(
        (run.status, run.stdout.lines().count()),
        (Some(0), expected.len()),
        "{flags}: {}",
        run.stderr
    );
    for (frame, (got, expected)) in run.stdout.lines().zip(expected).enumerate() {
        assert!(
            got == expected,
            "{flags}, frame {frame}, {:?}:\n{got:.300}\n{expected:.300}",
            batch.settings[frame]
        );
    }
}

#[test]
fn a_hundred_random_cores() {
    (0..100)
        .into_par_iter()
        .for_each(|seed| assert_equals_the_stage_simulator(&accepted(1000 + seed, 256).0));
}

#[test]
fn the_presets() {
    for flags in
        ["ml-kem --convolve", "ml-kem --direction runtime --arch iterative", "ml-dsa", "goldilocks --size 64"]
    {
        assert_equals_the_stage_simulator(&format!("--preset {flags}"));
    }
}

#[test]
fn a_setting_that_the_core_lacks_is_refused() {
    let sandbox = compiled("--size 16 --runtime-size --runtime-shift --cyclic-prefix runtime");
    sandbox.write("frames.txt", "12 0 0 0 0\n32 0 0 0 0\n16 0 -1 0 0\n16 0 64 0 0\n16 0 0 17 0\n");
    assert_eq!(sandbox.shell("./model < frames.txt").stdout, "-1 0 0\n".repeat(5));
}

#[test]
fn it_needs_no_library() {
    let sandbox = Sandbox::with_core("--size 16 --float 32 --window hann --name c --c-model");
    let undefined =
        sandbox.shell("cc -std=c99 -ffreestanding -fno-stack-protector -c out/model/c.c && nm -u c.o");
    assert_eq!(undefined.ends_with(0).stdout, "");
}

#[test]
fn the_data_sheets_command_runs_the_dpi_bench_which_finds_a_wrong_model() {
    let sandbox = Sandbox::with_core("--size 8 --lanes 2 --name c --c-model");
    let sheet = sandbox.read("out/c.md");
    let command = format!("cd out && {}", sheet.lines().find(|line| line.contains("dpi_bench.sv")).unwrap());
    // Unoptimised, it builds in half the time.
    let command = command.replace("--binary", "--binary -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0");
    sandbox.shell(&command).ends_with(0).prints("PASS: all 64 words");
    sandbox.write(
        "out/model/c.c",
        sandbox.read("out/model/c.c").replace("= result[part];", "= result[part] | 1;"),
    );
    assert_ne!(sandbox.shell(&command).prints("FAIL: word").status, Some(0));
}
