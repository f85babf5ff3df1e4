//! A core's input: a FIFO, and the reader that looks up each packet's rows.

use std::collections::VecDeque;

use crate::{CoreImage, Geometry, Packet};

/// The FIFO and the reader. A packet keeps its slot until it has been served.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Receiver {
    /// The packets, oldest first.
    pub fifo: VecDeque<Packet>,
    /// The cycles that the reader has spent on the oldest.
    pub progress: u32,
}

impl Receiver {
    /// Whether the router must hold its next packet back.
    pub fn is_full(&self, geometry: &Geometry) -> bool {
        self.fifo.len() >= geometry.core_fifo_depth as usize
    }

    /// Commits one cycle, and gives the packet whose service ends on it.
    ///
    /// The reader pauses on a tick, when the neurons have the core's memory. So no pulse ever
    /// rises on a cycle on which a membrane changes.
    pub(crate) fn commit(
        &mut self,
        (image, geometry): (&CoreImage, &Geometry),
        is_tick: bool,
        arriving: Option<Packet>,
        high_water: &mut u32,
    ) -> Option<Packet> {
        let head = self.fifo.front().copied();
        if let Some(packet) = arriving {
            self.fifo.push_back(packet);
            *high_water = (*high_water).max(self.fifo.len() as u32);
        }
        let head = head.filter(|_| !is_tick)?;
        self.progress += 1;
        if self.progress < image.service_cycles(image.rows_of(head.source), geometry) {
            return None;
        }
        self.progress = 0;
        self.fifo.pop_front()
    }
}
