//! Waveforms as columns of text: CSV, Xyce's `.prn`, ngspice's `wrdata`, Cadence's `.csv` and `.vcsv`, and the CSV of
//! oscilloscopes.

mod cadence;
mod fields;
mod layout;
mod rows;
mod settings;
mod transposed;

use self::cadence::VCSV_MARK;
use self::fields::{Field, Role};
use self::layout::Layout;
use self::settings::Settings;
use super::builder::{Block, Builder, Column, MAX_SIGNALS};
use super::{Format, Waveform, ending};
use crate::readers::events::text_start::is_event_table;
use crate::shared::delimited::{Sheet, no_numbers};
use crate::shared::error::quote;
use crate::shared::units::is_quantity;
use crate::{Error, Result};

const XYCE_FOOTER: &str = "End of Xyce";

/// Whether the start of a text looks like a waveform.
pub(super) fn recognise(start: &str) -> bool {
    let is_table = |sheet: Sheet| sheet.columns() >= 2 || Settings::of(&sheet).clock().is_some();
    start.starts_with(VCSV_MARK) || Sheet::find(start, is_quantity).is_ok_and(is_table) && !is_event_table(start)
}

pub(super) fn read(text: &str) -> Result<Waveform> {
    let (body, footer) = split_footer(text);
    let sheet = find_sheet(body)?;
    let Some(turned) = transposed::turned(&sheet)? else { return read_sheet(sheet, body, footer) };
    let unplaced = |error: Error| Error::new(format!("read with one signal in each row, {}", error.message));
    let mut waveform = find_sheet(&turned).and_then(|sheet| read_sheet(sheet, &turned, "")).map_err(unplaced)?;
    waveform.warnings.insert(0, "the table has one signal in each row, so its rows are read as columns".to_owned());
    waveform.warnings.extend(check_ending(&sheet, body)?);
    Ok(waveform)
}

fn find_sheet(text: &str) -> Result<Sheet<'_>> {
    Sheet::find(text, is_quantity).map_err(|lines| no_numbers(&lines))
}

fn read_sheet(mut sheet: Sheet, body: &str, footer: &str) -> Result<Waveform> {
    if sheet.columns() > MAX_SIGNALS {
        return Err(Error::at(sheet.first.0, format!("there are more than the limit of {MAX_SIGNALS} columns")));
    }
    let mut layout = Layout::of(&mut sheet)?;
    if layout.format == Format::XycePrn && footer.is_empty() {
        return Err(Error::new(format!("the file is cut off: it lacks Xyce's closing line, `{XYCE_FOOTER}`")));
    }
    layout.warnings.extend(check_ending(&sheet, body)?);
    let (columns, lines) = rows::read(&sheet, &mut layout)?;
    let mut builder = Builder::default();
    builder.warnings = layout.warnings;
    builder.add(blocks(&layout.fields, columns, &lines, footer.contains("Sweep") || sheet.repeats_header())?)?;
    builder.finish(layout.format)
}

fn split_footer(text: &str) -> (&str, &str) {
    let (body, last) = text.split_at(text.trim_end().rfind('\n').map_or(0, |at| at + 1));
    if last.trim_start().starts_with(XYCE_FOOTER) { (body, last) } else { (text, "") }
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
