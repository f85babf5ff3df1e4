//! The learning circuits of plastic rows, sixteen synapses at a time.
//!
//! Membranes move only on ticks, so every comparator of a period sees the same `v`, and no edge needs its cycle.
//! The rows with an edge are listed, and then worked through.

use std::ops::Range;

use spikewright_chip::dac::{Gain, Transfer};
use spikewright_chip::{Bank, Weight};

use super::layout::{INCREMENTS, LANE_BITS, PRESENT, STEPS};
use super::pieces::{Pieces, latch_bits};
use super::row::{GroupBank, Row};
use crate::cores::incoming::WINDOW;
use crate::cores::neurons::Blocks;
use crate::cores::slots::Slots;
use crate::simd::{Isa, Kernel, LANES, Lanes, Vector, prefetch_at};

/// `v - rest` is clamped to this size, which changes no verdict of a bank that [`fits_lanes`].
const FARTHEST: i32 = 1 << 29;
const LATCHES: u32 = INCREMENTS | STEPS;
/// How many edges ahead the first pieces are fetched.
const AHEAD: usize = 8;

fn fits_lanes(bank: &Bank) -> bool {
    let feedback = u64::from(bank.feedback.unsigned_abs()) * u64::from(Weight::MAX_MAGNITUDE);
    feedback + 2 * u64::from(bank.stop_band) < 2 * FARTHEST as u64
}

/// An edge of a plastic row's pulse.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub first_piece: u32,
    pub pieces: u32,
    pub bank: u32,
}

impl Edge {
    #[inline(always)]
    pub fn of(row: &Row) -> Self {
        Self { first_piece: row.layout.first_piece, pieces: row.layout.pieces.into(), bank: row.bank }
    }

    #[inline(always)]
    fn pieces(&self) -> Range<usize> {
        self.first_piece as usize..(self.first_piece + self.pieces) as usize
    }
}

/// How often a core's weights have stepped, and been refused a step.
#[derive(Clone, Copy, Default)]
pub(super) struct Steps {
    pub taken: u64,
    pub refused: u64,
}

#[derive(Clone, Default)]
pub(super) struct Learning {
    pub rising: Vec<Edge>,
    pub falling: Vec<Edge>,
    /// By core.
    pub steps: Vec<Steps>,
    /// `2 (v - rest)` of each slot, clamped, and padding. Empty until the first rising edge.
    distances: Vec<Vector>,
    /// By core: whether its distances are those of this period.
    pub has_distances: Vec<bool>,
    /// Each bank's level for each magnitude. Empty if the pieces have no [`Pieces::weights`].
    tables: Vec<[u32; 64]>,
    pub comparisons_in_lanes: u64,
    pub scalar_rows: u64,
}

impl Learning {
    pub fn new(steps: Vec<Steps>) -> Self {
        Self { has_distances: vec![false; steps.len()], steps, ..Self::default() }
    }

    pub fn set_table(&mut self, bank: usize, transfer: Option<&Transfer>) {
        self.tables.resize(self.tables.len().max(bank + 1), [0; _]);
        self.tables[bank] = std::array::from_fn(|code| transfer.map_or(code as u32, |table| table.0[code].into()));
    }

    /// Latches the comparators of the rows with a rising edge.
    pub fn latch(&mut self, isa: Isa, banks: &[GroupBank], slots: &Slots, blocks: &Blocks, pieces: &mut Pieces) {
        if !self.rising.is_empty() {
            self.distances.resize(slots.all_blocks() + WINDOW / 2 / LANES, Vector::default());
            isa.run(Latch { learning: self, banks, slots, blocks }, pieces);
            self.rising.clear();
        }
    }

    /// Steps the weights of the rows with a falling edge.
    pub fn step(&mut self, isa: Isa, banks: &[GroupBank], pieces: &mut Pieces) {
        if !self.falling.is_empty() {
            isa.run(Step { learning: self, banks }, pieces);
            self.falling.clear();
        }
    }
}

/// The mask of the lanes that have `flag`, which is one bit.
#[inline(always)]
fn has<L: Lanes>(words: L, flag: u32) -> L {
    words.and(L::splat(flag as i32)).greater(L::splat(0))
}

/// The signed weights of an editable piece, given its words and its entry in [`Pieces::weights`].
#[inline(always)]
fn weights_of<L: Lanes>(words: L, weights: Option<&Vector>) -> L {
    let magnitudes = match weights {
        Some(weights) => L::load(weights).and(L::splat(0xFFFF)),
        None => words.shr(16),
    };
    has(words, LANES as u32).select(L::splat(0).sub(magnitudes), magnitudes)
}

struct Latch<'a> {
    learning: &'a mut Learning,
    banks: &'a [GroupBank],
    slots: &'a Slots,
    blocks: &'a Blocks,
}

impl Kernel for Latch<'_> {
    type Subject = Pieces;

    #[inline(always)]
    fn run<L: Lanes>(self, pieces: &mut Pieces) {
        let Self {
            learning: Learning { rising, distances, has_distances, comparisons_in_lanes, scalar_rows, .. },
            banks,
            slots,
            blocks,
        } = self;
        for edge in rising.iter().filter(|edge| !fits_lanes(&banks[edge.bank as usize].registers)) {
            let GroupBank { registers, core, .. } = &banks[edge.bank as usize];
            latch_one_by_one(edge, registers, slots.blocks(*core as usize).start, blocks, pieces);
            *scalar_rows += 1;
        }
        let (editable, weights) = (&mut *pieces.editable, pieces.weights.as_deref().unwrap_or(&[]));
        for (place, edge) in rising.iter().enumerate() {
            if let Some(later) = rising.get(place + AHEAD) {
                (0..2).for_each(|piece| prefetch_at(editable, later.first_piece as usize + piece));
            }
            let GroupBank { registers: bank, core, .. } = &banks[edge.bank as usize];
            if !fits_lanes(bank) {
                continue;
            }
            if !std::mem::replace(&mut has_distances[*core as usize], true) {
                for block in slots.blocks(*core as usize) {
                    distances[block] = doubled_distances::<L>(&blocks.potential[block], &blocks.rest[block]).store();
                }
            }
            let distances = Vector::flatten(&distances[slots.blocks(*core as usize).start..]);
            let distances = distances.first_chunk::<{ WINDOW / 2 }>().expect("the distances are padded");
            let (feedback, band) = (L::splat(bank.feedback), 2 * bank.stop_band as i32);
            let steps = L::splat(if bank.learning { STEPS as i32 } else { 0 });
            for piece in edge.pieces() {
                let words = L::load(&editable[piece]);
                // A lane's number is its slot's, with the bit of the side put in above the lowest four.
                let slots = words.shr(1).and(L::splat(!0xF)).or(words.and(L::splat(0xF)));
                let u = slots.look_up(distances).add(feedback.mul(weights_of(words, weights.get(piece))));
                let (below, above) = (L::splat(-band).greater(u), u.greater(L::splat(band)));
                let latches = below.and(L::splat(INCREMENTS as i32)).or(below.or(above).and(steps));
                editable[piece] = words.and(L::splat(!LATCHES as i32)).or(latches).store();
            }
            *comparisons_in_lanes += 1;
        }
    }
}

#[inline(always)]
fn doubled_distances<L: Lanes>(potential: &Vector, rest: &Vector) -> L {
    let (v, rest, zero) = (L::load(potential), L::load(rest), L::splat(0));
    let distance = v.sub(rest);
    let has_wrapped = zero.greater(v.xor(rest).and(v.xor(distance)));
    let far = zero.greater(v).select(L::splat(-FARTHEST), L::splat(FARTHEST));
    has_wrapped.select(far, distance.max(L::splat(-FARTHEST)).min(L::splat(FARTHEST))).shl(1)
}

#[cold]
#[inline(never)]
fn latch_one_by_one(edge: &Edge, bank: &Bank, first_block: usize, blocks: &Blocks, pieces: &mut Pieces) {
    for place in edge.pieces().start * LANES..edge.pieces().end * LANES {
        let mut synapse = pieces.editable_synapse(place);
        let word = &mut Vector::flatten_mut(&mut pieces.editable)[place];
        let lane = (*word & LANE_BITS) as usize;
        let block = first_block + lane / LANES / 2;
        synapse.rising_edge(blocks.potential[block].0[lane % LANES], blocks.rest[block].0[lane % LANES], bank);
        *word = *word & !LATCHES | latch_bits(synapse.latch);
    }
}

struct Step<'a> {
    learning: &'a mut Learning,
    banks: &'a [GroupBank],
}

impl Kernel for Step<'_> {
    type Subject = Pieces;

    #[inline(always)]
    fn run<L: Lanes>(self, pieces: &mut Pieces) {
        let Learning { falling, steps, tables, .. } = self.learning;
        let (editable, all_weights) = (&mut *pieces.editable, pieces.weights.as_deref_mut().unwrap_or(&mut []));
        let (zero, most) = (L::splat(0), i32::from(Weight::MAX_MAGNITUDE));
        for edge in falling {
            let counts = &mut steps[self.banks[edge.bank as usize].core as usize];
            for piece in edge.pieces() {
                let words = L::load(&editable[piece]);
                let before = weights_of(words, all_weights.get(piece));
                let is_due = has(words, STEPS).and(has(words, PRESENT));
                let wanted = before.add(is_due.and(has(words, INCREMENTS).select(L::splat(1), L::splat(-1))));
                let weights = wanted.max(L::splat(-most)).min(L::splat(most));
                let refused = wanted.xor(weights).above(zero).signs().count_ones();
                counts.taken += u64::from(is_due.signs().count_ones() - refused);
                counts.refused += u64::from(refused);

                let mut levels = weights.max(zero.sub(weights));
                if let Some(stored) = all_weights.get_mut(piece) {
                    let gains = L::load(stored).shr(16);
                    *stored = gains.shl(16).or(levels).store();
                    let product = levels.look_up(&tables[edge.bank as usize]).mul(gains);
                    levels =
                        product.add(L::splat(1 << (Gain::FRAC_NBITS - 1))).shr(Gain::FRAC_NBITS).min(L::splat(0xFFFF));
                }
                let sides = zero.greater(weights).and(L::splat(LANES as i32));
                editable[piece] = words.and(L::splat(0xFFFF & !(LANES as i32))).or(sides).or(levels.shl(16)).store();
            }
        }
    }
}
