//! Tables whose keys are all known.

use super::Origin;
use super::node::{Entry, Node, Value};
use crate::diagnostic::{listed, suggest};
use crate::{Problem, Result};

const MAX_NAME_LENGTH: usize = 64;

/// A table that has no unknown key.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a> {
    origin: &'a Origin,
    entries: &'a [Entry],
}

impl Node {
    /// Whether it is a table.
    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    /// The value of `key`, if this is a table that has it.
    pub(crate) fn get(&self, key: &str) -> Option<&Node> {
        self.members().find_map(|(name, node)| (name == key).then_some(node))
    }

    /// A table's values by their keys, whatever those are. Any other value has none.
    pub fn members(&self) -> impl Iterator<Item = (&str, &Self)> {
        let entries = if let Value::Table(entries) = &self.value { &entries[..] } else { &[] };
        entries.iter().map(|entry| (entry.name.as_str(), &entry.node))
    }

    /// A table with no key but `keys`.
    pub fn table(&self, keys: &[&str]) -> Result<Table<'_>> {
        let table = Table { origin: &self.origin, entries: self.entries()? };
        if let Some(entry) = table.stranger(keys) {
            let found = format!("unknown key `{}`", entry.name_origin.key());
            let remedy = suggest(&entry.name, keys, "remove it, or move it under the heading that it belongs to");
            return Err(entry.name_origin.error(Problem::UnknownKey, found, listed(keys), remedy));
        }
        Ok(table)
    }

    /// A table of things that the file itself names, in the file's order.
    ///
    /// Names are safe to use in file names, dotted keys and waveform files.
    pub fn named(&self) -> Result<Vec<(&str, &Node)>> {
        let entries = self.entries()?;
        for entry in entries {
            check_name(&entry.name, &entry.name_origin)?;
        }
        Ok(entries.iter().map(|entry| (entry.name.as_str(), &entry.node)).collect())
    }

    /// Text that is a safe new name.
    pub fn name(&self) -> Result<&str> {
        check_name(self.text()?, &self.origin)?;
        self.text()
    }

    pub(super) fn entries(&self) -> Result<&[Entry]> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.wrong_type("a table", "write a [heading] or { key = value }")),
        }
    }
}

fn check_name(name: &str, origin: &Origin) -> Result<()> {
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "_-".contains(letter);
    let starts_well = name.starts_with(|letter: char| letter.is_ascii_alphabetic());
    if starts_well && name.len() <= MAX_NAME_LENGTH && name.chars().all(is_safe) {
        return Ok(());
    }
    let allowed = format!("an ASCII letter, then letters, digits, `_` and `-`; {MAX_NAME_LENGTH} at most");
    Err(origin.error(Problem::BadName, format!("`{name}` is not a safe name"), allowed, "use a name like `layer_1`"))
}

impl<'a> Table<'a> {
    /// Where it begins.
    pub fn origin(&self) -> &'a Origin {
        self.origin
    }

    /// The value of `key`, if there is one.
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.entries.iter().find(|entry| entry.name == key).map(|entry| &entry.node)
    }

    /// The value of `key`. `example` is shown if there is none.
    pub fn require(&self, key: &str, example: &str) -> Result<&'a Node> {
        Ok(self.one_of(&[key], example)?.1)
    }

    /// Reads `key` if it is there.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&'a Node) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Reads `key`, or gives `default`.
    pub fn or<T>(&self, key: &str, default: T, read: impl FnOnce(&'a Node) -> Result<T>) -> Result<T> {
        self.get(key).map_or(Ok(default), read)
    }

    /// The one of `keys` that is there, if any.
    pub fn at_most_one_of<'k>(&self, keys: &[&'k str]) -> Result<Option<(&'k str, &'a Node)>> {
        let mut present = keys.iter().filter_map(|&key| Some((key, self.get(key)?)));
        match (present.next(), present.next()) {
            (Some((first, _)), Some((second, node))) => Err(node.origin.error(
                Problem::Conflict,
                format!("`{}` is given beside `{first}`", node.origin.key()),
                format!("only one of {}", listed(keys)),
                format!("remove `{first}` or `{second}`"),
            )),
            (only, _) => Ok(only),
        }
    }

    /// The one of `keys` that is there. `example` is a value for the first.
    pub fn one_of<'k>(&self, keys: &[&'k str], example: &str) -> Result<(&'k str, &'a Node)> {
        self.at_most_one_of(keys)?.ok_or_else(|| {
            let first = keys.first().copied().unwrap_or_default();
            let found = format!("`{}` is missing", self.origin.key_of(first));
            let allowed = format!("a table with `{}`", keys.join("` or `"));
            self.origin.error(Problem::MissingKey, found, allowed, format!("add a line like `{first} = {example}`"))
        })
    }

    /// Refuses every key but `keys`, which are those that mean something for `what`.
    pub fn narrow(&self, keys: &[&str], what: &str) -> Result<()> {
        let Some(entry) = self.stranger(keys) else { return Ok(()) };
        let found = format!("`{}` does not apply to {what}", entry.name_origin.key());
        Err(entry.name_origin.error(Problem::Conflict, found, listed(keys), format!("remove `{}`", entry.name)))
    }

    fn stranger(&self, keys: &[&str]) -> Option<&'a Entry> {
        self.entries.iter().find(|entry| !keys.contains(&entry.name.as_str()))
    }
}
