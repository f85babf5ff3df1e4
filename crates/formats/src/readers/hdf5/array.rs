//! A data set as an array that is streamed in blocks, so that memory doesn't grow with the file.

use std::io::{self, Read};
use std::sync::Arc;

use rust_hdf5::{ByteOrder, DatatypeMessage, H5Dataset};

use super::file::{Hdf5File, MOST_CHUNK_BYTES, check_storage};
use crate::shared::array::{Array, Kind, Scalar, Store};
use crate::{Error, Result};

/// The size that a block aims at, in a table and in a stack of frames.
const TABLE_BLOCK_BYTES: u64 = 1 << 18;
const FRAME_BLOCK_BYTES: u64 = 1 << 22;
/// Where blocks cut through chunks, they are made large enough that no chunk is unpacked more often than this.
const MOST_UNPACKINGS: u64 = 16;
const MOST_RECORD_BYTES: u32 = 1 << 16;

impl Hdf5File {
    /// A data set of numbers or of records, of which nothing is read yet.
    pub(crate) fn array(&self, dataset: &str) -> Result<Array> {
        let (file, name) = (self.clone(), dataset.to_owned());
        self.with(dataset, move |data| {
            check_storage(data, file.bytes())?;
            let (scalars, names) = fields(&data.datatype()?)?;
            let blocks = Blocks::new(file, name, data)?;
            Ok(Array { shape: blocks.shape.clone(), store: Arc::new(blocks), scalars, names, fortran_order: false })
        })
    }
}

fn scalar(datatype: &DatatypeMessage) -> Option<Scalar> {
    let (kind, size, order, bits) = match datatype {
        DatatypeMessage::FixedPoint { size, byte_order, signed, bit_precision, .. } => {
            (if *signed { Kind::Signed } else { Kind::Unsigned }, size, byte_order, bit_precision)
        }
        DatatypeMessage::BitField { size, byte_order, bit_precision, .. } => {
            (Kind::Unsigned, size, byte_order, bit_precision)
        }
        DatatypeMessage::FloatingPoint { size, byte_order, bit_precision, .. } => {
            (Kind::Float, size, byte_order, bit_precision)
        }
        // h5py saves a boolean as an enumeration.
        DatatypeMessage::Enum { base, .. } => return scalar(base),
        _ => return None,
    };
    let is_plain = u64::from(*bits) == 8 * u64::from(*size) && *order != ByteOrder::Vax;
    Scalar::number(kind, *size as usize, *order == ByteOrder::BigEndian).filter(|_| is_plain)
}

/// An element, or a record's fields and their names. What lies between its numbers becomes a field with no name.
fn fields(datatype: &DatatypeMessage) -> Result<(Vec<Scalar>, Option<Vec<String>>)> {
    let unknown = || Error::new("holds neither integers, floats of 32 or 64 bits, nor records of them");
    let DatatypeMessage::Compound { size: size @ 1..=MOST_RECORD_BYTES, members } = datatype else {
        return Ok((vec![scalar(datatype).ok_or_else(unknown)?], None));
    };
    let mut numbers: Vec<_> =
        members.iter().filter_map(|it| Some((it.offset as usize, scalar(&it.datatype)?, it.name.clone()))).collect();
    numbers.sort_by_key(|number| number.0);
    let (mut fields, mut end) = (Vec::new(), 0);
    for (offset, scalar, name) in numbers.into_iter().chain([(*size as usize, Scalar::unused(0), String::new())]) {
        let gap = offset.checked_sub(end).ok_or_else(|| Error::new("has records whose fields overlap"))?;
        fields.extend([(Scalar::unused(gap), String::new()), (scalar, name)]);
        end = offset + scalar.bytes;
    }
    let (scalars, names) = fields.into_iter().filter(|field| field.0.bytes > 0).unzip();
    Ok((scalars, Some(names)))
}

/// How a data set is cut up. A block has one index on each axis before `axis`, and all of each axis after it.
#[derive(Clone, Debug)]
struct Blocks {
    file: Hdf5File,
    dataset: String,
    shape: Vec<u64>,
    /// The bytes from one index to the next on each axis.
    strides: Vec<u64>,
    total_bytes: u64,
    axis: usize,
    /// The indices of `axis` in a block.
    length: u64,
    /// A chunk's length on the axis after `axis`, if the data set has both.
    band: Option<u64>,
}

impl Blocks {
    fn new(file: Hdf5File, dataset: String, data: &H5Dataset) -> Result<Self> {
        let (shape, element_bytes) = (data.shape()?, data.element_size() as u64);
        let bytes_of = |axes: &[u64]| axes.iter().fold(element_bytes, |bytes, &length| bytes.saturating_mul(length));
        let strides: Vec<u64> = (1..=shape.len()).map(|axis| bytes_of(&shape[axis..]).max(1)).collect();
        let aim = if shape.len() < 3 { TABLE_BLOCK_BYTES } else { FRAME_BLOCK_BYTES };
        let axis = strides.iter().position(|&stride| stride <= aim).unwrap_or(0);
        let stride = strides.get(axis).copied().unwrap_or(1);
        let chunk = data.chunk_dims().unwrap_or_default();
        let (fitting, chunk_length) = (aim / stride, chunk.get(axis).map_or(1, |&length| length.max(1)));
        let length = if chunk_length <= fitting {
            fitting / chunk_length * chunk_length
        } else {
            let least = (bytes_of(&chunk) / stride).min(chunk_length).max(chunk_length.div_ceil(MOST_UNPACKINGS));
            fitting.max(least).min(MOST_CHUNK_BYTES / stride).max(1)
        };
        let total_bytes = if data.is_null() { 0 } else { bytes_of(&shape) };
        let band = chunk
            .get(axis + 1)
            .zip(shape.get(axis + 1))
            .and_then(|(&band, &all)| (1..all).contains(&band).then_some(band));
        Ok(Self { file, dataset, shape, strides, total_bytes, axis, length, band })
    }

    /// Reads the block that holds a byte, and gives that byte's place in it.
    fn read(&self, byte: u64) -> Result<(Vec<u8>, usize)> {
        let (mut starts, mut counts) = (vec![0; self.shape.len()], self.shape.clone());
        let mut place = byte;
        for (axis, &stride) in self.strides.iter().enumerate().take(self.axis + 1) {
            let length = if axis == self.axis { self.length } else { 1 };
            starts[axis] = place / stride / length * length;
            counts[axis] = length.min(self.shape[axis] - starts[axis]);
            place -= starts[axis] * stride;
        }
        let block = match self.band {
            Some(band) => self.read_in_bands(band, starts, counts)?,
            None => self.file.bytes_in(&self.dataset, starts, counts)?,
        };
        Ok((block, place as usize))
    }

    /// The library holds every chunk that one request touches, so a block is asked for one band of chunks at a time.
    fn read_in_bands(&self, band: u64, mut starts: Vec<u64>, mut counts: Vec<u64>) -> Result<Vec<u8>> {
        let (across, stride) = (self.axis + 1, self.strides[self.axis] as usize);
        let mut block = vec![0; counts[self.axis] as usize * stride];
        for first in (0..self.shape[across]).step_by(band as usize) {
            (starts[across], counts[across]) = (first, band.min(self.shape[across] - first));
            let bytes = self.file.bytes_in(&self.dataset, starts.clone(), counts.clone())?;
            let [offset, width] = [first, counts[across]].map(|indices| (indices * self.strides[across]) as usize);
            for (whole, part) in block.chunks_exact_mut(stride).zip(bytes.chunks_exact(width)) {
                whole[offset..offset + width].copy_from_slice(part);
            }
        }
        Ok(block)
    }
}

impl Store for Blocks {
    fn bytes_from(&self, byte: u64) -> Result<Box<dyn Read + Send>> {
        Ok(Box::new(Stream { blocks: self.clone(), next_byte: byte, block: Vec::new(), place: 0 }))
    }
}

struct Stream {
    blocks: Blocks,
    next_byte: u64,
    block: Vec<u8>,
    /// Where `next_byte` is in `block`.
    place: usize,
}

impl Read for Stream {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.place >= self.block.len() && self.next_byte < self.blocks.total_bytes {
            // The last block goes first, so that two are never held.
            self.block = Vec::new();
            (self.block, self.place) = self.blocks.read(self.next_byte).map_err(io::Error::other)?;
        }
        let read = self.block.get(self.place..).unwrap_or_default().read(bytes)?;
        self.place += read;
        self.next_byte += read as u64;
        Ok(read)
    }
}
