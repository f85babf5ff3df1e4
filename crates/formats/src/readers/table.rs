//! Tables of numbers, such as weights and spike times, from CSV or `.npy`.
//!
//! CSV may be split by commas, semicolons, tabs or spaces, and may have decimal commas, quotes, empty rows,
//! `#` comments, titles and a header. Every value is finite.

use std::path::Path;

use crate::readers::npy;
use crate::shared::delimited::{Delimiter, Sheet, no_numbers, not_a_number};
use crate::shared::error::quote;
use crate::shared::number::{self, DecimalMarks};
use crate::shared::text;
use crate::{Error, Result};

/// An array of numbers. Its rows lie along the first axis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// `[rows, columns]` for CSV and for `.npy` records; otherwise the array's own shape.
    pub shape: Vec<usize>,
    /// The values, with the last axis changing fastest.
    pub values: Vec<f64>,
    /// The columns' names as written, if the file gives them.
    pub header: Option<Vec<String>>,
    /// Each row's line in a CSV file, counted from 1. Empty for `.npy`.
    pub lines: Vec<usize>,
}

impl Table {
    /// Reads a file, whose format is told by its content.
    pub fn read(path: &Path) -> Result<Self> {
        Self::from_bytes(&text::read_bytes(path)?).map_err(|error| error.in_file(path))
    }

    /// Reads the bytes of a CSV or `.npy` file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if !bytes.starts_with(npy::MAGIC) {
            return read_csv(&text::decode(bytes)?);
        }
        let npy::read::Numbers { shape, values, names } = npy::read::numbers(bytes)?;
        Ok(Self { shape, values, header: names, lines: Vec::new() })
    }

    /// The length of the first axis.
    pub fn rows(&self) -> usize {
        self.shape.first().copied().unwrap_or(1)
    }

    /// The number of values in a row: 1 for a one-dimensional array.
    pub fn columns(&self) -> usize {
        self.shape.iter().skip(1).product()
    }

    /// The values of one row.
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns()..][..self.columns()]
    }

    /// The line that a row came from, in a CSV file.
    pub fn line(&self, row: usize) -> Option<usize> {
        self.lines.get(row).copied()
    }

    /// The first column of this name, whatever its case, and with spaces and hyphens counting as underscores.
    pub fn column(&self, name: &str) -> Option<usize> {
        let key = |name: &str| name.to_lowercase().replace([' ', '-'], "_");
        self.header.as_ref()?.iter().position(|found| key(found) == key(name))
    }

    /// Where these columns are: by name if there is a header, and otherwise in the order given.
    pub fn select<const N: usize>(&self, names: [&str; N]) -> Result<[usize; N]> {
        let needed = names.join(", ");
        let mut columns = std::array::from_fn(|index| index);
        let Some(header) = &self.header else {
            let found = self.columns();
            let mismatch = || Error::new(format!("the table has {found} columns and no header, and needs {needed}"));
            return if found == N { Ok(columns) } else { Err(mismatch()) };
        };
        for (column, name) in columns.iter_mut().zip(names) {
            let found = quote(&header.join(", "));
            let missing = || Error::new(format!("no column is named `{name}`: found {found}, and needs {needed}"));
            *column = self.column(name).ok_or_else(missing)?;
            if header[*column + 1..].iter().any(|other| other.eq_ignore_ascii_case(name)) {
                return Err(Error::new(format!("two columns are named `{name}`")));
            }
        }
        Ok(columns)
    }
}

fn is_number(cell: &str) -> bool {
    number::parse(cell).is_some()
}

fn read_csv(text: &str) -> Result<Table> {
    let sheet = Sheet::find(text, is_number).map_err(|lines| no_numbers(&lines))?;
    let (header, columns) = (sheet.header(is_number)?, sheet.columns());
    let (mut values, mut lines, mut marks) = (Vec::new(), Vec::new(), DecimalMarks::default());
    for (line, row) in sheet.rows() {
        let cells = sheet.delimiter.split(row);
        for cell in &cells {
            let value = number::parse(cell).ok_or_else(|| not_a_number(line, cell))?;
            if !value.is_finite() {
                return Err(Error::at(line, format!("{} is not a finite number", quote(cell))));
            }
            marks.note(line, cell);
            values.push(value);
        }
        if cells.len() != columns {
            let (found, first) = (cells.len(), sheet.first.0);
            return Err(Error::at(line, format!("this row has {found} values, but line {first} has {columns}")));
        }
        lines.push(line);
    }
    marks.check(sheet.delimiter)?;
    if header.is_none() {
        refuse_lone_decimal_commas(&sheet)?;
    }
    Ok(Table { shape: vec![lines.len(), columns], values, header, lines })
}

/// One name above `0,5` is a header above a half, or a title above two columns.
fn refuse_lone_decimal_commas(sheet: &Sheet) -> Result<()> {
    let titled = sheet.above.last().is_some_and(|line| !line.1.contains([',', '#']));
    if titled && sheet.delimiter == Delimiter::Char(',') && sheet.rows().all(|line| is_number(line.1.trim())) {
        let (line, row) = sheet.first;
        let advice = "use decimal points, or name both columns";
        return Err(Error::at(line, format!("{} may be two columns or one decimal number; {advice}", quote(row))));
    }
    Ok(())
}
