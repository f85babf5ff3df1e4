//! Decides which of a period's events were timed, and lists their copies.
//!
//! The events of a short source are whole unless one of these holds:
//!
//! - The source had a packet on its way, or a pulse high, as the period began or ended.
//! - It fired twice, and its pulses are wide enough to stretch.
//! - It is an input, and the port dropped an event. A neuron drops a spike only while its last one is on its way.

use spikewright_chip::{Address, Polarity, Spike};

use super::core_fifo::CoreFifo;
use super::report::{Delivery, Report};
use super::routes::{RouteTables, SentPacket};
use crate::plan::{ALWAYS_TIMED, can_stretch};
use crate::simd::prefetch_at;

/// The cores fetch the rows of a packet in one sweep if it has this many copies.
const LEAST_FETCHED_TOGETHER: u16 = 10;

/// What listing the copies of one route needs.
#[derive(Clone, Copy)]
struct Listing {
    source: Address,
    /// The number of its first copy, and how many it has.
    first_copy: u32,
    copies: u16,
    /// The number that a copy for the core at (0, 0) would have is the first copy's less this.
    corner: u16,
    columns: u8,
    is_timed: bool,
    is_off: bool,
}

#[derive(Clone)]
pub(super) struct Classifier {
    /// For each source, the cycles of its widest pulse, or [`ALWAYS_TIMED`].
    widths: Vec<u32>,
    /// The widest pulse of any short source.
    widest_short: u32,
    /// For each rectangle of the image's routes. It is timed if its source always is.
    routes: Vec<Listing>,
    /// The short sources that have a packet on its way or a pulse high as the next period begins.
    unfinished: Vec<Address>,
    /// A flag for each source. All are clear between calls.
    flags: Vec<bool>,
    /// For each of the mesh's sent packets.
    listings: Vec<Listing>,
}

impl Classifier {
    pub fn new(tables: &RouteTables, widths: Vec<u32>) -> Self {
        let routes = &tables.image.routes;
        let sources = (0..routes.ends.len() as u32).map(Address);
        let listing = |source: Address, route: usize| {
            let to = routes.rectangles[route];
            Listing {
                source,
                first_copy: tables.copies.starts[route],
                copies: to.area() as u16,
                corner: u16::from(to.north) * to.width() as u16 + u16::from(to.west),
                columns: to.width() as u8,
                is_timed: widths[source.index()] == ALWAYS_TIMED,
                is_off: false,
            }
        };
        Self {
            widest_short: widths.iter().copied().filter(|&width| width != ALWAYS_TIMED).fold(0, u32::max),
            routes: sources.flat_map(|source| routes.places(source).map(move |route| listing(source, route))).collect(),
            unfinished: Vec::new(),
            flags: vec![false; widths.len()],
            listings: Vec::new(),
            widths,
        }
    }

    pub fn source_of(&self, packet: &SentPacket) -> Address {
        self.routes[packet.route as usize].source
    }

    /// From now on, the events of this source are timed.
    pub fn always_time(&mut self, source: Address, tables: &RouteTables) {
        self.widths[source.index()] = ALWAYS_TIMED;
        self.routes[tables.image.routes.places(source)].iter_mut().for_each(|route| route.is_timed = true);
    }

    pub fn is_short(&self, source: Address) -> bool {
        self.widths[source.index()] != ALWAYS_TIMED
    }

    /// Whether any short source has a packet on its way or a pulse high.
    pub fn has_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }

    /// Notes that a source has a packet on its way, or a pulse high, as the next period begins.
    pub fn note_unfinished(&mut self, source: Address) {
        if self.is_short(source) && self.unfinished.last() != Some(&source) {
            self.unfinished.push(source);
        }
    }

    /// Fetches what a report will need of `sent`.
    pub fn prefetch(&self, sent: &[SentPacket]) {
        sent.iter().for_each(|packet| prefetch_at(&self.routes, packet.route as usize));
    }

    /// Begins a report with the sources that are timed for what happened before the period's end.
    /// `dropping` are the events at a port that dropped any.
    pub fn begin(&mut self, report: &mut Report, events: &[Spike], dropping: &[Spike]) {
        report.withdrawn.clear();
        report.withdrawn.append(&mut self.unfinished);
        let events = if can_stretch(self.widest_short) { events } else { &[] };
        for event in events {
            let width = self.widths[event.source.index()];
            if can_stretch(width)
                && width != ALWAYS_TIMED
                && std::mem::replace(&mut self.flags[event.source.index()], true)
            {
                report.withdrawn.push(event.source);
            }
        }
        events.iter().for_each(|event| self.flags[event.source.index()] = false);
        report.withdrawn.extend(dropping.iter().map(|event| event.source).filter(|&source| self.is_short(source)));
    }

    /// Notes the sources whose copies a core served too late for their pulses to end within the period, or has still to serve.
    pub fn note_last_served(&mut self, fifo: &CoreFifo, sent: &[SentPacket], tick_cycles: u32) {
        let deadline = tick_cycles - self.widest_short;
        for entry in fifo.entries().iter().rev().take_while(|entry| entry.served > deadline) {
            let source = self.source_of(&sent[entry.packet as usize]);
            if entry.served.saturating_add(self.widths[source.index()]) > tick_cycles {
                self.note_unfinished(source);
            }
        }
    }

    /// Ends the report, once every unfinished source has been noted.
    pub fn finish(&mut self, report: &mut Report, sent: &[SentPacket], core_fifos: &[CoreFifo]) {
        report.withdrawn.extend_from_slice(&self.unfinished);
        report.withdrawn.retain(|source| !std::mem::replace(&mut self.flags[source.index()], true));
        report.withdrawn.sort_unstable();
        self.listings.clear();
        self.listings.extend(sent.iter().map(|packet| {
            let route = self.routes[packet.route as usize];
            let is_timed = route.is_timed || !report.withdrawn.is_empty() && self.flags[route.source.index()];
            Listing { is_timed, is_off: packet.stamp.polarity() == Polarity::Off, ..route }
        }));
        report.withdrawn.iter().for_each(|source| self.flags[source.index()] = false);

        report.deliveries.clear();
        report.starts.clear();
        report.packets.clear();
        let timed = self.listings.iter().filter(|listing| listing.is_timed);
        let has_timed = timed.clone().next().is_some();
        let timed = timed.filter(|listing| listing.copies >= LEAST_FETCHED_TOGETHER);
        report.packets.extend(timed.map(|listing| listing.first_copy..listing.first_copy + u32::from(listing.copies)));
        if !has_timed {
            return;
        }
        report.starts.push(0);
        for fifo in core_fifos {
            let (x, y) = (u32::from(fifo.at.x), u32::from(fifo.at.y));
            for entry in fifo.served() {
                let Listing { first_copy, corner, columns, is_timed, is_off, .. } =
                    self.listings[entry.packet as usize];
                if is_timed {
                    let copy = first_copy + (y * u32::from(columns) + x - u32::from(corner));
                    report.deliveries.push(Delivery::new(copy, entry.served, is_off));
                }
            }
            report.starts.push(report.deliveries.len());
        }
    }
}
