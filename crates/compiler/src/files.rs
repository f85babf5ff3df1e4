//! Where configuration comes from: the disk, memory, or text built into the program.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::nearest;
use crate::{Diagnostic, Problem, Result};

/// Finds the files that configuration names.
pub trait Files {
    /// A file's size in bytes. Anything but a plain file is an error.
    fn size(&self, path: &Path) -> io::Result<u64>;

    /// A file's bytes.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The names in a folder, for suggestions.
    fn names_in(&self, folder: &Path) -> Vec<String>;
}

/// The file system.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Files for Disk {
    fn size(&self, path: &Path) -> io::Result<u64> {
        let metadata = std::fs::metadata(path)?;
        if metadata.is_file() { Ok(metadata.len()) } else { Err(io::Error::other("it is not a plain file")) }
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        std::fs::read(path)
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        let entries = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.sort();
        names
    }
}

/// Files in memory, in front of those on the disk.
#[derive(Clone, Debug, Default)]
pub struct Overlay(pub BTreeMap<PathBuf, Arc<[u8]>>);

impl Files for Overlay {
    fn size(&self, path: &Path) -> io::Result<u64> {
        self.0.get(path).map_or_else(|| Disk.size(path), |bytes| Ok(bytes.len() as u64))
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.get(path).map_or_else(|| Disk.read(path), |bytes| Ok(bytes.to_vec()))
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        let inside = self.0.keys().filter(|path| path.parent() == Some(folder));
        let names = inside.filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()));
        names.chain(Disk.names_in(folder)).collect()
    }
}

/// Reads a file of at most `limit` bytes.
pub(crate) fn read(files: &dyn Files, path: &Path, limit: u64) -> Result<Vec<u8>> {
    let size = size(files, path)?;
    if size > limit {
        let found = format!("`{}` has {size} bytes", path.display());
        let remedy = "check that this is the file that you mean";
        return Err(Diagnostic::new(Problem::UnreadableFile, found, format!("at most {limit} bytes"), remedy));
    }
    files.read(path).map_err(|error| explain(files, path, &error))
}

/// The size of a file that must exist.
pub fn size(files: &dyn Files, path: &Path) -> Result<u64> {
    files.size(path).map_err(|error| explain(files, path, &error))
}

fn explain(files: &dyn Files, path: &Path, error: &io::Error) -> Diagnostic {
    if error.kind() != io::ErrorKind::NotFound {
        let found = format!("`{}` cannot be read: {error}", path.display());
        return Diagnostic::new(
            Problem::UnreadableFile,
            found,
            "a readable file",
            "check the path and its permissions",
        );
    }
    let names = files.names_in(path.parent().unwrap_or(Path::new("")));
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    let remedy = match nearest(&wanted, names.iter().map(String::as_str)) {
        Some(name) => format!("did you mean `{}`?", path.with_file_name(name).display()),
        None => "check the path; one that is written in a file starts from that file's folder".to_owned(),
    };
    let found = format!("there is no file `{}`", path.display());
    Diagnostic::new(Problem::MissingFile, found, "the path of an existing file", remedy)
}

/// Passes reads on, and lists their paths.
pub struct Noted<'a> {
    files: &'a dyn Files,
    paths: RefCell<Vec<PathBuf>>,
}

impl<'a> Noted<'a> {
    /// Reads from `files`.
    pub fn new(files: &'a dyn Files) -> Self {
        Self { files, paths: RefCell::default() }
    }

    /// The paths that have been read, in order.
    pub fn into_paths(self) -> Vec<PathBuf> {
        self.paths.into_inner()
    }
}

impl Files for Noted<'_> {
    fn size(&self, path: &Path) -> io::Result<u64> {
        self.files.size(path)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.paths.borrow_mut().push(path.to_owned());
        self.files.read(path)
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        self.files.names_in(folder)
    }
}
