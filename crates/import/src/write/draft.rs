//! The firmware's text and the files that it names, as they grow.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use spikewright_formats::npy::write_array;

/// The most numbers that are written into the firmware itself.
const MOST_INLINE: usize = 16;
/// The folder of the files with more.
const ARRAYS: &str = "arrays";

#[derive(Default)]
pub(super) struct Draft {
    pub text: String,
    /// By their paths from the firmware's folder.
    pub files: BTreeMap<String, Vec<u8>>,
}

impl Draft {
    pub fn comment(&mut self, text: impl Display) {
        // A name from the network's file may hold a line break.
        self.text += &format!("# {}\n", text.to_string().replace(char::is_control, " "));
    }

    /// Starts a table, under a comment.
    pub fn table(&mut self, heading: impl Display, comment: impl Display) {
        self.text.push('\n');
        self.comment(comment);
        self.text += &format!("[{heading}]\n");
    }

    /// Adds a key whose value is written as it is.
    pub fn set(&mut self, key: &str, value: impl Display) {
        self.text += &format!("{key} = {value}\n");
    }

    /// Adds a key whose value is text.
    pub fn word(&mut self, key: &str, value: impl Display) {
        self.set(key, serde_json::Value::from(value.to_string()));
    }

    /// A value for each neuron of `owner`, in `unit` if that isn't empty, in the shortest form that holds them.
    pub fn each(&mut self, owner: &str, key: &str, values: &[f64], unit: &str) -> String {
        let first = number(values[0]);
        if values.iter().all(|&value| value == values[0] || number(value) == first) {
            return if unit.is_empty() { first } else { format!("\"{first} {unit}\"") };
        }
        let values = self.array(&format!("{owner}.{key}"), &[values.len()], values);
        if unit.is_empty() {
            format!("{{ values = {values} }}")
        } else {
            format!("{{ values = {values}, unit = \"{unit}\" }}")
        }
    }

    /// Adds a key with [a value for each neuron](Self::each).
    pub fn set_each(&mut self, owner: &str, key: &str, values: &[f64], unit: &str) {
        let value = self.each(owner, key, values, unit);
        self.set(key, value);
    }

    /// An array as nested lists, or as the path of a new file.
    pub fn array(&mut self, name: &str, shape: &[usize], values: &[f64]) -> String {
        if values.len() <= MOST_INLINE { nested(shape, values) } else { self.file(name, shape, values) }
    }

    /// The path of a new file that holds an array.
    pub fn file(&mut self, name: &str, shape: &[usize], values: &[f64]) -> String {
        let (path, mut bytes) = (format!("{ARRAYS}/{name}.npy"), Vec::new());
        write_array(&mut bytes, shape, values).expect("the values have the shape, and memory takes any write");
        self.files.insert(path.clone(), bytes);
        format!("\"{path}\"")
    }
}

/// A number to the precision of a trainer's floats.
pub(super) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.7e}").parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}

fn nested(shape: &[usize], values: &[f64]) -> String {
    let Some((&length, inner)) = shape.split_first() else { return number(values[0]) };
    let items: Vec<_> = values.chunks(values.len() / length).map(|part| nested(inner, part)).collect();
    format!("[{}]", items.join(", "))
}

/// Hands out names that are legal in firmware, and that differ in more than case.
#[derive(Default)]
pub(super) struct Names(BTreeSet<String>);

impl Names {
    /// `wanted` or something like it. `prefix` goes before a name that starts with no letter.
    pub fn take(&mut self, wanted: &str, prefix: &str, longest: usize) -> String {
        let mut stem = wanted.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        if !stem.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            stem = format!("{}_{stem}", prefix.to_lowercase());
        }
        stem.truncate(longest);
        let numbered = (2..).map(|count| format!("{stem}-{count}"));
        let mut candidates = [stem.clone()].into_iter().chain(numbered);
        candidates.find(|name| self.0.insert(name.to_lowercase())).expect("the numbers never end")
    }
}
