//! What a column's name says that it holds.

use crate::shared::error::quote;
use crate::shared::units::{Suffix, is_time_unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Index,
    Time,
    /// Its times are in the nearest time column to its left, or else in the first.
    Signal,
}

#[derive(Clone, Debug)]
pub(super) struct Field {
    pub(super) role: Role,
    pub(super) name: String,
    pub(super) suffix: Suffix,
}

impl Field {
    pub(super) fn time(suffix: Suffix) -> Self {
        Self { role: Role::Time, name: "time".to_owned(), suffix }
    }

    pub(super) fn signal(name: &str, suffix: Suffix) -> Self {
        Self { role: Role::Signal, name: name.trim().to_owned(), suffix }
    }
}

/// A name, and the unit in brackets at its end. A unit stands in square brackets, or in round ones after a space:
/// `V(a)` is a node's voltage, not amperes. ngspice's `@m1[as]` is a device's parameter, and has none.
pub(super) fn split_unit(text: &str) -> Option<(&str, &str)> {
    let square = text.strip_suffix(']').and_then(|text| text.rsplit_once('['));
    let square = square.filter(|(name, _)| !name.contains('@') || name.ends_with(' '));
    let (name, unit) = square.or_else(|| text.strip_suffix(')')?.rsplit_once(" ("))?;
    Some((name.trim(), unit.trim()))
}

/// If this names a time column (`time`, `Time (ms)`, `t_us`, `time in s`, `time.1`), its unit as written.
pub(super) fn time_unit(name: &str, allow_t: bool) -> Option<&str> {
    let (word, rest) = name.split_at(name.find(|c: char| !c.is_alphabetic()).unwrap_or(name.len()));
    let unit = without_in(rest).trim_matches([' ', '_', '/', '(', ')', '[', ']']);
    let is_time = word.eq_ignore_ascii_case("time") || allow_t && word.eq_ignore_ascii_case("t");
    if unit.strip_prefix('.').is_some_and(|copy| copy.parse::<u32>().is_ok()) {
        return is_time.then_some("");
    }
    let is_unit = rest.is_empty() || rest.trim_start().starts_with(['(', '[']) || Suffix::of_header(unit).is_some();
    // A row of units may repeat the unit that a name has already.
    (is_time && is_unit)
        .then(|| unit.rsplit_once(" [").filter(|parts| parts.0.starts_with(parts.1)).map_or(unit, |parts| parts.1))
}

/// If a name says no more than that its column is in seconds (`Second`, `in s`, `Source [Second]`), that unit.
pub(super) fn bare_time_unit(name: &str) -> Option<&str> {
    let alone = without_in(name).trim_matches(['(', ')', '[', ']']);
    Some(split_unit(name).map_or(alone, |parts| parts.1)).filter(|unit| is_time_unit(unit))
}

/// The unit of `in ms`.
fn without_in(text: &str) -> &str {
    text.trim_start().split_once(' ').filter(|(word, _)| word.eq_ignore_ascii_case("in")).map_or(text, |parts| parts.1)
}

/// Whether this is what an oscilloscope calls its horizontal axis.
pub(super) fn is_axis(name: &str) -> bool {
    let name = split_unit(name).map_or(name, |parts| parts.0);
    ["x", "x-axis", "x axis"].iter().any(|axis| name.eq_ignore_ascii_case(axis))
}

/// Whether a name may be that of a column that only numbers the rows.
pub(super) fn is_index(name: &str) -> bool {
    ["index", "sample", "samples", "sequence"].iter().any(|index| name.eq_ignore_ascii_case(index))
}

pub(super) fn time_field(unit: &str) -> Result<Field, String> {
    let suffix = if unit.is_empty() { Some(Suffix::SECONDS) } else { Suffix::of_header(unit) };
    let unknown = || format!("the time axis is in {}; allowed are s, ms, us, ns, ps and fs", quote(unit));
    suffix.filter(|suffix| suffix.unit == Some("s")).map(Field::time).ok_or_else(unknown)
}

pub(super) fn signal_field(text: &str) -> Result<Field, String> {
    match split_unit(text).and_then(|(name, unit)| Some((name, Suffix::of_header(unit)?))) {
        Some((name, suffix)) if !name.is_empty() => Ok(Field::signal(name, suffix.check(text)?)),
        _ => Ok(Field::signal(text, Suffix::default())),
    }
}

pub(super) fn unnamed(column: usize) -> Field {
    Field::signal(&format!("column{}", column + 1), Suffix::default())
}
