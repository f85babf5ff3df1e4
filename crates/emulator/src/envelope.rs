//! What checkpoints and snapshots have around their contents: 12 bytes that name the kind, the format, the body's
//! length, the body, and an XXH3 of all that.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_128;

const MAGIC_BYTES: usize = 12;
const HEAD_BYTES: usize = MAGIC_BYTES + size_of::<u32>() + size_of::<u64>();
const CHECKSUM_BYTES: usize = size_of::<u128>();

/// The most bytes that a body decodes to. A wrong length within it is then an error, and not a failed allocation.
const MOST_DECODED_BYTES: usize = 1 << 34;

/// A value from the start of a body, and the bytes that it took.
pub(crate) fn decode<T: DeserializeOwned>(body: &[u8]) -> Option<(T, usize)> {
    bincode::serde::decode_from_slice(body, bincode::config::standard().with_limit::<MOST_DECODED_BYTES>()).ok()
}

/// One kind of file.
pub(crate) struct Envelope {
    pub magic: &'static [u8; MAGIC_BYTES],
    /// What messages call it.
    pub name: &'static str,
    /// The formats that this version opens are those from 1 to this one.
    pub newest_format: u32,
}

impl Envelope {
    /// The file whose body `fill` appends.
    pub fn seal(&self, format: u32, fill: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
        let mut bytes = [&self.magic[..], &format.to_le_bytes(), &0_u64.to_le_bytes()].concat();
        fill(&mut bytes);
        let length = (bytes.len() - HEAD_BYTES) as u64;
        bytes[HEAD_BYTES - size_of::<u64>()..HEAD_BYTES].copy_from_slice(&length.to_le_bytes());
        bytes.extend(xxh3_128(&bytes).to_le_bytes());
        bytes
    }

    /// A file's bytes. Only its start is read if that shows it to be of another kind or length.
    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a plain file"));
        }
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        file.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut bytes)?;
        self.check_head(&bytes, metadata.len())?;
        file.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The format and the body, if the file is whole.
    pub fn open<'a>(&self, bytes: &'a [u8]) -> io::Result<(u32, &'a [u8])> {
        let format = self.check_head(&bytes[..bytes.len().min(HEAD_BYTES)], bytes.len() as u64)?;
        let (covered, checksum) = bytes.split_at(bytes.len() - CHECKSUM_BYTES);
        if xxh3_128(covered).to_le_bytes() != checksum {
            return Err(io::Error::other("it is damaged: its checksum is wrong"));
        }
        Ok((format, &covered[HEAD_BYTES..]))
    }

    /// The format of a file of `found` bytes that starts with `head`.
    fn check_head(&self, head: &[u8], found: u64) -> io::Result<u32> {
        let refuse = |cause: String| Err(io::Error::other(cause));
        if !head.iter().zip(self.magic).all(|(found, wanted)| found == wanted) {
            return refuse(format!("it is damaged, or not a {}", self.name));
        }
        let numbers = head.get(MAGIC_BYTES..).and_then(|rest| rest.split_first_chunk());
        let Some((&format, Ok(length))) = numbers.map(|(format, length)| (format, length.try_into())) else {
            return refuse("it is damaged: it ends within its header".to_owned());
        };
        let format = u32::from_le_bytes(format);
        if !(1..=self.newest_format).contains(&format) {
            return refuse(format!("it is damaged or from a newer version: its format is {format}"));
        }
        let expected = u64::from_le_bytes(length).saturating_add((HEAD_BYTES + CHECKSUM_BYTES) as u64);
        if found != expected {
            return refuse(format!("it is damaged: it has {found} bytes, and should have {expected}"));
        }
        Ok(format)
    }
}
