//! Units and SI prefixes, in headers (`I (pA)`) and in cells (`88 pA`, `1.5u`).

use crate::shared::error::quote;
use crate::shared::number;

/// Each unit's spellings, of which the first is the one reported.
const UNITS: [&[&str]; 8] = [&["s", "sec", "seconds"], &["V"], &["A"], &["Hz"], &["Ohm", "Ω"], &["F"], &["W"], &["C"]];

/// A power of ten and a unit, either of which may be absent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Suffix {
    pub(super) exponent: i32,
    pub(super) unit: Option<&'static str>,
    /// SPICE reads it one way and SI another.
    ambiguous: bool,
}

impl Suffix {
    pub(super) const SECONDS: Self = Self { exponent: 0, unit: Some("s"), ambiguous: false };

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
    pub(super) fn of_header(text: &str) -> Option<Self> {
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

    pub(super) fn check(self, text: &str) -> Result<Self, String> {
        if !self.ambiguous {
            return Ok(self);
        }
        Err(format!("{} means one thing in SPICE and another in SI; write m, meg or f, or an exponent", quote(text)))
    }

    /// Powers of ten up to 10^22 are exact, so this rounds only once.
    pub(super) fn apply(self, value: f64) -> f64 {
        let power = 10u64.pow(self.exponent.unsigned_abs()) as f64;
        if self.exponent < 0 { value / power } else { value * power }
    }
}

fn prefix(text: &str) -> Option<i32> {
    Some(match text {
        "" => 0,
        "a" => -18,
        "f" | "F" => -15,
        "p" | "P" => -12,
        "n" | "N" => -9,
        "u" | "U" | "\u{b5}" | "\u{3bc}" | "\u{39c}" => -6,
        "m" => -3,
        "k" | "K" => 3,
        "M" | "meg" | "Meg" | "MEG" => 6,
        "g" | "G" => 9,
        _ => return None,
    })
}

/// A cell's number as written, its value, and its suffix.
pub(super) fn quantity(cell: &str) -> Option<(&str, f64, Suffix)> {
    if let Some(value) = number::parse(cell) {
        return Some((cell, value, Suffix::default()));
    }
    let digits = cell.trim_end_matches(char::is_alphabetic);
    let suffix = Suffix::of_cell(&cell[digits.len()..])?;
    Some((digits.trim_end(), number::parse(digits.trim_end())?, suffix))
}

pub(super) fn is_quantity(cell: &str) -> bool {
    quantity(cell).is_some()
}
