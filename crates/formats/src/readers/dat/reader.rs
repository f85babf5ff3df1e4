//! Streams the frames of a `.dat` file.

use std::fs::File;
use std::io::{Read, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::foreign;
use crate::shared::dat_options::DatOptions;
use crate::shared::text;
use crate::{Error, Frame, FrameSource, Result};

/// Enough to make system calls rare, and little enough to stay in the cache.
const BLOCK_BYTES: usize = 1 << 17;

/// A `.dat` file, open for reading.
#[derive(Debug)]
pub struct DatReader {
    path: PathBuf,
    file: File,
    options: DatOptions,
    frames: u64,
    next: u64,
    /// A whole number of stored frames, of which `unread` are still to come.
    block: Vec<u8>,
    unread: Range<usize>,
    warnings: Vec<String>,
}

impl DatReader {
    /// Opens a file. It is refused if it has no whole frame, or is plainly in another format.
    pub fn open(path: &Path, options: DatOptions) -> Result<Self> {
        options.check()?;
        let (mut file, length) = text::open(path)?;
        let mut head = Vec::new();
        let peek = (&file).take(foreign::HEAD_BYTES).read_to_end(&mut head).and_then(|_| file.rewind());
        peek.map_err(|cause| Error::reading(path, cause))?;
        check_content(&head, length, &options).map_err(|error| error.in_file(path))?;
        let frame_bytes = options.frame_bytes();
        Ok(Self {
            path: path.to_owned(),
            file,
            options,
            frames: length / frame_bytes as u64,
            next: 0,
            block: vec![0; BLOCK_BYTES.next_multiple_of(frame_bytes)],
            unread: 0..0,
            warnings: warnings(length, &options).iter().map(|text| format!("{}: {text}", path.display())).collect(),
        })
    }

    fn refill(&mut self) -> Result<()> {
        let left = (self.frames - self.next) * self.options.frame_bytes() as u64;
        let length = left.min(self.block.len() as u64) as usize;
        let failed = |cause| Error::reading(&self.path, format_args!("from frame {} on: {cause}", self.next));
        self.file.read_exact(&mut self.block[..length]).map_err(failed)?;
        self.unread = 0..length;
        Ok(())
    }
}

impl FrameSource for DatReader {
    fn size(&self) -> (u32, u32) {
        (self.options.width, self.options.height)
    }

    fn frame_rate_hz(&self) -> f64 {
        self.options.frame_rate_hz
    }

    fn frames(&self) -> Option<u64> {
        Some(self.frames)
    }

    fn next_into(&mut self, frame: &mut Frame) -> Result<bool> {
        if self.next == self.frames {
            return Ok(false);
        }
        if self.unread.is_empty() {
            self.refill()?;
        }
        unpack(&self.block[self.unread.clone()], self.options, frame);
        self.unread.start += self.options.frame_bytes();
        self.next += 1;
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        (self.next, self.unread) = (0, 0..0);
        self.file.rewind().map_err(|cause| Error::reading(&self.path, cause))
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn check_content(head: &[u8], length: u64, options: &DatOptions) -> Result<()> {
    let (DatOptions { width, height, .. }, needed) = (options, options.frame_bytes() as u64);
    Err(Error::new(match foreign::identify(head, length) {
        Some(format) => format!("this is {format}, not a spike-camera .dat recording"),
        None if length == 0 => "the file is empty".to_owned(),
        None if length < needed => {
            format!("the file has {length} bytes, and one {width}x{height} frame takes {needed}; check the frame size")
        }
        None => return Ok(()),
    }))
}

fn warnings(length: u64, options: &DatOptions) -> Vec<String> {
    const PADDED_FRAME_BYTES: u64 = 416 * 250 / 8;
    let (DatOptions { width, height, .. }, frame_bytes) = (options, options.frame_bytes() as u64);
    let (frames, extra) = (length / frame_bytes, length % frame_bytes);
    let mut warnings = Vec::new();
    if extra > 0 {
        let hint = if length.is_multiple_of(PADDED_FRAME_BYTES) { " (416x250 would fit exactly)" } else { "" };
        warnings.push(format!(
            "the last frame is cut off: {extra} bytes after {frames} whole frames of {frame_bytes} bytes are left out; \
             check that the frame size is {width}x{height}{hint}"
        ));
    }
    if !options.frame_bits().is_multiple_of(8) {
        warnings.push(format!(
            "a {width}x{height} frame doesn't fill whole bytes; each frame is taken to start on a new byte"
        ));
    }
    warnings
}

fn unpack(stored: &[u8], options: DatOptions, frame: &mut Frame) {
    let rows = frame.overwrite(options.width, options.height).enumerate();
    if options.width.is_multiple_of(8) && options.row_padding.is_multiple_of(8) {
        rows.for_each(|(y, row)| copy_row(&stored[options.row_start(y) / 8..][..row.len()], row));
        return;
    }
    let last_byte_mask = u8::MAX >> (options.width.wrapping_neg() % 8);
    for (y, row) in rows {
        let (first, shift) = (options.row_start(y) / 8, options.row_start(y) % 8);
        for (at, byte) in (first..).zip(row.iter_mut()) {
            *byte = (u16::from_le_bytes([stored[at], stored.get(at + 1).copied().unwrap_or(0)]) >> shift) as u8;
        }
        row[row.len() - 1] &= last_byte_mask;
    }
}

/// For a usual row, two overlapping copies of fixed length take less time than a call of `memcpy`.
#[inline]
fn copy_row(from: &[u8], to: &mut [u8]) {
    const HALF: usize = 32;
    if (HALF..=2 * HALF).contains(&to.len()) {
        let last = to.len() - HALF;
        to[..HALF].copy_from_slice(&from[..HALF]);
        to[last..][..HALF].copy_from_slice(&from[last..][..HALF]);
    } else {
        to.copy_from_slice(from);
    }
}
