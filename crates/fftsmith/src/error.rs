//! The one error that the library returns and the command prints.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use miette::Diagnostic;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A wrong spec or input, or a file that failed, in the words that the command would use.
///
/// ```
/// use fftsmith::{Core, Spec};
///
/// let error = Core::new(&Spec::new().set("size", 1001)?).unwrap_err();
/// assert!(error.to_string().starts_with("--size 1001: it must be"));
/// assert_eq!(error.help(), Some("try --size 1000 or --size 1024"));
/// assert!(error.is_usage());
/// # Ok::<(), fftsmith::Error>(())
/// ```
#[derive(Clone)]
pub struct Error {
    message: String,
    help: Option<String>,
    is_usage: bool,
}

impl Error {
    /// The nearest thing that works, where there is one.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// Whether the call or the spec is wrong (the command exits with 2), rather than a check, a tool or a file
    /// having failed (it exits with 1).
    pub fn is_usage(&self) -> bool {
        self.is_usage
    }

    /// A wrong call or spec.
    pub(crate) fn usage(message: impl Display, help: impl Display) -> Self {
        Self { is_usage: true, ..Self::failure(message, help) }
    }

    /// A check, a tool or a file that failed.
    pub(crate) fn failure(message: impl Display, help: impl Display) -> Self {
        Self { message: shortened(message), help: Some(shortened(help)), is_usage: false }
    }

    /// Something that no input should be able to cause.
    pub(crate) fn bug(message: impl Display) -> Self {
        Self::failure(message, "this is a fault in fftsmith; please report it with the command that you ran")
    }

    /// For `map_err` on a file operation, such as `Error::io("read", path)`.
    pub(crate) fn io(action: &str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| {
            Self::from(fftsmith_signals::Error::from(error)).at(format!("cannot {action} {}", path.display()))
        }
    }

    /// The same, where a file is at fault and not the call.
    pub(crate) fn into_failure(self) -> Self {
        Self { is_usage: false, ..self }
    }

    /// Puts a file's name, or some other context, before the message.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self { message: format!("{}: {}", shortened(place), self.message), ..self }
    }

    fn of(error: &dyn Diagnostic, is_usage: bool) -> Self {
        let causes = std::iter::successors(error.source(), |cause| cause.source());
        let message = causes.fold(error.to_string(), |message, cause| format!("{message}: {cause}"));
        Self { message: shortened(message), help: error.help().map(shortened), is_usage }
    }
}

/// A message may quote input of any length. Its start and its end say what is wrong, so each line, and then the whole,
/// loses its middle if it is too long.
pub(crate) fn shortened(text: impl Display) -> String {
    const LONGEST_LINE: usize = 1200;
    const LONGEST_TEXT: usize = 12_000;
    let within = |text: &str, longest: usize| {
        if text.len() <= longest {
            return text.to_owned();
        }
        let (start, end) =
            (text.floor_char_boundary(longest / 4), text.ceil_char_boundary(text.len() - longest / 4));
        format!("{} … {} bytes left out … {}", &text[..start], end - start, &text[end..])
    };
    let lines: Vec<_> = text.to_string().split('\n').map(|line| within(line, LONGEST_LINE)).collect();
    within(&lines.join("\n"), LONGEST_TEXT)
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The message and its help, because this is what a build script that returns the error shows.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<fftsmith_graph::SpecError> for Error {
    fn from(error: fftsmith_graph::SpecError) -> Self {
        Self::of(&error, true)
    }
}

#[doc(hidden)]
impl From<fftsmith_signals::Error> for Error {
    fn from(error: fftsmith_signals::Error) -> Self {
        Self::of(&error, error.exit_code() == 2)
    }
}

#[doc(hidden)]
impl From<fftsmith_tools::Error> for Error {
    fn from(error: fftsmith_tools::Error) -> Self {
        use fftsmith_tools::Error::{Choice, NeedlessDevice};
        Self::of(&error, matches!(error, Choice { .. } | NeedlessDevice { .. }))
    }
}

#[doc(hidden)]
impl From<fftsmith_sim::cycle::Error> for Error {
    fn from(error: fftsmith_sim::cycle::Error) -> Self {
        Self { message: error.to_string(), help: None, is_usage: false }
    }
}

#[doc(hidden)]
impl From<fftsmith_sim::harness::Fault> for Error {
    fn from(fault: fftsmith_sim::harness::Fault) -> Self {
        match fault {
            fftsmith_sim::harness::Fault::Simulator(error) => error.into(),
            broken_rule => Self::bug(broken_rule).at("in the cycle simulator"),
        }
    }
}
