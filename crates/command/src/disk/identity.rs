//! Whether two paths lead to one file, however they are spelled or linked.

use std::path::{self, Component, Path, PathBuf};

/// What all paths to one existing file have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FileId(#[cfg(unix)] [u64; 2], #[cfg(not(unix))] PathBuf);

impl FileId {
    /// The device and the inode, which hard links share too.
    #[cfg(unix)]
    pub fn of(path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        resolve(path).metadata().ok().map(|file| Self([file.dev(), file.ino()]))
    }

    #[cfg(not(unix))]
    pub fn of(path: &Path) -> Option<Self> {
        resolve(path).canonicalize().ok().map(Self)
    }
}

/// The absolute path, without links, `.` or `..`, that `path` will have once its missing folders are made.
pub(super) fn resolve(path: &Path) -> PathBuf {
    if let Ok(existing) = path.canonicalize() {
        return existing;
    }
    let mut resolved = PathBuf::new();
    for component in path::absolute(path).as_deref().unwrap_or(path).components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    resolved
}

/// Whether writing to both paths would write one file.
pub fn is_same_place(first: &Path, second: &Path) -> bool {
    resolve(first) == resolve(second)
}
