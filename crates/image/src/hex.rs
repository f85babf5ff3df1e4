//! `image.hex`: an image's writes as text for `$readmemh`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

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

/// Holds a file's text to the writes that it should have. Only the ends of its lines may differ.
pub(crate) struct Checker {
    text: BufReader<File>,
    found: Vec<u8>,
    lines: u64,
}

impl Checker {
    pub fn open(path: &Path) -> Result<Self> {
        let mut checker = Self { text: BufReader::new(File::open(path)?), found: Vec::new(), lines: 0 };
        checker.expect_line(HEADING.as_bytes()).map(|()| checker)
    }

    pub fn expect(&mut self, write: &RegisterWrite) -> Result<()> {
        self.expect_line(line(write).trim_ascii_end())
    }

    pub fn expect_end(self) -> Result<()> {
        let mut rest = Vec::new();
        self.text.take(LONGEST_LINE).read_to_end(&mut rest)?;
        if rest.trim_ascii().is_empty() && rest.len() < LONGEST_LINE as usize {
            return Ok(());
        }
        Err(Error::Damaged(format!("{HEX_FILE} goes on after its last write")))
    }

    fn expect_line(&mut self, wanted: &[u8]) -> Result<()> {
        self.found.clear();
        self.lines += 1;
        self.text.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut self.found)?;
        let fault = match self.found.trim_ascii_end() {
            found if found == wanted => return Ok(()),
            [] => "is missing",
            _ => "is not as it was compiled",
        };
        Err(Error::Damaged(format!("line {} of {HEX_FILE} {fault}", self.lines)))
    }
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
