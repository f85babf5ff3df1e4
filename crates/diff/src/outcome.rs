//! The differences as text and JSON.

use std::fmt;

use serde_json::{Value, json};
use spikewright_command::text::{columns, si};
use spikewright_command::{Outcome, stamped};
use spikewright_report::{grouped, significant};
use spikewright_signoff::printable;

use crate::change::{Change, Changes, Kind, Unlisted};

/// The letters of a value that the text shows.
const VALUE_LETTERS: usize = 40;

/// What differs between two firmwares or runs.
#[non_exhaustive]
pub struct Diff {
    /// Whether nothing does.
    pub same: bool,
    pub(crate) names: [String; 2],
    pub(crate) changes: Changes,
    /// What both sides had to compare.
    pub(crate) compared: Vec<&'static str>,
}

impl Outcome for Diff {
    fn to_json(&self) -> String {
        let change =
            |Change { kind, name, values: [a, b] }: &Change| json!({"name": name, "kind": kind.name(), "a": a, "b": b});
        let unlisted = |Unlisted { group, count, .. }: &Unlisted| json!({"name": group, "count": count});
        let object = json!({
            "same": self.same,
            "a": self.names[0],
            "b": self.names[1],
            "compared": self.compared,
            "changes": self.changes.listed.iter().map(change).collect::<Vec<_>>(),
            "unlisted": self.changes.unlisted.iter().map(unlisted).collect::<Vec<_>>(),
        });
        stamped(object, &[])
    }

    fn passed(&self) -> bool {
        self.same
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "A is {}, and B is {}.\n", printable(&self.names[0]), printable(&self.names[1]))?;
        self.write_table(out, Kind::Setting, "Setting")?;
        self.write_table(out, Kind::Register, "Register")?;
        for change in self.changes.listed.iter().filter(|change| change.kind == Kind::Spike) {
            writeln!(out, "  {}\n", printable(&first_spike(&change.values)))?;
        }
        self.write_table(out, Kind::Result, "Result")?;
        let unlisted: u64 = self.changes.unlisted.iter().map(|group| group.count).sum();
        let verdict = match self.changes.listed.len() as u64 + unlisted {
            0 => "They are the same".to_owned(),
            1 => "They differ in 1 place".to_owned(),
            count => format!("They differ in {} places", grouped(count)),
        };
        writeln!(out, "{verdict}. Compared: {}.", self.compared.join(", "))
    }
}

impl Diff {
    fn write_table(&self, out: &mut fmt::Formatter<'_>, kind: Kind, heading: &str) -> fmt::Result {
        let row = |Change { name, values: [a, b], .. }: &Change| {
            let change = if kind == Kind::Result && !name.starts_with("learned.") { relative(a, b) } else { None };
            [printable(name), shown(a, kind), shown(b, kind), change.unwrap_or_default()]
        };
        let rows: Vec<_> = self.changes.listed.iter().filter(|change| change.kind == kind).map(row).collect();
        if rows.is_empty() {
            return Ok(());
        }
        columns(out, [heading, "A", "B", ""], rows)?;
        for Unlisted { group, count, .. } in self.changes.unlisted.iter().filter(|group| group.kind == kind) {
            writeln!(out, "  and {} more of {}", grouped(*count), printable(group))?;
        }
        writeln!(out)
    }
}

fn first_spike([a, b]: &[Value; 2]) -> String {
    let (spike, has, lacks) = if b.is_null() { (a, "A", "B") } else { (b, "B", "A") };
    format!(
        "The first spike that differs is at {}, on cycle {}: neuron {} of `{}` {} in {has}, and not in {lacks}.",
        si(spike["time_s"].as_f64().unwrap_or_default(), "s"),
        grouped(spike["cycle"].as_u64().unwrap_or_default()),
        spike["neuron"],
        spike["population"].as_str().unwrap_or_default(),
        if spike["on"] == true { "fires" } else { "turns off" },
    )
}

/// A result is rounded. A setting is not, since its last digit may be the change.
fn shown(value: &Value, kind: Kind) -> String {
    let text = match value {
        Value::Null => "none".to_owned(),
        Value::String(text) => printable(text),
        Value::Number(number) if kind == Kind::Result && number.is_f64() => {
            significant(number.as_f64().unwrap_or_default(), 5)
        }
        _ => value.to_string(),
    };
    match text.char_indices().nth(VALUE_LETTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

/// From `a` to `b` in percent, if they are numbers.
fn relative(a: &Value, b: &Value) -> Option<String> {
    let (a, b) = (a.as_f64().filter(|&a| a != 0.0)?, b.as_f64()?);
    Some(format!("{}{}%", if b > a { "+" } else { "" }, significant(100.0 * (b - a) / a.abs(), 3)))
}
