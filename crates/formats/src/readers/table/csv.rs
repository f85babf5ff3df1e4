//! Reads the block of numbers in a text as a table.

use super::names;
use crate::shared::delimited::{Delimiter, Header, Sheet, is_comment, names_row_labels, no_numbers, not_a_number};
use crate::shared::error::quote;
use crate::shared::number::{self, DecimalMarks};
use crate::{Error, Result};

/// The columns that hold a table's values.
pub(super) struct Block {
    pub columns: usize,
    pub values: Vec<f64>,
    pub header: Option<Vec<String>>,
    pub lines: Vec<usize>,
}

fn is_number(cell: &str) -> bool {
    number::parse(cell).is_some()
}

pub(super) fn read(text: &str) -> Result<Block> {
    let mut sheet = Sheet::find(text, is_number).map_err(|lines| no_numbers(&lines))?;
    let header = header(&mut sheet)?;
    let kept = kept_columns(&sheet, header.as_deref())?;
    let width = header.as_ref().map_or(sheet.columns(), Vec::len);
    let (mut values, mut lines, mut marks) = (Vec::new(), Vec::new(), DecimalMarks::default());
    for (line, row) in sheet.rows() {
        let cells = sheet.delimiter.split(row);
        let lacks_cells = cells.len() < width && sheet.delimiter.slots(row) < width;
        if lacks_cells || cells.len() > width {
            let (found, first) = (cells.len(), sheet.first.0);
            return Err(Error::at(line, format!("this row has {found} values, but line {first} has {width}")));
        }
        for cell in kept.iter().map(|&column| cells.get(column).copied().unwrap_or_default()) {
            let value = number::parse(cell).ok_or_else(|| not_a_number(line, cell))?;
            if !value.is_finite() {
                return Err(Error::at(line, format!("{} is not a finite number", quote(cell))));
            }
            marks.note(line, cell);
            values.push(value);
        }
        lines.push(line);
    }
    marks.check(sheet.delimiter)?;
    if header.is_none() {
        refuse_lone_decimal_commas(&sheet)?;
    }
    let header = header.map(|names| kept.iter().map(|&column| names[column].clone()).collect());
    Ok(Block { columns: kept.len(), values, header, lines })
}

fn header(sheet: &mut Sheet) -> Result<Option<Vec<String>>> {
    // Without quotes, R's row labels show only in counting from 1 under a header that is one name short.
    let starts_at_one = sheet.delimiter.split(sheet.first.1).first() == Some(&"1");
    let is_under_list = sheet.above.last().is_some_and(|line| names::is_list(&sheet.names(line.1)));
    sheet.has_row_labels |=
        is_under_list && starts_at_one && sheet.delimiter != Delimiter::Char(',') && sheet.counts_rows(0);
    let found = sheet.header(|names| names.iter().filter(|name| names::is_known(name)).count() > 1)?;
    let is_header = |names: &[String]| names_row_labels(&names[0]) || names.iter().any(|name| names::is_known(name));
    let is_prose =
        |header: &Header| header.may_be_prose && sheet.delimiter == Delimiter::Spaces && !is_header(&header.names);
    Ok(found.filter(|header| !is_prose(header)).map(|header| header.names))
}

/// The columns of numbers, without row labels, and without a list's further columns if they have gaps.
fn kept_columns(sheet: &Sheet, header: Option<&[String]>) -> Result<Vec<usize>> {
    let (first_row, is_numeric) =
        (sheet.delimiter.split(sheet.first.1), |at: usize| sheet.numeric.binary_search(&at).is_ok());
    let is_needed = |column: usize| match header {
        None => column > 0,
        Some(header) => names::family(&header[column])
            .is_some_and(|family| !sheet.numeric.iter().any(|&other| names::family(&header[other]) == Some(family))),
    };
    if let Some(column) = (0..first_row.len()).find(|&column| !is_numeric(column) && is_needed(column)) {
        let fault = |(line, row)| {
            let cell = sheet.delimiter.split(row).get(column).copied().unwrap_or_default();
            (!is_number(cell)).then(|| not_a_number(line, cell))
        };
        return Err(sheet.rows().find_map(fault).unwrap_or_else(|| not_a_number(sheet.first.0, first_row[column])));
    }
    let Some(header) = header else { return Ok(sheet.numeric.clone()) };
    let mut kept = sheet.numeric.clone();
    kept.retain(|&column| column > 0 || !names_row_labels(&header[0]));
    let is_further: Vec<bool> = header.iter().map(|name| !names::is_known(name)).collect();
    if names::is_list(header) && kept.iter().any(|&column| is_further[column]) {
        for (_, row) in sheet.rows() {
            let cells = sheet.delimiter.split(row);
            let is_finite =
                |column: usize| cells.get(column).and_then(|cell| number::parse(cell)).is_some_and(f64::is_finite);
            kept.retain(|&column| !is_further[column] || is_finite(column));
        }
    }
    if kept.is_empty() {
        Err(Error::at(sheet.first.0, "the table has only its rows' labels, and no numbers"))
    } else {
        Ok(kept)
    }
}

/// One name above `0,5` is a header above a half, or a title above two columns.
fn refuse_lone_decimal_commas(sheet: &Sheet) -> Result<()> {
    let titled = sheet.above.last().is_some_and(|line| !line.1.contains(',') && !is_comment(line.1));
    let has_two_columns = sheet.delimiter == Delimiter::Char(',') && sheet.columns() == 2;
    if titled && has_two_columns && sheet.rows().all(|line| is_number(line.1.trim())) {
        let (line, row) = sheet.first;
        let advice = "use decimal points, or name both columns";
        return Err(Error::at(line, format!("{} may be two columns or one decimal number; {advice}", quote(row))));
    }
    Ok(())
}
