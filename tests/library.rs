//! The `fftsmith` crate does what the command does, and says what it says.

use fftsmith::{Core, Error, Input, Spec};

use crate::common::{Sandbox, noise};

fn core(toml: &str) -> Result<Core, Error> {
    Core::new(&Spec::from_toml(toml)?)
}

#[test]
fn it_writes_the_commands_files() {
    let sandbox = Sandbox::with_core("--size 32 --lanes 2 --no-backpressure");
    let core = core("size = 32\nlanes = 2\nno_backpressure = true").unwrap();
    let sources = core.generate(sandbox.path("library")).unwrap();
    assert!(sandbox.files("out") == sandbox.files("library"));
    let listed: Vec<_> =
        sandbox.read("out/fft32.f").lines().map(|file| sandbox.path("library").join(file)).collect();
    assert_eq!(sources, listed);
    assert_eq!(sandbox.json("out/core.json")["latency"], core.latency());
}

#[test]
fn it_simulates_as_the_command_does() {
    let (sandbox, words) = (Sandbox::new(), noise(2 * 90, 16));
    sandbox.write_samples("in.csv", 2, &words);
    let flags = "--size 32 --runtime-size --output-width 16 --shift 1";
    let run = sandbox.ok(&format!("simulate {flags} --settings 8,32 --input in.csv --output out.csv"));
    let core = core("size = 32\nruntime-size = true\noutput-width = 16\nshift = 1").unwrap();
    let output = core.simulate(Input::new(&words).with_settings("8,32")).unwrap();
    assert_eq!((output.words(), output.padding()), (&sandbox.read_samples("out.csv")[..], 30));
    run.says(&format!("high on {} beats", output.overflows().len()));
}

#[test]
fn its_errors_are_the_commands() {
    let run = Sandbox::new().run("generate --size 64 --lanes 3 -o out");
    assert_eq!(run.stderr, format!("error: {:?}\n", core("size = 64\nlanes = 3").unwrap_err()));
    assert_eq!(Spec::new().set("lane", 2).unwrap_err().help(), Some("did you mean lanes?"));
}

#[test]
fn a_switch_can_be_turned_off_again() {
    let spec = Spec::from_toml("size = 8\nreal = true").unwrap().set("real", false).unwrap();
    assert_eq!(spec, Spec::new().set("size", 8).unwrap());
}

#[test]
fn input_that_the_core_cannot_take_is_an_error() {
    let (fixed, modular) =
        (core("size = 2\ninput-width = 8").unwrap(), core("size = 2\nmodulus = 17").unwrap());
    let cases = [
        (fixed.simulate(&[127, -128, 0, 128]), "sample 1 of the input holds 128"),
        (fixed.simulate(&[1, 2, 3]), "no im"),
        (fixed.simulate(Input::new(&[1, 2]).with_b(&[1, 2])), "only a convolution"),
        (modular.simulate(&[16, 17]), "sample 1 of the input holds 17"),
        (modular.simulate(&[-1]), "sample 0 of the input holds -1"),
    ];
    for (outcome, said) in cases {
        let error = outcome.unwrap_err();
        assert!(error.is_usage() && error.to_string().contains(said), "{error}");
    }
    assert_eq!(fixed.simulate(&[]).unwrap().words(), [0; 0]);
}
