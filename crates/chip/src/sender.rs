//! A core's output: spikes wait here until all their packets have left.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::counters::SourceCounters;
use crate::{CoreId, Cycle, Image, Losses, Packet, Polarity};

/// A spike that has not left yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Waiting {
    /// Its cycle.
    pub born: Cycle,
    /// Its polarity.
    pub polarity: Polarity,
}

/// One request bit per neuron, and a round-robin arbiter over them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sender {
    /// The waiting spikes, by neuron.
    pub waiting: BTreeMap<u16, Waiting>,
    /// The neuron that is being sent, or else the one after the last that was.
    pub pointer: u16,
    /// The rectangles of that neuron that have already left.
    pub routes_sent: u32,
}

impl Sender {
    /// The packet on offer: the next one of the first waiting neuron at or after the pointer.
    pub fn offer(&self, core: CoreId, image: &Image) -> Option<Packet> {
        let (&neuron, spike) = self.waiting.range(self.pointer..).next().or_else(|| self.waiting.first_key_value())?;
        let source = image.geometry.neuron_address(core, neuron.into());
        let destination = image.routes.of(source)[self.routes_sent as usize];
        Some(Packet { source, polarity: spike.polarity, destination, born: spike.born })
    }

    /// Commits a cycle on which the router took `sent` and the neurons in `fired` fired.
    ///
    /// A spike is dropped if its neuron's last one was waiting as the cycle began.
    pub(crate) fn commit(
        &mut self,
        (core, image): (CoreId, &Image),
        sent: Option<Packet>,
        fired: &[(u16, Waiting)],
        (counters, losses): (&mut SourceCounters, &mut Losses),
    ) {
        for &(neuron, spike) in fired {
            counters.events += 1;
            let source = image.geometry.neuron_address(core, neuron.into());
            if image.routes.of(source).is_empty() {
                continue;
            }
            match self.waiting.entry(neuron) {
                Entry::Occupied(_) => {
                    counters.dropped += 1;
                    losses.add(source, 1);
                }
                Entry::Vacant(slot) => _ = slot.insert(spike),
            }
        }
        let Some(packet) = sent else { return };
        counters.packets += 1;
        counters.copies += packet.destination.area() as u64;
        self.pointer = (packet.source.0 % image.geometry.neurons_per_core) as u16;
        self.routes_sent += 1;
        if self.routes_sent as usize == image.routes.of(packet.source).len() {
            self.waiting.remove(&self.pointer);
            self.pointer += 1;
            self.routes_sent = 0;
        }
    }
}
