//! The parts of one kind that a firmware names, such as its populations.

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};

use crate::Result;
use crate::document::Node;

/// Parts in the file's order. Finding one by its name takes the same time however many there are.
pub(crate) struct Named<T> {
    parts: Vec<T>,
    name_of: fn(&T) -> &str,
    places: HashMap<String, usize>,
}

impl<T> Named<T> {
    pub fn new(parts: Vec<T>, name_of: fn(&T) -> &str) -> Self {
        // Of two parts with one name, the first is found.
        let places = parts.iter().enumerate().rev().map(|(place, part)| (name_of(part).to_owned(), place)).collect();
        Self { parts, name_of, places }
    }

    pub fn has(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    /// The place of the part that `node` names.
    pub fn find(&self, node: &Node) -> Result<usize> {
        match self.places.get(node.text()?) {
            Some(&place) => Ok(place),
            None => node.among(&self.parts.iter().map(self.name_of).collect::<Vec<_>>()),
        }
    }

    pub fn into_parts(self) -> Vec<T> {
        self.parts
    }
}

impl<T> Deref for Named<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.parts
    }
}

impl<T> DerefMut for Named<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.parts
    }
}
