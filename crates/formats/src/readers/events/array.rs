//! Event tables in NumPy and HDF5 files: records with named fields, rows of plain numbers, or an array for each column.

use std::io::Read;
use std::sync::Arc;

use super::columns::{Columns, MAX_COLUMNS, SAMPLE_ROWS};
use super::decoder::{BATCH_EVENTS, Batch, Decoder, Opener};
use crate::shared::array::{Array, Scalar};
use crate::shared::event::MAX_EVENTS;
use crate::shared::notes::Notes;
use crate::shared::options::ReadOptions;
use crate::{Error, Result};

/// Opens arrays that lie side by side as one table. `names` are the columns', unless there is just one array.
/// `time_offset` is added to every time, in the times' own unit.
pub(crate) fn open(
    arrays: Vec<Array>,
    names: Option<Vec<String>>,
    time_offset: f64,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Opener> {
    let table = Arc::new(Table::new(arrays)?);
    let mut first = Rows::new(&table)?;
    let sample = (0..table.rows.min(SAMPLE_ROWS as u64)).map(|_| first.next().map(<[f64]>::to_vec));
    let sample = sample.collect::<Result<Vec<_>>>()?;
    let header = names.or_else(|| table.parts[0].array.names.clone());
    if header.as_ref().is_some_and(|names| names.len() != table.columns) {
        return Err(Error::new("the arrays of an event table must each be one plain column"));
    }
    let columns = Columns::find(header.as_deref(), table.columns, &sample, time_offset, options, notes)?;
    Ok(Box::new(move || Ok(Box::new(Reader { rows: Rows::new(&table)?, columns }))))
}

/// An array with its events along the first axis. MATLAB, and `numpy.array([t, x, y, p])`, put them along the second.
pub(crate) fn with_events_in_rows(array: Array) -> Array {
    match array.shape[..] {
        [1..=4, length] if length > MAX_COLUMNS as u64 => array.transposed(),
        _ => array,
    }
}

/// Columns that are stored row by row, from some byte of an array on.
struct Part {
    array: Array,
    start: u64,
    scalars: Vec<Scalar>,
}

struct Table {
    parts: Vec<Part>,
    rows: u64,
    columns: usize,
}

impl Table {
    fn new(arrays: Vec<Array>) -> Result<Self> {
        let rows = arrays[0].shape.first().copied().unwrap_or(0);
        let mut parts = Vec::new();
        for array in arrays {
            match array.shape[..] {
                [length] if length == rows && rows <= MAX_EVENTS => {
                    parts.push(Part { scalars: array.scalars.clone(), start: 0, array })
                }
                [length, columns @ 1..=u64::MAX]
                    if length == rows
                        && rows <= MAX_EVENTS
                        && columns <= MAX_COLUMNS as u64
                        && array.names.is_none() =>
                {
                    let (streams, each) = if array.fortran_order { (columns, 1) } else { (1, columns) };
                    let scalar = array.scalars[0];
                    parts.extend((0..streams).map(|column| Part {
                        array: array.clone(),
                        start: column * rows * scalar.bytes as u64,
                        scalars: vec![scalar; each as usize],
                    }));
                }
                _ => {
                    return Err(Error::new(format!(
                        "an array of shape {:?} is neither frames (three axes) nor a table of {rows} events, one a row; \
                         the limits are {MAX_EVENTS} rows and {MAX_COLUMNS} columns",
                        array.shape
                    )));
                }
            }
        }
        let columns = parts.iter().map(|part| part.scalars.len()).sum();
        if columns > MAX_COLUMNS {
            return Err(Error::new(format!("the table has {columns} columns, and the limit is {MAX_COLUMNS}")));
        }
        Ok(Self { parts, rows, columns })
    }
}

struct Rows {
    table: Arc<Table>,
    streams: Vec<Box<dyn Read + Send>>,
    read: u64,
    bytes: Vec<u8>,
    row: Vec<f64>,
}

impl Rows {
    fn new(table: &Arc<Table>) -> Result<Self> {
        let streams = table.parts.iter().map(|part| part.array.store.bytes_from(part.start)).collect::<Result<_>>()?;
        Ok(Self { table: Arc::clone(table), streams, read: 0, bytes: Vec::new(), row: Vec::new() })
    }

    fn next(&mut self) -> Result<&[f64]> {
        self.row.clear();
        for (part, stream) in self.table.parts.iter().zip(&mut self.streams) {
            self.bytes.resize(part.scalars.iter().map(|scalar| scalar.bytes).sum(), 0);
            stream.read_exact(&mut self.bytes)?;
            let mut rest = &self.bytes[..];
            for scalar in &part.scalars {
                self.row.push(scalar.value(&rest[..scalar.bytes]));
                rest = &rest[scalar.bytes..];
            }
        }
        self.read += 1;
        Ok(&self.row)
    }
}

struct Reader {
    rows: Rows,
    columns: Columns,
}

impl Decoder for Reader {
    fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let rows = self.rows.read..self.rows.table.rows.min(self.rows.read + BATCH_EVENTS as u64);
        for index in rows.clone() {
            self.columns
                .push(self.rows.next()?, batch)
                .map_err(|message| Error::new(format!("in row {index}, {message}")))?;
        }
        Ok(!rows.is_empty())
    }
}
