//! Results go to standard output and messages to standard error. Neither panics when its reader has gone.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use clap::builder::styling::{AnsiColor, Style};

use crate::error::shortened;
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
    writeln!(io::stderr(), "{}", harmless(shortened(text))).ok();
}

/// Prints an error and its help. The lines are never wrapped, so that they can be searched.
pub fn report(error: &Error) {
    let is_coloured =
        io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let style = if is_coloured { AnsiColor::Red.on_default().bold() } else { Style::new() };
    writeln!(io::stderr(), "{style}error:{style:#} {}", harmless(format_args!("{error:?}"))).ok();
}

/// Messages quote files, whose control characters must not reach a terminal.
fn harmless(text: impl Display) -> String {
    text.to_string().chars().map(|c| if c.is_control() && c != '\n' { '\u{fffd}' } else { c }).collect()
}
