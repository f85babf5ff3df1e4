//! What one event of a source asks of the fabric, and how wide its pulses are.

use spikewright_chip::{Address, CoreId, Image, Position, Rectangle};

use crate::copies::Copies;

/// The width of a source whose events are never whole: a pulse outlasts a period, or a bank has been rewritten.
/// All other sources are called *short*.
pub(crate) const ALWAYS_TIMED: u32 = u32::MAX;

/// A row can't be served twice within two cycles, so a pulse that short is never stretched.
const WIDEST_UNSTRETCHED: u32 = 2;

/// Whether two events in one period can't both be whole, for a source of this width.
#[inline(always)]
pub(crate) fn can_stretch(width: u32) -> bool {
    width > WIDEST_UNSTRETCHED
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Cost {
    /// The cycles that the event would keep the fabric busy, if only one thing moved at a time.
    pub cycles: u32,
    /// How often its packets enter a router's FIFO.
    pub links: u32,
    pub copies: u32,
    /// The cycles of its widest pulse, or [`ALWAYS_TIMED`].
    pub width: u32,
    /// The most cycles that one core spends on it.
    pub service: u32,
}

/// The router at which a source's packet for `to` enters the mesh.
fn origin(image: &Image, source: Address, to: Rectangle) -> Position {
    let geometry = &image.geometry;
    match source < geometry.input_address(0) {
        true => geometry.position(CoreId((source.0 / geometry.neurons_per_core) as u16)),
        false => Position { x: 0, y: to.entry_row() },
    }
}

/// The links that a packet takes from `from`.
fn hops(from: Position, to: Rectangle) -> u64 {
    let span = |at: u8, first: u8, last: u8| u64::from(last.max(at) - first.min(at));
    span(from.x, to.west, to.east) + to.width() as u64 * span(from.y, to.north, to.south)
}

impl Cost {
    pub fn of(address: Address, image: &Image, all_copies: &Copies) -> Self {
        let links: u64 = image.routes.of(address).iter().map(|&to| 1 + hops(origin(image, address, to), to)).sum();
        let copies = all_copies.of(image, address);
        let cycles = links * u64::from(image.geometry.link_latency)
            + copies.iter().map(|copy| 1 + u64::from(copy.service_cycles)).sum::<u64>();
        let banks = copies.iter().flat_map(|copy| {
            let core = &image.cores[copy.core.index()];
            core.rows[copy.rows()].iter().map(|row| &core.banks[usize::from(row.bank)])
        });
        // A plastic row's second pulse in a period carries other weights, so such a row counts as one that can stretch.
        let widths = banks.map(|bank| bank.pulse_cycles.max(if bank.plastic { WIDEST_UNSTRETCHED + 1 } else { 1 }));
        let width = Some(widths.fold(1, u32::max)).filter(|&width| width < image.tick_cycles).unwrap_or(ALWAYS_TIMED);
        let slowest = |route: usize| all_copies.within(route..route + 1).iter().map(|copy| copy.service_cycles).max();
        let service = image.routes.places(address).filter_map(slowest).fold(0, u32::saturating_add);
        // A source's rectangles don't overlap, so it has at most a copy for each core.
        let (links, copies) = (links as u32, copies.len() as u32);
        Self { cycles: cycles.try_into().unwrap_or(u32::MAX), links, copies, width, service }
    }
}
