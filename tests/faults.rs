//! A closed pipe, a full disk and Ctrl-C.

use std::fs;
use std::io::Write;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::common::{Run, Sandbox, noise};

#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn interrupt(sandbox: &Sandbox, mut child: Child) {
    sandbox.shell(&format!("kill -INT {}", child.id())).ends_with(0);
    wait_until(|| child.try_wait().unwrap().is_some());
    Run::from_output("fftsmith".into(), child.wait_with_output().unwrap()).ends_with(130).says("interrupted");
}

/// The names of the processes that are working below this folder.
fn processes_in(folder: &std::path::Path) -> Vec<String> {
    let processes = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    let inside = processes
        .filter(|process| fs::read_link(process.join("cwd")).is_ok_and(|cwd| cwd.starts_with(folder)));
    inside.flat_map(|process| fs::read_to_string(process.join("comm"))).collect()
}

#[test]
fn a_closed_pipe_causes_no_panic() {
    let sandbox = Sandbox::new();
    sandbox.write_samples("in.csv", 2, &noise(16, 16));
    let closed = || std::io::pipe().unwrap().1;
    for call in ["generate --size 8 -o out", "completions bash", "--help", "graph --size 8 -o - --format svg"]
    {
        assert_eq!(Run::of(sandbox.command(call).stdout(closed())).ends_with(0).stderr, "");
    }
    let lost_samples =
        Run::of(sandbox.command("simulate --size 8 --input in.csv --output -").stdout(closed()));
    lost_samples.ends_with(1).says("stopped before its end");
    Run::of(sandbox.command("generate --size 7 -o out").stderr(closed())).ends_with(2);
    Run::of(sandbox.command("simulate --size 8 --input in.csv --output x.csv").stderr(closed())).ends_with(0);
}

#[test]
fn a_full_disk_fails_and_leaves_earlier_output_intact() {
    let sandbox = Sandbox::with_core("--size 8");
    sandbox.write_samples("in.csv", 2, &noise(16, 16));
    sandbox.write("x.csv", "earlier");
    let before = sandbox.files(".");
    let calls = [
        "generate --size 8 -o out > /dev/full",
        "graph --size 8 --format svg -o /dev/full",
        "simulate --size 8 --input in.csv --output /dev/full --trace x.csv",
        "simulate --size 8 --input in.csv --output x.csv --trace /dev/full",
        "simulate --size 8 --input in.csv --output x.csv --vcd /dev/full",
    ];
    for call in calls {
        sandbox.shell(&format!("fftsmith {call}")).ends_with(1).says("No space left on device");
    }
    // With a limit on a file's size, the write fails after some of the files.
    for folder in ["out", "new/deep"] {
        let limited = format!("trap '' XFSZ; ulimit -f 100; fftsmith generate --size 2048 -o {folder}");
        sandbox.shell(&limited).ends_with(1).says("cannot write");
    }
    assert!(sandbox.files(".") == before);
}

#[test]
fn ctrl_c_while_waiting_for_input_leaves_no_partial_file() {
    let sandbox = Sandbox::new();
    sandbox.write("out.csv", "earlier");
    let before = sandbox.files(".");
    let mut command =
        sandbox.command("simulate --size 8 --input - --format cs16 --output out.csv --trace t.csv");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&vec![1; 200_000]).unwrap();
    wait_until(|| sandbox.files(".").len() == before.len() + 2);
    interrupt(&sandbox, child);
    assert!(sandbox.files(".") == before);
}

#[test]
fn ctrl_c_ends_a_simulator_that_hangs() {
    let sandbox = Sandbox::with_core("--size 2");
    sandbox.edit_core(
        "fft2.v",
        "endmodule",
        "integer spin = 0;\ninitial forever spin = spin + 1;\nendmodule",
    );
    let scratch = sandbox.path("scratch");
    fs::create_dir(&scratch).unwrap();
    let mut command = sandbox.command("verify out --simulator icarus");
    let child = command.env("TMPDIR", &scratch).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| processes_in(&scratch).contains(&"vvp\n".into()));
    interrupt(&sandbox, child);
    assert_eq!((processes_in(&scratch), sandbox.files("scratch").len()), (vec![], 0));
}
