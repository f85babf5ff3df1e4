//! Recognises files that are not spike-camera recordings.
//!
//! Any bytes are legal spike data, so each test asks for more than chance would give.

use crate::shared::text::Encoding;

/// How much of a file's start the tests look at.
pub(crate) const HEAD_BYTES: u64 = 4096;

/// The offset and bytes of a signature, and what it marks.
const SIGNATURES: [(usize, &[u8], &str); 19] = [
    (0, b"#!AER-DAT", "an AEDAT event recording"),
    (0, crate::readers::npy::MAGIC, "a NumPy .npy array"),
    (0, b"PK\x03\x04", "a zip or NumPy .npz archive"),
    (0, b"\x1f\x8b\x08\x08", "a gzip archive"),
    (0, b"\x1f\x8b\x08\x00", "a gzip archive"),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive"),
    (0, b"Rar!\x1a\x07", "a RAR archive"),
    (257, b"ustar", "a tar archive"),
    (0, b"\x89HDF\r\n", "an HDF5 file"),
    (0, b"MATLAB ", "a MATLAB file"),
    (0, b"#ROSBAG", "a ROS bag"),
    (0, b"\x89PNG\r\n", "a PNG picture"),
    (6, b"JFIF\0", "a JPEG picture"),
    (6, b"Exif\0", "a JPEG picture"),
    (4, b"ftyp", "an MP4 video"),
    (8, b"AVI LIST", "an AVI video"),
    (0, b"%PDF-", "a PDF document"),
    (0, b"\x7fELF", "a program"),
    (0, b"version https://git-lfs", "a Git LFS pointer (`git lfs pull` fetches the data)"),
];

/// What a file plainly is, from its first bytes and its length.
pub(super) fn identify(head: &[u8], length: u64) -> Option<&'static str> {
    match signature(head) {
        Some(kind) => Some(kind),
        None if head.starts_with(b"Title:") || head.starts_with(b"T\0i\0t\0l\0e\0") => Some("a SPICE waveform"),
        None if is_text(head) => Some("a text file"),
        None if has_percent_header(head) => Some("a Prophesee event recording (EVT2, EVT3 or DAT)"),
        None if length.is_multiple_of(5) && has_rising_times(head) => Some("an N-MNIST event recording"),
        None => None,
    }
}

/// What a file's signature says that it is.
pub(crate) fn signature(head: &[u8]) -> Option<&'static str> {
    let marked = SIGNATURES.iter().find(|(at, bytes, _)| head.get(*at..).is_some_and(|rest| rest.starts_with(bytes)));
    marked.map(|signature| signature.2)
}

pub(crate) fn is_text(head: &[u8]) -> bool {
    let decoded = Encoding::of(head).0.decode_lossy(head);
    let printable = decoded.chars().filter(|c| c.is_ascii_graphic() || c.is_ascii_whitespace()).count();
    let clean = !decoded.chars().any(|c| c.is_ascii_control() && !c.is_ascii_whitespace());
    clean && decoded.contains(['\n', '\r']) && printable >= 16 && printable * 10 >= decoded.chars().count() * 9
}

pub(crate) fn has_percent_header(head: &[u8]) -> bool {
    let line = head.iter().take_while(|byte| (b' '..=b'~').contains(byte)).count();
    head.starts_with(b"% ") && line >= 8 && matches!(head.get(line), Some(b'\n' | b'\r'))
}

/// Records of five bytes, whose last 23 bits never fall and often rise.
fn has_rising_times(head: &[u8]) -> bool {
    let records = head.as_chunks::<5>().0;
    let times: Vec<_> = records.iter().map(|&[_, _, high, middle, low]| [high & 0x7F, middle, low]).collect();
    times.is_sorted() && times.windows(2).filter(|pair| pair[0] < pair[1]).count() >= 32
}
