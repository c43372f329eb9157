//! Tools that are missing, fail, die or hang.
#![cfg(unix)]

mod common;

use std::sync::mpsc;
use std::time::Duration;

use common::{FakeTools, design, message, ok};
use fftsmith_tools::{Bench, Error, Runner, Simulator};

fn simulate(runner: Runner) -> Result<String, Error> {
    runner.simulate(Simulator::Icarus, &design("core", ""), &Bench { top: "bench", files: &[] })
}

fn icarus(script: &str) -> FakeTools {
    FakeTools::new(&[("iverilog", ""), ("vvp", script)])
}

#[test]
fn a_missing_tool_says_how_to_install_it() {
    let text = message(&simulate(FakeTools::new(&[]).runner()).unwrap_err());
    assert!(text.starts_with("iverilog is not on PATH\ninstall it with: "), "{text}");
}

#[test]
fn a_failure_shows_the_end_of_the_output() {
    let tools = icarus("echo $$ > $NOTES; echo first; seq 5000; printf 'bad \\033[2J\\377\\n' >&2; exit 3");
    let text = simulate(tools.runner()).unwrap_err().to_string();
    assert!(text.starts_with("vvp failed with exit status 3"), "{text}");
    assert!(text.ends_with("4999\n  5000\n  bad  [2J\u{fffd}") && !text.contains("first"), "{text}");
    tools.assert_nothing_left();
}

#[test]
fn a_death_names_the_signal() {
    let tools = icarus("sleep 60 & echo $! > $NOTES; echo so far; kill -KILL $$");
    let text = simulate(tools.runner()).unwrap_err().to_string();
    assert_eq!(text, "vvp died of SIGKILL; its output ends:\n  so far");
    tools.assert_nothing_left();
}

#[test]
fn a_hung_tool_is_stopped_with_all_that_it_started() {
    let tools = icarus("trap '' TERM INT; (sleep 60 & echo $! >> $NOTES; wait) & echo $$ $! >> $NOTES; wait");
    let (sender, ticks) = mpsc::channel();
    let runner = tools.runner().time_limit(Duration::from_secs(2));
    let runner = runner.on_progress(move |at| sender.send(format!("{} {}", at.phase, at.tick)).unwrap());
    assert_eq!(simulate(runner).unwrap_err().to_string(), "vvp was stopped at its time limit of 2s");
    assert_eq!(tools.notes().split_whitespace().count(), 3);
    tools.assert_nothing_left();
    let ticks: Vec<_> = ticks.iter().collect();
    assert!(ticks[0] == "compiling 0" && ticks.contains(&"simulating 1".to_owned()), "{ticks:?}");
}

#[test]
fn a_tool_that_succeeds_leaves_no_child_either() {
    let tools = icarus("sleep 60 & echo $! > $NOTES; echo done; echo 'bench.v:9: $finish called at 5 (1s)'");
    assert_eq!(ok(simulate(tools.runner())), "done\n");
    tools.assert_nothing_left();
}

#[test]
fn a_tool_that_prints_without_end_is_stopped() {
    // A hole in the file stands in for gigabytes of output.
    let tools = icarus("echo $$ > $NOTES; dd if=/dev/null of=_stdout.log bs=1048576 seek=3000; sleep 60");
    assert!(matches!(simulate(tools.runner()), Err(Error::Flooded { .. })));
    tools.assert_nothing_left();
}

#[test]
fn an_unusable_temporary_folder_is_named() {
    let tools = icarus("");
    let text = message(&simulate(tools.runner().scratch_in("no such folder")).unwrap_err());
    assert!(text.contains("\"no such folder\"") && text.contains("TMPDIR"), "{text}");
}
