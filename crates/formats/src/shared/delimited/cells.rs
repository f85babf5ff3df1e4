//! One line of a table: whether it is a row, and its cells.

use crate::Error;
use crate::shared::error::quote;

/// A line's number, counted from 1, and its text.
pub(crate) type Line<'a> = (usize, &'a str);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiter {
    Char(char),
    Spaces,
}

impl Delimiter {
    /// A line's cells, trimmed and unquoted, without the empty ones at its end.
    pub(crate) fn split(self, line: &str) -> Vec<&str> {
        let mut cells = self.split_all(line);
        while cells.last().is_some_and(|cell| cell.is_empty()) {
            cells.pop();
        }
        cells
    }

    /// The number of a line's cells, with the empty ones at its end.
    pub(crate) fn slots(self, line: &str) -> usize {
        if self == Self::Spaces { self.split(line).len() } else { self.split_all(line).len() }
    }

    pub(crate) fn letter(self) -> char {
        match self {
            Self::Char(letter) => letter,
            Self::Spaces => ' ',
        }
    }

    fn split_all(self, line: &str) -> Vec<&str> {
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
        cells
    }

    /// The delimiters that occur in a line, the likeliest first.
    pub(crate) fn all_in(line: &str) -> impl Iterator<Item = Self> {
        let present = [';', '\t', '|', ','].into_iter().filter(|&c| line.trim().contains(c)).map(Self::Char);
        present.chain(line.trim().contains(char::is_whitespace).then_some(Self::Spaces))
    }

    /// The delimiter that makes a line all numbers, or else gives the most of them, and how well it does.
    pub(crate) fn of(line: &str, is_number: fn(&str) -> bool) -> (Self, Merit) {
        let rated = |delimiter: Self| {
            let cells = delimiter.split(line);
            let numbers = cells.iter().filter(|cell| is_number(cell)).count();
            let only_numbers = numbers > 0 && cells.iter().all(|cell| cell.is_empty() || is_number(cell));
            (delimiter, Merit { only_numbers, numbers })
        };
        let better = |best: (Self, Merit), next: (Self, Merit)| {
            if !best.1.only_numbers && next.1 > best.1 { next } else { best }
        };
        Self::all_in(line).map(rated).reduce(better).unwrap_or_else(|| rated(Self::Char(',')))
    }

    /// Splits a line of names. Simulators don't quote a name such as `V(a,b)`, so a delimiter inside brackets is part of
    /// the name. Among spaces, so is a unit in brackets: `t [us]`.
    pub(crate) fn split_outside_brackets(self, line: &str) -> Vec<String> {
        let (mut names, mut depth) = (Vec::<String>::new(), 0);
        for cell in self.split(line) {
            match names.last_mut() {
                Some(name) if depth > 0 || self == Self::Spaces && cell.starts_with(['(', '[']) => {
                    name.push(self.letter());
                    name.push_str(cell);
                }
                _ => names.push(cell.to_owned()),
            }
            depth =
                (depth + cell.matches(['(', '[', '{']).count()).saturating_sub(cell.matches([')', ']', '}']).count());
        }
        names
    }
}

/// How much a line looks like a row of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Merit {
    only_numbers: bool,
    pub numbers: usize,
}

/// The length of the quoted string that starts `text`, or 0. A doubled quote stands for one.
fn quoted_length(text: &str) -> usize {
    let mut end = 0;
    while let Some(close) = text[end..].strip_prefix('"').and_then(|inside| inside.find('"')) {
        end += close + 2;
    }
    end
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

pub(super) fn starts_as_number(text: &str) -> bool {
    text.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// How spreadsheets show a value that they could not work out.
const FAULTS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

/// Whether a cell stands for a missing value, and so is no column's name.
pub(crate) fn marks_a_gap(cell: &str) -> bool {
    FAULTS.contains(&cell) || matches!(cell, "n/a" | "N/A" | "NA" | "null" | "NULL" | "None")
}

pub(super) const COMMENT_MARKS: [char; 2] = ['#', '%'];

pub(crate) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(COMMENT_MARKS) && !FAULTS.iter().any(|fault| line.starts_with(fault))
}

/// Whether a line holds more than delimiters, or a rule drawn across the page.
fn is_filled(line: &str) -> bool {
    let is_empty = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\u{1a}');
    let is_rule = || {
        line.chars().all(|c| is_empty(c) || matches!(c, '-' | '=')) && (line.contains("---") || line.contains("==="))
    };
    !line.chars().all(is_empty) && !is_rule()
}

pub(crate) fn filled_lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    (1..).zip(text.lines()).filter(|(_, line)| is_filled(line))
}

/// Whether this is what pandas or R writes above a column of row labels.
pub(crate) fn names_row_labels(name: &str) -> bool {
    ["", "Unnamed: 0", "row.names"].iter().any(|label| name.eq_ignore_ascii_case(label))
}

/// Whether these cells only number the columns, after a column of row labels: `,0,1,2`.
pub(super) fn number_the_columns(cells: &[impl AsRef<str>]) -> bool {
    let [label, numbers @ ..] = cells else { return false };
    let counts_from =
        |first: usize| numbers.iter().zip(first..).all(|(cell, number)| cell.as_ref().parse() == Ok(number));
    names_row_labels(label.as_ref()) && !numbers.is_empty() && (counts_from(0) || counts_from(1))
}

/// Whether a line below the header is neither empty nor a comment.
pub(crate) fn is_row(line: &str) -> bool {
    is_filled(line) && !is_comment(line)
}
