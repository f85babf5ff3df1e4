//! A snapshot's bytes: an envelope around the frozen contents and their additions, in bincode.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use bincode::config::standard;
use bincode::serde::encode_into_std_write;
use spikewright_command::disk::{self, Guard};
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_stored::{Additions, Frozen};

use super::contents::{Contents, FrozenContents};
use crate::envelope::{self, Envelope};

const ENVELOPE: Envelope = Envelope { magic: b"SPIKEWSNAP\r\x1a", name: "snapshot", newest_format: 1 };

/// A chip between two ticks, from [`crate::Emulator::snapshot`]. Later versions, and other hosts, restore it too.
#[derive(Clone)]
pub struct Snapshot {
    /// They have been checked.
    bytes: Vec<u8>,
    tick: u64,
    /// The files that its chip reads, which saving it must not replace.
    inputs: Vec<PathBuf>,
}

impl Snapshot {
    pub(super) fn of(contents: &Contents, inputs: Vec<PathBuf>) -> Self {
        let mut additions = Additions::default();
        let frozen = FrozenContents::freeze(contents, &mut additions);
        let bytes = ENVELOPE.seal(ENVELOPE.newest_format, |bytes| {
            encode_into_std_write((frozen, additions), bytes, standard()).expect("plain data encodes");
        });
        Self { bytes, tick: contents.tick, inputs }
    }

    pub(super) fn contents(&self) -> Contents {
        decode(&self.bytes).expect("a snapshot is checked when it is made")
    }

    /// The ticks that had run.
    pub fn tick(&self) -> u64 {
        self.tick
    }

    /// What [`Self::save`] writes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Takes what [`Self::as_bytes`] gave. Damaged bytes are refused.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::checked(bytes.into()).map_err(|cause| unreadable("the snapshot", &cause))
    }

    /// Writes it whole or not at all. An existing file is replaced only with `force`, and never one that its chip reads.
    pub fn save(&self, path: impl AsRef<Path>, force: bool) -> Result<()> {
        Guard::new(self.inputs.clone(), force).files([path.as_ref()]).claim()?;
        disk::write(path.as_ref(), &self.bytes)
    }

    /// Reads a file that [`Self::save`] wrote. A damaged one is refused.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let loaded = ENVELOPE.read(path.as_ref()).and_then(Self::checked);
        loaded.map_err(|cause| unreadable(&format!("the snapshot `{}`", path.as_ref().display()), &cause))
    }

    fn checked(bytes: Vec<u8>) -> io::Result<Self> {
        Ok(Self { tick: decode(&bytes)?.tick, bytes, inputs: Vec::new() })
    }
}

/// The bytes would be too many to show.
impl fmt::Debug for Snapshot {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Snapshot at tick {}, of {} bytes", self.tick, self.bytes.len())
    }
}

fn decode(bytes: &[u8]) -> io::Result<Contents> {
    let (_, body) = ENVELOPE.open(bytes)?;
    let malformed = || io::Error::other("its contents are not those of a snapshot");
    let ((frozen, mut additions), used): ((FrozenContents, Additions), _) =
        envelope::decode(body).ok_or_else(malformed)?;
    let contents = frozen.thaw(&mut additions).filter(|_| used == body.len()).ok_or_else(malformed)?;
    let newer = |tag| Err(io::Error::other(format!("it is from a newer version, with {tag:?}")));
    additions.left_over().map_or(Ok(contents), newer)
}

fn unreadable(what: &str, cause: &io::Error) -> Error {
    Error::new(ErrorKind::Input, format_args!("cannot read {what}: {cause}"))
}
