//! The loops that add rows' pieces to the incoming charge, one for each form.

use std::ops::Range;

use super::layout::{BYTES, LANE_BITS, MASKS, SIGNED_BYTES, SIGNED_WORDS, SINGLES, WORDS, form_of, stride};
use super::masks::add_masks;
use super::payment::{Lists, Payment, add_to};
use super::pieces::Pieces;
use crate::cores::incoming::{Incoming, WINDOW, vector_of};
use crate::simd::{Isa, Kernel, LANES, Lanes, Vector, prefetch_at, read_ahead};

/// How many payments ahead the pieces are fetched.
const AHEAD: usize = 16;

/// Adds payments to `charges`, and empties their lists. Gives their number.
pub(super) fn add<const SATURATES: bool>(
    isa: Isa,
    lists: &mut Lists,
    pieces: &Pieces,
    charges: &mut Vec<Vector>,
) -> u64 {
    if !lists.is_empty() {
        isa.run(Add::<SATURATES> { lists, pieces }, charges);
    }
    lists.clear()
}

/// Adds some blocks' steady charge to that of this period.
pub(super) fn add_steady(isa: Isa, blocks: Range<usize>, incoming: &mut Incoming) {
    isa.run(AddSteady(vector_of(blocks.start, 0)..vector_of(blocks.end, 0)), incoming);
}

/// Each payment with its pieces, while later ones are on their way to the cache. Most rows lie in `LINES` cache lines.
#[inline(always)]
fn with_pieces<'a, P, const LINES: usize>(
    list: &'a [Payment],
    pieces: &'a [P],
) -> impl Iterator<Item = (&'a Payment, &'a [P])> {
    let fetch = |payment: &Payment| {
        let Range { start, end } = payment.pieces();
        [start, end - 1, start.midpoint(end)].into_iter().take(LINES).for_each(|piece| prefetch_at(pieces, piece));
    };
    list.iter().take(AHEAD).for_each(fetch);
    list.iter().enumerate().map(move |(at, payment)| {
        list.get(at + AHEAD).into_iter().for_each(fetch);
        (payment, &pieces[payment.pieces()])
    })
}

/// Sixteen levels of 8 or 16 bits.
trait Levels {
    fn widen<L: Lanes>(&self) -> L;
}

impl Levels for [u8; LANES] {
    #[inline(always)]
    fn widen<L: Lanes>(&self) -> L {
        L::widen_bytes(self)
    }
}

impl Levels for [u16; LANES] {
    #[inline(always)]
    fn widen<L: Lanes>(&self) -> L {
        L::widen_words(self)
    }
}

/// Adds pieces of two vectors each. `STRIDE` is 4 if they are one side of two blocks, and 2 if they are both sides of one.
#[inline(always)]
fn add_dense<L: Lanes, const STRIDE: usize, const SATURATES: bool>(
    list: &[Payment],
    pieces: &[[impl Levels; 2]],
    charges: &mut [Vector],
) {
    for (payment, pieces) in with_pieces::<_, 3>(list, pieces) {
        let (first, side) = (payment.target as usize & !1, payment.target as usize & 1);
        let (amount, places) = (L::splat(payment.amount as i32), [side, if STRIDE == 2 { side ^ 1 } else { side + 2 }]);
        let charges = &mut charges[first..].as_chunks_mut::<STRIDE>().0[..pieces.len()];
        for (piece, charges) in pieces.iter().zip(charges) {
            for (levels, place) in piece.iter().zip(places) {
                add_to::<L, SATURATES>(&mut charges[place], levels.widen::<L>().mul(amount));
            }
        }
    }
}

/// Singles need no vector instructions, so one copy of their loop serves every instruction set.
#[inline(never)]
fn add_singles<const N: usize, const SATURATES: bool>(
    list: &[Payment],
    pieces: &[[[u32; 4]; N]],
    charges: &mut [Vector],
) {
    for (&Payment { target, amount, .. }, pieces) in with_pieces::<_, 2>(list, pieces) {
        let window = Vector::flatten_mut(&mut charges[target as usize & !1..]);
        let window: &mut [u32; WINDOW] = window.first_chunk_mut().expect("the charges are padded");
        let swap = u64::from(target & 1) * (LANES as u64 * 0x1_0000_0001);
        for &four in pieces.as_flattened() {
            for pair in read_ahead::<2>(bytemuck::cast(four)) {
                for word in [(pair ^ swap) as u32, ((pair ^ swap) >> 32) as u32] {
                    let (sum, more) = (&mut window[(word & LANE_BITS) as usize], (word >> 16).wrapping_mul(amount));
                    *sum = if SATURATES { sum.saturating_add(more) } else { sum.wrapping_add(more) };
                }
            }
        }
    }
}

struct Add<'a, const SATURATES: bool> {
    lists: &'a Lists,
    pieces: &'a Pieces,
}

impl<const SATURATES: bool> Kernel for Add<'_, SATURATES> {
    type Subject = Vec<Vector>;

    #[inline(always)]
    fn run<L: Lanes>(self, charges: &mut Vec<Vector>) {
        let Self { lists, pieces } = self;
        for (kind, list) in lists.iter() {
            match form_of(kind) {
                MASKS => add_masks::<L, SATURATES>(list, &pieces.masks, charges),
                BYTES => add_dense::<L, { stride(BYTES) }, SATURATES>(list, &pieces.bytes, charges),
                WORDS => add_dense::<L, { stride(WORDS) }, SATURATES>(list, &pieces.words, charges),
                SIGNED_BYTES => add_dense::<L, { stride(SIGNED_BYTES) }, SATURATES>(list, &pieces.bytes, charges),
                SIGNED_WORDS => add_dense::<L, { stride(SIGNED_WORDS) }, SATURATES>(list, &pieces.words, charges),
                SINGLES => add_singles::<1, SATURATES>(list, bytemuck::cast_slice(&pieces.singles), charges),
                _ => add_singles::<4, SATURATES>(list, bytemuck::cast_slice(&pieces.editable), charges),
            }
        }
    }
}

struct AddSteady(Range<usize>);

impl Kernel for AddSteady {
    type Subject = Incoming;

    #[inline(always)]
    fn run<L: Lanes>(self, Incoming { charges, steady, .. }: &mut Incoming) {
        for (charge, steady) in charges[self.0.clone()].iter_mut().zip(&steady[self.0]) {
            *charge = L::load(charge).add(L::load(steady)).store();
        }
    }
}
