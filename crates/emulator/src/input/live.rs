//! Frames and events that the host has fed to the camera port, until their cycles come.

use std::collections::VecDeque;

use spikewright_chip::{Cycle, PixelEvent, TickInput};

/// What waits for the camera port.
#[derive(Clone, Default)]
pub(crate) struct LiveCamera {
    /// Each frame's cycle and bytes, in order.
    pub frames: VecDeque<(Cycle, Vec<u8>)>,
    /// The number of the frame after the last one that was fed, counted from cycle 0.
    pub next_frame: u64,
    /// In order of cycle.
    pub pixels: VecDeque<PixelEvent>,
}

impl LiveCamera {
    /// Adds a frame after those that wait. It comes when a recording's would, and not before cycle `now`.
    pub fn add_frame(&mut self, bytes: &[u8], now: Cycle, (clock_hz, frame_rate_hz): (f64, f64)) {
        let cycle_of = |frame: u64| (frame as f64 * clock_hz / frame_rate_hz) as Cycle;
        self.next_frame = self.next_frame.max((now as f64 * frame_rate_hz / clock_hz) as u64);
        self.next_frame += u64::from(cycle_of(self.next_frame) < now);
        self.frames.push_back((cycle_of(self.next_frame).max(now), bytes.to_vec()));
        self.next_frame += 1;
    }

    /// Adds events in any order. Those of one cycle keep their order.
    pub fn add_pixels(&mut self, pixels: Vec<PixelEvent>) {
        self.pixels.extend(pixels);
        self.pixels.make_contiguous().sort_by_key(|pixel| pixel.cycle);
    }

    /// Hands over what falls before cycle `end`.
    pub fn play(&mut self, end: Cycle, input: &mut TickInput) {
        while let Some((cycle, bytes)) = self.frames.pop_front_if(|(cycle, _)| *cycle < end) {
            input.frame_cycles.push(cycle);
            input.frame_bytes.extend(bytes);
        }
        let due = self.pixels.partition_point(|pixel| pixel.cycle < end);
        input.pixels.extend(self.pixels.drain(..due));
    }
}
