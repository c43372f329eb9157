//! Small designs and stand-in tools.

// Each test program uses its own share of these.
#![allow(dead_code)]

use std::fs;

use fftsmith_tools::{Design, Error};
use miette::Diagnostic;

/// A folder name that breaks any command that it is pasted into.
pub const AWKWARD: &str = if cfg!(windows) { "my core; it's" } else { "my \"core\"; it's $HOME" };

pub fn design(top: &str, verilog: &str) -> Design {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("core.v"), verilog).unwrap();
    Design::read(folder.path(), top, &["core.v"]).unwrap()
}

/// An error as the user reads it.
pub fn message(error: &Error) -> String {
    format!("{error}\n{}", error.help().map(|help| help.to_string()).unwrap_or_default())
}

/// Like `unwrap`, but shows the help, which says how to install a missing tool.
#[track_caller]
pub fn ok<T>(result: Result<T, Error>) -> T {
    result.unwrap_or_else(|error| panic!("{}", message(&error)))
}
