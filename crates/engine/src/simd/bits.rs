//! Sets of lanes, as the bits of words.

use super::lanes::LANES;

/// The places of the set bits, lowest first.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// The places of the set bits in a sequence of words, listed with few branches. `room` must have a place for each of their bits.
#[inline(always)]
pub(crate) fn list_ones(words: impl Iterator<Item = u64>, room: &mut [u32]) -> &[u32] {
    let mut count = 0;
    for (first, mut bits) in (0..).step_by(64).zip(words) {
        let steps = room[count..][..64].as_chunks_mut::<4>().0;
        count += bits.count_ones() as usize;
        // Four at a time, there or not, so that the loop seldom goes round again.
        for step in steps {
            for place in step {
                (*place, bits) = (first + bits.trailing_zeros(), bits & bits.wrapping_sub(1));
            }
            if bits == 0 {
                break;
            }
        }
    }
    &room[..count]
}

/// The `Lanes::signs` of four blocks, the first lowest.
#[inline(always)]
pub(crate) fn word_of(blocks: [u16; 4]) -> u64 {
    blocks.into_iter().rev().fold(0, |bits, lanes| bits << LANES | u64::from(lanes))
}
