//! Chooses a waveform file's reader by its content.

use std::io::Read;
use std::path::Path;

use super::{Waveform, columns, raw};
use crate::shared::text::{self, Encoding};
use crate::{Error, Result};

impl Waveform {
    /// Reads a file.
    pub fn read(path: &Path) -> Result<Self> {
        let mut waveform = Self::from_bytes(&text::read_bytes(path)?).map_err(|error| error.in_file(path))?;
        waveform.warnings.iter_mut().for_each(|warning| *warning = format!("{}: {warning}", path.display()));
        Ok(waveform)
    }

    /// Reads a file's bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if raw::recognise(bytes) { raw::read(bytes) } else { columns::read(&text::decode(bytes)?) }
    }
}

/// Whether a file starts like a waveform, even a damaged one. A list of camera events (`t x y p`) does not.
pub fn is_waveform(path: &Path) -> Result<bool> {
    const HEAD_BYTES: u64 = 1 << 20;
    let mut head = Vec::new();
    text::open(path)?.0.take(HEAD_BYTES).read_to_end(&mut head).map_err(|cause| Error::reading(path, cause))?;
    let (encoding, mark) = Encoding::of(&head);
    let start = encoding.decode_lossy(&head[mark..]).replace('\r', "\n");
    Ok(raw::recognise(&head) || !start.contains('\0') && columns::recognise(&start))
}
