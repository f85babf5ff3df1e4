//! The headers of Cadence's `.csv` and `.vcsv` files, in which each signal has its own times.

use super::fields::{Field, time_field, time_unit};
use crate::shared::delimited::{Line, Sheet};
use crate::shared::error::quote;
use crate::shared::units::Suffix;
use crate::{Error, Result};

pub(super) const VCSV_MARK: &str = ";Version";

/// Pairs of `NAME X` and `NAME Y`. ViVA doesn't quote a name that holds commas, such as `out (a=1,b=2)`.
pub(super) fn viva_fields(sheet: &Sheet) -> Result<Option<Vec<Field>>> {
    let Some(&(line, text)) = sheet.above.last() else { return Ok(None) };
    let ends_in = |name: &str, axis: char| name.to_ascii_uppercase().ends_with(&format!(" {axis}"));
    let has_axis = |name: &String| ends_in(name, 'X') || ends_in(name, 'Y');
    let cells = sheet.names(text);
    if !cells.iter().any(|name| ends_in(name, 'X')) || cells.iter().any(|name| time_unit(name, false).is_some()) {
        return Ok(None);
    }
    let names: Vec<String> = cells.split_inclusive(has_axis).map(|parts| parts.join(",")).collect();
    let mut fields = Vec::new();
    for pair in names.chunks(2) {
        let signal = |name: &str| Field::signal(&name[..name.len() - 2], Suffix::default());
        match pair {
            [x, y] if ends_in(x, 'X') && ends_in(y, 'Y') && signal(x).name == signal(y).name => {
                fields.extend([Field::time(Suffix::SECONDS), signal(y)]);
            }
            _ => {
                let found = quote(&pair.join(", "));
                return Err(Error::at(line, format!("expected the columns `NAME X`, `NAME Y`, and found {found}")));
            }
        }
    }
    Ok(Some(fields))
}

/// Six lines: version, names, axes, number types, quantities and units. Each signal's entry starts with `;`.
pub(super) fn vcsv_fields(above: &[Line]) -> Result<Vec<Field>> {
    let [_, names, _, types, _, units] = above else {
        return Err(Error::new(format!("a .vcsv header has 6 lines, and this one has {}", above.len())));
    };
    let entries = |line: &Line| line.1.trim_start_matches(';').split(",;").map(str::to_owned).collect::<Vec<_>>();
    if types.1.split([',', ';']).any(|kind| !matches!(kind.trim(), "" | "Re")) {
        return Err(Error::at(types.0, format!("only real signals can be read, and found {}", quote(types.1))));
    }
    let (line, names, units) = (units.0, entries(names), entries(units));
    if names.len() != units.len() {
        return Err(Error::at(line, format!("{} signals are named, but {} have units", names.len(), units.len())));
    }
    let mut fields = Vec::new();
    for (name, units) in names.iter().zip(&units) {
        let (x, y) = units.split_once(',').unwrap_or((units, ""));
        let suffix = Suffix::of_header(y.trim()).unwrap_or_default().check(y);
        fields.push(time_field(x.trim()).map_err(|message| Error::at(line, message))?);
        fields.push(Field::signal(name, suffix.map_err(|message| Error::at(line, message))?));
    }
    Ok(fields)
}
