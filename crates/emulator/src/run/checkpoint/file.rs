//! The checkpoint's file: [`MAGIC`], the format, the body's length, the body in bincode, and an XXH3 of all that.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use bincode::config::standard;
use bincode::serde::{decode_from_slice, encode_into_std_write};
use spikewright_command::disk::durable;
use spikewright_command::disk::owners::CHECKPOINT;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_stored::{Additions, Frozen};
use xxhash_rust::xxh3::xxh3_128;

use super::contents::Checkpoint;
use super::frozen;

const MAGIC: &[u8; 12] = b"SPIKEWRIGHT\x1a";
/// The body is the frozen checkpoint alone.
const PLAIN_FORMAT: u32 = 1;
/// The frozen checkpoint is followed by its additions.
const EXTENDED_FORMAT: u32 = 2;
const HEAD_BYTES: usize = MAGIC.len() + size_of::<u32>() + size_of::<u64>();
const CHECKSUM_BYTES: usize = size_of::<u128>();

impl Checkpoint {
    /// Replaces the checkpoint in `folder`. If that fails, the last one stays.
    pub fn save(&self, folder: &Path) -> Result<()> {
        let mut additions = Additions::default();
        let body = frozen::Checkpoint::freeze(self, &mut additions);
        let format = if additions.is_empty() { PLAIN_FORMAT } else { EXTENDED_FORMAT };
        let mut bytes = [&MAGIC[..], &format.to_le_bytes(), &0_u64.to_le_bytes()].concat();
        encode_into_std_write(body, &mut bytes, standard()).expect("plain data encodes");
        if format == EXTENDED_FORMAT {
            encode_into_std_write(additions, &mut bytes, standard()).expect("plain data encodes");
        }
        let length = (bytes.len() - HEAD_BYTES) as u64;
        bytes[HEAD_BYTES - size_of::<u64>()..HEAD_BYTES].copy_from_slice(&length.to_le_bytes());
        bytes.extend(xxh3_128(&bytes).to_le_bytes());
        durable::replace(&folder.join(CHECKPOINT), &bytes)
    }

    pub fn load(folder: &Path) -> Result<Self> {
        let path = folder.join(CHECKPOINT);
        Self::read(&path).map_err(|cause| refusal(&path, cause, "restore the file from a copy"))
    }

    fn read(path: &Path) -> io::Result<Self> {
        let refuse = |cause: &str| Err(io::Error::other(cause));
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return refuse("it is not a plain file");
        }
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        file.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut bytes)?;
        if !bytes.iter().zip(MAGIC).all(|(found, wanted)| found == wanted) {
            return refuse("it is damaged, or not a checkpoint");
        }
        let numbers = bytes.get(MAGIC.len()..).and_then(|rest| rest.split_first_chunk());
        let Some((&format, Ok(length))) = numbers.map(|(format, length)| (format, length.try_into())) else {
            return refuse("it is damaged: it ends within its header");
        };
        let (format, found) = (u32::from_le_bytes(format), metadata.len());
        if ![PLAIN_FORMAT, EXTENDED_FORMAT].contains(&format) {
            return refuse(&format!("it is damaged or from a newer version: its format is {format}"));
        }
        let expected = u64::from_le_bytes(length).saturating_add((HEAD_BYTES + CHECKSUM_BYTES) as u64);
        if found != expected {
            return refuse(&format!("it is damaged: it has {found} bytes, and should have {expected}"));
        }
        file.read_to_end(&mut bytes)?;
        let intact = bytes.split_last_chunk().filter(|(covered, sum)| xxh3_128(covered).to_le_bytes() == **sum);
        let Some(body) = intact.and_then(|(covered, _)| covered.get(HEAD_BYTES..)) else {
            return refuse("it is damaged: its checksum is wrong");
        };
        let Some((checkpoint, additions)) = Self::decode(format, body) else {
            return refuse("its contents are not those of a checkpoint");
        };
        additions.left_over().map_or(Ok(checkpoint), |tag| refuse(&format!("it is from a newer version, with {tag:?}")))
    }

    /// The checkpoint, and the additions that this version has no place for.
    fn decode(format: u32, body: &[u8]) -> Option<(Self, Additions)> {
        let (frozen, used): (frozen::Checkpoint, _) = decode_from_slice(body, standard()).ok()?;
        let (mut additions, more) = match format {
            PLAIN_FORMAT => (Additions::default(), 0),
            _ => decode_from_slice(&body[used..], standard()).ok()?,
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
