//! Finds the names of a block's columns among the lines above it, and a row of units below them.

use super::cells::{
    COMMENT_MARKS, Delimiter, Line, is_comment, marks_a_gap, not_a_number, number_the_columns, starts_as_number,
};
use super::sheet::Sheet;
use crate::shared::error::quote;
use crate::shared::units::{Suffix, is_time_unit, stated_unit};
use crate::{Error, Result};

const MOST_UNIT_ROWS: usize = 2;
/// What may stand next to a word of a title.
const TITLE_MARKS: [char; 5] = [',', ';', ':', '.', '"'];

/// Tells whether the names of the columns of numbers are those that a reader looks for.
type Recogniser = fn(&[String]) -> bool;

#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub line: usize,
    /// A name for every column, with any unit from the row below as in `time [ms]`.
    pub names: Vec<String>,
    /// The reader doesn't know these names, and they may be the words of a title or a comment.
    pub may_be_prose: bool,
}

impl Sheet<'_> {
    /// The columns' names. A damaged first row never passes as a title.
    pub fn header(&self, is_known: Recogniser) -> Result<Option<Header>> {
        let last_plain = self.above.iter().rposition(|line| !is_comment(line.1));
        let end_of_plain = last_plain.map_or(0, |at| at + 1);
        // Names that the reader doesn't know count if a row of units under them starts with a unit of time.
        let mut above_time_unit = None;
        // NumPy writes its header as a comment, so the comments below the last plain line count too.
        for at in (end_of_plain.saturating_sub(1 + MOST_UNIT_ROWS)..self.above.len()).rev() {
            let Some(names) = self.names_in(self.above[at].1, is_known) else { continue };
            let below = self.above[at + 1..].iter().take(MOST_UNIT_ROWS);
            let units: Vec<_> = below.map_while(|line| self.units_in(line.1, is_known)).collect();
            let (is_last, is_wanted) = (at + 1 + units.len() >= end_of_plain, is_known(&self.of_numbers(&names)));
            let starts_with_time = units.first().is_some_and(|units| is_time_unit(&units[self.numeric[0]]));
            let header = || Header { line: self.above[at].0, names: with_units(names, &units), may_be_prose: false };
            if is_wanted && is_last {
                return Ok(Some(header()));
            } else if is_wanted && at + 2 == end_of_plain && above_time_unit.is_none() {
                return Err(self.stray_line(self.above[at + 1]));
            } else if starts_with_time && is_last {
                above_time_unit = above_time_unit.or_else(|| Some(header()));
            }
        }
        if above_time_unit.is_some() {
            return Ok(above_time_unit);
        }
        match (last_plain, self.above.last()) {
            (Some(at), _) => self.unknown_header(self.above[at], is_known),
            (None, Some(&(line, text))) if self.columns() > 1 => {
                Ok(self.names_in(text, is_known).map(|names| Header { line, names, may_be_prose: true }))
            }
            (None, _) => Ok(None),
        }
    }

    /// A line's cells as names.
    pub fn names(&self, line: &str) -> Vec<String> {
        self.delimiter.split(line).into_iter().map(|name| name.replace("\"\"", "\"")).collect()
    }

    /// The names of the columns of numbers.
    pub fn of_numbers(&self, names: &[String]) -> Vec<String> {
        self.numeric.iter().filter_map(|&column| names.get(column).cloned()).collect()
    }

    /// A line right above the numbers, with no names that the reader knows: a header all the same, a title, or a fault.
    fn unknown_header(&self, (line, text): Line, is_known: Recogniser) -> Result<Option<Header>> {
        let (cells, names) = (self.names(text), self.names_in(text, |_| false));
        let is_sentence =
            text.split_whitespace().filter(|word| is_long_word(word.trim_matches(TITLE_MARKS))).count() > 1;
        if names.is_none() && is_sentence && !is_known(&cells) {
            return Ok(None);
        }
        let is_number = |cell: &String| (self.is_number)(cell);
        let starts_as_row = cells.first().is_some_and(|cell| is_number(cell) || starts_as_number(cell));
        let has_numbers = names.as_ref().is_some_and(|names| self.of_numbers(names).iter().any(is_number));
        // Among spaces, a title such as `Report for 2024` may have as many words as there are columns.
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        let is_title = is_sentence && self.delimiter == Delimiter::Spaces && !self.has_row_labels;
        let is_damaged = has_numbers && !is_title || 2 * numbers > cells.len();
        let is_row = starts_as_row || is_damaged || cells.iter().any(|cell| marks_a_gap(cell));
        if is_row && !number_the_columns(&cells) {
            return Err(self.stray_line((line, text)));
        }
        match names {
            Some(names) => Ok(Some(Header { line, names, may_be_prose: self.delimiter == Delimiter::Spaces })),
            None if cells.len() == 1 || self.delimiter == Delimiter::Spaces => Ok(None),
            None => {
                let (found, first, columns) = (cells.len(), self.first.0, self.columns());
                let advice = "fill in what is missing or, if this is a title, start it with #";
                let fault = format!("the header names {found} columns, but line {first} has {columns}; {advice}");
                Err(Error::at(line, fault))
            }
        }
    }

    /// The error for a line that stands where the first row should.
    fn stray_line(&self, (line, text): Line) -> Error {
        let cells = self.delimiter.split(text);
        match self.numeric.iter().filter_map(|&column| cells.get(column)).find(|cell| !(self.is_number)(cell)) {
            Some(cell) => not_a_number(line, cell),
            None => Error::at(line, format!("{} is no whole row of {} values", quote(text), self.columns())),
        }
    }

    /// A line as a name for each column. Names that the reader knows may be split in another way than the rows are.
    fn names_in(&self, line: &str, is_known: Recogniser) -> Option<Vec<String>> {
        // East Asian keyboards type wide brackets.
        let line = &uncommented(line).replace('（', " (").replace('）', ")");
        let split_at = |delimiter: Delimiter| {
            let plain = || delimiter.split(line).into_iter().map(str::to_owned).collect();
            self.fitted(delimiter.split_outside_brackets(line)).or_else(|| self.fitted(plain()))
        };
        let other = || Delimiter::all_in(line).filter_map(split_at).find(|names| is_known(&self.of_numbers(names)));
        let names = split_at(self.delimiter).or_else(other)?;
        Some(names.iter().map(|name| name.replace("\"\"", "\"")).collect())
    }

    /// Cells as one for each column, if their number allows that.
    fn fitted(&self, mut cells: Vec<String>) -> Option<Vec<String>> {
        let columns = self.columns();
        if self.has_settings_beside_header {
            cells.truncate(columns);
        }
        if self.has_row_labels && cells.len() + 1 == columns && !cells.first()?.is_empty() {
            cells.insert(0, String::new());
        }
        let fits = (self.least_cells()..=self.slots.max(columns)).contains(&cells.len());
        cells.resize(cells.len().max(columns), String::new());
        fits.then_some(cells)
    }

    /// A line as a unit for each column, which is empty where there is none.
    fn units_in(&self, line: &str, is_known: Recogniser) -> Option<Vec<String>> {
        let mut cells = self.names(uncommented(line));
        if self.delimiter != Delimiter::Spaces && cells.len() + usize::from(self.has_row_labels) < self.columns() {
            cells.resize(self.columns(), String::new());
        }
        let padded = || self.fitted([cells.clone(), vec![String::new()]].concat());
        let cells = self.fitted(cells.clone()).or_else(|| padded().filter(|_| self.delimiter != Delimiter::Spaces))?;
        let in_block = self.of_numbers(&cells);
        let stated: Vec<&str> = in_block.iter().filter_map(|cell| stated_unit(cell)).collect();
        let known = stated.iter().filter(|unit| Suffix::of_header(unit).is_some()).count();
        let is_units = known == stated.len() || known > 0 && !is_comment(line);
        let is_other = is_known(&in_block) || stated.iter().any(|cell| (self.is_number)(cell));
        (is_units && !is_other)
            .then(|| cells.iter().map(|cell| stated_unit(cell).unwrap_or_default().to_owned()).collect())
    }
}

fn uncommented(line: &str) -> &str {
    if is_comment(line) { line.trim_start().trim_start_matches(COMMENT_MARKS) } else { line }
}

fn is_long_word(cell: &str) -> bool {
    cell.len() >= 3 && cell.chars().all(char::is_alphabetic)
}

/// Where several rows give a column a unit, the lowest counts.
fn with_units(mut names: Vec<String>, rows: &[Vec<String>]) -> Vec<String> {
    for (column, name) in names.iter_mut().enumerate() {
        if let Some(unit) = rows.iter().filter_map(|units| units.get(column)).rfind(|unit| !unit.is_empty()) {
            *name = format!("{name} [{unit}]");
        }
    }
    names
}
