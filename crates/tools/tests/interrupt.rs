//! Alone in its program, because the handler and its flag belong to the whole process.
#![cfg(unix)]

mod common;

use common::{FakeTools, design};
use fftsmith_tools::{Error, Target, install_interrupt_handler, interrupted};

#[test]
fn sigterm_ends_the_tools_and_removes_their_files() {
    install_interrupt_handler().unwrap();
    assert!(!interrupted());
    // The tool's parent is this test.
    let tools = FakeTools::new(&[("yosys", "sleep 60 & echo $$ $! > $NOTES; kill -TERM $PPID; wait")]);
    assert!(matches!(tools.runner().gate_level(&design("core", ""), Target::Asic), Err(Error::Interrupted)));
    assert!(interrupted());
    tools.assert_nothing_left();
}
