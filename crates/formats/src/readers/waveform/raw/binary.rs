//! A plot's values as binary numbers.

use super::cursor::Cursor;
use super::header::{Dialect, Header};
use crate::{Error, Result};

/// Each variable's values.
pub(super) fn read(cursor: &mut Cursor, header: &Header) -> Result<Vec<Vec<f64>>> {
    let variables = header.variables.len();
    // LTspice doesn't always flag double precision, but then the size shows it.
    let fits_doubles = header.points.checked_mul(8 * variables as u64) == Some(cursor.rest().len() as u64);
    let single = header.dialect == Dialect::Ltspice && !header.has_flag("double") && !fits_doubles;
    let value_bytes = if single { 4 } else { 8 };
    let point_bytes = 8 + (variables - 1) * value_bytes;
    let data = take(cursor, header, point_bytes)?;
    let mut layout = Layout {
        data,
        points: data.len() / point_bytes,
        point_bytes,
        value_bytes,
        by_column: header.has_flag("fastaccess"),
        big_endian: header.dialect == Dialect::Spectre,
    };
    // No header states the byte order, and the wrong one scatters the times over hundreds of decades.
    let swapped = Layout { big_endian: !layout.big_endian, ..layout };
    if !layout.has_plausible_times() && swapped.has_plausible_times() {
        layout = swapped;
    }
    Ok((0..variables).map(|variable| layout.series(variable).collect()).collect())
}

pub(super) fn skip(cursor: &mut Cursor, header: &Header) -> Result<()> {
    let value_bytes = if header.has_flag("complex") { 16 } else { 8 };
    take(cursor, header, header.variables.len() * value_bytes).map(drop)
}

fn take<'a>(cursor: &mut Cursor<'a>, header: &Header, point_bytes: usize) -> Result<&'a [u8]> {
    if header.is_uncounted() {
        let mut ahead = *cursor;
        while !ahead.at_end_of_plot() && !ahead.at_table() {
            if ahead.rest().len() < point_bytes {
                return Err(Error::new("the file is cut off in the middle of a point; did the simulator finish?"));
            }
            ahead.take(point_bytes);
        }
        return Ok(cursor.take(cursor.rest().len() - ahead.rest().len()));
    }
    let (claimed, present) = (header.points, cursor.rest().len() / point_bytes);
    if claimed > present as u64 {
        return Err(Error::new(format!(
            "the file is cut off: the header claims {claimed} points, and {present} follow"
        )));
    }
    Ok(cursor.take(claimed as usize * point_bytes))
}

/// Where the numbers lie. Time, the first variable, always takes 8 bytes.
#[derive(Clone, Copy)]
struct Layout<'a> {
    data: &'a [u8],
    points: usize,
    point_bytes: usize,
    value_bytes: usize,
    by_column: bool,
    big_endian: bool,
}

impl Layout<'_> {
    fn series(self, variable: usize) -> impl Iterator<Item = f64> {
        let (offset, width) = variable.checked_sub(1).map_or((0, 8), |n| (8 + n * self.value_bytes, self.value_bytes));
        let (first, stride) = if self.by_column { (offset * self.points, width) } else { (offset, self.point_bytes) };
        (0..self.points).map(move |point| {
            let mut bytes = [0; 8];
            bytes[..width].copy_from_slice(&self.data[first + point * stride..][..width]);
            if self.big_endian {
                bytes[..width].reverse();
            }
            let bits = u64::from_le_bytes(bytes);
            if width == 4 { f64::from(f32::from_bits(bits as u32)) } else { f64::from_bits(bits) }
        })
    }

    fn has_plausible_times(self) -> bool {
        self.series(0).all(|time| time == 0.0 || (1e-30..1e12).contains(&time.abs()))
    }
}
