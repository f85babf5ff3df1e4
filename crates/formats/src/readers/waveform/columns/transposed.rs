//! Tables with one signal in each row, as `numpy.savetxt(file, [times, volts])` leaves them.

use super::fields::time_unit;
use super::layout::header;
use crate::shared::delimited::Sheet;
use crate::shared::units::quantity;
use crate::{Error, Result};

const MOST_ROWS: usize = 1000;
/// Fewer values may rise along a row by chance.
const LEAST_POINTS: usize = 5;
/// A table with no header that has this many columns, and four times as many as rows, is surely not a row a time.
const SURELY_WIDE: usize = 16;

/// The text of the same table with a signal in each column, if it has one in each row.
pub(super) fn turned(sheet: &Sheet) -> Result<Option<String>> {
    let count = sheet.rows().take(MOST_ROWS + 1).count();
    if !(2..=MOST_ROWS).contains(&count) {
        return Ok(None);
    }
    let rows: Vec<_> = sheet.rows().map(|(line, row)| (line, sheet.delimiter.split(row))).collect();
    let (first, width) = (&rows[0].1, sheet.columns());
    let has_labels = sheet.numeric.iter().copied().eq(1..width);
    let names_time =
        has_labels && rows.iter().any(|row| row.1.first().is_some_and(|name| time_unit(name, true).is_some()));
    if !names_time {
        if width <= count || width < LEAST_POINTS || !matches!(header(sheet), Ok(None)) {
            return Ok(None);
        }
        if !rises(&first[usize::from(has_labels)..]) {
            let repeats_time = rows.iter().all(|(_, cells)| cells.get(2) == cells.first());
            return if width >= SURELY_WIDE.max(4 * count) && !repeats_time {
                Err(no_times(sheet, count))
            } else {
                Ok(None)
            };
        }
    }
    if let Some((line, cells)) = rows.iter().find(|(_, cells)| cells.len() != width) {
        let (found, first) = (cells.len(), sheet.first.0);
        return Err(Error::at(*line, format!("this signal's row has {found} values, but line {first} has {width}")));
    }
    let delimiter = sheet.delimiter.letter().to_string();
    let line = |column: usize| {
        let quoted = rows.iter().enumerate().map(|(row, (_, cells))| match (row, column) {
            (0, 0) if has_labels && !names_time => "time".to_owned(),
            _ => format!("\"{}\"", cells[column]),
        });
        quoted.collect::<Vec<_>>().join(&delimiter) + "\n"
    };
    Ok(Some((0..width).map(line).collect()))
}

/// Whether the cells could be times: they never fall, and nearly always rise.
fn rises(cells: &[&str]) -> bool {
    let values: Option<Vec<f64>> =
        cells.iter().map(|cell| quantity(cell).map(|(_, value, unit)| unit.apply(value))).collect();
    values.is_some_and(|values| {
        let rising = values.windows(2).filter(|pair| pair[0] < pair[1]).count();
        values.is_sorted() && 10 * rising >= 9 * values.len().saturating_sub(1)
    })
}

fn no_times(sheet: &Sheet, rows: usize) -> Error {
    Error::at(
        sheet.first.0,
        format!(
            "{rows} rows of {} values look like one signal in each row, but the first holds no rising times; \
             put the times first, or name the columns in a header",
            sheet.columns()
        ),
    )
}
