//! Hands the tiles' arrivals to the cores' inboxes.

use std::ops::Range;

use super::flit::Format;
use super::inbox::Service;
use super::state::Fabric;
use crate::simd::{Kernel, Lanes, ones};

impl Fabric {
    /// Delivers and times all that has come to some tiles. The flits must still have their numbers.
    #[inline(never)]
    pub(super) fn deliver(&mut self, tiles: Range<usize>) {
        self.table.warm_copies(&self.mesh.flights[self.warm_flights..]);
        self.warm_flights = self.mesh.flights.len();
        match self.mesh.format {
            // These two have the same numbers.
            Format::Bare | Format::Short => self.isa.run(Deliver::<{ Format::Short as usize }>(tiles), self),
            Format::Crowded => self.isa.run(Deliver::<{ Format::Crowded as usize }>(tiles), self),
            Format::Full => self.isa.run(Deliver::<{ Format::Full as usize }>(tiles), self),
        }
    }
}

struct Deliver<const BYTES: usize>(Range<usize>);

impl<const BYTES: usize> Kernel for Deliver<BYTES> {
    type Subject = Fabric;

    #[inline(always)]
    fn run<L: Lanes>(self, fabric: &mut Fabric) {
        let Fabric { inboxes, clock, mesh, table, latencies, births, arrivals, last_served, .. } = fabric;
        let mut service = Service {
            clock: *clock,
            flights: &mesh.flights,
            births: *births,
            table,
            cells: &table.service_cycles,
            latencies,
        };
        for tile in self.0 {
            let arrivals = &mut arrivals[tile];
            if arrivals.is_empty() {
                continue;
            }
            let inboxes = &mut inboxes[tile * mesh.lanes..];
            let (any, columns) = arrivals.columns::<L::Wide>(inboxes.len().min(mesh.lanes));
            for lane in ones(any) {
                let busy =
                    inboxes[lane].take::<BYTES>(arrivals.column(lane, columns[lane], mesh.first_flight), &mut service);
                *last_served = busy.max(*last_served);
            }
            arrivals.clear();
        }
    }
}
