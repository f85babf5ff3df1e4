//! The settings that an oscilloscope writes above its samples, to the left of them, or to the right of their header.

use crate::shared::delimited::{Line, Sheet, is_comment, marks_a_gap};
use crate::shared::units::{is_quantity, quantity};

/// Settings to the left of the samples end within so many rows.
const SIDE_ROWS: usize = 40;
/// The names of the time of sample 0, and of the time from one sample to the next, in letters and digits alone.
const START_KEYS: [&str; 7] = ["start", "starttime", "t0", "xorg", "xorigin", "xstart", "xzero"];
const STEP_KEYS: [&str; 8] = ["increment", "tinc", "xinc", "xincr", "xincrement", "sampleinterval", "deltat", "dt"];

/// Gives the time of a sample from its number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    pub start_s: f64,
    pub step_s: f64,
}

struct Setting<'a> {
    key: String,
    /// One value, or one for each channel.
    values: Vec<&'a str>,
    is_beside_header: bool,
}

pub(super) struct Settings<'a>(Vec<Setting<'a>>);

impl<'a> Settings<'a> {
    pub fn of(sheet: &Sheet<'a>) -> Self {
        let mut settings = Vec::new();
        let mut add = |key: &str, values, is_beside_header| {
            let key = key.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
            settings.push(Setting { key, values, is_beside_header });
        };
        let is_free = |column: usize| sheet.numeric.binary_search(&column).is_err();
        let above: Vec<Vec<&str>> = sheet.above.iter().map(|line| sheet.delimiter.split(line.1)).collect();
        for (row, cells) in above.iter().enumerate() {
            for (column, &cell) in cells.iter().enumerate() {
                let assigned = cell.split_once(['=', ':']).filter(|(_, value)| !value.trim().is_empty());
                if let Some((key, value)) = assigned {
                    add(key, vec![value.trim()], column > 0);
                } else if column == 0 {
                    add(cell, cells[1..].iter().copied().take_while(|cell| !cell.is_empty()).collect(), false);
                } else if is_free(column) {
                    add(
                        cell,
                        above.get(row + 1).and_then(|below| below.get(column).copied()).into_iter().collect(),
                        true,
                    );
                }
            }
        }
        for (_, row) in sheet.rows().take(SIDE_ROWS) {
            for (column, pair) in sheet.delimiter.split(row).windows(2).enumerate() {
                if is_free(column) && is_free(column + 1) && !pair[0].is_empty() {
                    add(pair[0], vec![pair[1]], false);
                }
            }
        }
        Self(settings)
    }

    fn named<'s>(&'s self, keys: &'s [&str]) -> impl Iterator<Item = &'s Setting<'a>> {
        self.0.iter().filter(|setting| keys.contains(&setting.key.as_str()))
    }

    /// The values of all settings with one of these names.
    pub fn values(&self, keys: &[&str]) -> Vec<&'a str> {
        self.named(keys).flat_map(|setting| setting.values.iter().copied()).collect()
    }

    pub fn clock(&self) -> Option<Clock> {
        let seconds = |keys| {
            let (_, value, suffix) = quantity(self.values(keys).first()?)?;
            matches!(suffix.unit, None | Some("s")).then(|| suffix.apply(value))
        };
        let start_s = if self.values(&START_KEYS).is_empty() { 0.0 } else { seconds(&START_KEYS)? };
        Some(Clock { start_s, step_s: seconds(&STEP_KEYS).filter(|&step| step > 0.0)? })
    }

    pub fn are_beside_header(&self) -> bool {
        self.named(&STEP_KEYS).any(|setting| setting.is_beside_header)
    }
}

/// Whether a line is a key and its value, such as `Record Length,1000` or `Vertical Units,V`.
pub(super) fn is_setting(sheet: &Sheet, (_, text): Line) -> bool {
    let cells = sheet.delimiter.split(text);
    let [key, values @ ..] = &cells[..] else { return false };
    let is_key = key.chars().filter(|c| c.is_alphabetic()).count() >= 3 && !marks_a_gap(key) && !is_quantity(key);
    let is_marked = key.ends_with([':', '=']) || key.to_lowercase().ends_with(" units");
    is_key && !is_comment(text) && (is_marked || values.iter().any(|value| is_quantity(value)))
}
