//! The checkpoint's file: an envelope around the frozen contents, in bincode.

use std::fmt::Display;
use std::io;
use std::path::Path;

use bincode::config::standard;
use bincode::serde::encode_into_std_write;
use spikewright_command::disk::durable;
use spikewright_command::disk::owners::CHECKPOINT;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_stored::{Additions, Frozen};

use super::contents::Checkpoint;
use super::frozen;
use crate::envelope::{self, Envelope};

/// The body is the frozen checkpoint alone.
const PLAIN_FORMAT: u32 = 1;
/// The frozen checkpoint is followed by its additions.
const EXTENDED_FORMAT: u32 = 2;
const ENVELOPE: Envelope = Envelope { magic: b"SPIKEWRIGHT\x1a", name: "checkpoint", newest_format: EXTENDED_FORMAT };

impl Checkpoint {
    /// Replaces the checkpoint in `folder`. If that fails, the last one stays.
    pub fn save(&self, folder: &Path) -> Result<()> {
        let mut additions = Additions::default();
        let body = frozen::Checkpoint::freeze(self, &mut additions);
        let format = if additions.is_empty() { PLAIN_FORMAT } else { EXTENDED_FORMAT };
        let bytes = ENVELOPE.seal(format, |bytes| {
            encode_into_std_write(body, bytes, standard()).expect("plain data encodes");
            if format == EXTENDED_FORMAT {
                encode_into_std_write(additions, bytes, standard()).expect("plain data encodes");
            }
        });
        durable::replace(&folder.join(CHECKPOINT), &bytes)
    }

    pub fn load(folder: &Path) -> Result<Self> {
        let path = folder.join(CHECKPOINT);
        Self::read(&path).map_err(|cause| refusal(&path, cause, "restore the file from a copy"))
    }

    fn read(path: &Path) -> io::Result<Self> {
        let refuse = |cause: &str| Err(io::Error::other(cause));
        let bytes = ENVELOPE.read(path)?;
        let (format, body) = ENVELOPE.open(&bytes)?;
        let Some((checkpoint, additions)) = Self::decode(format, body) else {
            return refuse("its contents are not those of a checkpoint");
        };
        additions.left_over().map_or(Ok(checkpoint), |tag| refuse(&format!("it is from a newer version, with {tag:?}")))
    }

    /// The checkpoint, and the additions that this version has no place for.
    fn decode(format: u32, body: &[u8]) -> Option<(Self, Additions)> {
        let (frozen, used): (frozen::Checkpoint, _) = envelope::decode(body)?;
        let (mut additions, more) = match format {
            PLAIN_FORMAT => (Additions::default(), 0),
            _ => envelope::decode(&body[used..])?,
        };
        let checkpoint = frozen.thaw(&mut additions).filter(|_| used + more == body.len())?;
        Some((checkpoint, additions))
    }
}

/// Says that the file at `path` keeps a run from resuming.
pub fn refusal(path: &Path, cause: impl Display, remedy: &str) -> Error {
    Error::new(ErrorKind::Input, format_args!("cannot resume from `{}`: {cause}", path.display()))
        .with_remedy(format_args!("{remedy}, or start again with --force in place of --resume"))
}
