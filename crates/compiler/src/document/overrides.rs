//! `--set KEY=VALUE`.

use std::str::FromStr;
use std::sync::Arc;

use toml::de::DeValue;

use super::node::{Entry, Node, Value};
use super::origin::{Origin, Source};
use crate::diagnostic::{listed, suggest};
use crate::{Diagnostic, Problem, Result};

const MAX_DEPTH: usize = 16;
const WILDCARD: &str = "*";

/// A value that replaces, or adds to, what a file says. Parse one from `KEY=VALUE`.
///
/// The key is dotted, with list items numbered from 0. A part `*` stands for every name or item there.
/// A value that is not TOML is taken as text.
#[derive(Clone, Debug)]
pub struct Override {
    path: Vec<String>,
    key_origin: Origin,
    node: Node,
}

impl FromStr for Override {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let (key, value) = text.split_once('=').unwrap_or((text, ""));
        let (key, value) = (key.trim_end(), value.trim_start());
        let source = Arc::new(Source::new(None, text));
        let key_origin = Origin { key: key.into(), source, span: 0..key.len() };
        let path: Vec<_> = key.split('.').map(str::to_owned).collect();
        if value.is_empty() || path.len() > MAX_DEPTH || path.iter().any(String::is_empty) {
            let found = format!("`{text}` is not a dotted key and a value");
            return Err(key_origin.error(Problem::BadOverride, found, "KEY=VALUE", "write it like chip.clock=10MHz"));
        }
        let start = text.len() - value.len();
        let origin = Origin { span: start..text.len(), ..key_origin.clone() };
        let node = match DeValue::parse(value) {
            Ok(parsed) => Node::convert(&parsed, origin, start),
            Err(error) if value.starts_with(['[', '{', '"', '\'']) => {
                let remedy = "close every bracket and quote; inside brackets, text and units need quotes";
                return Err(origin.error(Problem::BadOverride, error.message(), "a TOML value, or bare text", remedy));
            }
            Err(_) => Node { origin, value: Value::Text(value.to_owned()) },
        };
        Ok(Self { path, key_origin, node })
    }
}

impl Node {
    /// A table of settings, with the keys of `--set`. A dotted key may be in quotes or not.
    pub fn overrides(&self) -> Result<Vec<Override>> {
        let mut settings = Vec::new();
        self.gather(&[], &mut settings)?;
        Ok(settings)
    }

    fn gather(&self, parents: &[String], settings: &mut Vec<Override>) -> Result<()> {
        for Entry { name, name_origin, node } in self.entries()? {
            let path: Vec<_> = parents.iter().cloned().chain(name.split('.').map(str::to_owned)).collect();
            let key: Arc<str> = path.join(".").into();
            if path.len() > MAX_DEPTH || path.iter().any(String::is_empty) {
                let found = format!("`{key}` is not a dotted key");
                return Err(name_origin.error(
                    Problem::BadOverride,
                    found,
                    "a key of --set",
                    "write it like chip.clock",
                ));
            }
            if node.is_table() {
                node.gather(&path, settings)?;
            } else {
                let node = Node { origin: Origin { key: key.clone(), ..node.origin.clone() }, ..node.clone() };
                settings.push(Override { path, key_origin: Origin { key, ..name_origin.clone() }, node });
            }
        }
        Ok(())
    }
}

impl Override {
    /// Where its key was written.
    pub fn origin(&self) -> &Origin {
        &self.key_origin
    }

    /// The same, with errors in its key or its value shown at `place`.
    pub fn at(mut self, place: &Origin) -> Self {
        self.key_origin = Origin { key: self.key_origin.key, ..place.clone() };
        self.node.origin = self.key_origin.clone();
        self
    }

    /// Whether it sets the top-level key `name`, or a part of it.
    pub fn is_under(&self, name: &str) -> bool {
        self.path[0] == name
    }

    /// The dotted key.
    pub fn key(&self) -> &str {
        self.key_origin.key()
    }

    /// This override for the file that `key` names, if it reaches into that file.
    pub fn within(&self, key: &str) -> Option<Self> {
        let inner = self.key().strip_prefix(key)?.strip_prefix('.')?;
        Some(Self { path: inner.split('.').map(str::to_owned).collect(), ..self.clone() })
    }

    /// Sets the value in the tree of `root`.
    pub fn apply(&self, root: &mut Node) -> Result<()> {
        if !self.path.iter().any(|name| name == WILDCARD) {
            return self.set(root);
        }
        let paths = matches(root, &self.path);
        if paths.is_empty() {
            let found = format!("`{}` matches nothing", self.key());
            let allowed = "a key whose parts before the last are in the file";
            return Err(self.key_origin.error(Problem::BadOverride, found, allowed, "check each part's spelling"));
        }
        paths.into_iter().try_for_each(|path| self.for_path(path).set(root))
    }

    /// The same, as if it had been written for one of its matches. Random draws and messages follow that key.
    fn for_path(&self, path: Vec<String>) -> Self {
        let outer = self.key().split('.').count().saturating_sub(path.len());
        let key =
            self.key().split('.').take(outer).chain(path.iter().map(String::as_str)).collect::<Vec<_>>().join(".");
        let mut node = self.node.clone();
        rename(&mut node, key.as_str().into());
        Self { path, key_origin: Origin { key: key.into(), ..self.key_origin.clone() }, node }
    }

    fn set(&self, root: &mut Node) -> Result<()> {
        let mut node = root;
        for (depth, name) in self.path.iter().enumerate() {
            node = self.enter(node, name, depth + 1 == self.path.len())?;
        }
        *node = self.node.clone();
        Ok(())
    }

    fn enter<'a>(&self, node: &'a mut Node, name: &str, is_last: bool) -> Result<&'a mut Node> {
        let parent = node.origin.key();
        let leads_nowhere = |allowed: String| {
            let (found, remedy) = (format!("`{parent}` has no part `{name}`"), format!("set `{parent}` as a whole"));
            self.key_origin.error(Problem::BadOverride, found, allowed, remedy)
        };
        let entries = match &mut node.value {
            Value::Table(entries) => entries,
            Value::List(items) => {
                let allowed = format!("an item number below {}", items.len());
                return name.parse().ok().and_then(|place: usize| items.get_mut(place)).ok_or(leads_nowhere(allowed));
            }
            _ => return Err(leads_nowhere("a key inside a table".to_owned())),
        };
        if let Some(place) = entries.iter().position(|entry| entry.name == name) {
            return Ok(&mut entries[place].node);
        }
        let origin = Origin { key: node.origin.key_of(name).into(), ..self.key_origin.clone() };
        // In a section of named things, a misspelt name would quietly begin a new one.
        // A chip model's `silicon` may hold only tables too, but their names are fixed, and its reader checks them.
        let is_named = !parent.is_empty() && parent != "silicon";
        if !is_last && is_named && !entries.is_empty() && entries.iter().all(|entry| entry.node.is_table()) {
            let names: Vec<_> = entries.iter().map(|entry| entry.name.as_str()).collect();
            let remedy = suggest(name, &names, &format!("to add it, set it whole: {}={{ ... }}", origin.key()));
            return Err(origin.error(
                Problem::UnknownName,
                format!("`{parent}` has no `{name}`"),
                listed(&names),
                remedy,
            ));
        }
        let node = Node { origin: origin.clone(), value: Value::Table(Vec::new()) };
        Ok(&mut entries.push_mut(Entry { name: name.to_owned(), name_origin: origin, node }).node)
    }
}

/// The paths from `node` that `pattern` stands for. Only a last part that is no wildcard may be new.
fn matches(node: &Node, pattern: &[String]) -> Vec<Vec<String>> {
    let Some((first, rest)) = pattern.split_first() else { return vec![Vec::new()] };
    let children: Vec<(String, &Node)> = match &node.value {
        Value::Table(_) if rest.is_empty() && first != WILDCARD => return vec![pattern.to_vec()],
        Value::Table(entries) => entries.iter().map(|entry| (entry.name.clone(), &entry.node)).collect(),
        Value::List(items) => items.iter().enumerate().map(|(place, item)| (place.to_string(), item)).collect(),
        _ => Vec::new(),
    };
    let chosen = children.into_iter().filter(|(name, _)| first == WILDCARD || name == first);
    let paths = |(name, child): (String, _)| {
        matches(child, rest).into_iter().map(move |tail| [vec![name.clone()], tail].concat())
    };
    chosen.flat_map(paths).collect()
}

/// Gives a value, and all that it contains, the keys that go with `key`.
fn rename(node: &mut Node, key: Arc<str>) {
    node.origin.key = key;
    match &mut node.value {
        Value::Table(entries) => {
            for entry in entries {
                entry.name_origin.key = node.origin.key_of(&entry.name).into();
                rename(&mut entry.node, entry.name_origin.key.clone());
            }
        }
        Value::List(items) => {
            for (place, item) in items.iter_mut().enumerate() {
                rename(item, node.origin.key_of(&place.to_string()).into());
            }
        }
        _ => {}
    }
}
