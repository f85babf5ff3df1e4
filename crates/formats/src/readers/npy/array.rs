//! An array that is streamed from a `.npy` file, or from a member of a `.npz` archive.

use std::io::{self, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive};

use super::MAGIC;
use super::header::{Header, MAX_HEADER_BYTES};
use crate::shared::array::{Array, Store};
use crate::shared::error::quote;
use crate::shared::span::Span;
use crate::shared::text;
use crate::{Error, Result};

const MAX_MEMBERS: usize = 1024;
/// Deflate can do no better.
const MAX_RATIO: u64 = 1032;

/// The shape of the plain array in a `.npy` file, of which only the header is read. `None` for any other file.
pub fn shape_of(path: &Path) -> Option<Vec<usize>> {
    let array = Member::file(Span::whole(path).ok()?).array().ok()?;
    array.names.is_none().then(|| array.shape.iter().map(|&length| length as usize).collect())
}

/// Where the bytes of a `.npy` file are.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    span: Span,
    is_deflated: bool,
    bytes: u64,
    checksum: Option<u32>,
}

impl Member {
    pub fn file(span: Span) -> Self {
        Self { bytes: span.length, span, is_deflated: false, checksum: None }
    }

    /// The arrays of an archive, by name.
    pub fn all_in(file: &Span) -> Result<Vec<(String, Self)>> {
        let damaged = |cause| Error::new(format!("the .npz archive is cut off or damaged: {cause}"));
        let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
        let archive = ZipArchive::from_file(text::open(&file.path)?.0, &mut buffer).map_err(damaged)?;
        let (mut entries, mut members) = (archive.entries(&mut buffer), Vec::new());
        for _ in 0..=MAX_MEMBERS {
            let Some(entry) = entries.next_entry().map_err(damaged)? else { return Ok(members) };
            let name = String::from_utf8_lossy(entry.file_path().as_ref()).into_owned();
            let Some(name) = name.strip_suffix(".npy") else { continue };
            let (start, end) = archive.get_entry(entry.wayfinder()).map_err(damaged)?.compressed_data_range();
            let (bytes, method) = (entry.uncompressed_size_hint(), entry.compression_method());
            let is_deflated = method == CompressionMethod::DEFLATE;
            if !is_deflated && method != CompressionMethod::STORE {
                return Err(Error::new(format!(
                    "array {} is compressed in a way that NumPy doesn't write",
                    quote(name)
                )));
            }
            let length = end.min(file.length).saturating_sub(start);
            if bytes > length.saturating_mul(if is_deflated { MAX_RATIO } else { 1 }) {
                return Err(Error::new(format!(
                    "array {} claims {bytes} bytes, but is stored in {length}",
                    quote(name)
                )));
            }
            let span = Span { path: file.path.clone(), start, length };
            members.push((name.to_owned(), Self { span, is_deflated, bytes, checksum: Some(entry.crc32()) }));
        }
        Err(Error::new(format!("the archive has more members than the limit of {MAX_MEMBERS}")))
    }

    /// Reads the header, and checks that the data is as long as it says.
    pub fn array(&self) -> Result<Array> {
        let mut head = Vec::new();
        self.open()?.take(MAX_HEADER_BYTES as u64 + 12).read_to_end(&mut head)?;
        if !head.starts_with(MAGIC) {
            return Err(Error::new("an array in the archive is not in NumPy's format"));
        }
        let (Header { scalars, names, fortran_order, shape }, rest) = Header::split(&head)?;
        let record_bytes = scalars.iter().map(|scalar| scalar.bytes as u64).sum();
        let needed = shape.iter().fold(record_bytes, |bytes: u64, &length| bytes.saturating_mul(length));
        let header_bytes = (head.len() - rest.len()) as u64;
        let found = self.bytes - header_bytes;
        if needed != found {
            return Err(Error::new(format!(
                "the .npy header claims shape {shape:?}, which takes {needed} bytes, but {found} follow; \
                 the file is cut off or damaged"
            )));
        }
        let store = Arc::new(Data { member: self.clone(), header_bytes });
        Ok(Array { store, scalars, names, fortran_order, shape })
    }

    fn open(&self) -> Result<Box<dyn Read + Send>> {
        let stored = self.span.open()?;
        let Some(checksum) = self.checksum else { return Ok(Box::new(stored)) };
        let plain: Box<dyn Read + Send> =
            if self.is_deflated { Box::new(DeflateDecoder::new(stored)) } else { Box::new(stored) };
        Ok(Box::new(BufReader::with_capacity(
            1 << 16,
            Checked { plain: CrcReader::new(plain.take(self.bytes)), checksum },
        )))
    }
}

/// Fails on reaching a member's last byte, if the checksum is wrong.
struct Checked {
    plain: CrcReader<io::Take<Box<dyn Read + Send>>>,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let read = self.plain.read(bytes)?;
        if self.plain.get_ref().limit() == 0 && self.plain.crc().sum() != self.checksum {
            return Err(io::Error::other("the .npz archive is damaged, as an array's checksum is wrong"));
        }
        Ok(read)
    }
}

/// What follows the header of a `.npy` file.
#[derive(Debug)]
struct Data {
    member: Member,
    header_bytes: u64,
}

impl Store for Data {
    fn bytes_from(&self, byte: u64) -> Result<Box<dyn Read + Send>> {
        if self.member.checksum.is_none() {
            return Ok(Box::new(self.member.span.after(self.header_bytes + byte).open()?));
        }
        let mut data = self.member.open()?;
        io::copy(&mut data.by_ref().take(self.header_bytes + byte), &mut io::sink())?;
        Ok(data)
    }
}
