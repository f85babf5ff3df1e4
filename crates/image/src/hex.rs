//! `image.hex`: an image's writes as text for `$readmemh`.

use std::io::{self, BufRead, Read, Write};

use spikewright_chip::Image;

use crate::error::{Error, Result};
use crate::writes::{Layout, RegisterWrite, parts};

/// The file's name.
pub const HEX_FILE: &str = "image.hex";
const HEADING: &str = "// Spikewright vectors, format 1: operation_register_core_index_data";
/// A line whose operation is a write, and whose other fields are still 0.
const BLANK_LINE: &[u8; 29] = b"01_00_0000_00000000_00000000\n";
/// A longer line is read in pieces, none of which is a write.
const LONGEST_LINE: u64 = 4096;

/// Writes the file's text, and gives the number of its writes.
pub fn write_hex(image: &Image, layout: Layout, out: &mut impl Write) -> io::Result<u64> {
    writeln!(out, "{HEADING}")?;
    let mut count = 0;
    for part in parts(image, layout) {
        count += part.writes.len() as u64;
        part.writes.iter().try_for_each(|write| out.write_all(&line(write)))?;
    }
    Ok(count)
}

/// Refuses a text that isn't exactly that of `writes`, but for the ends of its lines.
pub(crate) fn check(mut text: impl BufRead, writes: impl Iterator<Item = Result<RegisterWrite>>) -> Result<()> {
    let (mut found, mut number) = (Vec::new(), 0_u64);
    let mut expect = |wanted: &[u8]| {
        found.clear();
        number += 1;
        text.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut found)?;
        let fault = match found.trim_ascii_end() {
            found if found == wanted.trim_ascii_end() => return Ok(()),
            [] => "is missing",
            _ => "is not as it was compiled",
        };
        Err(Error::Damaged(format!("line {number} of {HEX_FILE} {fault}")))
    };
    expect(HEADING.as_bytes())?;
    for write in writes {
        expect(&line(&write?))?;
    }
    found.clear();
    text.take(LONGEST_LINE).read_to_end(&mut found)?;
    if found.trim_ascii().is_empty() && found.len() < LONGEST_LINE as usize {
        return Ok(());
    }
    Err(Error::Damaged(format!("{HEX_FILE} goes on after its last write")))
}

fn line(&RegisterWrite { core, register, index, data }: &RegisterWrite) -> [u8; BLANK_LINE.len()] {
    let mut line = *BLANK_LINE;
    for (digits, value) in [(3..5, register.into()), (6..10, core.into()), (11..19, index), (20..28, data)] {
        for (place, digit) in line[digits].iter_mut().rev().enumerate() {
            *digit = b"0123456789abcdef"[(value >> (4 * place)) as usize % 16];
        }
    }
    line
}
