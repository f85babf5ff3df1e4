//! The `weights` or `codes` of an explicit projection.

use super::delay::{self, whole_ticks};
use crate::array::Array;
use crate::data_file::DataFile;
use crate::document::{Node, Table};
use crate::{Dimension, Files, Problem, Result};

/// The column of a list that holds each contact's delay.
pub(crate) const DELAY_COLUMN: &str = "delay_ticks";

/// A connection from one member of a population to one of another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    pub source: u32,
    pub target: u32,
    pub weight: f64,
    pub delay_ticks: u32,
}

impl Contact {
    /// What tells one synapse from another.
    fn synapse(&self) -> (u32, u32, u32) {
        (self.source, self.target, self.delay_ticks)
    }
}

/// The contacts in order of source, target and delay, with none twice. The items of a list measure `dimension`.
pub(super) fn read(table: Table<'_>, sizes: [u32; 2], dimension: Dimension, files: &dyn Files) -> Result<Vec<Contact>> {
    let (key, node) = table.one_of(&["weights", "codes"], "\"weights.csv\"")?;
    let ([sources, targets], column) = (sizes.map(|size| size as usize), key.trim_end_matches('s'));
    let layout = table.optional("layout", |node| node.choice(&[("matrix", false), ("list", true)]))?;
    let matrix = format!("a matrix of {sources} sources by {targets} targets");
    if let Some(shape) = table.get("matrix_shape") {
        let given = shape.pair("[sources, targets]", |side| side.integer(0..=u32::MAX))?;
        if given != sizes {
            let found = format!("`{}` was made from a matrix of {} by {}", node.origin().key(), given[0], given[1]);
            return Err(shape.origin().error(
                Problem::WrongShape,
                found,
                matrix,
                "give each source a row, transposing if need be",
            ));
        }
    }
    if node.is_list() {
        if layout == Some(true) {
            return Err(node.error(Problem::Conflict, "a file, for layout = \"list\"", "write it as a matrix"));
        }
        let array = Array::read(node, dimension, files)?;
        if array.shape != [sources, targets] {
            return Err(array.shape_error(matrix, "give each source a list, with a value for each target"));
        }
        return of_matrix(table, &array, targets, files);
    }
    let file = DataFile::load(node, files)?;
    let data = &file.table;
    let fits_matrix = data.shape.len() <= 2 && [data.rows(), data.columns()] == [sources, targets];
    let allowed = format!("{matrix}, or a list of source, target, {column}");
    let is_list = match layout {
        Some(is_list) => is_list,
        None if data.column("source").is_some() => true,
        None if fits_matrix && targets == 3 => {
            let remedy = "it could be either: add layout = \"matrix\" or \"list\"";
            return Err(file.shape_error(Problem::Conflict, allowed, remedy));
        }
        None => data.columns() == 3 && [data.rows(), sources] != [targets, 3],
    };
    if is_list {
        return of_list(&file, (column, dimension), sizes, &delays_of_list(table, &file, node, files)?);
    }
    if !fits_matrix {
        let remedy = "give each source a row, transposing if need be; for a list, add a header or layout = \"list\"";
        return Err(file.shape_error(Problem::WrongShape, allowed, remedy));
    }
    of_matrix(table, &Array::of_file(file, node, dimension)?, targets, files)
}

fn of_matrix(table: Table<'_>, matrix: &Array, targets: usize, files: &dyn Files) -> Result<Vec<Contact>> {
    let delays = delay::read_listed(table, &matrix.shape, files)?;
    let contacts = matrix.values.iter().enumerate().map(|(place, &weight)| Contact {
        source: (place / targets) as u32,
        target: (place % targets) as u32,
        weight,
        delay_ticks: delays.get(place).copied().unwrap_or(0),
    });
    // A plastic weight of zero can still grow.
    let keeps_zeros = table.get("plastic").is_some();
    Ok(contacts.filter(|contact| keeps_zeros || contact.weight != 0.0).collect())
}

/// Each row's delay, from the file's own column or from `delays`.
fn delays_of_list(table: Table<'_>, file: &DataFile, node: &Node, files: &dyn Files) -> Result<Vec<u32>> {
    let data = &file.table;
    let Some(column) = data.column(DELAY_COLUMN) else { return delay::read_listed(table, &[data.rows()], files) };
    if let Some((key, other)) = table.at_most_one_of(&["delay", "delays"])? {
        let found = format!("`{}` is given, and the file has the column `{DELAY_COLUMN}`", other.origin().key());
        return Err(other.origin().error(Problem::Conflict, found, "only one of the two", format!("remove `{key}`")));
    }
    (0..data.rows()).map(|row| whole_ticks(data.row(row)[column], node.origin())).collect()
}

fn of_list(
    file: &DataFile,
    (column, dimension): (&str, Dimension),
    [sources, targets]: [u32; 2],
    delays: &[u32],
) -> Result<Vec<Contact>> {
    let [source, target, weight] = file.columns(["source", "target", column])?;
    let held = file.in_held_unit(weight, dimension)?;
    let contact = |row| {
        Ok(Contact {
            source: file.index(row, source, sources, "source")?,
            target: file.index(row, target, targets, "target")?,
            weight: held(file.table.row(row)[weight]),
            delay_ticks: delays.get(row).copied().unwrap_or(0),
        })
    };
    let mut contacts = (0..file.table.rows()).map(contact).collect::<Result<Vec<_>>>()?;
    contacts.sort_by_key(Contact::synapse);
    Ok(merged(&contacts))
}

/// Adds up the weights of contacts that follow one another and make the same synapse.
pub(crate) fn merged(contacts: &[Contact]) -> Vec<Contact> {
    let repeats = contacts.chunk_by(|a, b| a.synapse() == b.synapse());
    repeats.map(|same| Contact { weight: same.iter().map(|contact| contact.weight).sum(), ..same[0] }).collect()
}
