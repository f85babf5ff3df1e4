//! What a packet from the port does to a small mesh if it meets no other. That depends on its rectangle alone.

use spikewright_chip::mesh::neighbour;
use spikewright_chip::router::{Side, leaves_by};
use spikewright_chip::{Geometry, Position, Rectangle};

use super::sides::Plane;

/// The routers that one packet passes. Each plane has a byte for every router of the mesh.
#[derive(Clone, Default)]
pub(super) struct Tree {
    /// The outputs that it leaves by.
    pub moved: Plane,
    /// By input: 1 where it enters.
    pub pushes: [Plane; 5],
    /// By input: those outputs whose round robin then comes to the input before it wraps.
    pub ahead: [Plane; 5],
    /// For each number of hops from the first router, a bit for each core that gets a copy.
    pub reached: Vec<u64>,
}

impl Tree {
    fn new(to: Rectangle, geometry: &Geometry) -> Self {
        let mut tree = Self::default();
        let mut front = vec![(geometry.core_at(Position { x: 0, y: to.entry_row() }), Side::West)];
        while !front.is_empty() {
            let mut cores = 0;
            for (router, input) in std::mem::take(&mut front) {
                let lane = router.index();
                tree.pushes[input as usize].0[lane] = 1;
                for output in
                    Side::ALL.into_iter().filter(|&output| leaves_by(geometry.position(router), input, to, output))
                {
                    tree.moved.0[lane] |= 1 << output as u8;
                    tree.ahead[input as usize + 1..].iter_mut().for_each(|ahead| ahead.0[lane] |= 1 << output as u8);
                    match output {
                        Side::Local => cores |= 1 << lane,
                        _ => front.push((neighbour(geometry, router, output), output.opposite())),
                    }
                }
            }
            tree.reached.push(cores);
        }
        tree
    }
}

/// The trees that have been needed so far. A small mesh has at most 1,296 rectangles.
#[derive(Clone, Default)]
pub(super) struct Trees {
    pub all: Vec<Tree>,
    /// For each rectangle as a short flit has it, one more than its place in `all`, or 0. Empty until the first is needed.
    places: Vec<u16>,
}

impl Trees {
    /// The place of the tree of a rectangle, which a short flit has as `packed`.
    #[inline(always)]
    pub fn find(&mut self, packed: [u8; 2], to: impl FnOnce() -> Rectangle, geometry: &Geometry) -> usize {
        self.places.resize(1 << u16::BITS, 0);
        let place = &mut self.places[usize::from(u16::from_le_bytes(packed))];
        if *place == 0 {
            self.all.push(Tree::new(to(), geometry));
            *place = self.all.len() as u16;
        }
        usize::from(*place) - 1
    }
}
