//! `image.bin`: [`MAGIC`], the format, five sections, and an XXH3 of all that.
//!
//! A section is its length and then a deflate stream. They hold the description, the writes of `image.hex`, the writes
//! to registers that nothing reads, the host's input and the camera's. Numbers are little-endian.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::iter;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bincode::config::standard;
use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use spikewright_chip::Image;
use xxhash_rust::xxh3::xxh3_128;

use crate::description::Description;
use crate::error::{Error, Result, invalid, require};
use crate::hex::{Checker, HEX_FILE};
use crate::load::load;
use crate::periods::MOST_BYTES;
use crate::writes::{Layout, RegisterWrite, parts};

/// The file's name in the folder of `compile --out`.
pub const PACKAGE_FILE: &str = "image.bin";
/// The version of the file that this release writes.
pub const FORMAT_VERSION: u32 = 1;
/// It ends as it does so that a transfer as text shows.
const MAGIC: &[u8; 12] = b"SPIKEIMAGE\n\x1a";
/// The register, the core, the index and the data.
const WRITE_BYTES: usize = 1 + 2 + 4 + 4;

/// An image, with all that it takes to run it.
pub struct Package {
    /// The chip and the names.
    pub description: Description,
    /// What the register writes load.
    pub image: Arc<Image>,
    /// The host's events and timed writes, from a [`crate::periods::Recorder`].
    pub host: Vec<u8>,
    /// The camera's frames or events likewise, if its view is [`crate::description::View::Held`].
    pub camera: Vec<u8>,
}

/// The files of the image that `path` names, if it names one: the package, and the `image.hex` that must agree with it.
///
/// `path` can be a package of any name, the folder of `compile --out`, or the `image.hex` there.
pub fn find(path: &Path) -> Option<(PathBuf, Option<PathBuf>)> {
    if path.is_dir() {
        let (package, hex) = (path.join(PACKAGE_FILE), Some(path.join(HEX_FILE)).filter(|hex| hex.is_file()));
        return (package.is_file() || hex.is_some()).then_some((package, hex));
    } else if !path.is_file() {
        return None;
    }
    let mut start = [0; MAGIC.len()];
    let is_read = File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    let (has_magic, package) = (is_read && start == *MAGIC, path.with_file_name(PACKAGE_FILE));
    // A firmware may have any name, and never starts as the first line of `image.hex` does.
    if path.ends_with(HEX_FILE) && (package.is_file() || start.starts_with(b"//")) {
        return Some((package, Some(path.to_owned())));
    }
    (has_magic || path.ends_with(PACKAGE_FILE)).then(|| (path.to_owned(), None))
}

impl Package {
    /// The file's bytes, with the writes laid out as they are in `image.hex`.
    pub fn to_bytes(&self, layout: Layout) -> Vec<u8> {
        let mut sections = [(); 5].map(|()| DeflateEncoder::new(Vec::new(), Compression::fast()));
        let mut add =
            |section: usize, bytes: &[u8]| sections[section].write_all(bytes).expect("memory takes any bytes");
        add(0, &bincode::serde::encode_to_vec(&self.description, standard()).expect("plain data encodes"));
        for part in parts(&self.image, layout) {
            add(1, part.writes.iter().map(encode).collect::<Vec<_>>().as_flattened());
            add(2, part.unread.iter().map(encode).collect::<Vec<_>>().as_flattened());
        }
        add(3, &self.host);
        add(4, &self.camera);

        let mut bytes = [&MAGIC[..], &FORMAT_VERSION.to_le_bytes()].concat();
        for section in sections {
            let section = section.finish().expect("memory takes any bytes");
            bytes.extend((section.len() as u64).to_le_bytes());
            bytes.extend(section);
        }
        bytes.extend(xxh3_128(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the files that [`find`] gave.
    pub fn open(package: &Path, hex: Option<&Path>) -> Result<Self> {
        if !package.is_file() {
            return Err(io::Error::other(format!("there is no {PACKAGE_FILE} beside {HEX_FILE}")).into());
        }
        Self::read(&fs::read(package)?, hex)
    }

    /// Checks the file's bytes, and loads its writes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read(bytes, None)
    }

    fn read(bytes: &[u8], hex: Option<&Path>) -> Result<Self> {
        let [description, writes, unread, host, camera] = sections(bytes)?;
        let config = standard().with_limit::<{ 4 * MOST_BYTES }>();
        let (description, _) = bincode::serde::decode_from_slice(&inflate(description)?, config).map_err(invalid)?;
        let mut hex = hex.map(Checker::open).transpose()?;
        let writes = decode(writes).map(|write| {
            let write = write?;
            hex.as_mut().map_or(Ok(()), |hex| hex.expect(&write)).map(|()| write)
        });
        let image = Arc::new(load(&description, writes.chain(decode(unread)))?);
        hex.map_or(Ok(()), Checker::expect_end)?;
        Ok(Self { description, image, host: inflate(host)?, camera: inflate(camera)? })
    }
}

/// The sections of a file that is whole. Every format keeps the magic, the version and the checksum where they are.
fn sections(bytes: &[u8]) -> Result<[&[u8]; 5]> {
    let damaged = |cause: &str| Error::Damaged(cause.to_owned());
    if !bytes.iter().zip(MAGIC).all(|(found, wanted)| found == wanted) {
        return Err(damaged("it doesn't begin as an image does"));
    }
    let intact = bytes.split_last_chunk().filter(|(covered, sum)| xxh3_128(covered).to_le_bytes() == **sum);
    let body = intact.and_then(|(covered, _)| covered.get(MAGIC.len()..)?.split_first_chunk());
    let (&format, mut rest) = body.ok_or_else(|| damaged("its checksum is wrong, so it was changed or cut short"))?;
    if u32::from_le_bytes(format) != FORMAT_VERSION {
        return Err(Error::Newer(u32::from_le_bytes(format)));
    }
    let mut sections = [&[][..]; 5];
    for section in &mut sections {
        let next = rest
            .split_first_chunk()
            .and_then(|(&length, after)| after.split_at_checked(usize::try_from(u64::from_le_bytes(length)).ok()?));
        (*section, rest) = next.ok_or_else(|| invalid("a section is missing"))?;
    }
    Ok(sections)
}

fn inflate(section: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    DeflateDecoder::new(section).take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(invalid)?;
    require(bytes.len() <= MOST_BYTES, "a section is too large")?;
    Ok(bytes)
}

fn encode(&RegisterWrite { core, register, index, data }: &RegisterWrite) -> [u8; WRITE_BYTES] {
    let mut bytes = [register; WRITE_BYTES];
    bytes[1..3].copy_from_slice(&core.to_le_bytes());
    bytes[3..7].copy_from_slice(&index.to_le_bytes());
    bytes[7..].copy_from_slice(&data.to_le_bytes());
    bytes
}

fn decode(section: &[u8]) -> impl Iterator<Item = Result<RegisterWrite>> {
    let mut bytes = BufReader::with_capacity(1 << 18, DeflateDecoder::new(section));
    let mut next = move || {
        if bytes.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut write = [0; WRITE_BYTES];
        bytes.read_exact(&mut write)?;
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| write[at + byte]));
        let core = u16::from_le_bytes([write[1], write[2]]);
        io::Result::Ok(Some(RegisterWrite { core, register: write[0], index: word(3), data: word(7) }))
    };
    iter::from_fn(move || next().map_err(invalid).transpose())
}
