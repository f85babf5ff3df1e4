//! What each column of a table holds, as its header tells.

use super::units::{Suffix, is_quantity};
use crate::readers::waveform::Format;
use crate::shared::delimited::{Delimiter, Line, Sheet};
use crate::shared::error::quote;
use crate::{Error, Result};

pub(super) const VCSV_MARK: &str = ";Version";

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
    fn time(suffix: Suffix) -> Self {
        Self { role: Role::Time, name: "time".to_owned(), suffix }
    }

    fn signal(name: &str, suffix: Suffix) -> Self {
        Self { role: Role::Signal, name: name.trim().to_owned(), suffix }
    }
}

pub(super) struct Layout {
    pub(super) format: Format,
    pub(super) fields: Vec<Field>,
    /// The file has no header, so the fields are assumed.
    pub(super) assumed: bool,
}

impl Layout {
    pub(super) fn of(sheet: &Sheet) -> Result<Self> {
        let stated = |format, fields| Self { format, fields, assumed: false };
        if sheet.above.first().is_some_and(|line| line.1.starts_with(VCSV_MARK)) {
            return Ok(stated(Format::Vcsv, vcsv_fields(&sheet.above)?));
        }
        if let Some(fields) = viva_fields(sheet)? {
            return Ok(stated(Format::VivaCsv, fields));
        }
        let format = if sheet.delimiter == Delimiter::Spaces { Format::Wrdata } else { Format::Csv };
        let Some(names) = header(sheet)? else {
            return Ok(Self { format, fields: assumed_fields(sheet)?, assumed: true });
        };
        let line = sheet.above.last().map_or(1, |line| line.0);
        let fields = named_fields(&names).map_err(|message| Error::at(line, message))?;
        let from_xyce = format == Format::Wrdata && names[0] == "Index" && names.iter().any(|name| name == "TIME");
        Ok(stated(if from_xyce { Format::XycePrn } else { format }, fields))
    }
}

/// The columns' names, joined with a row of units below them if there is one.
fn header(sheet: &Sheet) -> Result<Option<Vec<String>>> {
    let Some(last) = sheet.header(is_quantity)? else { return Ok(None) };
    let units: Vec<&str> = last.iter().map(|cell| cell.trim_matches(['(', ')', '[', ']'])).collect();
    let names = sheet.above.iter().nth_back(1).map(|line| sheet.names(line.1)).unwrap_or_default();
    let has_time_unit = units.iter().any(|unit| Suffix::of_header(unit).is_some_and(|found| found.unit == Some("s")));
    if names.len() != units.len() || !has_time_unit || !names.iter().any(|name| time_unit(name, true).is_some()) {
        return Ok(Some(last));
    }
    let join = |(name, unit): (String, &str)| if unit.is_empty() { name } else { format!("{name} [{unit}]") };
    Ok(Some(names.into_iter().zip(units).map(join).collect()))
}

fn named_fields(names: &[String]) -> std::result::Result<Vec<Field>, String> {
    // `T` beside `time` is some other quantity.
    let allow_t = !names.iter().any(|name| time_unit(name, false).is_some());
    if !names.iter().any(|name| time_unit(name, allow_t).is_some()) {
        let found = quote(&names.join(", "));
        return Err(format!("no column is named `time` or `t`, so this is no transient waveform; found {found}"));
    }
    let field = |(column, name): (usize, &String)| match time_unit(name, allow_t) {
        Some(unit) => time_field(unit),
        None if name.eq_ignore_ascii_case("index") || name.is_empty() && column == 0 => {
            Ok(Field { role: Role::Index, ..Field::signal(name, Suffix::default()) })
        }
        None if name.is_empty() => Ok(unnamed(column)),
        None => signal_field(name),
    };
    names.iter().enumerate().map(field).collect()
}

/// If this names a time column (`time`, `Time (ms)`, `t_us`, `time.1`), its unit as written.
fn time_unit(name: &str, allow_t: bool) -> Option<&str> {
    let (word, rest) = name.split_at(name.find(|c: char| !c.is_alphabetic()).unwrap_or(name.len()));
    let unit = rest.trim_matches([' ', '_', '/', '(', ')', '[', ']']);
    let is_time = word.eq_ignore_ascii_case("time") || allow_t && word.eq_ignore_ascii_case("t");
    if unit.strip_prefix('.').is_some_and(|copy| copy.parse::<u32>().is_ok()) {
        return is_time.then_some("");
    }
    let is_unit = rest.is_empty() || rest.trim_start().starts_with(['(', '[']) || Suffix::of_header(unit).is_some();
    (is_time && is_unit).then_some(unit)
}

fn time_field(unit: &str) -> std::result::Result<Field, String> {
    let suffix = if unit.is_empty() { Some(Suffix::SECONDS) } else { Suffix::of_header(unit) };
    let unknown = || format!("the time axis is in {}; allowed are s, ms, us, ns, ps and fs", quote(unit));
    suffix.filter(|suffix| suffix.unit == Some("s")).map(Field::time).ok_or_else(unknown)
}

/// A unit stands in square brackets, or in round ones after a space: `V(a)` is a node's voltage, not amperes.
fn signal_field(text: &str) -> std::result::Result<Field, String> {
    let square = text.strip_suffix(']').and_then(|text| text.rsplit_once('['));
    let parts = square.or_else(|| text.strip_suffix(')')?.rsplit_once(" ("));
    match parts.and_then(|(name, unit)| Some((name, Suffix::of_header(unit.trim())?))) {
        Some((name, suffix)) if !name.is_empty() => Ok(Field::signal(name, suffix.check(text)?)),
        _ => Ok(Field::signal(text, Suffix::default())),
    }
}

fn unnamed(column: usize) -> Field {
    Field::signal(&format!("column{}", column + 1), Suffix::default())
}

/// Time comes first, and again before each signal if every other column repeats it.
fn assumed_fields(sheet: &Sheet) -> Result<Vec<Field>> {
    let columns = sheet.columns();
    let may_be_header = |text: &str| text.to_lowercase().contains("time") || text.trim_end().ends_with(" Y");
    if let Some(&(line, text)) = sheet.above.iter().rfind(|line| may_be_header(line.1)) {
        let found = quote(text);
        return Err(Error::at(line, format!("{found} must name the {columns} columns, right above the numbers")));
    }
    let repeats_time = |(_, row): Line| {
        let cells = sheet.delimiter.split(row);
        cells.iter().step_by(2).all(|cell| *cell == cells[0])
    };
    let paired = columns.is_multiple_of(2) && sheet.rows().all(repeats_time);
    let is_time = |column: usize| column == 0 || paired && column.is_multiple_of(2);
    Ok((0..columns)
        .map(|column| if is_time(column) { Field::time(Suffix::SECONDS) } else { unnamed(column) })
        .collect())
}

/// Pairs of `NAME X` and `NAME Y`. ViVA doesn't quote a name that holds commas, such as `out (a=1,b=2)`.
fn viva_fields(sheet: &Sheet) -> Result<Option<Vec<Field>>> {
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
fn vcsv_fields(above: &[Line]) -> Result<Vec<Field>> {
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
