//! What the first lines of a text tell of an event table: whether it is one, its sensor's size, and its header.

use super::decoder::Sensor;
use crate::Result;
use crate::shared::delimited::{Delimiter, Sheet, filled_lines, is_comment};
use crate::shared::number;
use crate::shared::roles::{is_event_header, role};

/// A line with the sensor's size is among so many first ones.
const SIZE_WITHIN_LINES: usize = 32;
const JUDGED_ROWS: usize = 100;

/// A cell's number, or a polarity in words.
pub(super) fn value(cell: &str) -> Option<f64> {
    let is = |words: [&str; 2]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    number::parse(cell).or_else(|| is(["true", "on"]).then_some(1.0)).or_else(|| is(["false", "off"]).then_some(0.0))
}

fn is_value(cell: &str) -> bool {
    value(cell).is_some()
}

pub(super) fn header(sheet: &Sheet) -> Result<Option<Vec<String>>> {
    let is_known = |names: &[String]| names.iter().filter_map(|name| role(name)).count() > 1;
    Ok(sheet.header(is_known)?.filter(|header| !header.may_be_prose).map(|header| header.names))
}

/// Blanks a line that gives the sensor's size: Prophesee's `%geometry:640,480`, or `640 480` above rows of four.
pub(super) fn take_size_line(text: &mut String) -> Option<Sensor> {
    let lines: Vec<_> = filled_lines(text).take(SIZE_WITHIN_LINES).collect();
    let (line, sensor) = lines.iter().find_map(|line| Some((line.0, geometry(line.1)?))).or_else(|| {
        let cells = |line| Delimiter::of(line, is_value).0.split(line);
        let mut plain = lines.iter().filter(|line| !is_comment(line.1)).map(|line| (line.0, cells(line.1)));
        // A title has one cell or many words, and a header has names.
        let is_row = |cells: &[&str]| cells.iter().all(|cell| is_value(cell));
        let (line, size) =
            plain.find(|(_, cells)| is_row(cells) || cells.iter().filter_map(|cell| role(cell)).count() > 2)?;
        let ([width, height], [_, _, _, _]) = (&size[..], &plain.next()?.1[..]) else { return None };
        Some((line, Sensor::Stated(width.parse().ok()?, height.parse().ok()?)))
    })?;
    let start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
    let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
    text.replace_range(start..end, "");
    Some(sensor)
}

fn geometry(line: &str) -> Option<Sensor> {
    let rest = line.trim_start_matches(['"', '%', '#', ' ']).to_lowercase();
    let sides = rest.strip_prefix("geometry")?.split(|c: char| !c.is_ascii_digit()).filter(|side| !side.is_empty());
    let [width, height] = sides.collect::<Vec<_>>()[..] else { return None };
    Some(Sensor::Stated(width.parse().ok()?, height.parse().ok()?))
}

/// Whether a text starts like a table of events, even one whose columns the user must name.
pub(crate) fn is_event_table(start: &str) -> bool {
    let mut start = start.to_owned();
    let has_size = take_size_line(&mut start).is_some();
    let Ok(sheet) = Sheet::find(&start, is_value) else { return false };
    let rows: Vec<Vec<&str>> = sheet.rows().take(JUDGED_ROWS).map(|row| sheet.delimiter.split(row.1)).collect();
    let column = |at: usize| rows.iter().filter_map(|cells| value(cells.get(at)?)).collect::<Vec<_>>();
    let is_whole = |values: &[f64]| values.iter().all(|value| value.fract() == 0.0);
    if let Ok(Some(names)) = header(&sheet) {
        let place = |wanted| names.iter().position(|name| role(name).is_some_and(|(role, _)| role == wanted));
        let (Some(x), Some(y)) = (place('x'), place('y')) else { return has_size };
        let has_pixels = [x, y].map(column).iter().all(|values| is_whole(values) && values.iter().all(|&at| at >= 0.0));
        return has_size || place('p').is_some() || is_event_header(&names) && has_pixels;
    }
    let columns: Vec<Vec<f64>> = sheet.numeric.iter().take(9).map(|&at| column(at)).collect();
    let is_polarity = |values: &[f64]| values.iter().all(|value| [-1.0, 0.0, 1.0].contains(value));
    let whole = columns.iter().filter(|values| is_whole(values)).count();
    let polarities = columns.iter().filter(|values| is_polarity(values)).count();
    // A digital waveform has a rising time, and then only zeros and ones.
    let has_pixels = whole >= polarities + 2 && rows.len() > columns.len();
    has_size
        || polarities > 0
            && whole + 1 >= columns.len()
            && (columns.len() == 4 || (5..=8).contains(&columns.len()) && has_pixels)
}
