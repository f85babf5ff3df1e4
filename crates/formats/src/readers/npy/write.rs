//! Whole arrays, and streams whose length isn't known until they end. Each writer has its own buffer.

use std::io::{self, Read, Seek, SeekFrom, Write};

use xxhash_rust::xxh3::Xxh3Default;

use super::header;
use super::parked::ParkedFile;

const BUFFER_BYTES: usize = 1 << 18;
const ROW_TYPE: &str = "'<f8'";
const SPIKE_TYPE: &str = "[('cycle', '<u8'), ('population', '<u2'), ('neuron', '<u4'), ('on', '|u1')]";
const SPIKE_BYTES: usize = 15;

/// How far a stream had come: its rows, and the XXH3 of their bytes.
pub type Mark = (u64, u64);

/// A number that an array can hold.
pub trait Element: Copy {
    /// NumPy's name for the type.
    const TYPE: &'static str;

    /// Appends the number's little-endian bytes.
    fn append_to(self, bytes: &mut Vec<u8>);
}

macro_rules! elements {
    ($($number:ty = $name:literal),*) => {$(
        impl Element for $number {
            const TYPE: &'static str = $name;

            fn append_to(self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}

elements!(u8 = "|u1", u16 = "<u2", u32 = "<u4", u64 = "<u8", f32 = "<f4");
elements!(i8 = "|i1", i16 = "<i2", i32 = "<i4", i64 = "<i8", f64 = "<f8");

/// Writes an array whose last axis changes fastest.
pub fn write_array<T: Element>(mut out: impl Write, shape: &[usize], values: &[T]) -> io::Result<()> {
    if shape.iter().product::<usize>() != values.len() {
        return Err(invalid(format!("{} values don't make an array of shape {shape:?}", values.len())));
    }
    let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
    out.write_all(&header::encode(&format!("'{}'", T::TYPE), &shape))?;
    let mut buffer = Vec::new();
    for chunk in values.chunks(BUFFER_BYTES / size_of::<T>()) {
        buffer.clear();
        chunk.iter().for_each(|value| value.append_to(&mut buffer));
        out.write_all(&buffer)?;
    }
    out.flush()
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, message)
}

/// Streams a `float64` array, row by row.
pub struct RowWriter<W>(Stream<W>);

impl<W: Write + Seek> RowWriter<W> {
    /// Starts an array at the start of `out`.
    pub fn new(out: W, columns: usize) -> io::Result<Self> {
        Self::shaped(out, &[columns])
    }

    /// Starts an array whose rows each have the axes `row`, such as a sheet's.
    pub fn shaped(out: W, row: &[usize]) -> io::Result<Self> {
        Stream::new(out, ROW_TYPE, shape_of(0, row)).map(Self)
    }

    /// Appends a row.
    pub fn push(&mut self, row: &[f64]) -> io::Result<()> {
        let columns: u64 = self.0.shape[1..].iter().product();
        if row.len() as u64 != columns {
            return Err(invalid(format!("a row has {} values, and the array {columns} columns", row.len())));
        }
        row.iter().for_each(|value| value.append_to(&mut self.0.buffer));
        self.0.end_row()
    }

    /// Writes the last rows. Without this, the file holds only the rows of whole buffers.
    pub fn finish(self) -> io::Result<W> {
        self.0.finish()
    }
}

impl RowWriter<ParkedFile> {
    /// Puts every row on the disk, and gives the mark to resume from.
    pub fn sync(&mut self) -> io::Result<Mark> {
        self.0.sync()
    }

    /// Checks that `file` still holds the rows up to `mark`, and cuts off any later ones.
    pub fn resume(file: ParkedFile, columns: usize, mark: Mark) -> io::Result<Self> {
        Self::resume_shaped(file, &[columns], mark)
    }

    /// As [`Self::resume`], for an array that [`Self::shaped`] started.
    pub fn resume_shaped(file: ParkedFile, row: &[usize], mark: Mark) -> io::Result<Self> {
        let row_bytes = row.iter().product::<usize>() * size_of::<f64>();
        Stream::resume(file, ROW_TYPE, shape_of(mark.0, row), row_bytes, mark.1).map(Self)
    }
}

fn shape_of(rows: u64, row: &[usize]) -> Vec<u64> {
    [rows].into_iter().chain(row.iter().map(|&length| length as u64)).collect()
}

/// Streams spikes as packed records of `cycle` (`u64`), `population` (`u16`), `neuron` (`u32`) and `on` (`u8`).
pub struct SpikeWriter<W>(Stream<W>);

impl<W: Write + Seek> SpikeWriter<W> {
    /// Starts a list at the start of `out`.
    pub fn new(out: W) -> io::Result<Self> {
        Stream::new(out, SPIKE_TYPE, vec![0]).map(Self)
    }

    /// Appends a spike.
    #[inline]
    pub fn push(&mut self, cycle: u64, population: u16, neuron: u32, on: bool) -> io::Result<()> {
        let mut record = [0; SPIKE_BYTES];
        record[..8].copy_from_slice(&cycle.to_le_bytes());
        record[8..10].copy_from_slice(&population.to_le_bytes());
        record[10..14].copy_from_slice(&neuron.to_le_bytes());
        record[14] = u8::from(on);
        self.0.buffer.extend_from_slice(&record);
        self.0.end_row()
    }

    /// Writes the last spikes. Without this, the file holds only the spikes of whole buffers.
    pub fn finish(self) -> io::Result<W> {
        self.0.finish()
    }
}

impl SpikeWriter<ParkedFile> {
    /// Puts every spike on the disk, and gives the mark to resume from.
    pub fn sync(&mut self) -> io::Result<Mark> {
        self.0.sync()
    }

    /// Checks that `file` still holds the spikes up to `mark`, and cuts off any later ones.
    pub fn resume(file: ParkedFile, mark: Mark) -> io::Result<Self> {
        Stream::resume(file, SPIKE_TYPE, vec![mark.0], SPIKE_BYTES, mark.1).map(Self)
    }
}

/// An array that grows along its first axis. The header follows each buffer, so a killed run leaves a file that loads.
struct Stream<W> {
    out: W,
    descr: &'static str,
    shape: Vec<u64>,
    buffer: Vec<u8>,
    /// Of the rows that have left the buffer.
    hash: Box<Xxh3Default>,
}

impl Stream<ParkedFile> {
    fn sync(&mut self) -> io::Result<Mark> {
        self.drain()?;
        self.out.file()?.sync_data()?;
        self.out.flush()?;
        Ok((self.shape[0], self.hash.digest()))
    }

    fn resume(
        mut out: ParkedFile,
        descr: &'static str,
        shape: Vec<u64>,
        row_bytes: usize,
        sum: u64,
    ) -> io::Result<Self> {
        let (start, length) = (header::encode(descr, &shape).len() as u64, shape[0].saturating_mul(row_bytes as u64));
        if out.file()?.metadata()?.len() < start.saturating_add(length) {
            return Err(invalid(format!("it no longer has its first {} rows", shape[0])));
        }
        out.seek(SeekFrom::Start(start))?;
        let (mut hash, mut buffer) = (Box::<Xxh3Default>::default(), vec![0; BUFFER_BYTES]);
        for done in (0..length).step_by(BUFFER_BYTES) {
            let part = &mut buffer[..(length - done).min(BUFFER_BYTES as u64) as usize];
            out.read_exact(part)?;
            hash.update(part);
        }
        if hash.digest() != sum {
            return Err(invalid(format!("its first {} rows have changed", shape[0])));
        }
        // The header shrinks before the file does, so that it loads at every moment.
        let mut stream = Self { out, descr, shape, buffer: Vec::new(), hash };
        stream.drain()?;
        stream.out.file()?.set_len(start + length)?;
        stream.out.flush()?;
        Ok(stream)
    }
}

impl<W: Write + Seek> Stream<W> {
    fn new(mut out: W, descr: &'static str, shape: Vec<u64>) -> io::Result<Self> {
        out.write_all(&header::encode(descr, &shape))?;
        out.flush()?;
        Ok(Self { out, descr, shape, buffer: Vec::new(), hash: Box::default() })
    }

    #[inline]
    fn end_row(&mut self) -> io::Result<()> {
        self.shape[0] += 1;
        if self.buffer.len() < BUFFER_BYTES { Ok(()) } else { self.drain() }
    }

    #[cold]
    fn drain(&mut self) -> io::Result<()> {
        self.out.write_all(&self.buffer)?;
        self.hash.update(&self.buffer);
        self.buffer.clear();
        let end = self.out.stream_position()?;
        self.out.rewind()?;
        self.out.write_all(&header::encode(self.descr, &self.shape))?;
        self.out.seek(SeekFrom::Start(end))?;
        self.out.flush()
    }

    fn finish(mut self) -> io::Result<W> {
        self.drain().map(|()| self.out)
    }
}
