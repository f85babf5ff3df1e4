//! Finds the block of numbers in a text.
//!
//! Titles and an instrument's settings may hold numbers too, so the rows far down decide which columns belong to the
//! block. It starts at the first line that has numbers, and no words, in those columns.

use super::cells::{Delimiter, Line, filled_lines, is_comment, marks_a_gap, number_the_columns};

/// The most lines of titles, settings and comments above the numbers.
const MAX_LINES_ABOVE: usize = 1000;
/// The rows that decide which columns hold numbers.
const DECIDING_ROWS: usize = 16;
/// Each channel may have its own settings to its left, and takes about six columns with them.
const SETTINGS_WITHIN_COLUMNS: usize = 64;
/// So many of the lines above the numbers may come again below, as where files were joined.
const REPEATABLE_LINES: usize = 8;

/// A text split into the lines above its numbers, and the rest.
pub(crate) struct Sheet<'a> {
    text: &'a str,
    pub(super) is_number: fn(&str) -> bool,
    pub delimiter: Delimiter,
    /// Titles, comments, settings and the header.
    pub above: Vec<Line<'a>>,
    /// The first row of numbers.
    pub first: Line<'a>,
    /// The columns of the block, in order. The others are empty or hold text.
    pub numeric: Vec<usize>,
    /// The most cells that a row was seen to have room for.
    pub(super) slots: usize,
    /// Whether each row starts with a label, for which the header may have no cell. R writes tables so.
    pub has_row_labels: bool,
    /// Whether the header's lines go on to the right with an instrument's settings.
    pub has_settings_beside_header: bool,
}

impl<'a> Sheet<'a> {
    /// Finds the block. Gives the lines that it saw if there is none.
    pub fn find(text: &'a str, is_number: fn(&str) -> bool) -> Result<Self, Vec<Line<'a>>> {
        let mut lines: Vec<Line> = filled_lines(text).take(MAX_LINES_ABOVE + DECIDING_ROWS).collect();
        let Some((delimiter, deciding)) = deciding_rows(&lines, is_number) else { return Err(lines) };
        let rows: Vec<Vec<&str>> = deciding.iter().map(|row| delimiter.split(row)).collect();
        let holds_number = |cells: &[&str], column: usize| cells.get(column).is_some_and(|cell| is_number(cell));
        let count = |rows: &[Vec<&str>], column| rows.iter().filter(|cells| holds_number(cells, column)).count();
        let without_settings = |columns: Vec<usize>| -> Vec<usize> {
            let is_setting = |&column: &usize| stands_apart(&columns, column) && count(&rows, column) < rows.len();
            columns.iter().copied().filter(|column| !is_setting(column)).collect()
        };
        // Under a long list of settings, a short block may be the lesser part of these rows.
        let is_numeric =
            |&column: &usize| 2 * count(&rows, column) >= rows.len() || count(&rows[..rows.len().min(2)], column) == 2;
        let block = without_settings((0..rows.iter().map(Vec::len).max().unwrap_or(0)).filter(is_numeric).collect());
        let starts_block =
            |line: &Line| !is_comment(line.1) && is_first_row(&delimiter.split(line.1), &block, is_number);
        let Some(at) = lines.iter().position(starts_block) else { return Err(lines) };
        let first = lines[at];
        lines.truncate(at);
        // A column that ends early is missing from the deciding rows.
        let cells = delimiter.split(first.1);
        let mut numeric: Vec<usize> = (0..cells.len()).filter(|&at| holds_number(&cells, at)).chain(block).collect();
        numeric.sort_unstable();
        numeric.dedup();
        let numeric = without_settings(numeric);
        let has_quoted_label = first.1.trim().starts_with('"') && !first.1.trim().ends_with('"');
        Ok(Self {
            text,
            is_number,
            delimiter,
            above: lines,
            first,
            slots: delimiter.slots(first.1).max(delimiter.slots(deciding[0])),
            has_row_labels: has_quoted_label || numeric.first() != Some(&0),
            has_settings_beside_header: false,
            numeric,
        })
    }

    /// The lines from the first row of numbers on, without comments, empty rows and repeats of the header.
    pub fn rows(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        let repeatable = self.repeatable_lines();
        self.lines_below().filter(move |line| !repeatable.contains(&line.1.trim()))
    }

    /// Whether the header comes again among the rows.
    pub fn repeats_header(&self) -> bool {
        let repeatable = self.repeatable_lines();
        self.lines_below().any(|line| repeatable.contains(&line.1.trim()))
    }

    /// The header and the titles, trimmed.
    pub fn repeatable_lines(&self) -> Vec<&'a str> {
        self.above.iter().rev().take(REPEATABLE_LINES).map(|line| line.1.trim()).collect()
    }

    fn lines_below(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        filled_lines(self.text).skip(self.above.len()).filter(|line| !is_comment(line.1))
    }

    /// The cells of a whole row, without empty ones at its end.
    pub fn columns(&self) -> usize {
        self.delimiter.split(self.first.1).len().max(self.least_cells())
    }

    /// The cells that a row needs to reach the last column of numbers.
    pub fn least_cells(&self) -> usize {
        self.numeric.last().map_or(0, |last| last + 1)
    }

    /// Takes out of the block the values of settings that stand to the left of it.
    pub fn leave_out_settings(&mut self) {
        let columns = self.numeric.clone();
        self.numeric.retain(|&column| !stands_apart(&columns, column));
    }

    /// Whether a column goes up by one from row to row, as far as the first hundred show.
    pub fn counts_rows(&self, column: usize) -> bool {
        let value = |(_, row): Line| crate::shared::number::parse(self.delimiter.split(row).get(column)?);
        let values: Option<Vec<f64>> = self.rows().take(100).map(value).collect();
        values.is_some_and(|values| values.windows(2).all(|pair| pair[0].fract() == 0.0 && pair[1] == pair[0] + 1.0))
    }
}

/// The last run of lines that hold numbers, from the bottom up, and the delimiter of the one most like a row.
fn deciding_rows<'a>(lines: &[Line<'a>], is_number: fn(&str) -> bool) -> Option<(Delimiter, Vec<&'a str>)> {
    let rated =
        lines.iter().rev().filter(|line| !is_comment(line.1)).map(|line| (line.1, Delimiter::of(line.1, is_number)));
    let run = rated.skip_while(|(_, (_, merit))| merit.numbers == 0).take_while(|(_, (_, merit))| merit.numbers > 0);
    let (rows, ratings): (Vec<_>, Vec<_>) = run.take(DECIDING_ROWS).unzip();
    let votes = |delimiter| ratings.iter().filter(|rating| rating.0 == delimiter).count();
    let best = ratings.iter().max_by_key(|&&(delimiter, merit)| (votes(delimiter), merit))?;
    let is_one_column = rows.iter().all(|row| is_number(row.trim()));
    Some((delimiter_of_settings(lines, is_number).filter(|_| is_one_column).unwrap_or(best.0), rows))
}

/// The delimiter of several lines above rows that show none. Below semicolons, `0,5` is one number and not two.
fn delimiter_of_settings(lines: &[Line], is_number: fn(&str) -> bool) -> Option<Delimiter> {
    let above: Vec<&str> = lines.iter().map(|line| line.1.trim()).take_while(|line| !is_number(line)).collect();
    let is_used = |&letter: &char| {
        let names_two_columns = above.last().is_some_and(|last| last.contains(',') && !last.contains(letter));
        !names_two_columns && above.iter().filter(|line| line.contains(letter) && !is_comment(line)).count() > 1
    };
    [';', '\t'].into_iter().find(is_used).map(Delimiter::Char)
}

fn is_first_row(cells: &[&str], block: &[usize], is_number: fn(&str) -> bool) -> bool {
    let is_word = |cell: &&str| !cell.is_empty() && !is_number(cell) && !marks_a_gap(cell);
    let mut in_block = block.iter().filter_map(|&column| cells.get(column));
    let numbers = in_block.clone().filter(|cell| is_number(cell)).count();
    let is_filled = 2 * numbers > block.len() || numbers > 0 && !cells.iter().any(is_word);
    is_filled && !in_block.any(is_word) && !number_the_columns(cells)
}

/// Whether a column of numbers has none on either side, and a block further right. So stand an oscilloscope's settings.
fn stands_apart(numeric: &[usize], column: usize) -> bool {
    let has = |column: usize| numeric.binary_search(&column).is_ok();
    let is_alone = (1..SETTINGS_WITHIN_COLUMNS).contains(&column) && !has(column - 1) && !has(column + 1);
    is_alone && numeric.iter().any(|&later| later > column && has(later + 1))
}
