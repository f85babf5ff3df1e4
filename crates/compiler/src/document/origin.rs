//! Where a setting was written.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::{Diagnostic, Location, Problem};

/// Every value holds its whole key, so one is cut off far beyond any that is valid.
const MAX_KEY_CHARS: usize = 160;

#[derive(Debug)]
pub(super) struct Source {
    /// `None` for a `--set`.
    pub(super) path: Option<PathBuf>,
    pub(super) text: String,
    /// The place of each line break, so that finding a line doesn't take longer in a long file.
    breaks: Vec<usize>,
}

impl Source {
    pub(super) fn new(path: Option<PathBuf>, text: &str) -> Self {
        Self { path, text: text.to_owned(), breaks: text.match_indices('\n').map(|(at, _)| at).collect() }
    }
}

/// Where a setting was written.
#[derive(Clone)]
pub struct Origin {
    pub(super) key: Arc<str>,
    pub(super) source: Arc<Source>,
    pub(super) span: Range<usize>,
}

impl std::fmt::Debug for Origin {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "`{}` at {}", self.key, self.location())
    }
}

impl Origin {
    /// The dotted key, as `--set` takes it. Empty for a file's root.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The file and the line.
    pub fn location(&self) -> Location {
        const CONTEXT: usize = 80;
        let text = &self.source.text;
        let (before, after) = text.split_at(text.floor_char_boundary(self.span.start));
        let lead: Vec<char> = before.chars().rev().take_while(|&letter| letter != '\n').take(CONTEXT).collect();
        // A whole network may stand on one line, so the search for the line's end stops early.
        let rest = after[..after.floor_char_boundary(8 * CONTEXT)].lines().next().unwrap_or_default();
        let marked = rest.char_indices().take_while(|&(at, _)| at < self.span.len()).take(CONTEXT).count();
        Location {
            file: self.source.path.as_ref().map_or("--set".to_owned(), |path| path.display().to_string()),
            line: self.source.path.as_ref().map(|_| self.source.breaks.partition_point(|&at| at < before.len()) + 1),
            text: lead.iter().rev().copied().chain(rest.chars().take(CONTEXT)).collect(),
            columns: lead.len()..lead.len() + marked,
        }
    }

    /// A diagnostic at this place.
    pub fn error(
        &self,
        problem: Problem,
        found: impl Into<String>,
        allowed: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::new(problem, found, allowed, remedy).at(self.location())
    }

    /// Gives `error` this place, unless it has one.
    pub fn claim(&self, error: Diagnostic) -> Diagnostic {
        if error.location.is_some() { error } else { error.at(self.location()) }
    }

    pub(super) fn child(&self, name: &str, span: Range<usize>) -> Self {
        Self { key: self.key_of(name).into(), source: self.source.clone(), span }
    }

    pub(super) fn key_of(&self, name: &str) -> String {
        let dot = if self.key.is_empty() { "" } else { "." };
        self.key.chars().chain(dot.chars()).chain(name.chars()).take(MAX_KEY_CHARS).collect()
    }
}
