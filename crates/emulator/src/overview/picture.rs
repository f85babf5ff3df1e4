//! A picture of what the camera saw over a span of time.

use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::{Tick, TickInput};
use spikewright_report::Grid;
use xxhash_rust::xxh3::xxh3_64;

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

    fn add(&mut self, frame: &[u8]) {
        let (columns, cell) = (self.sensor.0.div_ceil(self.cell) as usize, self.cell as usize);
        let mut pixels = vec![0_u32; self.sensor.0.div_ceil(8) as usize * 8];
        for (rows, cells) in frame.chunks(pixels.len() / 8 * cell).zip(self.spikes.chunks_mut(columns)) {
            pixels.fill(0);
            for row in rows.chunks(pixels.len() / 8) {
                for (eight, &byte) in pixels.as_chunks_mut::<8>().0.iter_mut().zip(row) {
                    *eight = std::array::from_fn(|bit| eight[bit] + u32::from(byte & 1 << bit != 0));
                }
            }
            cells.iter_mut().zip(pixels.chunks(cell)).for_each(|(sum, pixels)| *sum += pixels.iter().sum::<u32>());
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
