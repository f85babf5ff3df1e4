//! The tree of values, and how it is made from parsed TOML.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Origin;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Text(String),
    /// In decimal, so that no digit is lost before its type is known.
    Number(String),
    Switch(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) name_origin: Origin,
    pub(super) node: Node,
}

/// One value of a file, with all that it contains.
#[derive(Clone, Debug)]
pub struct Node {
    pub(super) origin: Origin,
    pub(super) value: Value,
}

impl Node {
    /// Where it was written.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// `shift` is the place in the source at which the parsed text began.
    pub(super) fn convert(value: &Spanned<DeValue<'_>>, origin: Origin, shift: usize) -> Self {
        let value = match value.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Datetime(date) => Value::Text(date.to_string()),
            DeValue::Float(number) => Value::Number(number.as_str().to_owned()),
            DeValue::Integer(number) => {
                let decimal = i128::from_str_radix(number.as_str(), number.radix());
                Value::Number(decimal.map_or_else(|_| number.to_string(), |decimal| decimal.to_string()))
            }
            DeValue::Boolean(on) => Value::Switch(*on),
            DeValue::Table(table) => Value::Table(convert_table(table, &origin, shift)),
            DeValue::Array(items) => {
                let item = |(place, item): (usize, &Spanned<DeValue<'_>>)| {
                    Self::convert(item, origin.child(&place.to_string(), shifted(item.span(), shift)), shift)
                };
                Value::List(items.iter().enumerate().map(item).collect())
            }
        };
        Self { origin, value }
    }
}

pub(super) fn convert_table(table: &DeTable<'_>, origin: &Origin, shift: usize) -> Vec<Entry> {
    let entries = table.iter().map(|(name, value)| Entry {
        name: name.get_ref().to_string(),
        name_origin: origin.child(name.get_ref(), shifted(name.span(), shift)),
        node: Node::convert(value, origin.child(name.get_ref(), shifted(value.span(), shift)), shift),
    });
    entries.collect()
}

fn shifted(span: Range<usize>, shift: usize) -> Range<usize> {
    span.start + shift..span.end + shift
}
