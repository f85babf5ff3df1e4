//! Files that are being written, and take their place only when they are whole.
//!
//! Every draft is listed while it exists, so that a program can remove them all before a signal ends it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, ErrorInternals, Result};

static DRAFTS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn drafts() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove(path: &Path) {
    _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// Removes every draft, and ends the program before another can be made.
pub fn abandon_all_and_exit(status: i32) -> ! {
    let drafts = drafts();
    drafts.iter().for_each(|path| remove(path));
    std::process::exit(status)
}

/// A file or a folder that is removed when this is dropped, unless it has been renamed.
pub struct Draft(PathBuf);

impl Draft {
    /// An empty file with a hidden name, in the folder of `path`, which is made if need be.
    pub fn beside(path: &Path) -> Result<(Self, File)> {
        // Creating it here gives the file the usual permissions, where a temporary file's are private.
        Self::hidden_in(make_parent(path)?, |name| File::create_new(name)).map_err(|error| Error::writing(path, error))
    }

    /// An empty folder with a hidden name, within `parent`.
    pub fn folder_in(parent: &Path) -> Result<Self> {
        let made = Self::hidden_in(parent, |name| fs::create_dir(name));
        made.map(|(draft, ())| draft).map_err(|error| Error::writing(parent, error))
    }

    /// An empty file at exactly this path.
    pub fn at(path: PathBuf) -> io::Result<(Self, File)> {
        let mut drafts = drafts();
        let file = File::create_new(&path)?;
        drafts.insert(path.clone());
        Ok((Self(path), file))
    }

    fn hidden_in<T>(folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        let mut drafts = drafts();
        let (made, path) = tempfile::Builder::new().prefix(".part-").make_in(folder, make)?.keep()?;
        drafts.insert(path.clone());
        Ok((Self(path), made))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Puts it at `path`, in place of what is there.
    pub fn finish(self, path: &Path) -> Result<()> {
        fs::rename(&self.0, path).map_err(|error| Error::writing(path, error))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        remove(&self.0);
        drafts().remove(&self.0);
    }
}

/// Makes the folder that `path` lies in, and gives it.
pub(super) fn make_parent(path: &Path) -> Result<&Path> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(|error| Error::writing(folder, error))?;
    Ok(folder)
}
