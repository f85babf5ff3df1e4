//! The input port: one FIFO, through which camera and host events enter the mesh's west edge.

use std::collections::VecDeque;

use crate::counters::PortCounters;
use crate::{Image, Losses, Packet, Spike};

/// The FIFO. An event keeps its slot until its last packet has left.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Port {
    /// The events, oldest first.
    pub fifo: VecDeque<Spike>,
    /// The rectangles of the oldest that have already left.
    pub routes_sent: u32,
}

impl Port {
    /// The packet on offer to the router in its destination's entry row.
    #[inline]
    pub fn offer(&self, image: &Image) -> Option<Packet> {
        let &Spike { cycle, source, polarity } = self.fifo.front()?;
        Some(Packet { source, polarity, destination: image.routes.of(source)[self.routes_sent as usize], born: cycle })
    }

    /// Commits a cycle on which the mesh took `sent` and the events in `arriving` came.
    ///
    /// Those take the slots that were free as the cycle began, in order, and the rest is dropped.
    #[inline]
    pub fn commit(
        &mut self,
        image: &Image,
        sent: Option<Packet>,
        arriving: &[Spike],
        (counters, losses): (&mut PortCounters, &mut Losses),
    ) {
        counters.source.events += arriving.len() as u64;
        for &event in arriving.iter().filter(|event| !image.routes.of(event.source).is_empty()) {
            if self.fifo.len() < image.geometry.port_fifo_depth as usize {
                self.fifo.push_back(event);
                counters.fifo_high_water = counters.fifo_high_water.max(self.fifo.len() as u32);
            } else {
                counters.source.dropped += 1;
                losses.add(event.source, 1);
            }
        }
        let Some(packet) = sent else { return };
        counters.source.packets += 1;
        counters.source.copies += packet.destination.area() as u64;
        counters.entries[usize::from(packet.destination.entry_row())] += 1;
        self.routes_sent += 1;
        if self.routes_sent as usize == image.routes.of(packet.source).len() {
            self.fifo.pop_front();
            self.routes_sent = 0;
        }
    }
}
