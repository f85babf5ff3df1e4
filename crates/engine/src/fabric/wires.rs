//! What routers see of one another. Between tiles the signals go through memory, and within a single tile through registers.

use super::flit::MOST_BYTES;
use super::sides::{EAST, LOCAL, Plane, WEST, opposite};
use crate::simd::{Bytes, unrolled};

/// A byte for each router of the mesh, from [`MARGIN`] on, so that a neighbour's is a fixed step away.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Wire(pub [u8; LAST_PLACE + 64]);

pub(super) const MARGIN: usize = 64;
/// The last place from which a tile reads a [`Wire`].
const LAST_PLACE: usize = 64 * 64 + 2 * MARGIN;

#[derive(Clone)]
pub(super) struct Wires {
    /// The outputs that move a packet on this cycle.
    moved: Wire,
    /// By output, the bytes of that packet.
    flits: [[Wire; MOST_BYTES]; 4],
    /// By input: if it is full, the bit of the output that feeds it.
    pub full: [Wire; 5],
    /// By side, the lane of each router's neighbour in a single tile. Beyond an edge it is one that has no use for that link.
    neighbours: [Plane; 4],
    width: usize,
}

/// A packet that the port puts into a router's west input.
#[derive(Clone, Copy)]
pub(super) struct Entering {
    pub router: usize,
    pub flit: [u8; MOST_BYTES],
}

impl Wires {
    pub fn new(width: usize, lanes: usize) -> Box<Self> {
        let steps = [width.wrapping_neg(), 1, width, usize::MAX];
        let neighbours = steps.map(|step| Plane(std::array::from_fn(|lane| (lane.wrapping_add(step) % lanes) as u8)));
        let wire = Wire([0; _]);
        Box::new(Self { moved: wire, flits: [[wire; _]; _], full: [wire; _], neighbours, width })
    }

    /// The wires of the tile that begins with this router.
    #[inline(always)]
    pub fn of_tile(&mut self, first_router: usize) -> BetweenTiles<'_> {
        // The limits change nothing, but spare each use of a wire its bounds check.
        let (own, width) = (MARGIN + first_router.min(64 * 64), self.width.min(MARGIN));
        BetweenTiles { wires: self, at: [own - width, own + 1, own + width, own - 1, own] }
    }

    /// The wires of the only tile, for one cycle.
    #[inline(always)]
    pub fn of_single_tile<B: Bytes>(&mut self) -> SingleTile<'_, B> {
        let zero = B::splat(0);
        SingleTile { wires: self, moved: [zero; _], flits: [[zero; _]; _] }
    }

    /// The port borrows the east output of the router before, which is on the east edge and has no use for it.
    #[inline(always)]
    pub fn enter(&mut self, Entering { router, flit }: Entering, bytes: usize) {
        (0..bytes).for_each(|byte| self.flits[EAST][byte].0[MARGIN + router - 1] = flit[byte]);
        self.moved.0[MARGIN + router - 1] |= 1 << EAST;
    }

    /// Gives back the output that [`Self::enter`] has borrowed.
    #[inline(always)]
    pub fn leave(&mut self, Entering { router, .. }: Entering) {
        self.moved.0[MARGIN + router - 1] &= !(1 << EAST);
    }
}

/// One tile's view of the wires. What it reads of a side is what the neighbours there have driven.
pub(super) trait Wiring<B: Bytes> {
    fn drive_moved(&mut self, outputs: B);
    fn drive_flit(&mut self, output: usize, byte: usize, value: B);
    fn moved(&self, side: usize) -> B;
    fn flit(&self, side: usize, byte: usize) -> B;
    /// [`Wires::full`] of the inputs that this side's outputs feed.
    fn blocked(&self, side: usize) -> B;
    /// [`Wires::full`] of one of the tile's own inputs.
    fn full(&mut self, input: usize) -> &mut [u8];
}

/// The wires of one tile among several, in memory.
pub(super) struct BetweenTiles<'a> {
    wires: &'a mut Wires,
    /// By side, where its routers' neighbours lie.
    at: [usize; 5],
}

impl<B: Bytes> Wiring<B> for BetweenTiles<'_> {
    #[inline(always)]
    fn drive_moved(&mut self, outputs: B) {
        outputs.store(&mut self.wires.moved.0[self.at[LOCAL]..]);
    }

    #[inline(always)]
    fn drive_flit(&mut self, output: usize, byte: usize, value: B) {
        value.store(&mut self.wires.flits[output][byte].0[self.at[LOCAL]..]);
    }

    #[inline(always)]
    fn moved(&self, side: usize) -> B {
        B::load(&self.wires.moved.0[self.at[side]..])
    }

    #[inline(always)]
    fn flit(&self, side: usize, byte: usize) -> B {
        B::load(&self.wires.flits[opposite(side)][byte].0[self.at[side]..])
    }

    #[inline(always)]
    fn blocked(&self, side: usize) -> B {
        B::load(&self.wires.full[opposite(side)].0[self.at[side]..])
    }

    #[inline(always)]
    fn full(&mut self, input: usize) -> &mut [u8] {
        &mut self.wires.full[input].0[self.at[LOCAL]..]
    }
}

/// The wires of a mesh of one tile, in registers. In memory a neighbour's byte is a load that is offset from a store,
/// which has to wait until the store is done.
pub(super) struct SingleTile<'a, B> {
    wires: &'a mut Wires,
    /// By input.
    moved: [B; 4],
    flits: [[B; MOST_BYTES]; 4],
}

impl<B: Bytes> SingleTile<'_, B> {
    #[inline(always)]
    fn beyond(&self, side: usize, values: B) -> B {
        values.permute(B::load(&self.wires.neighbours[side].0))
    }

    /// Puts the port's packet on its wire. This must come after the outputs have been driven.
    #[inline(always)]
    pub fn enter(&mut self, Entering { router, flit }: Entering, bytes: usize) {
        let lane = B::mask(1 << router);
        self.moved[WEST] = B::select(lane, B::splat(1 << EAST), self.moved[WEST]);
        for (wire, byte) in self.flits[WEST].iter_mut().zip(flit).take(bytes) {
            *wire = B::select(lane, B::splat(byte), *wire);
        }
    }
}

impl<B: Bytes> Wiring<B> for SingleTile<'_, B> {
    #[inline(always)]
    fn drive_moved(&mut self, outputs: B) {
        unrolled!(SIDE in [0, 1, 2, 3] { self.moved[SIDE] = self.beyond(SIDE, outputs) });
    }

    #[inline(always)]
    fn drive_flit(&mut self, output: usize, byte: usize, value: B) {
        self.flits[opposite(output)][byte] = self.beyond(opposite(output), value);
    }

    #[inline(always)]
    fn moved(&self, side: usize) -> B {
        self.moved[side]
    }

    #[inline(always)]
    fn flit(&self, side: usize, byte: usize) -> B {
        self.flits[side][byte]
    }

    #[inline(always)]
    fn blocked(&self, side: usize) -> B {
        self.beyond(side, B::load(&self.wires.full[opposite(side)].0[MARGIN..]))
    }

    #[inline(always)]
    fn full(&mut self, input: usize) -> &mut [u8] {
        &mut self.wires.full[input].0[MARGIN..]
    }
}
