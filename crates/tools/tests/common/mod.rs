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

/// A folder of shell scripts that stand in for tools, and a folder for the runner's scratch.
#[cfg(unix)]
pub struct FakeTools(tempfile::TempDir);

#[cfg(unix)]
impl FakeTools {
    /// In each script, `$NOTES` is a file that outlasts the run.
    pub fn new(scripts: &[(&str, &str)]) -> Self {
        use std::process::{Command, Stdio};

        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("scratch")).unwrap();
        for (name, script) in scripts {
            // Written by another process: a file that this one had open could be inherited by another test's
            // child, and then could not be executed.
            let text = format!("#!/bin/sh\nNOTES=\"${{0%/*}}/notes\"\n{script}\n");
            let mut write = Command::new("sh");
            write.args(["-c", r#"printf %s "$1" > "$2" && chmod +x "$2""#, "sh", &text, name]);
            assert!(write.current_dir(root.path()).stdin(Stdio::null()).status().unwrap().success());
        }
        Self(root)
    }

    pub fn runner(&self) -> fftsmith_tools::Runner {
        fftsmith_tools::Runner::default().search_path(self.0.path()).scratch_in(self.0.path().join("scratch"))
    }

    pub fn notes(&self) -> String {
        fs::read_to_string(self.0.path().join("notes")).unwrap_or_default()
    }

    /// Checks that no scratch folder is left, and that no process whose id is in the notes still runs.
    #[track_caller]
    pub fn assert_nothing_left(&self) {
        assert_eq!(fs::read_dir(self.0.path().join("scratch")).unwrap().count(), 0);
        let notes = self.notes();
        assert!(!notes.is_empty(), "the tool never started");
        for id in notes.split_whitespace() {
            let pid = nix::unistd::Pid::from_raw(id.parse().unwrap());
            let gone = nix::sys::signal::kill(pid, None).is_err();
            let zombie =
                fs::read_to_string(format!("/proc/{id}/stat")).is_ok_and(|stat| stat.contains(") Z "));
            assert!(gone || zombie, "process {id} still runs");
        }
    }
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
