//! Counts of the pulses that each neuron gets, for rows that are masks. They become charge once per tick.

use std::collections::BTreeMap;

use crate::simd::{Bytes, LANES, Lanes, Vector, ones, unrolled};

/// Neurons in a tally.
pub(super) const PAGE: usize = 256;
const PLANE: usize = PAGE / 8;

/// Bit `b` of byte `j` stands for neuron `32b + j`, so that testing one bit of every byte gives 32 neighbours.
pub(super) type Bits = [u8; PLANE];

#[derive(Clone)]
#[repr(align(64))]
struct Tally([u8; PAGE]);

/// Where a tally's charge goes, and how much each pulse brings.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Outlet {
    pub block: usize,
    pub blocks: usize,
    pub charge: i32,
}

#[derive(Default)]
pub(super) struct Tallies {
    places: BTreeMap<Outlet, usize>,
    /// Each with the greatest count whose charge fits 31 bits.
    outlets: Vec<(Outlet, i32)>,
    /// One for each outlet, and then as many for events of polarity `Off`.
    counts: Vec<Tally>,
    /// The masks in each, and padding to a whole number of planes.
    masks: Vec<u8>,
}

impl Tallies {
    /// The place of the tally for an outlet.
    pub fn of(&mut self, outlet: Outlet) -> usize {
        *self.places.entry(outlet).or_insert_with(|| {
            self.outlets.push((outlet, i32::MAX / outlet.charge));
            self.counts.resize(2 * self.outlets.len(), Tally([0; _]));
            self.masks.resize(self.counts.len().next_multiple_of(PLANE), 0);
            self.outlets.len() - 1
        })
    }

    /// The mask of some neurons of one page.
    pub fn bits(neurons: &[u16]) -> Bits {
        let mut bits = [0; PLANE];
        neurons.iter().for_each(|&to| bits[usize::from(to) % PLANE] |= 1 << (usize::from(to) % PAGE / PLANE));
        bits
    }

    /// Counts the masks of one event. A sign bit in the result tells of a sum that may be wrong.
    #[inline(always)]
    pub fn add<'a, L: Lanes>(
        &mut self,
        masks: impl Iterator<Item = (usize, &'a Bits)>,
        is_off: bool,
        charges: &mut [Vector],
    ) -> L {
        let (first, one, mut all) = (usize::from(is_off) * self.outlets.len(), L::Narrow::splat(1), L::splat(0));
        for (place, bits) in masks {
            let (Tally(counts), bits) = (&mut self.counts[first + place], L::Narrow::load(bits));
            unrolled!(BIT in [0, 1, 2, 3, 4, 5, 6, 7] {
                let plane = &mut counts[BIT * PLANE..];
                L::Narrow::load(plane).add(one.only(bits.has(1 << BIT))).store(plane);
            });
            self.masks[first + place] += 1;
            if self.masks[first + place] == u8::MAX {
                std::hint::cold_path();
                all = all.or(self.empty(first + place, charges));
            }
        }
        all
    }

    /// Turns every count into charge. Likewise for the result.
    #[inline(always)]
    pub fn empty_all<L: Lanes>(&mut self, charges: &mut [Vector]) -> L {
        let mut all = L::splat(0);
        for first in (0..self.masks.len()).step_by(PLANE) {
            for place in ones(L::Narrow::bits(!L::Narrow::load(&self.masks[first..]).is(0))) {
                all = all.or(self.empty(first + place, charges));
            }
        }
        all
    }

    #[inline(always)]
    fn empty<L: Lanes>(&mut self, place: usize, charges: &mut [Vector]) -> L {
        let off = place.checked_sub(self.outlets.len());
        let (Outlet { block, blocks, charge }, most) = self.outlets[off.unwrap_or(place)];
        let (block, mut all) = (block ^ off.map_or(0, |_| charges.len() / 2), L::splat(0));
        for (block, counts) in charges[block..][..blocks].iter_mut().zip(self.counts[place].0.as_chunks::<LANES>().0) {
            let (before, counts) = (L::load(block), L::widen_bytes(counts));
            let sum = before.add(counts.mul(L::splat(charge)));
            (*block, all) = (sum.store(), all.or(before).or(sum).or(L::splat(most).sub(counts)));
        }
        (self.counts[place], self.masks[place]) = (Tally([0; _]), 0);
        all
    }
}
