//! A file that is open only while it is being used, so that thousands can grow side by side.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// An existing file, for reading and writing. Flushing closes it, and the next use opens it again at the same place.
pub struct ParkedFile {
    path: PathBuf,
    open: Option<File>,
    /// Where it was when it was closed.
    position: u64,
}

impl ParkedFile {
    /// The file at `path`, from its start. The path is made absolute, in case the working folder changes.
    pub fn new(path: &Path) -> io::Result<Self> {
        Ok(Self { path: std::path::absolute(path)?, open: None, position: 0 })
    }

    pub(super) fn file(&mut self) -> io::Result<&mut File> {
        let file = match self.open.take() {
            Some(file) => file,
            None => {
                let mut file = File::options().read(true).write(true).open(&self.path)?;
                file.seek(SeekFrom::Start(self.position)).map(|_| file)?
            }
        };
        Ok(self.open.insert(file))
    }
}

impl Read for ParkedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file()?.read(buffer)
    }
}

impl Write for ParkedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Some(mut file) = self.open.take() {
            self.position = file.stream_position()?;
        }
        Ok(())
    }
}

impl Seek for ParkedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file()?.seek(to)
    }
}
