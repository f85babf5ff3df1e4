//! The library's one error type.

use std::fmt;
use std::path::Path;

use spikewright_compiler::Diagnostic;

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A firmware, a chip model, another configuration file or an option.
    Configuration,
    /// A recording or another data file.
    Input,
    /// Writing a result.
    Output,
    /// The caller asked to stop.
    Interrupted,
    /// Another program, such as Verilator, is missing or failed.
    Tool,
}

/// Why something could not be done. `Display` gives the message that the command line prints.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    diagnostic: Option<Diagnostic>,
}

/// How the internal crates make and read an [`Error`].
pub trait ErrorInternals {
    /// An error of any kind.
    fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self;

    /// A mistake in the options.
    fn usage(cause: impl fmt::Display) -> Self;

    /// A result cannot be written to `path`.
    fn writing(path: &Path, cause: impl fmt::Display) -> Self;

    /// Work was stopped on request, which is nobody's mistake.
    fn stopped(place: impl fmt::Display) -> Self;

    /// Adds a line on what to try.
    fn with_remedy(self, remedy: impl fmt::Display) -> Self;

    /// The compiler's refusal, if that is what this is.
    fn diagnostic(&self) -> Option<&Diagnostic>;
}

impl ErrorInternals for Error {
    fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self { kind, message: format!("error: {cause}"), diagnostic: None }
    }

    fn usage(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Configuration, cause)
    }

    fn writing(path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Output, format_args!("cannot write `{}`: {cause}", path.display()))
    }

    fn stopped(place: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::Interrupted, message: format!("stopped {place}"), diagnostic: None }
    }

    fn with_remedy(self, remedy: impl fmt::Display) -> Self {
        Self { message: format!("{}\n  try: {remedy}", self.message), ..self }
    }

    fn diagnostic(&self) -> Option<&Diagnostic> {
        self.diagnostic.as_ref()
    }
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { kind: ErrorKind::Configuration, message: diagnostic.to_string(), diagnostic: Some(diagnostic) }
    }
}

#[doc(hidden)]
impl From<spikewright_formats::Error> for Error {
    fn from(error: spikewright_formats::Error) -> Self {
        Self::new(ErrorKind::Input, error)
    }
}
