//! The file of a waveform or a packet trace.
//!
//! In a run that keeps checkpoints the file grows in its place, as `spikes.npy` does. In any other run it is a draft
//! until the run has finished.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use spikewright_command::disk::drafts::Draft;
use spikewright_command::disk::{self, durable};
use spikewright_command::{Error, ErrorInternals, Result};
use xxhash_rust::xxh3::Xxh3Default;

use super::checkpoint;

pub(super) struct TraceFile {
    path: PathBuf,
    file: File,
    draft: Option<Draft>,
    /// How much has been written, and its hash.
    bytes: u64,
    hash: Xxh3Default,
}

impl TraceFile {
    fn empty(path: &Path, file: File, draft: Option<Draft>) -> Self {
        Self { path: path.to_owned(), file, draft, bytes: 0, hash: Xxh3Default::new() }
    }

    pub fn draft(path: &Path) -> Result<Self> {
        Draft::beside(path).map(|(draft, file)| Self::empty(path, file, Some(draft)))
    }

    /// Starts the file. All that it may replace is one with the same `header`, which a killed run has left.
    pub fn in_place(path: &Path, header: &[u8]) -> Result<Self> {
        let mut start = Vec::new();
        _ = File::open(path).and_then(|file| file.take(header.len() as u64).read_to_end(&mut start));
        if !header.starts_with(&start) {
            return Err(checkpoint::refusal(path, "this run has not written it", "move it away"));
        }
        Ok(Self::empty(path, disk::create(path)?, None))
    }

    /// Checks that the file still starts with so many `bytes` of this `checksum`, and cuts off the rest.
    pub fn resume(path: &Path, bytes: u64, checksum: u64) -> Result<Self> {
        let reopen = || {
            let mut this = Self::empty(path, File::options().read(true).write(true).open(path)?, None);
            let mut buffer = Vec::new();
            while (&this.file).take((bytes - this.bytes).min(1 << 20)).read_to_end(&mut buffer)? > 0 {
                this.count(&buffer);
                buffer.clear();
            }
            if (this.bytes, this.hash.digest()) != (bytes, checksum) {
                return Err(io::Error::other(format!("its first {bytes} bytes have changed")));
            }
            this.file.set_len(bytes).map(|()| this)
        };
        reopen().map_err(|cause| checkpoint::refusal(path, cause, "restore the file"))
    }

    fn count(&mut self, text: &[u8]) {
        self.bytes += text.len() as u64;
        self.hash.update(text);
    }

    pub fn append(&mut self, text: &[u8]) -> Result<()> {
        self.count(text);
        self.file.write_all(text).map_err(|error| Error::writing(&self.path, error))
    }

    /// Puts the file on the disk, and gives its length and checksum.
    pub fn sync(&mut self) -> Result<(u64, u64)> {
        durable::sync(&self.path).map(|()| (self.bytes, self.hash.digest()))
    }

    /// Gives a draft its name, and gives that.
    pub fn finish(self) -> Result<PathBuf> {
        drop(self.file);
        self.draft.map_or(Ok(()), |draft| draft.finish(&self.path)).map(|()| self.path)
    }
}
