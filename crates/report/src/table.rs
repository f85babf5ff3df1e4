//! Tables of text and verdicts.

use crate::status::Status;
use crate::text::escape;

/// One cell of a [`Table`]. Text converts with `into`, and so does a [`Status`], which shows as its own word.
#[derive(Clone, Debug)]
pub struct Cell {
    text: String,
    status: Option<Status>,
}

impl Cell {
    /// Text marked with the colour and sign of `status`.
    pub fn status(status: Status, text: impl Into<String>) -> Self {
        Self { text: text.into(), status: Some(status) }
    }

    /// `Pass` or `Fail`.
    pub fn verdict(passed: bool) -> Self {
        Status::of(passed).into()
    }

    /// Whether it may stand in a column that is aligned as numbers are.
    fn suits_numbers(&self) -> bool {
        let rest = self.text.trim_start_matches(['-', '+', '−', '±', '<', '>', '=', '≤', '≥', '–', ' ']);
        self.text.len() <= 24 && rest.chars().next().is_none_or(|first| first.is_ascii_digit())
    }

    fn to_html(&self) -> String {
        match self.status {
            Some(status) => status.badge(&self.text),
            None => escape(&self.text),
        }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, status: None }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Status> for Cell {
    fn from(status: Status) -> Self {
        Self::status(status, status.word())
    }
}

/// A table with a header. Columns of numbers, after the first, are aligned to the right.
#[derive(Clone, Debug)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with these column names and no rows.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<Cell>>) -> &mut Self {
        self.rows.push(cells.into_iter().map(Into::into).collect());
        self
    }

    pub(crate) fn to_html(&self) -> String {
        let columns = self.rows.iter().map(Vec::len).fold(self.header.len(), usize::max);
        let numeric =
            |column| column > 0 && self.rows.iter().filter_map(|row| row.get(column)).all(Cell::suits_numbers);
        let classes: Vec<_> =
            (0..columns).map(|column| if numeric(column) { " class=\"number\"" } else { "" }).collect();
        let line = |tag: &str, cells: Vec<String>| {
            let padded = cells.into_iter().chain(std::iter::repeat(String::new()));
            let cells: String =
                padded.zip(&classes).map(|(cell, class)| format!("<{tag}{class}>{cell}</{tag}>")).collect();
            format!("<tr>{cells}</tr>\n")
        };
        let head = line("th", self.header.iter().map(|name| escape(name)).collect());
        let body: String = self.rows.iter().map(|row| line("td", row.iter().map(Cell::to_html).collect())).collect();
        format!("<div class=\"table\"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>\n")
    }
}
