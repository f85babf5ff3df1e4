//! Each copy of each packet as a row of CSV.

use std::collections::{BTreeMap, VecDeque};
use std::io::Write;

use spikewright_chip::mesh::neighbour;
use spikewright_chip::router::{Side, leaves_by};
use spikewright_chip::{Address, CoreId, Cycle, Geometry, Packet, Polarity, Reference, Spike};

use super::observer::{Observer, Resumable};
use crate::Result;

/// What tells one copy from another. Copies that are alike take one path, so they keep their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Identity {
    born: Cycle,
    source: Address,
    off: bool,
    destination: CoreId,
}

impl Identity {
    fn new(packet: &Packet, destination: CoreId) -> Self {
        Self { born: packet.born, source: packet.source, off: packet.polarity == Polarity::Off, destination }
    }
}

/// A copy's progress. A cycle is `None` if it lies outside the window.
#[derive(Clone, Copy, Default)]
struct Journey {
    sent: Option<Cycle>,
    arrived: Option<Cycle>,
    in_core: bool,
}

/// An observer that writes a row for each copy that is under way in the window. Give it a buffered writer.
///
/// Rows come in order of service, and then those of the copies that are still under way.
pub struct PacketTrace<W: Write> {
    out: W,
    geometry: Geometry,
    under_way: BTreeMap<Identity, VecDeque<Journey>>,
}

impl<W: Write> PacketTrace<W> {
    /// Writes the header.
    pub fn new(mut out: W, geometry: Geometry) -> Result<Self> {
        writeln!(out, "source,polarity,destination,destination_x,destination_y,born,sent,arrived,served")?;
        Ok(Self { out, geometry, under_way: BTreeMap::new() })
    }

    fn add(&mut self, packet: &Packet, destination: CoreId, journey: Journey) {
        self.under_way.entry(Identity::new(packet, destination)).or_default().push_back(journey);
    }

    /// Adds the copies that a packet in a router's input has still to deliver.
    fn add_remaining(&mut self, packet: &Packet, router: CoreId, input: Side, taken: [bool; 5]) {
        let at = self.geometry.position(router);
        for output in Side::ALL {
            match output {
                _ if taken[output as usize] || !leaves_by(at, input, packet.destination, output) => {}
                Side::Local => self.add(packet, router, Journey::default()),
                _ => {
                    self.add_remaining(packet, neighbour(&self.geometry, router, output), output.opposite(), [false; 5])
                }
            }
        }
    }

    fn write(&mut self, copy: Identity, journey: Journey, served: Option<Cycle>) -> Result<()> {
        let Identity { born, source: Address(source), off, destination } = copy;
        let (at, polarity) = (self.geometry.position(destination), if off { "off" } else { "on" });
        let cycles =
            [journey.sent, journey.arrived, served].map(|cycle| cycle.map(|c| c.to_string()).unwrap_or_default());
        Ok(writeln!(self.out, "{source},{polarity},{},{},{},{born},{}", destination.0, at.x, at.y, cycles.join(","))?)
    }
}

impl<W: Write> Observer for PacketTrace<W> {
    fn begin(&mut self, reference: &Reference) -> Result<()> {
        let state = reference.current();
        for (id, core) in self.geometry.core_ids().zip(&state.cores) {
            for packet in &core.receiver.fifo {
                self.add(packet, id, Journey { in_core: true, ..Journey::default() });
            }
        }
        for (id, router) in self.geometry.core_ids().zip(&state.routers) {
            for (side, input) in Side::ALL.into_iter().zip(&router.inputs) {
                let packets = input.fifo.iter().chain(input.link.iter().map(|(_, packet)| packet));
                for (place, packet) in packets.enumerate() {
                    self.add_remaining(packet, id, side, if place == 0 { input.taken } else { [false; 5] });
                }
            }
        }
        Ok(())
    }

    fn after_cycle(&mut self, reference: &Reference, _: &[Spike]) -> Result<()> {
        let (now, traffic) = (reference.current().cycle - 1, reference.traffic());
        for packet in traffic.sent.iter().chain([&traffic.from_port]).flatten() {
            for at in packet.destination.positions() {
                self.add(packet, self.geometry.core_at(at), Journey { sent: Some(now), ..Journey::default() });
            }
        }
        for (core, packet) in self.geometry.core_ids().zip(&traffic.ejected) {
            let alike = packet.and_then(|packet| self.under_way.get_mut(&Identity::new(&packet, core)));
            if let Some(journey) = alike.into_iter().flatten().find(|journey| !journey.in_core) {
                (journey.arrived, journey.in_core) = (Some(now), true);
            }
        }
        for (core, packet) in reference.served() {
            let copy = Identity::new(packet, *core);
            let mut alike = self.under_way.remove(&copy).unwrap_or_default();
            self.write(copy, alike.pop_front().unwrap_or_default(), Some(now))?;
            if !alike.is_empty() {
                self.under_way.insert(copy, alike);
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        for (copy, alike) in std::mem::take(&mut self.under_way) {
            alike.into_iter().try_for_each(|journey| self.write(copy, journey, None))?;
        }
        Ok(self.out.flush()?)
    }
}

/// Its memory is seven numbers for each copy under way. A cycle is stored one higher, with 0 for none.
impl Resumable for PacketTrace<Vec<u8>> {
    fn take_text(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.out)
    }

    fn memory(&self) -> Vec<u64> {
        let copies = self.under_way.iter().flat_map(|(copy, alike)| alike.iter().map(move |journey| (*copy, *journey)));
        let numbers =
            copies.flat_map(|(Identity { born, source, off, destination }, Journey { sent, arrived, in_core })| {
                let [sent, arrived] = [sent, arrived].map(|cycle| cycle.map_or(0, |cycle| cycle + 1));
                [born, source.0.into(), off.into(), destination.0.into(), sent, arrived, in_core.into()]
            });
        numbers.collect()
    }

    fn recall(&mut self, memory: &[u64]) -> Option<()> {
        let (copies, []) = memory.as_chunks() else { return None };
        for &[born, source, off, destination, sent, arrived, in_core] in copies {
            let (source, destination) = (Address(source.try_into().ok()?), CoreId(destination.try_into().ok()?));
            let journey = Journey { sent: sent.checked_sub(1), arrived: arrived.checked_sub(1), in_core: in_core != 0 };
            self.under_way.entry(Identity { born, source, off: off != 0, destination }).or_default().push_back(journey);
        }
        Some(())
    }
}
