//! CSV and `.npy` files that a firmware names.

use std::path::PathBuf;

use spikewright_formats::table::Table;
use spikewright_formats::text::MAX_FILE_BYTES;

use crate::document::{self, Node, Origin};
use crate::{Diagnostic, Dimension, Files, Problem, Quantity, Result, files};

/// A table of finite numbers, which reports errors at the firmware's line and names its own.
pub(crate) struct DataFile {
    pub table: Table,
    path: PathBuf,
    origin: Origin,
}

impl DataFile {
    pub fn load(node: &Node, files: &dyn Files) -> Result<Self> {
        let (path, origin) = (node.path()?, node.origin().clone());
        let bytes = files::read(files, &path, MAX_FILE_BYTES).map_err(|error| origin.claim(error))?;
        let table = Table::from_bytes(&bytes).map_err(|error| {
            let allowed = "a CSV or .npy file of numbers";
            origin.error(Problem::UnreadableFile, error.in_file(&path).to_string(), allowed, "correct that file")
        })?;
        let file = Self { table, path, origin };
        match file.table.values.iter().position(|value| !value.is_finite()) {
            None => Ok(file),
            Some(place) => {
                let found = format!("has {}", file.table.values[place]);
                Err(file.row_error(place / file.table.columns(), &found, "finite numbers".to_owned()))
            }
        }
    }

    /// Where the named columns are.
    pub fn columns<const N: usize>(&self, names: [&str; N]) -> Result<[usize; N]> {
        self.table.select(names).map_err(|error| {
            let (found, allowed) = (error.in_file(&self.path).to_string(), format!("the columns {}", names.join(", ")));
            self.origin.error(Problem::WrongShape, found, allowed, "give the file those columns")
        })
    }

    /// The seconds in one unit of a column of times. The key `time_unit` of `keys` says so, or the file's header.
    pub fn time_unit_s(&self, column: usize, keys: document::Table<'_>) -> Result<f64> {
        const UNITS: [(&str, f64); 6] =
            [("s", 1.0), ("ms", 1e-3), ("us", 1e-6), ("\u{b5}s", 1e-6), ("\u{3bc}s", 1e-6), ("ns", 1e-9)];
        let Some(written) = self.table.unit(column) else { return keys.require("time_unit", "\"ms\"")?.choice(&UNITS) };
        // No list of spikes is in megaseconds, so `MS` is `ms` in capitals.
        let stated = self.one(&written.to_lowercase(), Dimension::TIME)?;
        match keys.get("time_unit") {
            Some(node) if node.choice(&UNITS)? != stated => {
                let found = format!("{}, but the header of {} says `{written}`", node.found(), self.path.display());
                Err(node.origin().error(
                    Problem::Conflict,
                    found,
                    "one unit",
                    "leave `time_unit` out, or correct the header",
                ))
            }
            _ => Ok(stated),
        }
    }

    /// What turns a column's values into the unit in which `dimension` is held, from the unit in the file's header.
    pub fn in_held_unit(&self, column: usize, dimension: Dimension) -> Result<impl Fn(f64) -> f64 + use<>> {
        let one = self.table.unit(column).map_or(Ok(1.0), |unit| self.one(unit, dimension))?;
        // Dividing by 1000 rounds once, and multiplying by 0.001 twice.
        Ok(move |value: f64| if one < 1.0 { value / one.recip().round() } else { value * one })
    }

    /// The held value of one of a header's units.
    fn one(&self, unit: &str, dimension: Dimension) -> Result<f64> {
        Quantity::parse_as("the unit", &format!("1 {unit}"), dimension).map_err(|error| {
            let found = format!("the header of {} gives the unit `{unit}`", self.path.display());
            self.origin.error(Problem::WrongUnit, found, &error.allowed, "correct the header, or the values' unit")
        })
    }

    /// A cell that numbers one of `count` neurons.
    pub fn index(&self, row: usize, column: usize, count: u32, what: &str) -> Result<u32> {
        let value = self.table.row(row)[column];
        if value.fract() == 0.0 && (0.0..f64::from(count)).contains(&value) {
            return Ok(value as u32);
        }
        Err(self.row_error(row, &format!("has the {what} {value}"), format!("a whole number from 0 to {}", count - 1)))
    }

    pub fn row_error(&self, row: usize, found: &str, allowed: String) -> Diagnostic {
        let place = self.table.line(row).map_or(format!("row {row}"), |line| format!("line {line}"));
        let found = format!("{}, {place}, {found}", self.path.display());
        self.origin.error(Problem::OutOfRange, found, allowed, "correct that row; everything is numbered from 0")
    }

    pub fn shape_error(&self, problem: Problem, allowed: String, remedy: &str) -> Diagnostic {
        let found = format!("{} has the shape {:?}", self.path.display(), self.table.shape);
        self.origin.error(problem, found, allowed, remedy)
    }
}
