//! The loops that add rows' pieces to the incoming charge, one for each form.

use std::ops::Range;

use super::layout::{BYTES, EDITABLE, LANE_BITS, MASKS, SIGNED_BYTES, SIGNED_WORDS, SINGLES, WORDS, stride};
use super::masks::add_masks;
use super::payment::{Lists, Payment, SATURATING, WITH_STEADY, add_to};
use super::pieces::Pieces;
use crate::cores::incoming::{Incoming, WINDOW, vector_of};
use crate::simd::{Isa, Kernel, LANES, Lanes, Vector, prefetch_at, read_ahead};

/// How many payments ahead the pieces are fetched.
const AHEAD: usize = 16;

/// Adds payments in one [way](super::payment::PLAIN), and empties their lists. Gives their number.
pub(super) fn add<const WAY: usize>(isa: Isa, lists: &mut Lists, pieces: &Pieces, incoming: &mut Incoming) -> u64 {
    let count: usize = lists.iter().map(|list| list.as_slice().len()).sum();
    if count > 0 {
        isa.run(Add::<WAY> { lists, pieces }, incoming);
        lists.iter_mut().for_each(|list| list.clear());
    }
    count as u64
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

/// This period's charge and the steady charge. The loops change the second only in the way [`WITH_STEADY`].
struct Charges<'a, const WAY: usize> {
    now: &'a mut [Vector],
    steady: &'a mut [Vector],
}

impl<const WAY: usize> Charges<'_, WAY> {
    /// Adds pieces of two vectors each. `STRIDE` is 4 if they are one side of two blocks, and 2 if they are both sides of one.
    #[inline(always)]
    fn add_dense<L: Lanes, const STRIDE: usize>(&mut self, list: &[Payment], pieces: &[[impl Levels; 2]]) {
        for (payment, pieces) in with_pieces::<_, 3>(list, pieces) {
            let (first, side) = (payment.target as usize & !1, payment.target as usize & 1);
            let (amount, steady_amount) = (L::splat(payment.amount as i32), L::splat(payment.steady_amount as i32));
            let places = [side, if STRIDE == 2 { side ^ 1 } else { side + 2 }];
            let now = &mut self.now[first..].as_chunks_mut::<STRIDE>().0[..pieces.len()];
            let steady = if WAY == WITH_STEADY {
                &mut self.steady[first..].as_chunks_mut::<STRIDE>().0[..pieces.len()]
            } else {
                &mut []
            };
            for piece in 0..pieces.len() {
                for (levels, place) in pieces[piece].iter().zip(places) {
                    let levels = levels.widen::<L>();
                    add_to::<L, WAY>(&mut now[piece][place], levels.mul(amount));
                    if WAY == WITH_STEADY {
                        add_to::<L, WAY>(&mut steady[piece][place], levels.mul(steady_amount));
                    }
                }
            }
        }
    }

    /// Singles need no vector instructions, so one copy of their loop serves every instruction set.
    #[inline(never)]
    fn add_singles<const N: usize>(&mut self, list: &[Payment], pieces: &[[[u32; 4]; N]]) {
        fn window(charges: &mut [Vector], target: u32) -> &mut [u32; WINDOW] {
            Vector::flatten_mut(&mut charges[target as usize & !1..]).first_chunk_mut().expect("the charges are padded")
        }
        for (&Payment { target, amount, steady_amount, .. }, pieces) in with_pieces::<_, 2>(list, pieces) {
            let (now, steady) =
                (window(self.now, target), window(self.steady, if WAY == WITH_STEADY { target } else { 0 }));
            let swap = u64::from(target & 1) * (LANES as u64 * 0x1_0000_0001);
            for &four in pieces.as_flattened() {
                for pair in read_ahead::<2>(bytemuck::cast(four)) {
                    for word in [(pair ^ swap) as u32, ((pair ^ swap) >> 32) as u32] {
                        let (lane, level) = ((word & LANE_BITS) as usize, word >> 16);
                        let more = level.wrapping_mul(amount);
                        now[lane] = if WAY == SATURATING {
                            now[lane].saturating_add(more)
                        } else {
                            now[lane].wrapping_add(more)
                        };
                        if WAY == WITH_STEADY {
                            steady[lane] = steady[lane].wrapping_add(level.wrapping_mul(steady_amount));
                        }
                    }
                }
            }
        }
    }
}

struct Add<'a, const WAY: usize> {
    lists: &'a Lists,
    pieces: &'a Pieces,
}

impl<const WAY: usize> Kernel for Add<'_, WAY> {
    type Subject = Incoming;

    #[inline(always)]
    fn run<L: Lanes>(self, incoming: &mut Incoming) {
        let (pieces, list) = (self.pieces, |form: u8| self.lists[usize::from(form)].as_slice());
        let mut charges = Charges::<WAY> { now: &mut incoming.charges, steady: &mut incoming.steady };
        add_masks::<L, WAY>(list(MASKS), &pieces.masks, charges.now, charges.steady);
        charges.add_dense::<L, { stride(BYTES) }>(list(BYTES), &pieces.bytes);
        charges.add_dense::<L, { stride(WORDS) }>(list(WORDS), &pieces.words);
        charges.add_dense::<L, { stride(SIGNED_BYTES) }>(list(SIGNED_BYTES), &pieces.bytes);
        charges.add_dense::<L, { stride(SIGNED_WORDS) }>(list(SIGNED_WORDS), &pieces.words);
        charges.add_singles::<1>(list(SINGLES), bytemuck::cast_slice(&pieces.singles));
        charges.add_singles::<4>(list(EDITABLE), bytemuck::cast_slice(&pieces.editable));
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
