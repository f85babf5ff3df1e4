//! Text as editors and spreadsheets save it: UTF-8, UTF-16 or Windows-1252, with any line ending.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Result};

/// The largest file that is read whole: a text, a table or a waveform. Recordings are streamed and have no limit.
pub const MAX_FILE_BYTES: u64 = 2 << 30;

/// Reads and decodes a text file. See [`decode`].
pub fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?).map(Cow::into_owned).map_err(|error| error.in_file(path))
}

/// Reads a whole file of at most [`MAX_FILE_BYTES`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let (file, length) = open(path)?;
    if length > MAX_FILE_BYTES {
        return Err(Error::new(format!("the file has {length} bytes, and the limit is {MAX_FILE_BYTES}")).in_file(path));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize).map_err(|cause| Error::reading(path, cause))?;
    file.take(length).read_to_end(&mut bytes).map_err(|cause| Error::reading(path, cause))?;
    Ok(bytes)
}

/// Opens a regular file and gives its length. A pipe or a device could block, or never end.
pub(crate) fn open(path: &Path) -> Result<(File, u64)> {
    let metadata = path.metadata().map_err(|cause| Error::reading(path, cause))?;
    if !metadata.is_file() {
        let kind = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
        return Err(Error::new(format!("this is {kind}, and a file is needed")).in_file(path));
    }
    Ok((File::open(path).map_err(|cause| Error::reading(path, cause))?, metadata.len()))
}

/// Decodes text, drops its byte-order mark, and ends every line with `\n` alone.
///
/// Bytes that are not UTF-8 are taken as Windows-1252, in which Excel and Notepad save text in the West.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (encoding, mark) = Encoding::of(bytes);
    let body = &bytes[mark..];
    let text = match encoding {
        Encoding::Utf8 => eight_bit(body)?,
        Encoding::Utf16Little | Encoding::Utf16Big => Cow::Owned(utf16(body, encoding)?),
    };
    if text.contains('\0') {
        return Err(not_text());
    }
    Ok(if text.contains('\r') { Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n")) } else { text })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    /// The encoding, and the length of the byte-order mark. Unmarked UTF-16 shows in the zero half of its first letter.
    pub(crate) fn of(bytes: &[u8]) -> (Self, usize) {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, ..] => (Self::Utf16Little, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16Big, 2),
            [1..=127, 0, ..] => (Self::Utf16Little, 0),
            [0, 1..=127, ..] => (Self::Utf16Big, 0),
            _ => (Self::Utf8, 0),
        }
    }

    pub(crate) fn mark(self) -> &'static [u8] {
        match self {
            Self::Utf8 => &[0xEF, 0xBB, 0xBF],
            Self::Utf16Little => &[0xFF, 0xFE],
            Self::Utf16Big => &[0xFE, 0xFF],
        }
    }

    pub(crate) fn unit_bytes(self) -> usize {
        if self == Self::Utf8 { 1 } else { 2 }
    }

    /// The whole code units of some bytes.
    pub(crate) fn units(self, bytes: &[u8]) -> impl Iterator<Item = u16> + use<'_> {
        bytes.chunks_exact(self.unit_bytes()).map(move |unit| match self {
            Self::Utf8 => u16::from(unit[0]),
            Self::Utf16Little => u16::from_le_bytes([unit[0], unit[1]]),
            Self::Utf16Big => u16::from_be_bytes([unit[0], unit[1]]),
        })
    }

    /// Text with a stand-in for whatever is invalid.
    pub(crate) fn decode_lossy(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Utf8 => eight_bit(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes)),
            _ => char::decode_utf16(self.units(bytes)).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect(),
        }
    }
}

fn not_text() -> Error {
    Error::new("this is not UTF-8 or UTF-16 text, as it holds zero bytes; save it as plain UTF-8 text")
}

fn eight_bit(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(Error::new("this is a zip archive (such as .xlsx or .npz), not text; save it as CSV or .npy"));
    }
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Ok(Cow::Borrowed(text));
    }
    if bytes.contains(&0) {
        return Err(not_text());
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for &byte in chunk.invalid() {
            let letter = windows_1252(byte).ok_or_else(|| {
                let cause = format!("byte 0x{byte:02X} is neither UTF-8 nor Windows-1252; save the file as UTF-8");
                Error::at(1 + text.matches('\n').count(), cause)
            })?;
            text.push(letter);
        }
    }
    Ok(Cow::Owned(text))
}

/// The code page is Latin-1, but for the bytes from 0x80 to 0x9F. Five of those have no letter.
fn windows_1252(byte: u8) -> Option<char> {
    const FROM_0X80: &str = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
    match byte {
        0x80..=0x9F => FROM_0X80.chars().nth(usize::from(byte - 0x80)).filter(|&letter| letter != '?'),
        _ => Some(char::from(byte)),
    }
}

fn utf16(bytes: &[u8], encoding: Encoding) -> Result<String> {
    if !bytes.len().is_multiple_of(2) {
        return Err(Error::new("the UTF-16 text is cut off in the middle of a character"));
    }
    char::decode_utf16(encoding.units(bytes))
        .collect::<std::result::Result<_, _>>()
        .map_err(|_| Error::new("the file starts as UTF-16 text, but is not valid UTF-16; save it as UTF-8"))
}
