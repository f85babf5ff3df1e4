//! N-MNIST and N-Caltech101: records of five bytes, with no header.

use super::decoder::{Remark, Stored, bits, records};
use crate::shared::options::Format;
use crate::shared::span::Span;

/// A record in this row is no event, and moves later times on.
pub(crate) const MARKER_ROW: u8 = 240;
const MARKER_US: i64 = 1 << 13;

pub(crate) fn open(file: &Span) -> Stored {
    let mut offset_us = 0;
    let opener = records(file.clone(), move |[x, y, high, middle, low], batch| {
        let rest = u32::from_be_bytes([0, high, middle, low]);
        if y == MARKER_ROW {
            offset_us += MARKER_US;
            batch.count(Remark::Note("overflow markers (y = 240), each of which adds 8,192 us"), 1);
        } else {
            batch.push(offset_us + i64::from(bits(rest, 0, 23)), x.into(), y.into(), bits(rest, 23, 1) == 1);
        }
    });
    Stored { format: Format::Nmnist, opener, sensor: None }
}
