//! The files that a recording stands on.

use std::path::{Path, PathBuf};

use crate::readers::dat::{folder, sidecar};

/// Every file that opening `path` may read: the file itself or a folder's `.dat` files, and the `config.yaml` files
/// beside and above them. Nothing is decoded, so a damaged recording is listed too.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let mut files = if path.is_dir() { folder::parts(path).unwrap_or_default() } else { vec![path.to_owned()] };
    files.sort();
    let sidecars = files.first().and_then(|first| sidecar::candidates(first).ok());
    files.extend(sidecars.unwrap_or_default());
    files
}
