//! A place in a raw file, which mixes text and binary data.

use crate::Error;
use crate::shared::text::Encoding;

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    pub(super) encoding: Encoding,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let (encoding, at) = Encoding::of(bytes);
        Self { bytes, at, encoding }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub(super) fn take(&mut self, length: usize) -> &'a [u8] {
        self.at += length;
        &self.bytes[self.at - length..self.at]
    }

    /// The code units from here on.
    fn units(&self) -> impl Iterator<Item = u16> + use<'a> {
        self.encoding.units(self.rest())
    }

    /// Passes over white space, and tells whether anything is left.
    pub(super) fn skip_blanks(&mut self) -> bool {
        let blanks = self.units().take_while(|&unit| matches!(unit, 9..=13 | 32)).count();
        self.at += blanks * self.encoding.unit_bytes();
        !self.rest().is_empty()
    }

    /// Whether a plot's header starts here.
    pub(super) fn at_plot(&self) -> bool {
        ["Title:", "Date:", "Plotname:"].iter().any(|key| self.units().take(key.len()).eq(key.encode_utf16()))
    }

    /// The next line, trimmed.
    pub(super) fn line(&mut self) -> Option<String> {
        let units = self.units().position(|unit| unit == u16::from(b'\n'));
        let length = units.map_or(self.rest().len(), |units| (units + 1) * self.encoding.unit_bytes());
        (length > 0).then(|| self.encoding.decode_lossy(self.take(length)).trim().to_owned())
    }

    /// The next word of 8-bit text, which is empty at the end of the file.
    pub(super) fn word(&mut self) -> &'a str {
        self.at = self.bytes.len() - self.rest().trim_ascii_start().len();
        let length = self.rest().iter().position(u8::is_ascii_whitespace).unwrap_or(self.rest().len());
        std::str::from_utf8(self.take(length)).unwrap_or("\u{fffd}")
    }

    /// The line of what was read last.
    pub(super) fn line_number(&self) -> usize {
        let read = &self.bytes[..self.at.saturating_sub(self.encoding.unit_bytes())];
        1 + self.encoding.units(read).filter(|&unit| unit == u16::from(b'\n')).count()
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::at(self.line_number(), message)
    }
}
