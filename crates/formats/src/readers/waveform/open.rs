//! Chooses a waveform file's reader by its content.

use std::path::Path;

use super::{Waveform, columns, hspice, psf, raw};
use crate::Result;
use crate::shared::signatures;
use crate::shared::span::Span;
use crate::shared::text::{self, Encoding};

impl Waveform {
    /// Reads a file.
    pub fn read(path: &Path) -> Result<Self> {
        let mut waveform = Self::from_bytes(&text::read_bytes(path)?).map_err(|error| error.in_file(path))?;
        waveform.warnings.iter_mut().for_each(|warning| *warning = format!("{}: {warning}", path.display()));
        Ok(waveform)
    }

    /// Reads a file's bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if raw::recognise(bytes) {
            return raw::read(bytes);
        }
        if hspice::is_binary(bytes) {
            return hspice::read_binary(bytes);
        }
        if let Some(foreign) = signatures::identify(bytes, bytes) {
            return Err(foreign.refusal("a waveform"));
        }
        match &*text::decode(bytes)? {
            text if psf::recognise(text) => psf::read(text),
            text if hspice::is_text(text) => hspice::read_text(text),
            text => columns::read(text),
        }
    }
}

/// Whether a file starts like a waveform, even a damaged one. A list of camera events (`t x y p`) does not.
pub fn is_waveform(path: &Path) -> Result<bool> {
    const HEAD_BYTES: u64 = 1 << 20;
    let file = Span::whole(path)?;
    let head = file.head(HEAD_BYTES).map_err(|error| error.in_file(path))?;
    let tail = file.tail(signatures::TAIL_BYTES as u64).map_err(|error| error.in_file(path))?;
    if raw::recognise(&head) || hspice::is_binary(&head) {
        return Ok(true);
    }
    if let Some(foreign) = signatures::identify(&head, &tail) {
        return Ok(foreign.is_waveform());
    }
    let (encoding, mark) = Encoding::of(&head);
    let start = encoding.decode_lossy(&head[mark..]).replace('\r', "\n");
    let is_text =
        !start.contains(|c: char| c.is_ascii_control() && !c.is_whitespace() && !matches!(c, '\u{1a}' | '\u{1b}'));
    Ok(is_text && (psf::recognise(&start) || hspice::is_text(&start) || columns::recognise(&start)))
}
