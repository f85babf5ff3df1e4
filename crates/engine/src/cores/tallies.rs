//! Sums of small weights, a byte for each neuron.
//!
//! A *tally* has a count for one side of each neuron in a *page* of 256, and each count stands for a fixed charge.
//! A tally is added to in *planes* of 32 bytes.
//!
//! A page can have several tallies on each side. The tick reads the first [`LAYERS`] as they are. Any others
//! become charge before it, and so do the tallies of a delay's inlet and one in which a count passes 127.

use std::ops::Range;
use std::sync::Arc;

use crate::simd::{Bytes, LANES, Lanes, Vector, unrolled};

/// Neurons in a tally, and in one of its planes.
pub(super) const PAGE: usize = 256;
pub(super) const PLANE: usize = 32;
pub(super) const BLOCKS: usize = PAGE / LANES;
pub(super) const LAYERS: usize = 2;
/// The most charge that a count of one may stand for: that of the greatest count then fits 31 bits.
pub(super) const GREATEST_UNIT: u64 = i32::MAX as u64 / (127 + 15 * NIBBLE_RECORDS as u64);

/// Small levels for up to a page of neurons, to be added to one tally.
///
/// ```text
/// word 0      the place of a plane's first byte among the tallies
/// words 1..9  a byte for each of the plane's 32 lanes
///               in a mask:   bit k is the level of that lane in the k-th plane from there
///               in nibbles:  the low half is the level in that plane, and the high half the level in the next
/// ```
pub(super) type Record = [u32; 1 + PLANE / 4];

/// The most masks that are counted together, in four bits.
pub(super) const MOST_ALIKE: usize = 15;

/// Records of nibbles, which are added together.
pub(super) type NibbleRecords = [Record; NIBBLE_RECORDS];
pub(super) const NIBBLE_RECORDS: usize = 2;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Tally([[u8; LANES]; BLOCKS]);

const EMPTY: Tally = Tally([[0; _]; _]);

/// For each neuron of a block, the charge of a count of one. Most blocks have the same, and share it.
pub(super) type Units = Arc<Vector>;

/// The counts of some blocks, and their units.
#[derive(Clone, Copy)]
pub(super) struct Layer<'a> {
    pub counts: &'a [[u8; LANES]],
    pub units: &'a [Units],
}

#[derive(Clone)]
pub(super) struct Tallies {
    /// By side, layer and page, and then the others.
    counts: Vec<Tally>,
    units: Vec<[Units; BLOCKS]>,
    /// Each tally's side and page.
    homes: Vec<(usize, usize)>,
    pages: usize,
    /// By side, the layers that any record reaches.
    layers: [usize; 2],
    /// Whether every count is known to be zero.
    pub is_empty: bool,
}

impl Tallies {
    pub fn new(pages: usize) -> Self {
        let homes: Vec<_> = (0..2 * LAYERS * pages).map(|tally| (tally / (LAYERS * pages), tally % pages)).collect();
        let none = Units::default();
        let (counts, units) = (vec![EMPTY; homes.len()], vec![std::array::repeat(none); homes.len()]);
        Self { counts, units, homes, pages, layers: [0; 2], is_empty: true }
    }

    /// Sets up a page's next tally on one side, after `earlier` others, and gives its first byte.
    pub fn open(&mut self, side: usize, page: usize, earlier: usize, units: [Units; BLOCKS]) -> usize {
        if earlier < LAYERS && page < self.pages {
            self.layers[side] = self.layers[side].max(earlier + 1);
            let tally = self.first_of(side, earlier) + page;
            self.units[tally] = units;
            return tally * PAGE;
        }
        self.counts.push(EMPTY);
        self.units.push(units);
        self.homes.push((side, page));
        (self.counts.len() - 1) * PAGE
    }

    #[inline(always)]
    fn first_of(&self, side: usize, layer: usize) -> usize {
        (side * LAYERS + layer) * self.pages
    }

    /// By side, the layers that may hold anything.
    #[inline(always)]
    pub fn layers(&self) -> [usize; 2] {
        if self.is_empty { [0; 2] } else { self.layers }
    }

    /// Some blocks of a layer.
    #[inline(always)]
    pub fn layer(&self, side: usize, layer: usize, blocks: Range<usize>) -> Layer<'_> {
        let (first, count) = (self.first_of(side, layer) * BLOCKS + blocks.start, blocks.end - blocks.start);
        let counts: &[[u8; LANES]] = bytemuck::cast_slice(&self.counts);
        Layer { counts: &counts[first..][..count], units: &self.units.as_flattened()[first..][..count] }
    }

    /// The charge that the layers hold for one DPI.
    pub fn charge(&self, slot: usize, side: usize) -> u32 {
        let layers = (0..self.layers()[side]).map(|layer| self.layer(side, layer, slot / LANES..slot / LANES + 1));
        layers.map(|Layer { counts, units }| u32::from(counts[0][slot % LANES]) * units[0].0[slot % LANES] as u32).sum()
    }

    /// Empties the layers.
    #[inline(always)]
    pub fn clear(&mut self) {
        for (side, layers) in self.layers().into_iter().enumerate() {
            let tallies = self.first_of(side, 0)..self.first_of(side, layers);
            bytemuck::fill_zeroes(&mut self.counts[tallies]);
        }
        self.is_empty = true;
    }

    /// Adds records of `BITS`-bit levels, 1 or 4. A sign bit in the result tells of a charge that may be wrong.
    ///
    /// The tallies must hold only events of one polarity.
    #[inline(always)]
    pub fn add<'a, L: Lanes, const BITS: usize, const N: usize>(
        &mut self,
        mut records: impl Iterator<Item = &'a [Record; N]>,
        is_off: bool,
        charges: &mut [Vector],
    ) -> L {
        let mut all = L::splat(0);
        while let Some(full) =
            add_until_full::<L::Narrow, BITS, N>(&mut records, bytemuck::cast_slice_mut(&mut self.counts))
        {
            std::hint::cold_path();
            for [place, ..] in full {
                all = all.or(self.spill(*place as usize / PAGE, is_off, charges));
            }
        }
        all
    }

    /// Adds up to [`MOST_ALIKE`] masks, counted in registers, and gives what [`Self::add`] gives.
    /// The result is `None`, and nothing is added, unless they are all for `place`.
    #[inline(always)]
    pub fn add_alike<'a, L: Lanes>(
        &mut self,
        place: u32,
        masks: impl Iterator<Item = &'a Record>,
        is_off: bool,
        charges: &mut [Vector],
    ) -> Option<L> {
        let (zero, mut differences) = (L::Narrow::splat(0), 0);
        let (mut counts, mut all) = ([zero; 4], zero);
        for [its_place, bytes @ ..] in masks {
            let bytes = L::Narrow::load(bytemuck::cast_slice(bytes));
            differences |= its_place ^ place;
            unrolled!(BIT in [0, 1, 2, 3] {
                counts[BIT] = counts[BIT].add(bytes.and(L::Narrow::splat(0x11 << BIT)).shr(BIT as u32));
            });
        }
        if differences != 0 {
            return None;
        }
        let tally = place as usize / PAGE;
        let planes: &mut [[u8; PLANE]; PAGE / PLANE] = bytemuck::cast_mut(&mut self.counts[tally]);
        unrolled!(BIT in [0, 1, 2, 3] {
            let (low, high) = counts[BIT].nibbles();
            all = all.or(add_to(&mut planes[BIT], low)).or(add_to(&mut planes[BIT + 4], high));
        });
        Some(if L::Narrow::any(zero.greater(all)) { self.spill(tally, is_off, charges) } else { L::splat(0) })
    }

    /// Turns tallies into charge: all of them, or only those beyond the layers that the tick reads.
    /// A sign bit in the result tells of a charge that may be wrong.
    #[inline(always)]
    pub fn spill_many<L: Lanes>(&mut self, with_layers: bool, is_off: bool, charges: &mut [Vector]) -> L {
        let mut all = L::splat(0);
        for tally in if with_layers { 0 } else { self.first_of(2, 0) }..self.counts.len() {
            let planes: &[[u8; PLANE]; PAGE / PLANE] = bytemuck::cast_ref(&self.counts[tally]);
            let mut any = L::Narrow::splat(0);
            planes.iter().for_each(|plane| any = any.or(L::Narrow::load(plane)));
            if L::Narrow::any(!any.is(0)) {
                all = all.or(self.spill(tally, is_off, charges));
            }
        }
        all
    }

    #[inline(always)]
    fn spill<L: Lanes>(&mut self, tally: usize, is_off: bool, charges: &mut [Vector]) -> L {
        let ((side, page), mut all) = (self.homes[tally], L::splat(0));
        let (blocks, side) =
            (&mut charges.as_chunks_mut::<2>().0[page * BLOCKS..][..BLOCKS], side ^ usize::from(is_off));
        let counts = self.counts[tally].0.iter().zip(&self.units[tally]);
        for (block, (counts, units)) in blocks.iter_mut().zip(counts) {
            let block = &mut block[side % 2];
            let sum = L::load(block).add(L::widen_bytes(counts).mul(L::load(units)));
            (*block, all) = (sum.store(), all.or(sum));
        }
        self.counts[tally] = EMPTY;
        all
    }
}

/// Gives the records whose tallies have to be emptied before the others are added.
#[inline(always)]
fn add_until_full<'a, B: Bytes, const BITS: usize, const N: usize>(
    records: &mut impl Iterator<Item = &'a [Record; N]>,
    counts: &mut [u8],
) -> Option<&'a [Record; N]> {
    let last = counts.len().checked_sub(PAGE / BITS)?;
    for records in records {
        let mut all = B::splat(0);
        for [place, bytes @ ..] in records {
            let (place, bytes) = (*place as usize, B::load(bytemuck::cast_slice(bytes)));
            assert!(place <= last, "a record lies within the tallies");
            let planes = counts[place..][..PAGE / BITS].as_chunks_mut().0;
            if BITS == 1 {
                unrolled!(BIT in [0, 1, 2, 3, 4, 5, 6, 7] {
                    all = all.or(add_to(&mut planes[BIT], B::splat(1).only(bytes.has(1 << BIT))));
                });
            } else {
                let (low, high) = bytes.nibbles();
                all = all.or(add_to(&mut planes[0], low)).or(add_to(&mut planes[1], high));
            }
        }
        if B::any(B::splat(0).greater(all)) {
            return Some(records);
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
