//! Whether something passed, as a colour and a word.

use crate::text::escape;

/// How a notice or a cell is marked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Green.
    Pass,
    /// Red.
    Fail,
    /// Amber.
    Warning,
    /// Blue.
    Note,
}

impl Status {
    /// [`Self::Pass`] or [`Self::Fail`].
    pub fn of(passed: bool) -> Self {
        if passed { Self::Pass } else { Self::Fail }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Pass => "Pass",
            Self::Fail => "Fail",
            Self::Warning => "Warning",
            Self::Note => "Note",
        }
    }

    pub(crate) fn class(self) -> String {
        self.word().to_ascii_lowercase()
    }

    pub(crate) fn badge(self, text: &str) -> String {
        format!("<span class=\"badge {}\">{}</span>", self.class(), escape(text))
    }
}
