//! The camera port, counting pixels a byte at a time.

use std::ops::Range;

use bytemuck::cast;
use spikewright_chip::PixelEvent;
use spikewright_chip::camera::{Camera, CameraRegisters};
use spikewright_chip::counters::PortCounters;

use crate::simd::{Bytes, Isa, Kernel, LANES, Lanes, Vector, list_ones, word_of};

/// The most bytes that are summed at once, and the most rows whose spikes a byte can hold.
const RUN: usize = 64;
const MOST_ROWS: usize = u8::MAX as usize / 8;

/// A column of bins: the bytes that it covers whole, and the bits that it has of up to two more.
#[derive(Clone)]
struct Column {
    bytes: Range<usize>,
    parts: Vec<(usize, u8)>,
}

impl Column {
    /// The column's spikes in `rows`, whose `sums` by byte are given.
    #[inline(always)]
    fn spikes(&self, frame: &[u8], stride: usize, rows: Range<usize>, sums: &[u8]) -> u32 {
        let mut spikes = sums[self.bytes.clone()].iter().map(|&sum| u32::from(sum)).sum();
        for &(byte, mask) in &self.parts {
            spikes += rows.clone().map(|row| (frame[row * stride + byte] & mask).count_ones()).sum::<u32>();
        }
        spikes
    }
}

#[derive(Clone)]
pub(crate) struct Binner {
    pub state: Camera,
    registers: CameraRegisters,
    columns: Vec<Column>,
    /// The first column's byte, if each column is exactly one and no bin is too tall.
    bytewise: Option<usize>,
    /// Spikes summed down the bytes of rows: by bin if `bytewise`, and otherwise by byte. A run of padding follows.
    sums: Vec<u8>,
    /// A bit for each bin that is below the divider, in whole words, and room to list the others.
    below: Vec<u16>,
    full: Vec<u32>,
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
            below: vec![u16::MAX; 4 * registers.bins().div_ceil(64)],
            full: vec![0; registers.bins().next_multiple_of(64)],
        }
    }

    /// Takes a frame, and passes on its address events in order of address.
    pub fn take(&mut self, isa: Isa, frame: &[u8], counters: &mut PortCounters, emit: impl FnMut(u32)) {
        isa.run(Take { frame, counters, emit }, self);
    }

    /// Takes a pixel event, and gives the address event that it completes.
    pub fn take_pixel(&mut self, pixel: &PixelEvent, counters: &mut PortCounters) -> Option<u32> {
        self.state.take_pixel(&self.registers, pixel, counters)
    }

    /// Adds a frame's pixel spikes to the bins, and marks those that are still below the divider.
    /// Gives the number of spikes, cropped ones included.
    #[inline(always)]
    fn count<L: Lanes>(&mut self, frame: &[u8]) -> u32 {
        let Some(first) = self.bytewise else {
            self.count_by_column::<L::Wide>(frame);
            self.sums.fill(0);
            self.add_sums::<L>();
            return spikes_in(frame);
        };
        let (stride, columns) = (self.registers.stride(), self.columns.len());
        for (band, rows) in bands(&self.registers).enumerate() {
            sum_rows::<L::Wide>(frame, stride, rows, first..first + columns, &mut self.sums[band * columns..]);
        }
        let (binned, rows) = (self.add_sums::<L>(), bands(&self.registers).map(|rows| rows.len()).sum::<usize>());
        if columns == stride && rows * stride == frame.len() { binned } else { spikes_in(frame) }
    }

    /// Adds a sum to each bin, and marks those that are still below the divider. Gives the sums' total.
    #[inline(always)]
    fn add_sums<L: Lanes>(&mut self) -> u32 {
        let divider = self.registers.divider;
        let (blocks, rest) = self.state.counts[..self.registers.bins()].as_chunks_mut::<LANES>();
        let (whole, mut totals) = (blocks.len(), L::splat(0));
        for ((counts, sums), below) in blocks.iter_mut().zip(self.sums.as_chunks().0).zip(&mut self.below) {
            let after = L::load(&Vector(cast(*counts))).add(L::widen_bytes(sums));
            // The divider has 31 bits and a frame adds fewer, so the difference has the right sign.
            (*counts, *below) = (cast(after.store().0), after.sub(L::splat(divider as i32)).signs());
            totals = totals.add(L::widen_bytes(sums));
        }
        let (mut total, mut full) = (totals.store().0.iter().sum::<i32>() as u32, 0);
        for (lane, (count, &sum)) in rest.iter_mut().zip(&self.sums[whole * LANES..]).enumerate() {
            (*count, total) = (*count + u32::from(sum), total + u32::from(sum));
            full |= u16::from(*count >= divider) << lane;
        }
        self.below.get_mut(whole).into_iter().for_each(|below| *below = !full);
        total
    }

    #[inline(always)]
    fn count_by_column<B: Bytes>(&mut self, frame: &[u8]) {
        let Self { state: Camera { counts }, registers, columns, sums, .. } = self;
        let stride = registers.stride();
        for (band, counts) in bands(registers).zip(counts.chunks_mut(columns.len())) {
            for rows in band.clone().step_by(MOST_ROWS).map(|row| row..band.end.min(row + MOST_ROWS)) {
                sum_rows::<B>(frame, stride, rows.clone(), 0..stride, sums);
                for (count, column) in counts.iter_mut().zip(&*columns) {
                    *count += column.spikes(frame, stride, rows.clone(), sums);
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

/// Puts the spikes of each of `bytes`, summed over `rows`, into `sums`. Up to a run of bytes after them is spoilt.
#[inline(always)]
fn sum_rows<B: Bytes>(frame: &[u8], stride: usize, rows: Range<usize>, bytes: Range<usize>, sums: &mut [u8]) {
    let mut byte = bytes.start;
    while byte < bytes.end {
        let mut running = B::splat(0);
        for row in rows.clone() {
            let rest = &frame[row * stride + byte..];
            running =
                running.add(if rest.len() >= B::LEN { B::load(rest) } else { B::load(&padded(rest)) }.count_ones());
        }
        running.store(&mut sums[byte - bytes.start..]);
        byte += B::LEN;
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
        counters.pixel_spikes += u64::from(binner.count::<L>(frame));
        let (divider, words) = (binner.registers.divider, binner.below.as_chunks().0.iter());
        for &bin in list_ones(words.map(|&blocks| !word_of(blocks)), &mut binner.full) {
            let count = &mut binner.state.counts[bin as usize];
            while *count >= divider {
                *count -= divider;
                counters.camera_events += 1;
                emit(bin);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Simd;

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
                    binner.take(Isa::new(simd), frame, &mut counters[0], |address| events.push(address));
                    assert_eq!(events, reference.take(&registers, frame, &mut counters[1]));
                }
                assert_eq!((&binner.state, &counters[0]), (&reference, &counters[1]));
            }
        }
    }
}
