//! The camera port, counting pixels a byte at a time.

use std::ops::Range;

use bytemuck::cast;
use spikewright_chip::PixelEvent;
use spikewright_chip::camera::{Camera, CameraRegisters};
use spikewright_chip::counters::PortCounters;

use crate::simd::{Kernel, LANES, Lanes, Simd, Vector, ones};

/// Bytes that are summed at once, and the most rows whose spikes a byte can hold.
const RUN: usize = 32;
const MOST_ROWS: usize = u8::MAX as usize / 8;

/// A column of bins: the bytes that it covers whole, and the bits that it has of up to two more.
struct Column {
    bytes: Range<usize>,
    parts: Vec<(usize, u8)>,
}

impl Column {
    /// Its spikes in `rows`, whose `sums` by byte are given.
    #[inline(always)]
    fn spikes(&self, (frame, stride): (&[u8], usize), rows: Range<usize>, sums: &[u8]) -> u32 {
        let mut spikes = sums[self.bytes.clone()].iter().map(|&sum| u32::from(sum)).sum();
        for &(byte, mask) in &self.parts {
            spikes += rows.clone().map(|row| (frame[row * stride + byte] & mask).count_ones()).sum::<u32>();
        }
        spikes
    }
}

pub(crate) struct Binner {
    pub state: Camera,
    registers: CameraRegisters,
    columns: Vec<Column>,
    /// The first column's byte, if each column is exactly one and no bin is too tall.
    bytewise: Option<usize>,
    /// Spikes summed down the bytes of rows: by bin if `bytewise`, and otherwise by byte. A run of padding follows.
    sums: Vec<u8>,
}

impl Binner {
    pub fn new(registers: &CameraRegisters, state: &Camera) -> Self {
        let column = |edges: &[u32]| {
            let pixels = edges[0] as usize..edges[1] as usize;
            let mask = |byte: usize| (0..8).filter(|bit| pixels.contains(&(byte * 8 + bit))).map(|bit| 1 << bit).sum();
            let parts = (pixels.start / 8..pixels.end.div_ceil(8)).map(|byte| (byte, mask(byte)));
            let first = pixels.start.div_ceil(8);
            Column { bytes: first..first.max(pixels.end / 8), parts: parts.filter(|part| part.1 != 0xFF).collect() }
        };
        let columns: Vec<Column> = registers.column_edges.windows(2).map(column).collect();
        let bytewise = columns.iter().all(|column| column.bytes.len() == 1 && column.parts.is_empty())
            && bands(registers).all(|rows| rows.len() <= MOST_ROWS);
        Self {
            state: state.clone(),
            registers: registers.clone(),
            bytewise: bytewise.then_some(columns[0].bytes.start),
            columns,
            sums: vec![0; registers.bins().max(registers.stride()) + RUN],
        }
    }

    /// Takes a frame, and passes on its address events in order of address.
    pub fn take(&mut self, simd: Simd, frame: &[u8], counters: &mut PortCounters, emit: impl FnMut(u32)) {
        simd.run(Take { frame, counters, emit }, self);
    }

    /// Takes a pixel event, and gives the address event that it completes.
    pub fn take_pixel(&mut self, pixel: &PixelEvent, counters: &mut PortCounters) -> Option<u32> {
        self.state.take_pixel(&self.registers, pixel, counters)
    }

    /// Adds a frame's pixel spikes to the bins. Gives their number, cropped ones included.
    #[inline(always)]
    fn count(&mut self, frame: &[u8]) -> u32 {
        let Some(first) = self.bytewise else {
            self.count_by_column(frame);
            return spikes_in(frame);
        };
        let (binned, stride) = (self.count_bytewise(frame, first), self.registers.stride());
        let rows: usize = bands(&self.registers).map(|rows| rows.len()).sum();
        if self.columns.len() == stride && rows * stride == frame.len() { binned } else { spikes_in(frame) }
    }

    /// Gives the spikes that fell into a bin.
    #[inline(always)]
    fn count_bytewise(&mut self, frame: &[u8], first: usize) -> u32 {
        let Self { state: Camera { counts }, registers, columns, sums, .. } = self;
        let (stride, mut total) = (registers.stride(), 0_u32);
        for (band, rows) in bands(registers).enumerate() {
            sum_rows((frame, stride), rows, first..first + columns.len(), &mut sums[band * columns.len()..]);
        }
        for (count, &sum) in counts.iter_mut().zip(&sums[..registers.bins()]) {
            (*count, total) = (count.wrapping_add(sum.into()), total.wrapping_add(sum.into()));
        }
        total
    }

    #[inline(always)]
    fn count_by_column(&mut self, frame: &[u8]) {
        let Self { state: Camera { counts }, registers, columns, sums, .. } = self;
        let stride = registers.stride();
        for (band, counts) in bands(registers).zip(counts.chunks_mut(columns.len())) {
            for rows in band.clone().step_by(MOST_ROWS).map(|row| row..band.end.min(row + MOST_ROWS)) {
                sum_rows((frame, stride), rows.clone(), 0..stride, sums);
                for (count, column) in counts.iter_mut().zip(&*columns) {
                    *count += column.spikes((frame, stride), rows.clone(), sums);
                }
            }
        }
    }
}

#[inline(always)]
fn spikes_in(frame: &[u8]) -> u32 {
    let (words, rest) = frame.as_chunks();
    let in_words = words.iter().fold(0_u32, |sum, &word| sum.wrapping_add(u64::from_ne_bytes(word).count_ones()));
    rest.iter().fold(in_words, |sum, byte| sum + byte.count_ones())
}

/// The pixel rows of each row of bins.
#[inline(always)]
fn bands(registers: &CameraRegisters) -> impl Iterator<Item = Range<usize>> {
    registers.row_edges.windows(2).map(|edges| edges[0] as usize..edges[1] as usize)
}

/// Puts the spikes of each of `bytes`, summed over `rows`, into `sums`. It spoils up to a run after them.
#[inline(always)]
fn sum_rows((frame, stride): (&[u8], usize), rows: Range<usize>, bytes: Range<usize>, sums: &mut [u8]) {
    for (byte, sums) in bytes.step_by(RUN).zip(sums.as_chunks_mut::<RUN>().0) {
        let mut running = [0_u8; RUN];
        for row in rows.clone() {
            let rest = &frame[row * stride + byte..];
            let run = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
            running = std::array::from_fn(|lane| running[lane].wrapping_add(run[lane].count_ones() as u8));
        }
        *sums = running;
    }
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; RUN] {
    let mut run = [0; RUN];
    run[..bytes.len()].copy_from_slice(bytes);
    run
}

struct Take<'a, F> {
    frame: &'a [u8],
    counters: &'a mut PortCounters,
    emit: F,
}

impl<F: FnMut(u32)> Kernel for Take<'_, F> {
    type Subject = Binner;

    #[inline(always)]
    fn run<L: Lanes>(self, binner: &mut Binner) {
        let Self { frame, counters, mut emit } = self;
        counters.pixel_spikes += u64::from(binner.count(frame));

        let divider = binner.registers.divider;
        for (first, counts) in (0..).step_by(4 * LANES).zip(binner.state.counts.chunks_mut(4 * LANES)) {
            // The divider has 31 bits and a frame adds fewer, so the difference has the right sign.
            let (blocks, mut below) = (counts.as_chunks::<LANES>().0, !(u64::MAX >> (4 * LANES - counts.len())));
            for (block, &counts) in blocks.iter().enumerate() {
                let signs = L::load(&Vector(cast(counts))).sub(L::splat(divider as i32)).signs();
                below |= u64::from(signs) << (block * LANES);
            }
            for place in ones(!below) {
                while counts[place] >= divider {
                    counts[place] -= divider;
                    counters.camera_events += 1;
                    emit(first + place as u32);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_of_every_shape_count_as_the_reference_does() {
        let mut noise = spikewright_chip::noise::NoiseSource(7);
        // Whole bytes, cropped bytes, the tallest bins that a byte can count, taller ones, and parts of bytes.
        for (left, top, wide, tall) in [(0, 0, 8, 5), (16, 0, 8, 5), (0, 3, 8, 31), (0, 0, 8, 32), (3, 1, 21, 40)] {
            let (column_edges, row_edges) = ((left..=400).step_by(wide).collect(), (top..=100).step_by(tall).collect());
            let registers = CameraRegisters {
                width: 400,
                height: 100,
                column_edges,
                row_edges,
                off_plane: false,
                divider: 90,
                phases: Vec::new(),
            };
            let frames = [vec![0xFF; 5000], (0..5000).map(|_| noise.next_word() as u8).collect()];
            for simd in Simd::available() {
                let mut reference = Camera { counts: vec![0; registers.bins()] };
                let (mut binner, mut counters) = (Binner::new(&registers, &reference), <[PortCounters; 2]>::default());
                for frame in frames.iter().cycle().take(4) {
                    let mut events = Vec::new();
                    binner.take(simd, frame, &mut counters[0], |address| events.push(address));
                    assert_eq!(events, reference.take(&registers, frame, &mut counters[1]));
                }
                assert_eq!((&binner.state, &counters[0]), (&reference, &counters[1]));
            }
        }
    }
}
