//! Reads the rows of a table into columns of values in SI units.

use super::fields::{Field, Role};
use super::layout::Layout;
use super::settings::Clock;
use crate::readers::waveform::Format;
use crate::readers::waveform::builder::Column;
use crate::shared::delimited::{Sheet, not_a_number};
use crate::shared::error::quote;
use crate::shared::number::DecimalMarks;
use crate::shared::units::{Suffix, quantity};
use crate::{Error, Result};

/// Each field's values, and each row's line. Where there are several time columns, some may end early.
pub(super) fn read(sheet: &Sheet, layout: &mut Layout) -> Result<(Vec<Column>, Vec<usize>)> {
    let Layout { fields, places, width, .. } = &*layout;
    let ragged = fields.iter().filter(|field| field.role == Role::Time).count() > 1 && layout.format != Format::Wrdata;
    let empty = |field: &Field| Column { name: field.name.clone(), unit: field.suffix.unit, values: Vec::new() };
    let mut columns: Vec<Column> = fields.iter().map(empty).collect();
    let (mut lines, mut marks) = (Vec::new(), DecimalMarks::default());
    // An oscilloscope leaves its channels empty at the times before and after its record.
    let (mut blank_rows, mut blank_after_values) = (0, None);
    for (line, row) in sheet.rows() {
        let cells = sheet.delimiter.split(row);
        let is_short = cells.len() < *width && sheet.delimiter.slots(row) < *width;
        if !ragged && !is_short && places.len() > 1 && fields[0].role == Role::Time && cells.len() == places[0] + 1 {
            blank_rows += 1;
            blank_after_values = blank_after_values.or(Some(line).filter(|_| !lines.is_empty()));
            continue;
        }
        if let Some(blank) = blank_after_values {
            return Err(Error::at(blank, "this row has a time and no values, but the signals go on below"));
        }
        if cells.len() > *width || !ragged && (is_short || cells.len() < sheet.least_cells()) {
            let found = cells.len();
            let cause = if found < *width { "is cut off or lacks a value: it has" } else { "has" };
            return Err(Error::at(line, format!("this row {cause} {found} values for {width} columns")));
        }
        for ((&place, field), column) in places.iter().zip(fields).zip(&mut columns) {
            let cell = cells.get(place).copied().unwrap_or_default();
            if ragged && cell.is_empty() {
                continue;
            }
            if let Some(&gap) = lines.get(column.values.len()) {
                return Err(Error::at(gap, format!("{} has no value here, but goes on below", quote(&field.name))));
            }
            let value = read_cell(line, cell, field, &mut column.unit, &mut marks)?;
            column.values.push(value);
        }
        lines.push(line);
    }
    marks.check(sheet.delimiter)?;
    if lines.is_empty() {
        return Err(Error::at(sheet.first.0, "the rows have times, and no values"));
    }
    if blank_rows > 0 {
        layout.warnings.push(format!("rows at the start or the end left out, as they have only a time: {blank_rows}"));
    }
    if let Some(clock) = layout.clock {
        number_to_time(clock, &mut layout.fields, &mut columns, lines.len());
    }
    Ok((columns, lines))
}

/// Turns the samples' numbers into times. If no column numbers them, their rows do.
fn number_to_time(clock: Clock, fields: &mut Vec<Field>, columns: &mut Vec<Column>, rows: usize) {
    if fields[0].role != Role::Time {
        fields.insert(0, Field::time(Suffix::SECONDS));
        columns.insert(0, Column { values: (0..rows).map(|row| row as f64).collect(), ..Column::default() });
    }
    columns[0].values.iter_mut().for_each(|number| *number = clock.start_s + *number * clock.step_s);
}

/// A cell's value in SI units. A unit in the cell overrides the header's prefix, and must be the column's unit.
fn read_cell(
    line: usize,
    cell: &str,
    field: &Field,
    unit: &mut Option<&'static str>,
    marks: &mut DecimalMarks,
) -> Result<f64> {
    let (digits, value, suffix) = quantity(cell).ok_or_else(|| not_a_number(line, cell))?;
    let suffix = suffix.check(cell).map_err(|message| Error::at(line, message))?;
    marks.note(line, digits);
    let fault = match (suffix.unit, suffix.exponent) {
        (None, 0) => return Ok(field.suffix.apply(value)),
        (None, _) if field.suffix.exponent != 0 => "has a prefix, and so has its column's header".to_owned(),
        (Some(found), _) if *unit.get_or_insert(found) != found => format!("is not in {}", unit.unwrap_or_default()),
        _ => return Ok(suffix.apply(value)),
    };
    Err(Error::at(line, format!("{} in column {} {fault}", quote(cell), quote(&field.name))))
}
