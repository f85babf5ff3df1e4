//! A plot's values as text: for each point its index and then every variable, over any number of lines.

use super::cursor::Cursor;
use super::header::Header;
use crate::Result;
use crate::readers::waveform::ending;
use crate::shared::error::quote;
use crate::shared::number;

/// Each variable's values. Memory follows what is read, never what the header claims.
pub(super) fn read(cursor: &mut Cursor, header: &Header, warnings: &mut Vec<String>) -> Result<Vec<Vec<f64>>> {
    let mut series = vec![Vec::new(); header.variables.len()];
    let (mut last, mut above) = ("", "");
    let is_uncounted = header.is_uncounted();
    for point in 0..if is_uncounted { u64::MAX } else { header.points } {
        if is_uncounted && cursor.at_end_of_plot() {
            break;
        }
        let index = next_word(cursor, header, point)?;
        // The index only shows that no value was lost: it may restart with each step.
        if index.parse::<u64>().is_err() {
            return Err(cursor.error(format!("expected the index of point {point}, and found {}", quote(index))));
        }
        above = last;
        for values in &mut series {
            last = next_word(cursor, header, point)?;
            values.push(number::parse(last).ok_or_else(|| match cursor.rest() {
                [] => ending::cut_off(cursor.line_number(), last),
                _ => cursor.error(format!("{} is not a number", quote(last))),
            })?);
        }
    }
    if cursor.rest().is_empty() {
        warnings.push(ending::judge(cursor.line_number(), last, above)?);
    }
    Ok(series)
}

fn next_word<'a>(cursor: &mut Cursor<'a>, header: &Header, point: u64) -> Result<&'a str> {
    let claimed = header.points;
    match cursor.word() {
        "" if header.is_uncounted() => Err(cursor.error(format!("the file is cut off in point {point}"))),
        "" => Err(cursor.error(format!("the file is cut off: the header claims {claimed} points, and {point} follow"))),
        word => Ok(word),
    }
}
