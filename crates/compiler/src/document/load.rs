//! Reads a file into a tree.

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
            Diagnostic::new(Problem::UnreadableFile, found, "UTF-8 or UTF-16 text", "save the file as UTF-8")
        })?;
        Self::parse(&text, path)
    }

    /// Parses `text` as if it were the file at `path`, and checks and removes its `format`.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let source = Arc::new(Source { path: Some(path.to_owned()), text: text.to_owned() });
        let origin = Origin { key: "".into(), source, span: 0..0 };
        let table = DeTable::parse(text).map_err(|error| {
            let remedy = "look for a missing quote, bracket or `=`; a value with a unit needs quotes, as in \"5 ms\"";
            let at = Origin { span: error.span().unwrap_or_default(), ..origin.clone() };
            at.error(Problem::Syntax, error.message(), "TOML", remedy)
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
