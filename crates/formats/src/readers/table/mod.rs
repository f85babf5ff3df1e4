//! Tables of numbers, such as weights and spike times, from CSV or `.npy`.
//!
//! CSV may be split by commas, semicolons, tabs or spaces, and may have decimal commas, quotes, empty rows, comments,
//! titles, a header and a row of units. Row labels and columns of text are left out. Every value is finite.

mod csv;
mod names;

use std::path::Path;

use crate::readers::npy;
use crate::shared::error::quote;
use crate::shared::{signatures, text};
use crate::{Error, Result};

/// An array of numbers. Its rows lie along the first axis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// `[rows, columns]` for CSV and for `.npy` records; otherwise the array's own shape.
    pub shape: Vec<usize>,
    /// The values, with the last axis changing fastest.
    pub values: Vec<f64>,
    /// The columns' names as written, if the file gives them. A unit from a row below follows, as in `time [ms]`.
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
            if let Some(foreign) = signatures::identify(bytes, bytes) {
                return Err(foreign.refusal("a table"));
            }
            let csv::Block { columns, values, header, lines } = csv::read(&text::decode(bytes)?)?;
            return Ok(Self { shape: vec![lines.len(), columns], values, header, lines });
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

    /// The first column of this name, whatever its case and unit. A list's columns answer to their usual other names
    /// too: `pre` or `i` for `source`, `post` or `j` for `target`, `w` for `weight`, and `t` for `time`.
    pub fn column(&self, name: &str) -> Option<usize> {
        names::places(self.header.as_ref()?, name, false).first().copied()
    }

    /// The unit that the header gives a column, as written.
    pub fn unit(&self, column: usize) -> Option<&str> {
        names::unit(self.header.as_ref()?.get(column)?)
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
        // Among synapses, `neuron` or `id` could be either end.
        let is_spike_list = names.contains(&"time");
        for (column, name) in columns.iter_mut().zip(names) {
            *column = match names::places(header, name, is_spike_list)[..] {
                [only] => only,
                [] => {
                    let found = quote(&header.join(", "));
                    return Err(Error::new(format!("no column is named `{name}`: found {found}, and needs {needed}")));
                }
                _ => return Err(Error::new(format!("two columns are named `{name}`"))),
            };
        }
        Ok(columns)
    }
}
