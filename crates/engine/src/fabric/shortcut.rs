//! Takes a packet from the port across an empty small mesh in one step.
//!
//! Input that is not aligned to ticks sends most of its packets alone, and a cycle costs the same however little moves in it.

use spikewright_chip::{Cycle, Spike};

use super::flit::{MOST_BYTES, NUMBER};
use super::state::Fabric;
use crate::simd::{Bytes, Kernel, Lanes};

/// From an event's arrival at the port to its first router's switch: a cycle in the port's FIFO, and one on the link.
const TO_THE_FIRST_ROUTER: Cycle = 2;

impl Fabric {
    /// Runs all cycles of an event that reaches the port while nothing moves, if it is one packet that is done before `until`.
    /// Gives the cycle after them.
    #[inline(never)]
    pub(super) fn cross_alone(&mut self, event: &Spike, until: Cycle) -> Option<Cycle> {
        let route = self.tables.sources[event.source.index()].only_route().filter(|_| self.full_cores.is_empty())?;
        let (packed, to) = (self.tables.routes[route].packed, || self.tables.image.routes.rectangles[route]);
        let tree = self.trees.find(packed, to, &self.geometry);
        let done = event.cycle + TO_THE_FIRST_ROUTER + self.trees.all[tree].reached.len() as Cycle;
        (done <= until).then(|| {
            self.isa.run(Cross { event, tree }, self);
            self.crossed_alone += 1;
            done
        })
    }
}

struct Cross<'a> {
    event: &'a Spike,
    tree: usize,
}

impl Kernel for Cross<'_> {
    type Subject = Fabric;

    #[inline(always)]
    fn run<L: Lanes>(self, fabric: &mut Fabric) {
        fabric.port_fifo.take(&fabric.tables, std::slice::from_ref(self.event), &mut fabric.losses);
        let number = fabric.mesh.sent.len();
        fabric.mesh.sent.push(fabric.port_fifo.send(fabric.port_fifo.offer(&fabric.tables.routes)));
        for place in 0..fabric.mesh.tiles.len() {
            let (tile, tree, first) =
                (&mut fabric.mesh.tiles[place], &fabric.trees.all[self.tree], place * L::Wide::LEN);
            let moved = L::Wide::load(&tree.moved.0[first..]);
            for (input, (pushes, ahead)) in tile.inputs.iter_mut().zip(tree.pushes.iter().zip(&tree.ahead)) {
                L::Wide::load(&input.pushes.0).add(L::Wide::load(&pushes.0[first..])).store(&mut input.pushes.0);
                L::Wide::load(&input.ahead.0)
                    .without(moved)
                    .or(L::Wide::load(&ahead.0[first..]))
                    .store(&mut input.ahead.0);
            }
            for (order, byte) in NUMBER.into_iter().enumerate() {
                L::Wide::splat((number >> (8 * order)) as u8).store(&mut tile.ejected[byte].0);
            }
            for hops in 0..tree.reached.len() {
                let cores = fabric.trees.all[self.tree].reached[hops] >> first & u64::MAX >> (64 - L::Wide::LEN);
                fabric.eject::<L::Wide, MOST_BYTES>(
                    place,
                    cores,
                    self.event.cycle + TO_THE_FIRST_ROUTER + hops as Cycle,
                );
            }
        }
    }
}
