//! Finds the delimiter, the header and the block of numbers in CSV and its kin, for events, waveforms and tables alike.
//!
//! A record is one line. The `csv` crate can't serve here: it neither detects a dialect nor splits at runs of spaces.

mod cells;
mod header;
mod sheet;

pub(crate) use cells::{
    Delimiter, Line, filled_lines, is_comment, is_row, marks_a_gap, names_row_labels, no_numbers, not_a_number,
};
pub(crate) use header::Header;
pub(crate) use sheet::Sheet;
