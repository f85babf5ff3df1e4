//! Lines of text above binary data, which may itself begin with the mark that starts a line.

use std::io::{BufRead, Read};

use crate::shared::span::Span;
use crate::{Error, Result};

const MAX_HEADER_BYTES: u64 = 1 << 24;
const MAX_LINE_BYTES: u64 = 1 << 20;
/// A shorter line may be the start of a record.
const SURE_LINE_BYTES: usize = 5;

/// How a format writes its header.
pub(super) struct Style {
    pub mark: u8,
    /// The line, if any, that closes it, without the mark.
    pub end: &'static str,
    /// The data is a multiple of this long, unless it is cut off.
    pub record_bytes: u64,
}

/// A header's lines, trimmed and without their marks.
pub(super) struct Header {
    lines: Vec<String>,
    pub is_closed: bool,
    pub data: Span,
}

impl Header {
    pub fn read(file: &Span, style: &Style) -> Result<Self> {
        let (mut body, mut line, mut lines) = (file.open()?, Vec::new(), Vec::new());
        let (mut read, mut length, mut is_closed) = (0, 0, false);
        while !is_closed && body.fill_buf()?.first() == Some(&style.mark) {
            line.clear();
            read += body.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? as u64;
            if !is_text(&line) {
                break;
            }
            if read > MAX_HEADER_BYTES {
                return Err(Error::new(format!("the header is longer than the limit of {MAX_HEADER_BYTES} bytes")));
            }
            if line.len() >= SURE_LINE_BYTES {
                let text = String::from_utf8_lossy(&line[1..]).trim().to_owned();
                is_closed = text.eq_ignore_ascii_case(style.end);
                lines.push(text);
                length = read;
            } else if !(file.length - length).is_multiple_of(style.record_bytes) {
                length = read;
            }
        }
        Ok(Self { lines, is_closed, data: file.after(length) })
    }

    pub fn has_line(&self, text: &str) -> bool {
        self.lines.iter().any(|line| line == text)
    }

    /// The rest of the first line that starts with these words, in any case.
    pub fn value(&self, key: &str) -> Option<&str> {
        self.lines.iter().find_map(|line| {
            let (found, rest) = line.split_at_checked(key.len())?;
            (found.eq_ignore_ascii_case(key) && rest.starts_with([' ', ':', '\t'])).then(|| rest[1..].trim())
        })
    }
}

/// A first record that starts with a mark has a byte that is no plain letter among its first four. Further on, a long
/// line may hold a few control bytes: jAER writes only the low byte of each letter of a name.
fn is_text(line: &[u8]) -> bool {
    const LONG_LINE_BYTES: usize = 16;
    let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let starts_plainly = |bytes| line.iter().take(bytes).all(|byte| byte.is_ascii() && !is_control(&byte));
    let controls = line.iter().filter(is_control).count();
    let is_damaged_text = line.len() >= LONG_LINE_BYTES && starts_plainly(8) && controls * 4 <= line.len();
    line.ends_with(b"\n") && starts_plainly(4) && (controls == 0 || is_damaged_text)
}
