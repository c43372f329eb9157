//! The one error type.

use std::fmt::Display;
use std::io;

use crate::spool::SpoolError;

/// The result of reading or writing samples.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A wrong call, or a file that is bad or failed. The message names the file and the place in it.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{message}")]
pub struct Error {
    message: String,
    #[help]
    help: Option<String>,
    cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cause {
    Call,
    Content,
    System(io::ErrorKind),
}

impl Error {
    /// The command's exit status: 2 for a wrong call, 1 for a file that is bad or failed.
    pub fn exit_code(&self) -> u8 {
        if self.cause == Cause::Call { 2 } else { 1 }
    }

    /// What the operating system reported, if the failure came from there.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        match self.cause {
            Cause::System(kind) => Some(kind),
            _ => None,
        }
    }

    pub(crate) fn call(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { message: message.into(), help: Some(help.into()), cause: Cause::Call }
    }

    pub(crate) fn content(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { cause: Cause::Content, ..Self::call(message, help) }
    }

    pub(crate) fn cut_off(offset: u64, missing: impl Display) -> Self {
        Self::content(format!("cut off at byte {offset}, {missing}"), "copy or record the file again")
    }

    /// Puts a file's name, or a place in the file, before the message.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// Puts a likelier remedy before the error's own.
    pub(crate) fn with_first_hint(mut self, hint: Option<String>) -> Self {
        if let Some(hint) = hint {
            self.help = Some(self.help.map_or(hint.clone(), |help| format!("{hint}. Otherwise, {help}")));
        }
        self
    }

    pub(crate) fn at_line(self, line: u64) -> Self {
        self.at(format_args!("line {line}"))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::*;
        let help = match error.kind() {
            _ if error.get_ref().is_some_and(|inner| inner.is::<SpoolError>()) => {
                Some("free some space there, or name another folder in TMPDIR")
            }
            NotFound => Some("check the path, and that its folder exists"),
            StorageFull | QuotaExceeded => Some("free some space, or write to another disk"),
            BrokenPipe => Some("the program that reads this output stopped before its end"),
            IsADirectory => Some("name a file, not a folder"),
            _ => None,
        };
        Self { message: error.to_string(), help: help.map(String::from), cause: Cause::System(error.kind()) }
    }
}

/// Text from a file as a message may show it: short, and with control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// `1 line`, `2 lines`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
