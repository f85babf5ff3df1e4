//! Adds multiples of rows' levels to the incoming charge.
//!
//! Payments are listed first, piece by piece, and then added in one loop for each form, which can fetch its pieces ahead.
//! The lanes wrap, so a payment can also take charge back. They are exact because a bound keeps each true sum below `2^32`:
//! the whole events' sums are below `2^31`, and so is each core's *load*. A row that would exceed the load is added
//! afterwards, synapse by synapse and saturating.

use bytemuck::{Pod, cast_ref};

use super::pieces::{BYTES, EDITABLE, FORMS, LANE_BITS, MASKS, Pieces, SINGLES, WORDS};
use super::row::{GroupBank, Layout};
use crate::cores::incoming::{Incoming, WINDOW, vector_of};
use crate::cores::slots::Slots;
use crate::simd::{Isa, Kernel, LANES, Lanes, Vector, prefetch_at};

const MOST_LOAD: u64 = i32::MAX as u64;
/// The steady rows leave half of a core's load for the others.
const MOST_STEADY_LOAD: u64 = MOST_LOAD / 2;
/// How many payments ahead a piece is fetched.
const AHEAD: usize = 16;
/// The payments that are listed in one step, whether the row has so many pieces or not.
const STEP: usize = 4;

#[derive(Clone, Copy, Default)]
struct Payment {
    piece: u32,
    /// The core's first vector, in this period's charge or in the steady charge. Its lowest bit is set to swap the sides.
    target: u32,
    /// What a level of one adds, wrapping.
    amount: u32,
}

#[derive(Default)]
struct List {
    /// Those from `len` on are spare.
    payments: Vec<Payment>,
    len: usize,
}

#[derive(Clone, Copy, Default)]
struct Load {
    /// A bound on what this period's payments and the steady rows add to any lane of the core.
    total: u64,
    /// A bound on what the steady rows add in any period.
    steady: u64,
}

pub(super) struct Payments {
    lists: [List; FORMS],
    /// By core.
    loads: Vec<Load>,
    /// The lanes and charges that did not fit the loads.
    excess: Vec<(usize, u32)>,
    /// Where the steady charge begins.
    steady: u32,
    pub rows_in_lanes: u64,
    pub scalar_rows: u64,
}

impl Payments {
    pub fn new(cores: usize, incoming: &Incoming) -> Self {
        let (lists, excess) = Default::default();
        Self {
            lists,
            loads: vec![Load::default(); cores],
            excess,
            steady: incoming.steady as u32,
            rows_in_lanes: 0,
            scalar_rows: 0,
        }
    }

    /// Lists a change of this period's charge by `unit` for each level, wrapping. The loads must allow for the result.
    #[inline(always)]
    pub fn adjust(&mut self, layout: &Layout, target: u32, unit: u32) {
        let (list, amount) = (&mut self.lists[usize::from(layout.form)], unit.wrapping_mul(layout.scale.into()));
        let pieces = if unit == 0 { 0 } else { usize::from(layout.pieces) };
        let mut listed = 0;
        loop {
            let Some(step) =
                list.payments.get_mut(list.len + listed..).and_then(|spare| spare.first_chunk_mut::<STEP>())
            else {
                list.grow();
                continue;
            };
            *step = std::array::from_fn(|at| Payment {
                piece: layout.first_piece.wrapping_add((listed + at) as u32),
                target,
                amount,
            });
            listed += STEP;
            if listed >= pieces {
                break;
            }
        }
        list.len += pieces;
    }

    /// Pays `unit` for each level of a row. `prepaid` of that comes from the steady charge, which the row has just joined.
    #[inline(always)]
    pub fn pay(&mut self, layout: &Layout, bank: &GroupBank, is_off: u16, unit: u64, prepaid: u32, pieces: &Pieces) {
        // More than this saturates every DPI that it reaches, and could overflow the products.
        let (mut unit, load) = (unit.min(u32::MAX.into()), &mut self.loads[bank.core as usize].total);
        let (target, total) = (bank.first_vector | u32::from(is_off), *load + unit * u64::from(layout.highest));
        if total <= MOST_LOAD {
            *load = total;
            self.rows_in_lanes += 1;
        } else {
            self.pay_one_by_one(layout, target as usize, std::mem::take(&mut unit), pieces);
        }
        self.adjust(layout, target, (unit as u32).wrapping_sub(prepaid));
    }

    #[cold]
    fn pay_one_by_one(&mut self, layout: &Layout, target: usize, unit: u64, pieces: &Pieces) {
        let (first, swap) = ((target & !1) * LANES, (target & 1) * LANES);
        pieces.for_each_level(layout, |lane, level| {
            let charge = (u64::from(level) * unit).try_into().unwrap_or(u32::MAX);
            self.excess.extend((charge > 0).then_some((first + (lane ^ swap), charge)));
        });
        self.scalar_rows += 1;
    }

    /// Adds a row to the steady charge, if its core's load has room for one more than `unit` in every period.
    #[inline(always)]
    pub fn join_steady(&mut self, layout: &Layout, bank: &GroupBank, is_off: u16, unit: u32) -> bool {
        let load = &mut self.loads[bank.core as usize].steady;
        let total = *load + (u64::from(unit) + 1) * u64::from(layout.highest);
        if total <= MOST_STEADY_LOAD {
            *load = total;
            self.adjust(layout, (self.steady + bank.first_vector) | u32::from(is_off), unit);
        }
        total <= MOST_STEADY_LOAD
    }

    /// Undoes [`Self::join_steady`], from the current period on.
    #[inline(always)]
    pub fn leave_steady(&mut self, layout: &Layout, bank: &GroupBank, is_off: u16, unit: u32) {
        self.loads[bank.core as usize].steady -= (u64::from(unit) + 1) * u64::from(layout.highest);
        self.adjust(layout, (self.steady + bank.first_vector) | u32::from(is_off), unit.wrapping_neg());
    }

    /// Adds all that has been listed.
    pub fn flush(&mut self, isa: Isa, pieces: &Pieces, incoming: &mut Incoming) {
        if self.lists.iter().any(|list| list.len > 0) {
            isa.run(Flush { lists: &mut self.lists, pieces }, incoming);
        }
    }

    /// Ends the period, after the last flush: adds the steady charge, and then what did not fit the loads.
    pub fn finish(&mut self, isa: Isa, slots: &Slots, incoming: &mut Incoming) {
        isa.run(AddSteady { loads: &self.loads, slots }, incoming);
        let most = self.loads.iter_mut().map(|load| std::mem::replace(&mut load.total, load.steady)).fold(0, u64::max);
        incoming.most_charge += most as u32;
        incoming.is_used = incoming.is_used.map(|is_used| is_used || most > 0);
        self.excess.drain(..).for_each(|(lane, charge)| incoming.receive(lane, charge));
    }
}

impl List {
    #[cold]
    fn grow(&mut self) {
        self.payments.resize(2 * self.payments.len() + AHEAD, Payment::default());
    }

    /// Empties the list, and gives each payment with its piece.
    #[inline(always)]
    fn drain<'a, P: Pod>(&'a mut self, pieces: &'a [P]) -> impl Iterator<Item = (&'a Payment, &'a P)> {
        let len = std::mem::take(&mut self.len);
        if len + AHEAD > self.payments.len() {
            self.grow();
        }
        let fetch = |payment: &Payment| {
            let (bytes, first) = (bytemuck::cast_slice::<_, u8>(pieces), payment.piece as usize * size_of::<P>());
            prefetch_at(bytes, first);
            if !size_of::<P>().is_power_of_two() {
                prefetch_at(bytes, first + size_of::<P>() - 1);
            }
        };
        self.payments[..len.min(AHEAD)].iter().for_each(fetch);
        self.payments[..len].iter().zip(&self.payments[AHEAD..]).map(move |(payment, later)| {
            fetch(later);
            (payment, &pieces[payment.piece as usize])
        })
    }
}

impl Payment {
    /// One side's vectors of `N / 2` blocks are the even ones of these, for a piece that begins with the vector `first`.
    #[inline(always)]
    fn vectors<'a, const N: usize>(&self, first: u32, charges: &'a mut [Vector]) -> &'a mut [Vector; N] {
        let first = ((self.target & !1) + (first ^ self.target & 1)) as usize;
        charges[first..].first_chunk_mut().expect("the charges are padded")
    }

    #[inline(always)]
    fn add_singles<const N: usize>(&self, words: &[u32; N], charges: &mut [Vector]) {
        let lanes = Vector::flatten_mut(&mut charges[self.target as usize & !1..]);
        let (lanes, swap) =
            (lanes.first_chunk_mut::<WINDOW>().expect("the charges are padded"), (self.target & 1) * LANES as u32);
        for word in words {
            let lane = &mut lanes[((word ^ swap) & LANE_BITS) as usize];
            *lane = lane.wrapping_add((word >> 16).wrapping_mul(self.amount));
        }
    }
}

struct Flush<'a> {
    lists: &'a mut [List; FORMS],
    pieces: &'a Pieces,
}

impl Kernel for Flush<'_> {
    type Subject = Incoming;

    #[inline(always)]
    fn run<L: Lanes>(self, incoming: &mut Incoming) {
        let (Self { lists, pieces }, charges) = (self, &mut incoming.charges[..]);
        for (payment, [first, words @ ..]) in lists[MASKS as usize].drain(&pieces.masks) {
            let (vectors, amount) = (payment.vectors::<32>(*first, charges), L::splat(payment.amount as i32));
            // A word has the bits of two blocks.
            for (vectors, word) in vectors.as_chunks_mut::<4>().0.iter_mut().zip(words) {
                vectors[0] = L::load(&vectors[0]).add_where(*word as u16, amount).store();
                vectors[2] = L::load(&vectors[2]).add_where((word >> 16) as u16, amount).store();
            }
        }
        for (payment, [first, words @ ..]) in lists[BYTES as usize].drain(&pieces.bytes) {
            let (vectors, amount) = (payment.vectors::<8>(*first, charges), L::splat(payment.amount as i32));
            for (block, levels) in cast_ref::<_, [[u8; LANES]; 4]>(words).iter().enumerate() {
                vectors[2 * block] = L::load(&vectors[2 * block]).add(L::widen_bytes(levels).mul(amount)).store();
            }
        }
        for (payment, [first, words @ ..]) in lists[WORDS as usize].drain(&pieces.words) {
            let (vectors, amount) = (payment.vectors::<4>(*first, charges), L::splat(payment.amount as i32));
            for (block, levels) in cast_ref::<_, [[u16; LANES]; 2]>(words).iter().enumerate() {
                vectors[2 * block] = L::load(&vectors[2 * block]).add(L::widen_words(levels).mul(amount)).store();
            }
        }
        add_singles(lists, pieces, charges);
    }
}

/// Singles need no vector instructions, so one copy of their loops serves every instruction set.
#[inline(never)]
fn add_singles(lists: &mut [List; FORMS], pieces: &Pieces, charges: &mut [Vector]) {
    for (payment, words) in lists[SINGLES as usize].drain(&pieces.singles) {
        payment.add_singles(words, charges);
    }
    for (payment, words) in lists[EDITABLE as usize].drain(&pieces.editable) {
        payment.add_singles(cast_ref::<_, [u32; LANES]>(words), charges);
    }
}

struct AddSteady<'a> {
    loads: &'a [Load],
    slots: &'a Slots,
}

impl Kernel for AddSteady<'_> {
    type Subject = Incoming;

    #[inline(always)]
    fn run<L: Lanes>(self, incoming: &mut Incoming) {
        let (charges, steady) = incoming.charges.split_at_mut(incoming.steady);
        for (core, _) in self.loads.iter().enumerate().filter(|(_, load)| load.steady > 0) {
            let blocks = self.slots.blocks(core);
            let vectors = vector_of(blocks.start, 0)..vector_of(blocks.end, 0);
            for (charge, steady) in charges[vectors.clone()].iter_mut().zip(&steady[vectors]) {
                *charge = L::load(charge).add(L::load(steady)).store();
            }
        }
    }
}
