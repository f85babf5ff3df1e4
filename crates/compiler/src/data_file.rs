//! CSV and `.npy` files that a firmware names.

use std::path::PathBuf;

use spikewright_formats::table::Table;
use spikewright_formats::text::MAX_FILE_BYTES;

use crate::document::{Node, Origin};
use crate::{Diagnostic, Files, Problem, Result, files};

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
