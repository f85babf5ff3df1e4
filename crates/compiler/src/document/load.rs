//! Reads a file into a tree.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use toml::de::DeTable;

use super::node::{Node, Value, convert_table};
use super::origin::{Origin, Source};
use crate::diagnostic::{listed, suggest};
use crate::{Diagnostic, Files, Problem, Result, files};

/// The version of the file formats that this compiler reads.
pub const FORMAT: u64 = 1;

const MAX_FILE_BYTES: u64 = 4 << 20;

impl Node {
    /// Reads the file at `path`, and gives its root.
    pub fn load(path: &Path, files: &dyn Files) -> Result<Self> {
        let bytes = files::read(files, path, MAX_FILE_BYTES)?;
        let text = spikewright_formats::text::decode(&bytes).map_err(|error| {
            let found = format!("`{}` is not readable text: {error}", path.display());
            Diagnostic::new(
                Problem::UnreadableFile,
                found,
                "UTF-8, UTF-16 or Windows-1252 text",
                "save the file as UTF-8",
            )
        })?;
        Self::parse(&text, path)
    }

    /// Parses `text` as if it were the file at `path`, and checks and removes its `format`.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let source = Arc::new(Source::new(Some(path.to_owned()), text));
        let origin = Origin { key: "".into(), source, span: 0..0 };
        let table = DeTable::parse(text).map_err(|error| {
            let span = error.span().unwrap_or_default();
            let Slip { span, found, remedy } = slip_on_line(text, span.start).unwrap_or_else(|| Slip {
                span,
                found: error.message().to_owned(),
                remedy: "look for a missing quote, bracket or `=`; a value with a unit needs quotes around both",
            });
            Origin { span, ..origin.clone() }.error(Problem::Syntax, found, "TOML", remedy)
        })?;
        let mut entries = convert_table(table.get_ref(), &origin, 0);
        let format = entries.iter().position(|entry| entry.name == "format").map(|place| entries.remove(place).node);
        let (at, found) = match &format {
            Some(node) if node.integer(FORMAT..=FORMAT).is_ok() => {
                return Ok(Self { origin, value: Value::Table(entries) });
            }
            Some(node) => (&node.origin, node.found()),
            None => (&origin, "the file does not state its format".to_owned()),
        };
        let remedy = format!("start the file with `format = {FORMAT}`, or use the Spikewright that it was written for");
        Err(at.error(Problem::UnsupportedFormat, found, format!("format = {FORMAT}"), remedy))
    }

    /// The root of the file that this value names: a path, or a bare name among `shipped`.
    pub fn linked(&self, shipped: &[(&str, &str)], files: &dyn Files) -> Result<Self> {
        let name = self.text()?;
        if name.contains(['/', '\\', '.']) {
            return Self::load(&self.path()?, files).map_err(|error| self.origin.claim(error));
        }
        if let Some((_, text)) = shipped.iter().find(|(known, _)| *known == name) {
            return Self::parse(text, Path::new(&format!("{name}.toml (built in)")));
        }
        let names: Vec<_> = shipped.iter().map(|&(name, _)| name).collect();
        let remedy = suggest(name, &names, &format!("for a file of your own, write its path, as in \"{name}.toml\""));
        let allowed = format!("a file's path, or one of the built-in {}", listed(&names));
        Err(self.origin.error(Problem::UnknownName, self.found(), allowed, remedy))
    }
}

/// A character that breaks TOML, and that is hard to see or looks right.
struct Slip {
    span: Range<usize>,
    found: String,
    remedy: &'static str,
}

/// The first such character on the line of a syntax error, leaving out those that a comment or a string may hold.
fn slip_on_line(text: &str, error_at: usize) -> Option<Slip> {
    let start = text[..text.floor_char_boundary(error_at)].rfind('\n').map_or(0, |at| at + 1);
    let line = text[start..].lines().next()?;
    let slip = |at: usize, letter: char| {
        let (name, remedy) = describe(letter)?;
        let found = format!("the line has {name} (U+{:04X})", u32::from(letter));
        Some(Slip { span: start + at..start + at + letter.len_utf8(), found, remedy })
    };
    // The open string's quote, and what in it may have been meant to close it.
    let (mut letters, mut open, mut false_end) = (line.char_indices(), None, None);
    while let Some((at, letter)) = letters.next() {
        match (open, letter) {
            (None, '#') => break,
            (None, '"' | '\'') => (open, false_end) = (Some(letter), None),
            (None, _) if describe(letter).is_some() => return slip(at, letter),
            (Some('"'), '\\') if !is_escape(&line[at + 1..]) => return slip(at, letter),
            (Some('"'), '\\') => {
                false_end = letters.next().filter(|next| next.1 == '"').map(|_| (at, letter)).or(false_end)
            }
            (Some(quote), _) if letter == quote => open = None,
            (Some(_), _) if CURLY_QUOTES.contains(&letter) => false_end = Some((at, letter)),
            _ => {}
        }
    }
    open.and(false_end).and_then(|(at, letter)| slip(at, letter))
}

const CURLY_QUOTES: [char; 8] = ['“', '”', '„', '‘', '’', '‚', '«', '»'];

fn describe(letter: char) -> Option<(&'static str, &'static str)> {
    Some(match letter {
        _ if CURLY_QUOTES.contains(&letter) => ("a curly quote, as word processors write", "use straight quotes: \""),
        '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a no-break space", "type a plain space in its place"),
        '\u{2000}'..='\u{200d}' | '\u{2060}' | '\u{3000}' | '\u{feff}' => {
            ("an unusual or invisible space", "delete it, or type a plain space in its place")
        }
        '–' | '—' | '−' => ("a dash in place of a minus sign", "type a plain hyphen: -"),
        '\\' => {
            ("a backslash, which starts an escape in TOML", "write a path with forward slashes, or in 'single quotes'")
        }
        _ => return None,
    })
}

/// Whether TOML allows this after a backslash.
fn is_escape(rest: &str) -> bool {
    let has_digits =
        |count: usize| rest.get(1..=count).is_some_and(|it| it.bytes().all(|byte| byte.is_ascii_hexdigit()));
    match rest.chars().next() {
        Some('b' | 't' | 'n' | 'f' | 'r' | 'e' | '"' | '\\') => true,
        Some('x') => has_digits(2),
        Some('u') => has_digits(4),
        Some('U') => has_digits(8),
        _ => false,
    }
}
