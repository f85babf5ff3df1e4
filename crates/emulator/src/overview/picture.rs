//! A picture of what the camera saw over a span of time.

use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::{Tick, TickInput};
use spikewright_report::Grid;
use xxhash_rust::xxh3::xxh3_64;

/// For each byte, its bits spread out to one in each byte.
static SPREAD: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1);
    while byte < 256 {
        table[byte] = table[byte >> 1] << 8 | byte as u64 & 1;
        byte += 1;
    }
    table
};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Picture {
    pub sensor: (u32, u32),
    /// Pixels on a cell's side.
    pub cell: u32,
    pub spikes: Vec<u32>,
    /// The periods and the frames that were offered, and the frames that were summed.
    pub periods: u64,
    pub offered: u64,
    pub summed: u64,
}

impl Picture {
    /// A picture with at most `side` cells each way.
    pub fn new(camera: &CameraRegisters, side: u32) -> Self {
        let (sensor, cell) = ((camera.width, camera.height), camera.width.max(camera.height).div_ceil(side));
        let cells = sensor.0.div_ceil(cell) * sensor.1.div_ceil(cell);
        Self { sensor, cell, spikes: vec![0; cells as usize], periods: 0, offered: 0, summed: 0 }
    }

    /// All that stays the same while it is exposed.
    pub fn outline(&self) -> ((u32, u32), u32, usize) {
        (self.sensor, self.cell, self.spikes.len())
    }

    /// Offers the next period, of a span of `ticks` from which about so many `frames` are summed.
    ///
    /// A span with more is sampled, at random because pixels fire regularly.
    pub fn expose(&mut self, input: &TickInput, ticks: Tick, frames: f64) {
        self.periods += 1;
        let columns = self.sensor.0.div_ceil(self.cell);
        for pixel in &input.pixels {
            let sum =
                &mut self.spikes[(u32::from(pixel.y) / self.cell * columns + u32::from(pixel.x) / self.cell) as usize];
            *sum = sum.saturating_add(1);
        }
        self.offered += input.frame_cycles.len() as u64;
        let expected = self.offered as f64 / self.periods as f64 * ticks as f64;
        for (cycle, frame) in input.frames() {
            if xxh3_64(&cycle.to_le_bytes()) as f64 / u64::MAX as f64 * expected <= frames {
                self.add(frame);
            }
        }
    }

    /// Sums each column of a row of cells in one byte, eight columns at a time. A cell has fewer than 256 rows.
    fn add(&mut self, frame: &[u8]) {
        let (columns, cell) = (self.sensor.0.div_ceil(self.cell) as usize, self.cell as usize);
        let mut sums = vec![[0_u8; 8]; self.sensor.0.div_ceil(8) as usize];
        for (rows, cells) in frame.chunks(sums.len() * cell).zip(self.spikes.chunks_mut(columns)) {
            sums.fill([0; 8]);
            for row in rows.chunks(sums.len()) {
                for (eight, &pixels) in sums.iter_mut().zip(row) {
                    *eight = (u64::from_le_bytes(*eight) + SPREAD[usize::from(pixels)]).to_le_bytes();
                }
            }
            for (spikes, sums) in cells.iter_mut().zip(sums.as_flattened().chunks(cell)) {
                for &sum in sums {
                    *spikes += u32::from(sum);
                }
            }
        }
        self.summed += 1;
    }

    /// The picture of both spans.
    pub fn merged(mut self, other: Self) -> Self {
        self.spikes.iter_mut().zip(other.spikes).for_each(|(sum, spikes)| *sum = sum.saturating_add(spikes));
        let Self { periods, offered, summed, .. } = other;
        Self { periods: self.periods + periods, offered: self.offered + offered, summed: self.summed + summed, ..self }
    }

    pub fn rates_hz(&self, tick_s: f64) -> Grid {
        Grid::new(self.sensor.0.div_ceil(self.cell) as usize, self.cell_rates_hz(tick_s))
    }

    /// Each cell's rate per pixel.
    pub fn cell_rates_hz(&self, tick_s: f64) -> Vec<f64> {
        // An event camera offers no frames, and all its events are summed, as if they were one.
        let frame_rate_hz = self.offered.max(1) as f64 / (self.periods.max(1) as f64 * tick_s);
        let (columns, (width, height)) = (self.sensor.0.div_ceil(self.cell), self.sensor);
        let side = |place: u32, pixels: u32| f64::from(self.cell.min(pixels - place * self.cell));
        let rates = (0..).zip(&self.spikes).map(|(place, &spikes)| {
            let pixels = side(place % columns, width) * side(place / columns, height);
            f64::from(spikes) / (pixels * self.summed.max(1) as f64) * frame_rate_hz
        });
        rates.collect()
    }
}
