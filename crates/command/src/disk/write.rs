//! Writing the files that the guard has granted.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::drafts::{Draft, make_parent};
use super::durable::remove;
use super::lock::Lock;
use crate::error::{Error, ErrorInternals, Result};

/// Writes a file whole or not at all: what was at `path` stays until `fill` has succeeded.
pub fn write_with<T>(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> Result<T>) -> Result<T> {
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return Err(Error::writing(path, "it is not a plain file"));
    }
    let (draft, file) = Draft::beside(path)?;
    let mut out = BufWriter::new(&file);
    let result = fill(&mut out)?;
    out.flush().map_err(|error| Error::writing(path, error))?;
    drop(out);
    drop(file);
    draft.finish(path).map(|()| result)
}

/// Writes `bytes` whole or not at all.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |out| out.write_all(bytes.as_ref()).map_err(|error| Error::writing(path, error)))
}

/// Starts a file that grows in its place. A link that was there is replaced, and the file behind it is left alone.
pub fn create(path: &Path) -> Result<File> {
    make_parent(path)?;
    remove(path)?;
    File::create_new(path).map_err(|error| Error::writing(path, error))
}

/// A command's output folder, which stays locked for as long as this or a clone of it lives.
#[derive(Clone, Debug)]
pub struct Folder {
    /// Where it is.
    pub path: PathBuf,
    _lock: Arc<Option<Lock>>,
}

impl Folder {
    pub(super) fn new(path: PathBuf, lock: Option<Lock>) -> Self {
        Self { path, _lock: Arc::new(lock) }
    }

    /// Writes one file whole.
    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
        write(&self.path.join(name), bytes)
    }

    /// Writes one file whole, by a writer of the formats crate.
    pub fn write_with(&self, name: &str, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let path = self.path.join(name);
        write_with(&path, |out| fill(out).map_err(|error| Error::writing(&path, error)))
    }
}
