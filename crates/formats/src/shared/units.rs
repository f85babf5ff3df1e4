//! Units and SI prefixes, in headers (`I (pA)`) and in cells (`88 pA`, `1.5u`).

use crate::shared::error::quote;
use crate::shared::number;

/// Each unit's spellings, of which the first is the one reported.
const UNITS: [&[&str]; 8] = [
    &["s", "sec", "second", "seconds"],
    &["V", "volt", "volts"],
    &["A", "amp", "amps", "ampere", "amperes"],
    &["Hz"],
    &["Ohm", "Ω"],
    &["F"],
    &["W", "watt", "watts"],
    &["C"],
];

/// What a row of units says of a column that has none.
const NO_UNITS: [&str; 16] =
    ["", "-", "--", "–", "#", "a.u.", "au", "none", "bool", "id", "index", "lsb", "px", "pixel", "sequence", "value"];

/// A unit without the brackets around it, or `None` if it only says that there is no unit.
pub(crate) fn stated_unit(cell: &str) -> Option<&str> {
    let unit = cell.trim_matches(['(', ')', '[', ']', ' ']);
    (!NO_UNITS.iter().any(|word| unit.eq_ignore_ascii_case(word))).then_some(unit)
}

pub(crate) fn is_time_unit(text: &str) -> bool {
    Suffix::of_header(text).is_some_and(|suffix| suffix.unit == Some("s"))
}

/// A power of ten and a unit, either of which may be absent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Suffix {
    pub(crate) exponent: i32,
    pub(crate) unit: Option<&'static str>,
    /// SPICE reads it one way and SI another.
    ambiguous: bool,
}

impl Suffix {
    pub(crate) const SECONDS: Self = Self { exponent: 0, unit: Some("s"), ambiguous: false };

    /// What follows a number.
    fn of_cell(text: &str) -> Option<Self> {
        match text {
            "A" => Self::of_header(text),
            _ => prefix(text)
                .map(|exponent| Self { exponent, unit: None, ambiguous: matches!(text, "M" | "F") })
                .or_else(|| Self::of_header(text)),
        }
    }

    /// A unit, in any case, with or without a prefix.
    pub(crate) fn of_header(text: &str) -> Option<Self> {
        let mut spellings = UNITS.iter().flat_map(|spellings| spellings.iter().map(|name| (name, spellings[0])));
        spellings.find_map(|(spelling, unit)| {
            let (before, name) = text.split_at_checked(text.len().checked_sub(spelling.len())?)?;
            let exponent = prefix(before).filter(|_| name.eq_ignore_ascii_case(spelling))?;
            Some(match (before, unit) {
                // Nobody simulates megaseconds, so `MS` is `ms` in capitals.
                ("M", "s") => Self { exponent: -3, ..Self::SECONDS },
                _ => Self { exponent, unit: Some(unit), ambiguous: before == "M" && !matches!(unit, "Hz" | "Ohm") },
            })
        })
    }

    pub(crate) fn check(self, text: &str) -> Result<Self, String> {
        if !self.ambiguous {
            return Ok(self);
        }
        Err(format!("{} means one thing in SPICE and another in SI; write m, meg or f, or an exponent", quote(text)))
    }

    /// Powers of ten up to 10^22 are exact, so this rounds only once.
    pub(crate) fn apply(self, value: f64) -> f64 {
        let power = 10u64.pow(self.exponent.unsigned_abs()) as f64;
        if self.exponent < 0 { value / power } else { value * power }
    }
}

fn prefix(text: &str) -> Option<i32> {
    Some(match text {
        "" => 0,
        "a" => -18,
        "f" | "F" => -15,
        "p" | "P" | "pico" => -12,
        "n" | "N" | "nano" => -9,
        "u" | "U" | "\u{b5}" | "\u{3bc}" | "\u{39c}" | "micro" => -6,
        "m" | "milli" => -3,
        "k" | "K" => 3,
        "M" | "meg" | "Meg" | "MEG" => 6,
        "g" | "G" => 9,
        _ => return None,
    })
}

/// A cell's number as written, its value, and its suffix.
pub(crate) fn quantity(cell: &str) -> Option<(&str, f64, Suffix)> {
    if let Some(value) = number::parse(cell) {
        return Some((cell, value, Suffix::default()));
    }
    let digits = cell.trim_end_matches(char::is_alphabetic);
    let suffix = Suffix::of_cell(&cell[digits.len()..])?;
    Some((digits.trim_end(), number::parse(digits.trim_end())?, suffix))
}

pub(crate) fn is_quantity(cell: &str) -> bool {
    quantity(cell).is_some()
}
