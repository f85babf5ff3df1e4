//! The camera port: it crops frames and pixel events, bins them into addresses, and divides their rate.

use bitvec::order::Lsb0;
use bitvec::view::BitView;

use crate::counters::PortCounters;
use crate::{PixelEvent, Polarity};

/// The camera port's registers. Its addresses are the bins, row by row from the top left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CameraRegisters {
    /// The sensor's columns.
    pub width: u32,
    /// The sensor's rows.
    pub height: u32,
    /// Bin column `i` takes the pixel columns from edge `i` up to edge `i + 1`. The rest is cropped.
    pub column_edges: Vec<u32>,
    /// The same for rows.
    pub row_edges: Vec<u32>,
    /// Whether `Off` pixel events have a second plane of addresses, after the first. Otherwise they count as `On`.
    pub off_plane: bool,
    /// Pixel spikes per address event. 31 bits, at least 1.
    pub divider: u32,
    /// Each address's counter at cycle 0, below the divider.
    pub phases: Vec<u32>,
}

impl CameraRegisters {
    /// The number of bins.
    pub fn bins(&self) -> usize {
        (self.column_edges.len() - 1) * (self.row_edges.len() - 1)
    }

    /// The number of addresses: one for each bin of each plane.
    pub fn addresses(&self) -> usize {
        self.bins() << u8::from(self.off_plane)
    }

    /// The address that counts a pixel event, unless it is cropped.
    pub fn address_of(&self, pixel: &PixelEvent) -> Option<usize> {
        let bin = |edges: &[u32], at: u16| {
            let passed = edges.partition_point(|&edge| edge <= u32::from(at));
            (1..edges.len()).contains(&passed).then(|| passed - 1)
        };
        let (column, row) = (bin(&self.column_edges, pixel.x)?, bin(&self.row_edges, pixel.y)?);
        let plane = usize::from(self.off_plane && pixel.polarity == Polarity::Off);
        Some(plane * self.bins() + row * (self.column_edges.len() - 1) + column)
    }

    /// The bytes of one pixel row, whose leftmost pixel is the lowest bit of the first.
    pub fn stride(&self) -> usize {
        self.width.div_ceil(8) as usize
    }

    /// The bytes of one frame: its rows from the top, with their spare bits zero.
    pub fn frame_bytes(&self) -> usize {
        self.stride() * self.height as usize
    }
}

/// One counter per address.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Camera {
    /// Pixel spikes since each address's last event.
    pub counts: Vec<u32>,
}

impl Camera {
    /// Takes a frame, and gives its address events in order of address.
    pub fn take(&mut self, registers: &CameraRegisters, frame: &[u8], counters: &mut PortCounters) -> Vec<u32> {
        let pixels = frame.view_bits::<Lsb0>();
        let row = |y: u32| &pixels[y as usize * registers.stride() * 8..];
        let bins =
            registers.row_edges.windows(2).flat_map(|ys| registers.column_edges.windows(2).map(move |xs| (xs, ys)));
        let mut events = Vec::new();
        for ((address, count), (xs, ys)) in (0..).zip(&mut self.counts).zip(bins) {
            *count += (ys[0]..ys[1]).map(|y| row(y)[xs[0] as usize..xs[1] as usize].count_ones() as u32).sum::<u32>();
            while *count >= registers.divider {
                *count -= registers.divider;
                events.push(address);
            }
        }
        counters.pixel_spikes += pixels.count_ones() as u64;
        counters.camera_events += events.len() as u64;
        events
    }

    /// Takes a pixel event, and gives the address event that it completes.
    pub fn take_pixel(
        &mut self,
        registers: &CameraRegisters,
        pixel: &PixelEvent,
        counters: &mut PortCounters,
    ) -> Option<u32> {
        counters.pixel_spikes += 1;
        let address = registers.address_of(pixel)?;
        self.counts[address] += 1;
        (self.counts[address] == registers.divider).then(|| {
            self.counts[address] = 0;
            counters.camera_events += 1;
            address as u32
        })
    }
}
