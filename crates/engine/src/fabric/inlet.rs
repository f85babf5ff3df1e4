//! The input port's FIFO, with each event's routes looked up as it comes.

use std::collections::VecDeque;

use spikewright_chip::counters::PortCounters;
use spikewright_chip::port::Port;
use spikewright_chip::{Image, Spike};

use super::table::{Flight, Table};

pub(super) struct Inlet {
    /// Each event, its first route and their number.
    fifo: VecDeque<(Spike, u32, u32)>,
    routes_sent: u32,
    /// All but the camera's.
    pub counters: PortCounters,
}

impl Inlet {
    pub fn import(image: &Image, port: &Port, counters: &PortCounters) -> Self {
        let mut inlet = Self { fifo: VecDeque::new(), routes_sent: port.routes_sent, counters: counters.clone() };
        inlet.take(image, &Vec::from(port.fifo.clone()));
        Self { counters: counters.clone(), ..inlet }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.fifo.is_empty()
    }

    /// Takes a cycle's events, before that cycle's packet has [`Self::left`].
    #[inline(never)]
    pub fn take(&mut self, image: &Image, arriving: &[Spike]) {
        self.counters.source.events += arriving.len() as u64;
        for &event in arriving {
            let routes = image.routes.places(event.source);
            if self.fifo.len() == image.geometry.port_fifo_depth as usize {
                self.counters.source.dropped += u64::from(!routes.is_empty());
            } else if !routes.is_empty() {
                self.fifo.push_back((event, routes.start as u32, routes.len() as u32));
            }
        }
        self.counters.fifo_high_water = self.counters.fifo_high_water.max(self.fifo.len() as u32);
    }

    #[inline(always)]
    pub fn offer(&self, table: &Table) -> Option<Flight> {
        let &(event, first_route, _) = self.fifo.front()?;
        Some(table.flight((first_route + self.routes_sent) as usize, event.polarity, event.cycle))
    }

    /// Notes that the mesh took the packet on offer.
    #[inline(always)]
    pub fn left(&mut self, packet: &Flight) {
        self.counters.source.packets += 1;
        self.counters.source.copies += packet.to.area() as u64;
        self.counters.entries[usize::from(packet.to.entry_row())] += 1;
        self.routes_sent += 1;
        if self.fifo.pop_front_if(|&mut (.., routes)| routes == self.routes_sent).is_some() {
            self.routes_sent = 0;
        }
    }

    pub fn export(&self) -> Port {
        Port { fifo: self.fifo.iter().map(|&(event, ..)| event).collect(), routes_sent: self.routes_sent }
    }
}
