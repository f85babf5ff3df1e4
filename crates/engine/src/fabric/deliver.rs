//! Hands the tiles' arrivals to the cores' FIFOs.

use std::ops::Range;

use spikewright_chip::Cycle;

use super::core_fifo::Service;
use super::flit::Format;
use super::state::Fabric;
use crate::simd::{Bytes, Kernel, Lanes, ones};

impl Fabric {
    /// Notes that `cores` of the tile at `place` get their routers' ejected flits on cycle `now`.
    #[inline(always)]
    pub(super) fn eject<B: Bytes, const BYTES: usize>(&mut self, place: usize, cores: u64, now: Cycle) {
        let (arrivals, cycle) = (&mut self.arrivals[place], (now - self.clock.start) as u32);
        self.mesh.counted.to_cores += u64::from(cores.count_ones());
        let crowded = arrivals.note::<B, BYTES>(&self.mesh.tiles[place].ejected, cores, cycle);
        if crowded != 0 || arrivals.is_full() {
            std::hint::cold_path();
            self.deliver(place..place + 1);
            ones(crowded).for_each(|lane| self.check_room(place * B::LEN + lane, cycle));
        }
    }

    /// Delivers and times all that has come to some tiles. The flits must still have their numbers.
    #[inline(never)]
    pub(super) fn deliver(&mut self, tiles: Range<usize>) {
        self.tables.prefetch_service_cycles(&self.mesh.sent[self.prefetched..]);
        self.prefetched = self.mesh.sent.len();
        match self.mesh.format {
            // These two have the same numbers.
            Format::NumberOnly | Format::Short => self.isa.run(Deliver::<{ Format::Short as usize }>(tiles), self),
            Format::Medium => self.isa.run(Deliver::<{ Format::Medium as usize }>(tiles), self),
            Format::Full => self.isa.run(Deliver::<{ Format::Full as usize }>(tiles), self),
        }
    }
}

struct Deliver<const BYTES: usize>(Range<usize>);

impl<const BYTES: usize> Kernel for Deliver<BYTES> {
    type Subject = Fabric;

    #[inline(always)]
    fn run<L: Lanes>(self, fabric: &mut Fabric) {
        let Fabric { core_fifos, clock, mesh, tables, latencies, spike_times, arrivals, last_served, .. } = fabric;
        let mut service = Service {
            clock: *clock,
            sent: &mesh.sent,
            spike_times: *spike_times,
            tables,
            cells: &tables.service_cycles,
            latencies,
        };
        for tile in self.0 {
            let arrivals = &mut arrivals[tile];
            if arrivals.is_empty() {
                continue;
            }
            let core_fifos = &mut core_fifos[tile * mesh.lanes..];
            let (any, columns) = arrivals.columns::<L::Wide>(core_fifos.len().min(mesh.lanes));
            for lane in ones(any) {
                let busy = core_fifos[lane]
                    .take::<BYTES>(arrivals.column(lane, columns[lane], mesh.first_number), &mut service);
                *last_served = busy.max(*last_served);
            }
            arrivals.clear();
        }
    }
}
