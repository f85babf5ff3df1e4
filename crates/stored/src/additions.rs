//! Values that format 1 has no place for.

use std::collections::{BTreeMap, VecDeque};

use bincode::config::standard;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The added fields that are not at their defaults, each under its tag.
///
/// A field can occur many times, such as once in each neuron. Its occurrences are numbered in the order in which they
/// are frozen, which is also the order in which they are thawed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Additions {
    /// For each tag, the numbers of its occurrences, rising, with their bincode.
    values: BTreeMap<String, VecDeque<(u64, Vec<u8>)>>,
    /// For each tag, how many occurrences have gone by.
    #[serde(skip)]
    passed: BTreeMap<&'static str, u64>,
}

impl Additions {
    /// Whether format 1 can hold everything.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Whether an added field can be left out.
    pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
        *value == T::default()
    }

    /// Adds the next occurrence of a field. `None` stands for its default.
    pub fn put(&mut self, tag: &'static str, value: Option<impl Serialize>) {
        let occurrence = self.next_occurrence(tag);
        if let Some(value) = value {
            let bytes = bincode::serde::encode_to_vec(value, standard()).expect("plain data encodes");
            self.values.entry(tag.to_owned()).or_default().push_back((occurrence, bytes));
        }
    }

    /// Removes the next occurrence of a field. It is `Some(None)` at its default, and `None` if it is malformed.
    pub fn take<T: DeserializeOwned>(&mut self, tag: &'static str) -> Option<Option<T>> {
        let occurrence = self.next_occurrence(tag);
        let stored = self.values.get_mut(tag).and_then(|list| list.pop_front_if(|(at, _)| *at == occurrence));
        let Some((_, bytes)) = stored else { return Some(None) };
        let (value, used) = bincode::serde::decode_from_slice(&bytes, standard()).ok()?;
        (used == bytes.len()).then_some(Some(value))
    }

    /// The tag of a value that nothing has taken, and that a newer version must therefore have written.
    pub fn left_over(&self) -> Option<&str> {
        self.values.iter().find(|(_, list)| !list.is_empty()).map(|(tag, _)| tag.as_str())
    }

    fn next_occurrence(&mut self, tag: &'static str) -> u64 {
        let passed = self.passed.entry(tag).or_default();
        *passed += 1;
        *passed - 1
    }
}
