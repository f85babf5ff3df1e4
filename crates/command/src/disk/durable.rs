//! Files that outlive a kill or a power cut.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::drafts::Draft;
use crate::error::{Error, ErrorInternals, Result};

/// The draft through which [`replace`] writes `path`. Its name is fixed, so that killed runs' drafts don't pile up.
pub fn draft_of(path: &Path) -> PathBuf {
    path.with_extension("part")
}

/// Puts `bytes` at `path`, whole or not at all, and on the disk. The caller holds the folder's lock.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let failed = |error| Error::writing(path, error);
    remove(&draft_of(path))?;
    let (draft, mut file) = Draft::at(draft_of(path)).map_err(failed)?;
    file.write_all(bytes).and_then(|()| file.sync_all()).map_err(failed)?;
    drop(file);
    draft.finish(path)?;
    path.parent().into_iter().for_each(sync_folder);
    Ok(())
}

/// Puts a file that is closed on the disk, and its name.
pub fn sync(path: &Path) -> Result<()> {
    let synced = File::options().write(true).open(path).and_then(|file| file.sync_all());
    path.parent().into_iter().for_each(sync_folder);
    synced.map_err(|error| Error::writing(path, error))
}

/// Puts a folder's names on the disk, on the systems that offer it.
pub fn sync_folder(path: &Path) {
    _ = File::open(path).and_then(|folder| folder.sync_all());
}

/// Removes a file, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Error::writing(path, error)),
        _ => Ok(()),
    }
}
