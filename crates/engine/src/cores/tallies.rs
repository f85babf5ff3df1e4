//! Sums of small weights, a byte for each neuron. They become charge once per tick, or when one passes 127.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::simd::{Bytes, LANES, Lanes, Vector, ones, unrolled};

/// Neurons in a tally, and in one of its planes.
pub(super) const PAGE: usize = 256;
pub(super) const PLANE: usize = 32;
const PLANES: usize = PAGE / PLANE;
const GREATEST_COUNT: u8 = 127 + 15;

/// A plane's place, and a byte for each of its lanes. The bits of the bytes belong to that plane and the next ones.
pub(super) type Record = [u32; 1 + PLANE / 4];

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Tally([[u8; PLANE]; PLANES]);

const EMPTY: Tally = Tally([[0; _]; _]);

/// Where a tally's charge goes.
struct Outlet {
    /// The block of its first neuron, and the blocks from there that it has used.
    first: usize,
    blocks: Range<usize>,
    /// The charge of a count of one, and the greatest count whose charge fits 31 bits.
    unit: i32,
    most: u8,
}

#[derive(Default)]
pub(super) struct Tallies {
    /// By first block and unit.
    places: BTreeMap<(usize, i32), usize>,
    outlets: Vec<Outlet>,
    /// One for each outlet, and then as many for events of polarity `Off`.
    counts: Vec<Tally>,
    /// Whether each holds anything, and padding to a whole number of planes.
    in_use: Vec<u8>,
}

impl Tallies {
    /// The record that adds `levels` to neighbouring planes from `plane` on, in the page that starts at block `first`.
    /// Each plane has an equal share of each byte's bits, which its levels must fit. They can't all be zero.
    pub fn record(&mut self, (first, unit): (usize, i32), plane: usize, levels: &[u8]) -> Record {
        let place = *self.places.entry((first, unit)).or_insert_with(|| {
            let most = (i32::MAX / unit).try_into().unwrap_or(u8::MAX);
            self.outlets.push(Outlet { first, blocks: Range { start: usize::MAX, end: 0 }, unit, most });
            self.counts.resize(2 * self.outlets.len(), EMPTY);
            self.in_use.resize(self.counts.len().next_multiple_of(PLANE), 0);
            self.outlets.len() - 1
        });
        let (blocks, mut bytes) = (&mut self.outlets[place].blocks, [0_u8; PLANE]);
        for (block, levels) in (2 * plane..).zip(levels.as_chunks::<LANES>().0) {
            if *levels != [0; LANES] {
                *blocks = blocks.start.min(block)..blocks.end.max(block + 1);
            }
        }
        for (shift, levels) in (0..).step_by(PAGE / levels.len()).zip(levels.as_chunks::<PLANE>().0) {
            bytes.iter_mut().zip(levels).for_each(|(byte, level)| *byte |= level << shift);
        }
        let mut record = [(place * PLANES + plane) as u32; _];
        bytemuck::cast_slice_mut(&mut record[1..]).copy_from_slice(&bytes);
        record
    }

    /// Adds records of `BITS`-bit levels, 1 or 4. A sign bit in the result tells of a sum that may be wrong.
    #[inline(always)]
    pub fn add<L: Lanes, const BITS: usize>(&mut self, records: &[Record], is_off: bool, charges: &mut [Vector]) -> L {
        let (first, mut records, mut all) = (usize::from(is_off) * self.outlets.len(), records.iter(), L::splat(0));
        while let Some(full) =
            add_until_full::<L::Narrow, BITS>(&mut records, &mut self.counts[first..], &mut self.in_use[first..])
        {
            std::hint::cold_path();
            all = all.or(self.empty(first + full, charges));
        }
        all
    }

    /// Turns every count into charge. Likewise for the result.
    #[inline(always)]
    pub fn empty_all<L: Lanes>(&mut self, charges: &mut [Vector]) -> L {
        let mut all = L::splat(0);
        for first in (0..self.in_use.len()).step_by(PLANE) {
            for place in ones(L::Narrow::bits(L::Narrow::load(&self.in_use[first..]).is(1))) {
                all = all.or(self.empty(first + place, charges));
            }
        }
        all
    }

    #[inline(always)]
    fn empty<L: Lanes>(&mut self, place: usize, charges: &mut [Vector]) -> L {
        let off = place.checked_sub(self.outlets.len());
        let (&Outlet { first, ref blocks, unit, most }, Tally(planes)) =
            (&self.outlets[off.unwrap_or(place)], &self.counts[place]);
        let mut all = L::splat(0);
        if most < GREATEST_COUNT {
            let (mut greatest, most) = (L::Narrow::splat(most), L::Narrow::splat(most));
            planes.iter().for_each(|plane| greatest = greatest.max(L::Narrow::load(plane)));
            if L::Narrow::any(!greatest.equals(most)) {
                all = L::splat(-1);
            }
        }
        let charges = charges.split_at_mut(first ^ off.map_or(0, |_| charges.len() / 2)).1;
        for (block, counts) in
            charges[blocks.clone()].iter_mut().zip(&planes.as_flattened().as_chunks().0[blocks.clone()])
        {
            let sum = L::load(block).add(L::widen_bytes(counts).mul(L::splat(unit)));
            (*block, all) = (sum.store(), all.or(sum));
        }
        (self.counts[place], self.in_use[place]) = (EMPTY, 0);
        all
    }
}

/// Gives the tally that has to be emptied before the other records are added.
#[inline(always)]
fn add_until_full<B: Bytes, const BITS: usize>(
    records: &mut std::slice::Iter<Record>,
    counts: &mut [Tally],
    in_use: &mut [u8],
) -> Option<usize> {
    let in_use = &mut in_use[..counts.len()];
    for [place, bytes @ ..] in records {
        let (tally, bytes) = (*place as usize / PLANES, B::load(bytemuck::cast_slice(bytes)));
        let (Tally(planes), mut all) = (&mut counts[tally], B::splat(0));
        if BITS == 1 {
            unrolled!(BIT in [0, 1, 2, 3, 4, 5, 6, 7] {
                all = all.or(add_to(&mut planes[BIT], B::splat(1).only(bytes.has(1 << BIT))));
            });
        } else {
            // It is even.
            let plane = *place as usize & (PLANES - 2);
            all = add_to(&mut planes[plane], bytes.and(B::splat(0xF)));
            all = all.or(add_to(&mut planes[plane + 1], bytes.shr(4)));
        }
        in_use[tally] = 1;
        if B::any(B::splat(0).greater(all)) {
            return Some(tally);
        }
    }
    None
}

#[inline(always)]
fn add_to<B: Bytes>(plane: &mut [u8; PLANE], levels: B) -> B {
    let sums = B::load(plane).add(levels);
    sums.store(plane);
    sums
}
