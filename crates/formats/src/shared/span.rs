//! A stretch of a file, which a reader can open again and again.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom, Take};
use std::path::{Path, PathBuf};

use super::text;
use crate::Result;

/// A stretch of a file.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub path: PathBuf,
    pub start: u64,
    pub length: u64,
}

/// What is still to be read of a [`Span`].
pub(crate) type Body = Take<BufReader<File>>;

impl Span {
    pub fn whole(path: &Path) -> Result<Self> {
        Ok(Self { path: path.to_owned(), start: 0, length: text::open(path)?.1 })
    }

    /// The rest, after so many bytes.
    pub fn after(&self, bytes: u64) -> Self {
        Self { path: self.path.clone(), start: self.start + bytes, length: self.length.saturating_sub(bytes) }
    }

    pub fn open(&self) -> Result<Body> {
        let mut file = text::open(&self.path)?.0;
        file.seek(SeekFrom::Start(self.start))?;
        Ok(BufReader::with_capacity(1 << 16, file).take(self.length))
    }

    /// The last bytes, or all if there are fewer.
    pub fn tail(&self, bytes: u64) -> Result<Vec<u8>> {
        self.after(self.length.saturating_sub(bytes)).head(bytes)
    }

    /// The first bytes, or all if there are fewer.
    pub fn head(&self, bytes: u64) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        self.open()?.take(bytes).read_to_end(&mut head)?;
        Ok(head)
    }
}
