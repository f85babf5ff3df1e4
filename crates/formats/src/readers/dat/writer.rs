//! Writes frames as a `.dat` file.

use std::io::{self, BufWriter, Write};

use crate::shared::dat_options::DatOptions;
use crate::{Frame, Result};

/// Writes frames, through a buffer of its own.
#[derive(Debug)]
pub struct DatWriter<W: Write> {
    out: BufWriter<W>,
    options: DatOptions,
    stored: Vec<u8>,
}

impl<W: Write> DatWriter<W> {
    /// Starts a file that reads back with the same options.
    pub fn new(out: W, options: DatOptions) -> Result<Self> {
        options.check()?;
        Ok(Self { out: BufWriter::with_capacity(1 << 17, out), options, stored: vec![0; options.frame_bytes()] })
    }

    /// Appends a frame, which must have the file's size.
    pub fn write(&mut self, frame: &Frame) -> io::Result<()> {
        let (found, needed) = ((frame.width(), frame.height()), (self.options.width, self.options.height));
        if found != needed {
            let message = format!("a frame of size {found:?} doesn't fit a recording of size {needed:?}");
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        }
        self.stored.fill(0);
        for (y, row) in frame.bytes().chunks_exact(frame.stride()).enumerate() {
            let start = self.options.row_start(y);
            let (stored, shift) = (&mut self.stored[start / 8..], start % 8);
            stored.iter_mut().zip(row).for_each(|(to, byte)| *to |= byte << shift);
            if shift > 0 {
                stored[1..].iter_mut().zip(row).for_each(|(to, byte)| *to |= byte >> (8 - shift));
            }
        }
        self.out.write_all(&self.stored)
    }

    /// Writes what is still buffered.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush()?;
        self.out.into_inner().map_err(io::IntoInnerError::into_error)
    }
}
