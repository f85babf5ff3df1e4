//! A data set's list: a CSV file with the columns `file` and `label`.

use std::path::Path;

use crate::shared::delimited::{Delimiter, is_row};
use crate::shared::error::quote;
use crate::shared::{number, text};
use crate::{Error, Result};

const FILE_NAMES: [&str; 6] = ["file", "path", "filename", "file_name", "recording", "sample"];
const LABEL_NAMES: [&str; 3] = ["label", "class", "target"];
const DELIMITERS: [Delimiter; 5] =
    [Delimiter::Char(','), Delimiter::Char(';'), Delimiter::Char('\t'), Delimiter::Char('|'), Delimiter::Spaces];
/// The most lines of titles and comments above the header.
const MOST_LINES_ABOVE: usize = 1000;

/// One row of the list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Labelled {
    /// Its line, counted from 1.
    pub line: usize,
    /// The sample's path as it is written.
    pub file: String,
    /// The sample's class, counted from 0.
    pub label: u32,
}

/// Reads the list, which has at least one row. Other columns, titles, comments and empty rows are passed over.
pub fn read(path: &Path) -> Result<Vec<Labelled>> {
    parse(&text::read(path)?).map_err(|error| error.in_file(path))
}

fn parse(text: &str) -> Result<Vec<Labelled>> {
    let header =
        (1..).zip(text.lines()).take(MOST_LINES_ABOVE).find_map(|(line, text)| Some((line, Header::of(text)?)));
    let Some((above, header)) = header else {
        return Err(Error::new(
            "no line names the columns `file` and `label`; start the file with the line file,label",
        ));
    };
    let rows = (1..).zip(text.lines()).skip(above).filter(|(_, text)| is_row(text));
    let rows = rows.map(|(line, text)| header.row(line, text)).collect::<Result<Vec<_>>>()?;
    if rows.is_empty() { Err(Error::at(above, "no sample follows the header")) } else { Ok(rows) }
}

struct Header {
    delimiter: Delimiter,
    columns: usize,
    file: usize,
    label: usize,
}

impl Header {
    fn of(line: &str) -> Option<Self> {
        // NumPy writes its header as a comment, but a comment in words is no header.
        let names = line.strip_prefix('#').filter(|names| names.split_whitespace().count() <= 2).unwrap_or(line);
        DELIMITERS.into_iter().find_map(|delimiter| {
            let cells = delimiter.split(names);
            let place = |name: &&str| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
            let (file, label) = (FILE_NAMES.iter().find_map(place)?, LABEL_NAMES.iter().find_map(place)?);
            let is_a_title = delimiter == Delimiter::Spaces && cells.len() > 2;
            (!is_a_title).then_some(Self { delimiter, columns: cells.len(), file, label })
        })
    }

    fn row(&self, line: usize, text: &str) -> Result<Labelled> {
        let cells = self.delimiter.split(text);
        if cells.len() > self.columns {
            let (found, columns) = (cells.len(), self.columns);
            return Err(Error::at(
                line,
                format!("this row has {found} cells, and the header {columns}; put a name in quotes"),
            ));
        }
        let cell = |place: usize, what| {
            cells
                .get(place)
                .filter(|cell| !cell.is_empty())
                .ok_or_else(|| Error::at(line, format!("the {what} is missing")))
        };
        let (file, label) = (cell(self.file, "file")?, cell(self.label, "label")?);
        match number::parse(label).filter(|&value| value == f64::from(value as u32)) {
            Some(value) => Ok(Labelled { line, file: file.replace("\"\"", "\""), label: value as u32 }),
            None => {
                let remedy = "give the number of the class's output neuron, from 0";
                Err(Error::at(line, format!("the label {} is no whole number; {remedy}", quote(label))))
            }
        }
    }
}
