//! Adds rows of masks, four at a time.
//!
//! Each lane gets one of the sixteen sums that four amounts can make. A table has those sums, and the four masks' bits pick one.

use super::layout::{MASKS, stride};
use super::payment::{Payment, add_to};
use crate::cores::incoming::vector_of;
use crate::simd::{LANES, Lanes, Vector, prefetch_at, unrolled};

const TOGETHER: usize = 4;
/// How many payments ahead the masks are fetched.
const AHEAD: usize = 24;

/// Adds `list` to `charges`.
#[inline(always)]
pub(super) fn add_masks<L: Lanes, const SATURATES: bool>(
    mut list: &[Payment],
    masks: &[[u16; LANES]],
    charges: &mut [Vector],
) {
    list.iter().take(AHEAD).for_each(|payment| prefetch_at(masks, payment.pieces().start));
    while let Some(first) = list.first() {
        if let Some(later) = list.get(AHEAD..AHEAD + TOGETHER) {
            later.iter().for_each(|payment| prefetch_at(masks, payment.pieces().start));
        }
        let is_alike = |other: &&Payment| (other.target, other.pieces().len()) == (first.target, first.pieces().len());
        let count = list.iter().take(TOGETHER).take_while(is_alike).count();
        // Where there are fewer, the last is repeated, and its repeats are left out of the sums.
        let four = [first, &list[1.min(count - 1)], &list[2.min(count - 1)], &list[count - 1]];
        let amounts = std::array::from_fn(|row| if row < count { four[row].amount } else { 0 });
        let sums = L::table_of_sums(amounts);
        for piece in 0..first.pieces().len() {
            let mut flags = [L::splat(0); TOGETHER];
            unrolled!(ROW in [0, 1, 2, 3] { flags[ROW] = L::widen_words(&masks[four[ROW].pieces().start + piece]) });
            let (nibbles, start) = (transpose(flags), first.target as usize + piece * stride(MASKS));
            add_picked::<L, SATURATES>(nibbles, sums, &mut charges[start..]);
        }
        list = &list[count..];
    }
}

/// Bit `4 j + k` of row `r` becomes bit `4 j + r` of the `k`-th result. So nibble `j` of that has the rows' bits for block `4 j + k`.
#[inline(always)]
fn transpose<L: Lanes>([a, b, c, d]: [L; TOGETHER]) -> [L; TOGETHER] {
    let ([even_ab, odd_ab], [even_cd, odd_cd]) = (exchange(a, b, 0x5555, 1), exchange(c, d, 0x5555, 1));
    let ([first, third], [second, fourth]) =
        (exchange(even_ab, even_cd, 0x3333, 2), exchange(odd_ab, odd_cd, 0x3333, 2));
    [first, second, third, fourth]
}

/// Swaps the bits of `high` that are in `mask` with those of `low` that lie `bits` above them.
#[inline(always)]
fn exchange<L: Lanes>(low: L, high: L, mask: i32, bits: u32) -> [L; 2] {
    let differences = low.shr(bits).xor(high).and(L::splat(mask));
    [low.xor(differences.shl(bits)), high.xor(differences)]
}

#[inline(always)]
fn add_picked<L: Lanes, const SATURATES: bool>(nibbles: [L; TOGETHER], sums: L, charges: &mut [Vector]) {
    let charges = &mut charges[..stride(MASKS)];
    for nibble in 0..4 {
        unrolled!(K in [0, 1, 2, 3] {
            add_to::<L, SATURATES>(&mut charges[vector_of(4 * nibble + K, 0)], nibbles[K].shr(4 * nibble as u32).pick(sums));
        });
    }
}
