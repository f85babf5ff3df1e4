//! Errors that name the file, the line, what was found, what is allowed and what to try.

use std::fmt;
use std::ops::Deref;

/// The result of reading or compiling configuration.
pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

macro_rules! problems {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// The kind of a [`Diagnostic`]. `docs/errors.md` has an entry for each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Problem {
            $($(#[$doc])* $variant,)*
        }

        impl Problem {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The stable name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

problems! {
    /// A file does not exist.
    MissingFile = "missing-file",
    /// A file exists, but cannot be read or decoded.
    UnreadableFile = "unreadable-file",
    /// A file is not TOML.
    Syntax = "syntax",
    /// A file's `format` is not one that this version reads.
    UnsupportedFormat = "unsupported-format",
    /// A `--set` is not `KEY=VALUE`, or leads nowhere.
    BadOverride = "bad-override",
    /// A key means nothing where it stands.
    UnknownKey = "unknown-key",
    /// A required key is absent.
    MissingKey = "missing-key",
    /// Two settings cannot go together.
    Conflict = "conflict",
    /// A value is of the wrong kind.
    WrongType = "wrong-type",
    /// A quantity has no unit.
    MissingUnit = "missing-unit",
    /// A quantity's unit is unknown, or measures something else.
    WrongUnit = "wrong-unit",
    /// A value lies outside its range.
    OutOfRange = "out-of-range",
    /// A new name is not a safe identifier, or is taken.
    BadName = "bad-name",
    /// A name refers to nothing.
    UnknownName = "unknown-name",
    /// A list or table has the wrong size.
    WrongShape = "wrong-shape",
    /// The firmware needs more of a resource than the chip has.
    DoesNotFit = "does-not-fit",
}

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file as it was named, or `--set`.
    pub file: String,
    /// The line, from 1. A `--set` has none.
    pub line: Option<usize>,
    /// That line, shortened if it is long.
    pub text: String,
    /// The characters of `text` that are meant.
    pub columns: std::ops::Range<usize>,
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.file)?;
        self.line.map_or(Ok(()), |line| write!(out, ":{line}"))
    }
}

/// What a [`Diagnostic`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Details {
    /// Its kind.
    pub problem: Problem,
    /// Where, if it is in a file.
    pub location: Option<Location>,
    /// What was found.
    pub found: String,
    /// What is allowed.
    pub allowed: String,
    /// What to try.
    pub remedy: String,
}

/// Why configuration was refused. `Display` gives the whole message, on several lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

impl Diagnostic {
    /// A diagnostic with no place in a file.
    pub fn new(
        problem: Problem,
        found: impl Into<String>,
        allowed: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        let (found, allowed, remedy) = (found.into(), allowed.into(), remedy.into());
        Self(Box::new(Details { problem, location: None, found, allowed, remedy }))
    }

    /// The same diagnostic with something else to try.
    pub(crate) fn with_remedy(&self, remedy: String) -> Self {
        Self(Box::new(Details { remedy, ..*self.0.clone() }))
    }

    /// The same diagnostic at `location`.
    pub fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::error::Error for Diagnostic {}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "error[{}]: {}", self.problem.name(), printable(&self.found))?;
        if let Some(location) = &self.location {
            let number = location.line.map(|line| line.to_string()).unwrap_or_default();
            let marks = " ".repeat(location.columns.start) + &"^".repeat(location.columns.len().max(1));
            writeln!(out, "  --> {}", printable(&location.to_string()))?;
            writeln!(out, "{number:>5} | {}\n      | {marks}", printable(&location.text))?;
        }
        write!(out, "  allowed: {}\n  try: {}", printable(&self.allowed), printable(&self.remedy))
    }
}

/// A file's control characters must not reach the terminal.
fn printable(text: &str) -> String {
    text.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(256).collect();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let by_edits = strsim::normalized_damerau_levenshtein(&word, &candidate) + 0.2;
        by_edits.max(strsim::jaro_winkler(&word, &candidate))
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored.filter(|&(score, _)| score >= 0.8).min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, candidate)| candidate)
}

/// What to try when `word` is none of `candidates`.
pub(crate) fn suggest(word: &str, candidates: &[&str], otherwise: &str) -> String {
    nearest(word, candidates.iter().copied()).map_or(otherwise.to_owned(), |near| format!("did you mean `{near}`?"))
}

/// Names as a list for a message.
pub(crate) fn listed(names: &[&str]) -> String {
    if names.is_empty() { "none is defined".to_owned() } else { names.join(", ") }
}

/// A number for a message, to six significant digits.
pub(crate) fn short(number: f64) -> String {
    let rounded = format!("{number:.5e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-4..1e9).contains(&f64::abs(rounded)) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
