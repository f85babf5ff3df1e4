//! Event tables as text, read a piece at a time.

use std::io::Read;

use super::columns::{Columns, MAX_COLUMNS, SAMPLE_ROWS};
use super::decoder::{Batch, Decoder, Stored};
use super::text_start::{header, take_size_line, value};
use crate::shared::delimited::{Delimiter, Sheet, is_row, no_numbers, not_a_number};
use crate::shared::notes::Notes;
use crate::shared::number::DecimalMarks;
use crate::shared::options::{Format, ReadOptions};
use crate::shared::span::{Body, Span};
use crate::shared::text::{self, Encoding};
use crate::{Error, Result};

/// The size of a piece, and so the limit on a line and on the lines above the table.
const PIECE_BYTES: u64 = 1 << 18;

pub(crate) fn open(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<Stored> {
    let mut start = Pieces::new(file)?.next()?.unwrap_or_default();
    let sensor = take_size_line(&mut start);
    let sheet = Sheet::find(&start, |cell| value(cell).is_some()).map_err(|lines| no_numbers(&lines))?;
    let (delimiter, first_line, names) = (sheet.delimiter, sheet.first.0, header(&sheet)?);
    let count = names.as_ref().map_or(sheet.columns(), Vec::len);
    if count > MAX_COLUMNS {
        return Err(Error::at(first_line, format!("this row has {count} values, and the limit is {MAX_COLUMNS}")));
    }
    let values = |cells: Vec<&str>| {
        (0..count).map(|at| cells.get(at).and_then(|cell| value(cell)).unwrap_or(f64::NAN)).collect()
    };
    let sample: Vec<Vec<f64>> = sheet.rows().take(SAMPLE_ROWS).map(|row| values(delimiter.split(row.1))).collect();
    let columns = Columns::find(names.as_deref(), count, &sample, 0.0, options, notes)?;
    let layout = Layout {
        delimiter,
        first_line,
        columns,
        count,
        repeatable_lines: sheet.repeatable_lines().into_iter().map(str::to_owned).collect(),
    };
    let file = file.clone();
    let opener = move || -> Result<Box<dyn Decoder>> {
        let (pieces, marks) = (Pieces::new(&file)?, DecimalMarks::default());
        Ok(Box::new(Rows { pieces, layout: layout.clone(), row: vec![0.0; count], marks }))
    };
    Ok(Stored { format: Format::Text, opener: Box::new(opener), sensor })
}

/// A text file in pieces of whole lines.
struct Pieces {
    body: Body,
    encoding: Encoding,
    /// A byte-order mark, and the bytes that are read but not yet decoded.
    bytes: Vec<u8>,
    lines: usize,
}

impl Pieces {
    fn new(file: &Span) -> Result<Self> {
        let (encoding, mark) = Encoding::of(&file.head(4)?);
        Ok(Self { body: file.after(mark as u64).open()?, encoding, bytes: encoding.mark().to_vec(), lines: 0 })
    }

    fn next(&mut self) -> Result<Option<String>> {
        let mark = self.encoding.mark().len();
        let is_last = self.body.by_ref().take(PIECE_BYTES).read_to_end(&mut self.bytes)? < PIECE_BYTES as usize;
        if self.bytes.len() == mark {
            return Ok(None);
        }
        let too_long =
            || Error::at(self.lines + 1, format!("the line is longer than the limit of {PIECE_BYTES} bytes"));
        let end = if is_last { self.bytes.len() } else { self.last_line_end().ok_or_else(too_long)? };
        let moved = |error: Error| Error { line: error.line.map(|line| line + self.lines), ..error };
        let piece = text::decode(&self.bytes[..end]).map_err(moved)?.into_owned();
        self.bytes.drain(mark..end);
        self.lines += piece.bytes().filter(|&byte| byte == b'\n').count();
        Ok(Some(piece))
    }

    /// A carriage return at the very end may be half of a line ending, so the last unit is not looked at.
    fn last_line_end(&self) -> Option<usize> {
        let size = self.encoding.unit_bytes();
        let unit = |at: usize| {
            self.encoding.units(&self.bytes[at * size..]).next().and_then(|unit| char::from_u32(unit.into()))
        };
        let ends_line = |&at: &usize| unit(at) == Some('\n') || unit(at) == Some('\r') && unit(at + 1) != Some('\n');
        (0..self.bytes.len() / size - 1).rfind(ends_line).map(|at| (at + 1) * size)
    }
}

/// What the start of a table tells of all its rows.
#[derive(Clone)]
struct Layout {
    delimiter: Delimiter,
    first_line: usize,
    columns: Columns,
    /// The cells in a row.
    count: usize,
    repeatable_lines: Vec<String>,
}

struct Rows {
    pieces: Pieces,
    layout: Layout,
    row: Vec<f64>,
    marks: DecimalMarks,
}

impl Rows {
    fn read_row(&mut self, line: usize, text: &str, batch: &mut Batch) -> Result<()> {
        let Layout { delimiter, first_line, columns, count, .. } = self.layout;
        let cells = delimiter.split(text);
        // Unused cells at the end of a row may be empty, as long as their delimiters are there.
        let is_whole = cells.len() == count || cells.len() < count && delimiter.slots(text) >= count;
        if !is_whole {
            let found = cells.len();
            return Err(Error::at(line, format!("this row has {found} values, but line {first_line} has {count}")));
        }
        for column in columns.used() {
            let cell = cells.get(column).copied().unwrap_or_default();
            self.row[column] = value(cell).ok_or_else(|| not_a_number(line, cell))?;
            self.marks.note(line, cell);
        }
        columns.push(&self.row, batch).map_err(|message| Error::at(line, message))
    }
}

impl Decoder for Rows {
    fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let next_line = self.pieces.lines + 1;
        let Some(piece) = self.pieces.next()? else { return self.marks.check(self.layout.delimiter).map(|()| false) };
        for (line, text) in (next_line..).zip(piece.lines()) {
            let is_repeat = || self.layout.repeatable_lines.iter().any(|above| above == text.trim());
            if line >= self.layout.first_line && is_row(text) && !is_repeat() {
                self.read_row(line, text, batch)?;
            }
        }
        Ok(true)
    }
}
