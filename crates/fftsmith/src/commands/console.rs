//! Results go to standard output and messages to standard error. Neither panics when its reader has gone.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use miette::{MietteDiagnostic, Report};

use crate::{Error, Result};

/// Prints a result, and ends its line.
pub fn print(text: impl Display) -> Result<()> {
    let mut out = io::stdout().lock();
    printed(writeln!(out, "{text}").and_then(|()| out.flush()))
}

/// A reader that stops early, as `head` does, has all that it wants. A full disk is a failure.
pub fn printed(outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.map_err(Error::io("write", Path::new("standard output"))),
    }
}

/// Indented rows of a name and a value, with the values aligned.
pub fn table(rows: &[(&str, String)]) -> String {
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    rows.iter().map(|(name, value)| format!("  {name:width$}  {value}")).collect::<Vec<_>>().join("\n")
}

/// Says something that is not a result.
pub fn note(text: impl Display) {
    writeln!(io::stderr(), "{}", harmless(text)).ok();
}

/// Draws an error on a terminal. Anywhere else it is plain lines, which are never wrapped and so can be searched.
pub fn report(error: &Error) {
    if !io::stderr().is_terminal() {
        return note(format_args!("error: {error:?}"));
    }
    let mut diagnostic = MietteDiagnostic::new(format!("error: {}", harmless(error)));
    diagnostic.help = error.help().map(harmless);
    write!(io::stderr(), "{:?}", Report::new(diagnostic)).ok();
}

/// Messages quote files, whose control characters must not reach a terminal.
fn harmless(text: impl Display) -> String {
    text.to_string().chars().map(|c| if c.is_control() && c != '\n' { '\u{fffd}' } else { c }).collect()
}
