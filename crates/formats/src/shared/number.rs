//! Numbers in the cells of a table, with a decimal point or a decimal comma.

use crate::shared::delimited::Delimiter;
use crate::shared::error::quote;
use crate::{Error, Result};

/// A cell's number, NaN and infinities included.
pub(crate) fn parse(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        let plain = !cell.ends_with(',') && cell.contains([',', '−']);
        plain.then(|| cell.replacen(',', ".", 1).replace('−', "-").parse().ok()).flatten()
    })
}

/// Watches a file's points and commas, to refuse one in which they may group thousands.
#[derive(Default)]
pub(crate) struct DecimalMarks {
    point: Option<Mark>,
    comma: Option<Mark>,
}

/// The first cell with a certain mark.
struct Mark {
    line: usize,
    cell: String,
    /// Some cell has shown that the mark does not group thousands.
    is_decimal: bool,
}

impl DecimalMarks {
    pub(crate) fn note(&mut self, line: usize, cell: &str) {
        let Some(at) = cell.bytes().position(|byte| byte == b'.' || byte == b',') else { return };
        let slot = if cell.as_bytes()[at] == b'.' { &mut self.point } else { &mut self.comma };
        let mark = slot.get_or_insert_with(|| Mark { line, cell: cell.to_owned(), is_decimal: false });
        mark.is_decimal = mark.is_decimal || !may_be_thousands(&cell[..at], &cell[at + 1..]);
    }

    pub(crate) fn check(&self, delimiter: Delimiter) -> Result<()> {
        let semicolons = delimiter == Delimiter::Char(';');
        let doubtful = match (&self.point, &self.comma) {
            (Some(point), Some(comma)) => {
                let (with_point, with_comma) = (quote(&point.cell), quote(&comma.cell));
                return Err(Error::at(
                    point.line.max(comma.line),
                    format!("{with_point} has a point and {with_comma} a comma; use one decimal mark, and no other"),
                ));
            }
            (Some(mark), None) if semicolons && !mark.is_decimal => mark,
            (None, Some(mark)) if !semicolons && !mark.is_decimal => mark,
            _ => return Ok(()),
        };
        Err(Error::at(
            doubtful.line,
            format!(
                "{} may have a decimal mark or a thousands separator; \
                 save the file with commas between columns, decimal points and no thousands separators",
                quote(&doubtful.cell)
            ),
        ))
    }
}

fn may_be_thousands(before: &str, after: &str) -> bool {
    let before = before.trim_start_matches(['-', '+', '−']);
    let digits = before.bytes().chain(after.bytes()).all(|byte| byte.is_ascii_digit());
    digits && (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3
}
