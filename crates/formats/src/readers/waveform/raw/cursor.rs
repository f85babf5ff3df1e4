//! A place in a raw file, which mixes text and binary data.

use crate::Error;
use crate::shared::text::Encoding;

#[derive(Clone, Copy)]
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
        let small = |unit: u16| u8::try_from(unit).map_or(0, |letter| letter.to_ascii_lowercase());
        ["title:", "date:", "plotname:"].iter().any(|key| self.units().take(key.len()).map(small).eq(key.bytes()))
    }

    /// Whether another plot or the end of the file follows, after any white space.
    pub(super) fn at_end_of_plot(mut self) -> bool {
        !self.skip_blanks() || self.at_plot()
    }

    /// Passes over lines up to the next plot.
    pub(super) fn skip_text(&mut self) {
        while self.skip_blanks() && !self.at_plot() && self.line().is_some() {}
    }

    /// Whether a table of text starts here: a line of names, and only plain text after it.
    pub(super) fn at_table(&self) -> bool {
        let start = &self.rest()[..self.rest().len().min(256)];
        let is_plain = start.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
        is_plain && start.first().is_some_and(u8::is_ascii_alphabetic) && start.trim_ascii_end().contains(&b'\n')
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
