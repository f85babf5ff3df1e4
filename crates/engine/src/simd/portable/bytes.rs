//! [`Bytes`] in plain Rust, eight lanes to a word.

use crate::simd::bytes::{Bytes, own_mask};

/// The lowest bit of each byte of a word, and the highest.
const LOWS: u64 = 0x0101_0101_0101_0101;
const HIGHS: u64 = LOWS << 7;

/// Defines the methods of a plain type that do one thing in each lane.
macro_rules! lanewise {
    ($($name:ident: $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            self.zip(other, $operation)
        }
    )*};
}

pub(super) use lanewise;

/// As a mask, each byte is all ones or all zeros.
#[derive(Clone, Copy)]
pub(crate) struct Plain([u64; 4]);

impl Plain {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        let (a, b) = (self.0, other.0);
        Self([operation(a[0], b[0]), operation(a[1], b[1]), operation(a[2], b[2]), operation(a[3], b[3])])
    }
}

/// Fills each byte whose lowest bit is set. No other bit may be.
#[inline(always)]
fn fill(lows: u64) -> u64 {
    (lows << 8).wrapping_sub(lows)
}

/// The mask of the bytes that are not zero. Adding `0x7F` carries into the highest bit unless the other seven are clear.
#[inline(always)]
fn not_zero(word: u64) -> u64 {
    fill((((word & !HIGHS) + !HIGHS) | word) >> 7 & LOWS)
}

/// The mask of the bytes of `a` that are not below those of `b`, unsigned.
#[inline(always)]
fn at_least(a: u64, b: u64) -> u64 {
    let in_low_bits = (a | HIGHS) - (b & !HIGHS);
    fill((a & !b | !(a ^ b) & in_low_bits) >> 7 & LOWS)
}

own_mask!(Plain);

impl Bytes for Plain {
    const LEN: usize = 32;
    type Mask = Self;

    // The highest bits are worked out apart, so that no carry passes from one byte to the next.
    lanewise! {
        add: |a, b| ((a & !HIGHS) + (b & !HIGHS)) ^ (a ^ b) & HIGHS;
        sub: |a, b| ((a | HIGHS) - (b & !HIGHS)) ^ (a ^ !b) & HIGHS;
        and: |a, b| a & b;
        or: |a, b| a | b;
        without: |a, b| a & !b;
        max: |a, b| b ^ (a ^ b) & at_least(a, b);
        equals: |a, b| !not_zero(a ^ b);
        greater: |a, b| !at_least(b ^ HIGHS, a ^ HIGHS);
    }

    #[inline(always)]
    fn load(from: &[u8]) -> Self {
        let words = Self(bytemuck::pod_read_unaligned(&from[..Self::LEN]));
        words.zip(words, |a, _| u64::from_le(a))
    }

    #[inline(always)]
    fn store(self, to: &mut [u8]) {
        to[..Self::LEN].copy_from_slice(bytemuck::bytes_of(&self.zip(self, |a, _| a.to_le()).0));
    }

    #[inline(always)]
    fn splat(value: u8) -> Self {
        Self([LOWS * u64::from(value); _])
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        self.zip(self, |a, _| a >> bits)
    }

    #[inline(always)]
    fn has(self, flag: u8) -> Self {
        self.zip(self, |a, _| fill(a >> flag.trailing_zeros() & LOWS))
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        let pairs = self.zip(self, |a, _| a - (a >> 1 & (0x55 * LOWS)));
        let nibbles = pairs.zip(pairs, |a, _| (a & (0x33 * LOWS)) + (a >> 2 & (0x33 * LOWS)));
        nibbles.zip(nibbles, |a, _| (a + (a >> 4)) & (0x0F * LOWS))
    }

    fn permute(self, from: Self) -> Self {
        let (mut values, mut lanes) = ([0; Self::LEN], [0; Self::LEN]);
        self.store(&mut values);
        from.store(&mut lanes);
        Self::load(&lanes.map(|lane| values[usize::from(lane) % Self::LEN]))
    }

    #[inline(always)]
    fn select(mask: Self, then: Self, otherwise: Self) -> Self {
        then.and(mask).or(otherwise.without(mask))
    }

    #[inline(always)]
    fn bits(mask: Self) -> u64 {
        // The product gathers the lowest bits of eight bytes in its top byte.
        let [a, b, c, d] = mask.zip(mask, |word, _| (word & LOWS).wrapping_mul(0x0102_0408_1020_4080) >> 56).0;
        a | b << 8 | c << 16 | d << 24
    }

    #[inline(always)]
    fn mask(bits: u64) -> Self {
        // Every byte gets a copy of eight bits, and keeps its own.
        Self([0, 8, 16, 24])
            .zip(Self([bits; _]), |shift, bits| not_zero(((bits >> shift & 0xFF) * LOWS) & 0x8040_2010_0804_0201))
    }

    #[inline(always)]
    fn any(mask: Self) -> bool {
        mask.0[0] | mask.0[1] | mask.0[2] | mask.0[3] != 0
    }
}
