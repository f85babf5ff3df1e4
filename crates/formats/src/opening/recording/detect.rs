//! Tells a file's format from its first bytes.

use crate::readers::dat::foreign::{self, rises};
use crate::readers::events::{aedat4, nmnist};
use crate::readers::npy;
use crate::shared::error::quote;
use crate::shared::notes::Notes;
use crate::shared::options::{Format, ReadOptions};
use crate::shared::signatures;
use crate::shared::span::Span;
use crate::shared::text::Encoding;
use crate::{Error, Result};

/// Formats that one reader tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    SpikeDat,
    Npy,
    Npz,
    Hdf5,
    Aedat1,
    Aedat2,
    Aedat3,
    Aedat4,
    Prophesee,
    /// Prophesee's DAT with no header.
    BareDat,
    Nmnist,
    Text,
}

const HDF5_MAGIC: &[u8] = b"\x89HDF\r\n";
const SIGNATURES: [(&[u8], Family); 7] = [
    (HDF5_MAGIC, Family::Hdf5),
    (npy::MAGIC, Family::Npy),
    (b"PK\x03\x04", Family::Npz),
    (b"#!AER-DAT1.0", Family::Aedat1),
    (b"#!AER-DAT2.0", Family::Aedat2),
    (b"#!AER-DAT3.1", Family::Aedat3),
    (aedat4::MAGIC, Family::Aedat4),
];

impl Family {
    /// The family of a format that can do without a signature.
    pub fn of(format: Format) -> Option<Self> {
        Some(match format {
            Format::SpikeDat => Self::SpikeDat,
            Format::Aedat1 => Self::Aedat1,
            Format::Aedat2Davis | Format::Aedat2Dvs128 => Self::Aedat2,
            Format::Evt2 | Format::Evt21 | Format::Evt3 | Format::PropheseeDat => Self::Prophesee,
            Format::Nmnist => Self::Nmnist,
            Format::Text => Self::Text,
            _ => return None,
        })
    }
}

pub(super) fn family(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<Family> {
    let head = file.head(foreign::HEAD_BYTES)?;
    if head.is_empty() {
        return Err(Error::new("the file is empty"));
    }
    if let Some(&(_, family)) = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        return Ok(family);
    }
    if let Some(rest) = head.strip_prefix(b"#!AER-DAT") {
        let version = quote(String::from_utf8_lossy(rest).lines().next().unwrap_or_default());
        return Err(Error::new(format!("AEDAT version {version} is not read; 1.0, 2.0, 3.1 and 4.0 are")));
    }
    // HDF5 may follow a block of the user's own, as in MATLAB's files of version 7.3.
    if [512, 1024, 2048].iter().any(|&at| head.get(at..).is_some_and(|rest| rest.starts_with(HDF5_MAGIC))) {
        return Ok(Family::Hdf5);
    }
    if let Some(foreign) = signatures::identify(&head, &file.tail(signatures::TAIL_BYTES as u64)?) {
        return Err(foreign.refusal("a recording"));
    }
    options.format.and_then(Family::of).map_or_else(|| unsigned_family(file, &head, options, notes), Ok)
}

fn unsigned_family(file: &Span, head: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Family> {
    let ends_in = |ends: &[&str]| {
        file.path.extension().is_some_and(|found| ends.iter().any(|end| found.eq_ignore_ascii_case(end)))
    };
    let (encoding, mark) = Encoding::of(head);
    let is_plain = !encoding
        .decode_lossy(&head[mark..])
        .contains(|c: char| c.is_ascii_control() && !c.is_whitespace() && c != '\u{1a}');
    let is_text = foreign::is_text(head)
        || is_plain && (ends_in(&["csv", "tsv", "txt"]) || head.is_ascii() && head.contains(&b'\n'));
    let has_only_percent_lines =
        head.split(|&byte| byte == b'\n').all(|line| matches!(line.first(), None | Some(b'%')));
    if foreign::has_percent_header(head) && (!is_text || has_only_percent_lines) {
        return Ok(Family::Prophesee);
    }
    if is_text {
        return Ok(Family::Text);
    }
    // Three formats may have no header, and show in their time stamps. A few rising ones are enough if the name agrees.
    let after_type = matches!(head, [0 | 12, 8, ..]) && !file.length.is_multiple_of(8);
    let records = if after_type { &head[2..] } else { head };
    let is_enough = records.len() >= 32 * 8 || ends_in(&["dat"]) && options.sensor.is_none() && records.len() % 8 == 0;
    if is_enough && foreign::has_prophesee_records(records) {
        notes.assume("Prophesee's DAT, as the file has no header and reads as records of 8 bytes with rising times");
        return Ok(Family::BareDat);
    }
    if foreign::has_old_prophesee_records(records) {
        return Err(Error::new(
            "this is Prophesee DAT version 1, with no header and addresses of 18 bits, which is not read; \
             save its events as CSV with the columns t, x, y and p",
        ));
    }
    let records = head.as_chunks::<5>().0.iter().filter(|record| record[1] != nmnist::MARKER_ROW);
    let times = records.map(|&[_, _, high, middle, low]| u32::from_be_bytes([0, high & 0x7F, middle, low]));
    if rises(
        &times.collect::<Vec<_>>(),
        if ends_in(&["bin"]) && file.length < 1000 && file.length.is_multiple_of(5) { 0 } else { 32 },
    ) {
        notes.assume("N-MNIST's format, as the file has no header and reads as records of 5 bytes with rising times");
        return Ok(Family::Nmnist);
    }
    let times = head.as_chunks::<6>().0.iter().map(|&[_, _, time @ ..]| u32::from_be_bytes(time));
    if rises(&times.collect::<Vec<_>>(), 32) {
        notes.assume("AEDAT 1.0, as the file has no header and reads as records of 6 bytes with rising times");
        return Ok(Family::Aedat1);
    }
    if ends_in(&["dat"])
        || options.sensor.is_some()
        || [12_500, 13_000].iter().any(|&frame| file.length.is_multiple_of(frame))
    {
        return Ok(Family::SpikeDat);
    }
    Err(Error::new("this is in no known format; if it is a recording that has no header, give `--format`"))
}
