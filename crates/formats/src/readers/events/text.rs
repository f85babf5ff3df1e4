//! Event tables as text, read a piece at a time.

use std::io::Read;

use super::columns::{Columns, MAX_COLUMNS, SAMPLE_ROWS};
use super::decoder::{Batch, Decoder, Sensor, Stored};
use crate::shared::delimited::{Delimiter, Sheet, is_row, no_numbers, not_a_number};
use crate::shared::notes::Notes;
use crate::shared::number::{self, DecimalMarks};
use crate::shared::options::{Format, ReadOptions};
use crate::shared::span::{Body, Span};
use crate::shared::text::{self, Encoding};
use crate::{Error, Result};

/// The size of a piece, and so the limit on a line and on the lines above the table.
const PIECE_BYTES: u64 = 1 << 18;

pub(crate) fn open(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<Stored> {
    let mut start = Pieces::new(file)?.next()?.unwrap_or_default();
    let sensor = take_size_line(&mut start);
    let sheet = Sheet::find(&start, is_value).map_err(|lines| no_numbers(&lines))?;
    let (delimiter, first_line, count) = (sheet.delimiter, sheet.first.0, sheet.columns());
    if count > MAX_COLUMNS {
        return Err(Error::at(first_line, format!("this row has {count} values, and the limit is {MAX_COLUMNS}")));
    }
    let rows = sheet.rows().take(SAMPLE_ROWS).map(|row| delimiter.split(row.1)).filter(|cells| cells.len() == count);
    let sample: Vec<Vec<f64>> =
        rows.map(|cells| cells.iter().map(|cell| value(cell).unwrap_or(f64::NAN)).collect()).collect();
    let columns = Columns::find(header(&sheet)?.as_deref(), count, &sample, options, notes)?;
    let file = file.clone();
    let opener = move || -> Result<Box<dyn Decoder>> {
        let (pieces, marks) = (Pieces::new(&file)?, DecimalMarks::default());
        Ok(Box::new(Rows { pieces, delimiter, first_line, columns, row: vec![0.0; count], marks }))
    };
    Ok(Stored { format: Format::Text, opener: Box::new(opener), sensor })
}

fn value(cell: &str) -> Option<f64> {
    let is = |words: [&str; 2]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    number::parse(cell).or_else(|| is(["true", "on"]).then_some(1.0)).or_else(|| is(["false", "off"]).then_some(0.0))
}

/// `on` in small letters is a column's name too, so it doesn't mark a row as data.
fn is_value(cell: &str) -> bool {
    !cell.eq_ignore_ascii_case("on") && value(cell).is_some()
}

/// Among spaces, a unit in brackets belongs to the name before it: `t [us] x y p`.
fn header(sheet: &Sheet) -> Result<Option<Vec<String>>> {
    let joined = || {
        let line = sheet.above.last().filter(|_| sheet.delimiter == Delimiter::Spaces)?.1;
        let names = sheet.names(&line.trim_start_matches(['#', '%', ' ']).replace(" [", "[").replace(" (", "("));
        (names.len() == sheet.columns()).then_some(names)
    };
    // Above columns split by spaces, a title may have as many words as there are columns.
    let is_header = |names: &Vec<String>| {
        sheet.delimiter != Delimiter::Spaces
            || names.iter().filter_map(|name| crate::shared::roles::role(name)).count() > 1
    };
    Ok(sheet.header(is_value)?.or_else(joined).filter(is_header))
}

/// Some tools start the file with `width height`. This blanks such a line.
fn take_size_line(text: &mut String) -> Option<Sensor> {
    let mut lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let ([width, height], [_, _, _, _]) = (&lines.next()?[..], &lines.next()?[..]) else { return None };
    let sensor = Sensor::Stated(width.parse().ok()?, height.parse().ok()?);
    text.replace_range(..text.find('\n')?, "");
    Some(sensor)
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

struct Rows {
    pieces: Pieces,
    delimiter: Delimiter,
    first_line: usize,
    columns: Columns,
    row: Vec<f64>,
    marks: DecimalMarks,
}

impl Rows {
    fn read_row(&mut self, line: usize, text: &str, batch: &mut Batch) -> Result<()> {
        let cells = self.delimiter.split(text);
        if cells.len() != self.row.len() {
            let (found, first, needed) = (cells.len(), self.first_line, self.row.len());
            return Err(Error::at(line, format!("this row has {found} values, but line {first} has {needed}")));
        }
        for column in self.columns.used() {
            self.row[column] = value(cells[column]).ok_or_else(|| not_a_number(line, cells[column]))?;
            self.marks.note(line, cells[column]);
        }
        self.columns.push(&self.row, batch).map_err(|message| Error::at(line, message))
    }
}

impl Decoder for Rows {
    fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let next_line = self.pieces.lines + 1;
        let Some(piece) = self.pieces.next()? else { return self.marks.check(self.delimiter).map(|()| false) };
        for (line, text) in (next_line..).zip(piece.lines()) {
            if line >= self.first_line && is_row(text) {
                self.read_row(line, text, batch)?;
            }
        }
        Ok(true)
    }
}
