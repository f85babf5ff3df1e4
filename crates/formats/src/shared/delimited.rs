//! Finds the delimiter, the header and the rows of numbers in CSV and its kin.
//!
//! A record is one line. The `csv` crate can't serve here: it neither detects a dialect nor splits at runs of spaces.

use crate::shared::error::quote;
use crate::{Error, Result};

/// The most lines of titles and comments above the numbers.
const MAX_LINES_ABOVE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiter {
    Char(char),
    Spaces,
}

impl Delimiter {
    /// A line's cells, trimmed and unquoted, without the empty ones at its end.
    pub(crate) fn split(self, line: &str) -> Vec<&str> {
        let ends_cell = |c: char| match self {
            Self::Char(delimiter) => c == delimiter,
            Self::Spaces => c.is_whitespace(),
        };
        let mut cells = Vec::new();
        let mut rest = Some(line);
        while let Some(text) = rest {
            let text = text.trim_start_matches(|c: char| c.is_whitespace() && self != Self::Char(c));
            let quoted = quoted_length(text);
            let end = text[quoted..].char_indices().find(|&(_, c)| ends_cell(c));
            let cell = end.map_or(text, |(at, _)| &text[..quoted + at]).trim_end();
            cells.push(if quoted > 0 && cell.len() == quoted { cell[1..quoted - 1].trim() } else { cell });
            rest = end.map(|(at, c)| &text[quoted + at + c.len_utf8()..]);
        }
        while cells.last().is_some_and(|cell| cell.is_empty()) {
            cells.pop();
        }
        cells
    }

    /// The delimiter that makes a line all numbers, or else the likeliest one.
    fn of(line: &str, is_number: fn(&str) -> bool) -> Self {
        let present = [';', '\t', '|', ','].into_iter().filter(|&c| line.trim().contains(c)).map(Self::Char);
        let spaces = line.trim().contains(char::is_whitespace).then_some(Self::Spaces);
        let mut candidates = present.chain(spaces);
        let all_numbers =
            |delimiter: &Self| delimiter.split(line).iter().all(|cell| cell.is_empty() || is_number(cell));
        candidates.clone().find(all_numbers).or_else(|| candidates.next()).unwrap_or(Self::Char(','))
    }
}

/// The length of the quoted string that starts `text`, or 0. A doubled quote stands for one.
fn quoted_length(text: &str) -> usize {
    let mut end = 0;
    while let Some(close) = text[end..].strip_prefix('"').and_then(|inside| inside.find('"')) {
        end += close + 2;
    }
    end
}

/// A line's number, counted from 1, and its text.
pub(crate) type Line<'a> = (usize, &'a str);

/// A text split into the lines above its numbers, and the rest.
pub(crate) struct Sheet<'a> {
    text: &'a str,
    pub(crate) delimiter: Delimiter,
    /// Titles, comments and the header.
    pub(crate) above: Vec<Line<'a>>,
    /// The first row of numbers.
    pub(crate) first: Line<'a>,
}

impl<'a> Sheet<'a> {
    /// Finds the first line on which most cells are numbers. Gives the lines that it saw if there is none.
    pub(crate) fn find(text: &'a str, is_number: fn(&str) -> bool) -> std::result::Result<Self, Vec<Line<'a>>> {
        let mut above = Vec::new();
        for line in filled_lines(text).take(MAX_LINES_ABOVE + 1) {
            let delimiter = Delimiter::of(line.1, is_number);
            let cells: Vec<_> = delimiter.split(line.1).into_iter().filter(|cell| !cell.is_empty()).collect();
            if !is_comment(line.1) && 2 * cells.iter().filter(|cell| is_number(cell)).count() > cells.len() {
                return Ok(Self { text, delimiter, above, first: line });
            }
            above.push(line);
        }
        Err(above)
    }

    /// The lines from the first row of numbers on, without comments and empty rows.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        filled_lines(self.text).skip(self.above.len()).filter(|line| !is_comment(line.1))
    }

    /// The cells of the first row of numbers.
    pub(crate) fn columns(&self) -> usize {
        self.delimiter.split(self.first.1).len()
    }

    /// The names of the columns, from the line above the numbers. A damaged first row never passes as a title.
    pub(crate) fn header(&self, is_number: fn(&str) -> bool) -> Result<Option<Vec<String>>> {
        let columns = self.columns();
        let Some(&(line, text)) = self.above.iter().rfind(|line| !is_comment(line.1)) else {
            // NumPy writes its header as a comment.
            let names = self.above.last().map(|line| self.names(line.1.trim_start().trim_start_matches('#')));
            return Ok(names.filter(|names| columns > 1 && names.len() == columns));
        };
        let names = self.names(text);
        let numeric = |name: &String| is_number(name) || starts_as_number(name);
        if names.first().is_some_and(numeric) || names.len() == columns && names.iter().any(|name| is_number(name)) {
            let bad = names.iter().find(|name| !is_number(name)).map_or(text, String::as_str);
            return Err(not_a_number(line, bad));
        }
        if let Some(gap) = names.iter().find(|name| marks_a_gap(name)) {
            return Err(not_a_number(line, gap));
        }
        if names.len() == columns {
            Ok(Some(names))
        } else if names.len() == 1 || self.delimiter == Delimiter::Spaces {
            Ok(None)
        } else {
            let (found, first) = (names.len(), self.first.0);
            let advice = "fill in what is missing or, if this is a title, start it with #";
            Err(Error::at(line, format!("the header names {found} columns, but line {first} has {columns}; {advice}")))
        }
    }

    pub(crate) fn names(&self, line: &str) -> Vec<String> {
        self.delimiter.split(line).into_iter().map(|name| name.replace("\"\"", "\"")).collect()
    }
}

pub(crate) fn not_a_number(line: usize, cell: &str) -> Error {
    Error::at(line, if cell.is_empty() { "a cell is empty".into() } else { format!("{} is not a number", quote(cell)) })
}

pub(crate) fn no_numbers(lines: &[Line]) -> Error {
    match lines.iter().find(|line| starts_as_number(line.1)).or(lines.last()) {
        Some(&(line, text)) => Error::at(line, format!("the file has no row of numbers; found {}", quote(text))),
        None => Error::new("the file is empty"),
    }
}

fn starts_as_number(text: &str) -> bool {
    text.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// How spreadsheets show a value that they could not work out.
const FAULTS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

/// Whether a cell stands for a missing value, and so is no column's name.
fn marks_a_gap(cell: &str) -> bool {
    FAULTS.contains(&cell) || matches!(cell, "n/a" | "N/A" | "NA" | "null" | "NULL" | "None")
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !FAULTS.iter().any(|fault| line.starts_with(fault))
}

/// Whether a line holds more than delimiters.
fn is_filled(line: &str) -> bool {
    !line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\u{1a}'))
}

fn filled_lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    (1..).zip(text.lines()).filter(|(_, line)| is_filled(line))
}

/// Whether a line below the header is neither empty nor a comment.
pub(crate) fn is_row(line: &str) -> bool {
    is_filled(line) && !is_comment(line)
}
