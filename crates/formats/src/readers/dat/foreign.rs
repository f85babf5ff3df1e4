//! Recognises files that are not spike-camera recordings.
//!
//! Any bytes are legal spike data, so each test asks for more than chance would give.

use std::collections::BTreeSet;

use crate::shared::signatures;
use crate::shared::text::Encoding;

/// How much of a file's start the tests look at.
pub(crate) const HEAD_BYTES: u64 = 4096;

/// What a file plainly is, from its first bytes and its length.
pub(super) fn identify(head: &[u8], length: u64) -> Option<&'static str> {
    match signatures::identify(head, &[]) {
        Some(foreign) => Some(foreign.kind),
        None if head.starts_with(b"Title:") || head.starts_with(b"T\0i\0t\0l\0e\0") => Some("a SPICE waveform"),
        None if is_text(head) => Some("a text file"),
        None if has_percent_header(head) => Some("a Prophesee event recording (EVT2, EVT3 or DAT)"),
        None if length.is_multiple_of(5) && has_rising_times(head) => Some("an N-MNIST event recording"),
        None => None,
    }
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

/// Whether these are 8-byte records of a Prophesee DAT file: rising times, and addresses on a sensor.
pub(crate) fn has_prophesee_records(bytes: &[u8]) -> bool {
    const LARGEST_SIDE: u32 = 2048;
    let records = bytes.as_chunks::<8>().0.iter().map(|&record| u64::from_le_bytes(record));
    let (times, addresses): (Vec<u32>, Vec<u32>) = records.map(|record| (record as u32, (record >> 32) as u32)).unzip();
    let is_pixel = |at: &&u32| *at >> 28 <= 1 && *at & 0x3FFF < LARGEST_SIDE && *at >> 14 & 0x3FFF < LARGEST_SIDE;
    let misfits = addresses.len() - addresses.iter().filter(is_pixel).count();
    // Dark spike frames are nearly all zeros, which would pass as addresses.
    let zeros = addresses.iter().filter(|&&address| address == 0).count();
    let is_varied = addresses.iter().collect::<BTreeSet<_>>().len() * 2 > addresses.len().min(32);
    misfits * 50 <= addresses.len() && zeros * 2 <= addresses.len() && rises(&times, if is_varied { 1 } else { 8 })
}

/// The same for the first version of that format, whose addresses have 18 bits.
pub(crate) fn has_old_prophesee_records(bytes: &[u8]) -> bool {
    let records = bytes.as_chunks::<8>().0.iter().map(|&record| u64::from_le_bytes(record));
    records.clone().all(|record| record >> 50 == 0)
        && rises(&records.map(|record| record as u32).collect::<Vec<_>>(), 32)
}

/// Whether times rise at least so often, and hardly ever fall.
pub(crate) fn rises(times: &[u32], least: usize) -> bool {
    let steps = |test: fn(&u32, &u32) -> bool| times.windows(2).filter(|pair| test(&pair[0], &pair[1])).count();
    steps(u32::lt) >= least.max(8 * steps(u32::gt))
}

/// Whether this is the stream of a 1000x1000 camera as the device sends it. Each 64 bytes then end in a line's number,
/// from 1 to 500, and the stream may begin at any multiple of 16 bytes.
pub(super) fn is_device_stream(sample: &[u8]) -> bool {
    const CHANNELS: usize = 4;
    (0..64).step_by(16).any(|start| {
        let halves = sample.get(start..).unwrap_or_default().as_chunks::<64>().0;
        let lines: Vec<u16> =
            halves.iter().map(|&[.., low, high]| u16::from_le_bytes([low, high]) >> 4 & 0x3FF).collect();
        let follows_on = |recent: &&[u16]| {
            let line = recent[CHANNELS];
            (1..=500).contains(&line) && recent[..CHANNELS].iter().any(|earlier| earlier.abs_diff(line) <= 1)
        };
        let different = lines.iter().collect::<BTreeSet<_>>().len();
        different >= 64 && lines.windows(CHANNELS + 1).filter(follows_on).count() * 10 >= lines.len() * 9
    })
}
