//! Waveforms as columns of text: CSV, Xyce's `.prn`, ngspice's `wrdata`, and Cadence's `.csv` and `.vcsv`.

mod layout;
mod units;

use self::layout::{Field, Layout, Role, VCSV_MARK};
use self::units::{is_quantity, quantity};
use super::builder::{Block, Builder, Column, MAX_SIGNALS};
use super::{Format, Waveform, ending};
use crate::shared::delimited::{Sheet, no_numbers, not_a_number};
use crate::shared::error::quote;
use crate::shared::number::DecimalMarks;
use crate::{Error, Result};

const XYCE_FOOTER: &str = "End of Xyce";

/// Whether the start of a text looks like a waveform.
pub(super) fn recognise(start: &str) -> bool {
    let is_table = |sheet: Sheet| sheet.columns() >= 2 && !is_event_list(&sheet);
    start.starts_with(VCSV_MARK) || Sheet::find(start, is_quantity).is_ok_and(is_table)
}

/// Columns that are named `x` and `y` and hold pixels, or four of which three are whole numbers and one is a polarity.
fn is_event_list(sheet: &Sheet) -> bool {
    if let Ok(Some(names)) = sheet.header(is_quantity) {
        let has =
            |wanted| names.iter().any(|name| crate::shared::roles::role(name).is_some_and(|(role, _)| role == wanted));
        let is_pixel =
            |(_, row)| sheet.delimiter.split(row).iter().filter(|cell| cell.parse::<u16>().is_ok()).count() >= 2;
        return has('x')
            && has('y')
            && (has('p') || names.len() == 4 || names.len() == 3 && sheet.rows().take(100).all(is_pixel));
    }
    sheet.rows().take(100).all(|(_, row)| {
        let cells = sheet.delimiter.split(row);
        let whole = cells
            .iter()
            .filter(|cell| crate::shared::number::parse(cell).is_some_and(|value| value.fract() == 0.0))
            .count();
        cells.len() == 4 && whole >= 3 && cells.iter().any(|cell| matches!(*cell, "0" | "1" | "-1"))
    })
}

pub(super) fn read(text: &str) -> Result<Waveform> {
    let (body, footer) = split_footer(text);
    let sheet = Sheet::find(body, is_quantity).map_err(|lines| no_numbers(&lines))?;
    if sheet.columns() > MAX_SIGNALS {
        return Err(Error::at(sheet.first.0, format!("there are more than the limit of {MAX_SIGNALS} columns")));
    }
    let layout = Layout::of(&sheet)?;
    if layout.format == Format::XycePrn && footer.is_empty() {
        return Err(Error::new(format!("the file is cut off: it lacks Xyce's closing line, `{XYCE_FOOTER}`")));
    }
    let mut builder = Builder::default();
    if layout.assumed {
        builder.warnings.push(assumption(&layout.fields));
    }
    builder.warnings.extend(check_ending(&sheet, body)?);
    let (columns, lines) = read_rows(&sheet, &layout)?;
    builder.add(blocks(&layout.fields, columns, &lines, footer.contains("Sweep"))?)?;
    builder.finish(layout.format)
}

fn split_footer(text: &str) -> (&str, &str) {
    let (body, last) = text.split_at(text.trim_end().rfind('\n').map_or(0, |at| at + 1));
    if last.trim_start().starts_with(XYCE_FOOTER) { (body, last) } else { (text, "") }
}

fn assumption(fields: &[Field]) -> String {
    let paired = fields.get(2).is_some_and(|field| field.role == Role::Time);
    let times = if paired { "every odd column" } else { "the first column" };
    format!("there is no header, so {times} is taken as time in seconds, and signals are named by their column")
}

fn check_ending(sheet: &Sheet, body: &str) -> Result<Option<String>> {
    if body.ends_with('\n') {
        return Ok(None);
    }
    let (above, (line, last)) = sheet.rows().fold((sheet.first, sheet.first), |(_, last), row| (last, row));
    if !body.ends_with(last) {
        return Ok(None);
    }
    let (cells, cells_above) = (sheet.delimiter.split(last), sheet.delimiter.split(above.1));
    match (cells.last(), cells_above.last()) {
        (Some(cell), Some(above)) if cells.len() >= cells_above.len() => ending::judge(line, cell, above).map(Some),
        _ => Err(ending::cut_off(line, last)),
    }
}

/// Each column's values, and each row's line. Where there are several time columns, some may end early.
fn read_rows(sheet: &Sheet, layout: &Layout) -> Result<(Vec<Column>, Vec<usize>)> {
    let fields = &layout.fields;
    let ragged = fields.iter().filter(|field| field.role == Role::Time).count() > 1 && layout.format != Format::Wrdata;
    let empty = |field: &Field| Column { name: field.name.clone(), unit: field.suffix.unit, values: Vec::new() };
    let mut columns: Vec<Column> = fields.iter().map(empty).collect();
    let (mut lines, mut marks) = (Vec::new(), DecimalMarks::default());
    for (line, row) in sheet.rows() {
        let cells = sheet.delimiter.split(row);
        if cells.len() > fields.len() || cells.len() < fields.len() && !ragged {
            let (found, needed) = (cells.len(), fields.len());
            let cause = if found < needed { "is cut off or lacks a value: it has" } else { "has" };
            return Err(Error::at(line, format!("this row {cause} {found} values for {needed} columns")));
        }
        for ((cell, field), column) in cells.into_iter().zip(fields).zip(&mut columns) {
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
    Ok((columns, lines))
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

/// Groups the signals by their time column.
fn blocks<'a>(fields: &[Field], columns: Vec<Column>, lines: &'a [usize], stepped: bool) -> Result<Vec<Block<'a>>> {
    let (mut blocks, mut before_time) = (Vec::<Block>::new(), Vec::new());
    for (field, column) in fields.iter().zip(columns) {
        match field.role {
            Role::Index => {}
            Role::Signal => blocks.last_mut().map_or(&mut before_time, |block| &mut block.columns).push(column),
            Role::Time => {
                blocks.push(Block {
                    times_s: column.values,
                    columns: std::mem::take(&mut before_time),
                    lines,
                    stepped,
                });
            }
        }
    }
    if blocks.len() > 1 && blocks.iter().any(|block| block.columns.is_empty()) {
        return Err(Error::new("a time column has no signal after it; put each time column before its signals"));
    }
    for Block { times_s, columns, .. } in &blocks {
        if let Some(column) = columns.iter().find(|column| column.values.len() != times_s.len() || times_s.is_empty()) {
            let (name, values, times) = (quote(&column.name), column.values.len(), times_s.len());
            let message = format!("{name} has {values} values and {times} times; is the file cut off?");
            return Err(Error::at(lines[values.min(times)], message));
        }
    }
    Ok(blocks)
}
