//! Sixteen 32-bit lanes. `portable.rs` defines what each operation does.

use super::bytes::Bytes;

/// Neurons in a block.
pub(crate) const LANES: usize = 16;

/// Sixteen values in memory, on one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Vector(pub [i32; LANES]);

impl Vector {
    /// The lanes of consecutive vectors, as one list.
    #[inline(always)]
    pub fn flatten(vectors: &[Self]) -> &[u32] {
        bytemuck::cast_slice(vectors)
    }

    #[inline(always)]
    pub fn flatten_mut(vectors: &mut [Self]) -> &mut [u32] {
        bytemuck::cast_slice_mut(vectors)
    }
}

/// Sixteen values in registers. Arithmetic wraps, and a mask is all ones or all zeros per lane.
pub(crate) trait Lanes: Copy {
    /// Whether loops for special cases are compiled for this instruction set. The portable set takes several times as long
    /// to compile, so it has only the general loops.
    const IS_SPECIALISED: bool = true;
    /// 32 byte lanes in this instruction set.
    type Narrow: Bytes;
    /// As many byte lanes as its widest register holds.
    type Wide: Bytes;

    fn load(from: &Vector) -> Self;
    fn store(self) -> Vector;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max_unsigned(self, other: Self) -> Self;
    fn shl(self, bits: u32) -> Self;
    /// Shifts zeros in.
    fn shr(self, bits: u32) -> Self;
    /// The mask of a signed comparison.
    fn greater(self, other: Self) -> Self;
    /// The upper half of the unsigned product.
    fn mul_high(self, other: Self) -> Self;
    /// The upper half of the signed product, with halves rounded up.
    fn mul_high_round(self, other: Self) -> Self;
    /// The signed product over `2^bits`, with halves rounded up. `bits` is from 1 to 31.
    fn mul_round(self, other: Self, bits: u32) -> Self;
    /// Each lane's sign, lane 0 lowest.
    fn signs(self) -> u16;
    /// For each lane, the entry of `table` at its place modulo `N`, which is a power of two.
    fn look_up<const N: usize>(self, table: &[u32; N]) -> Self;
    /// For each lane, the sum of the amounts that its lowest four bits choose from a [`Self::table_of_sums`].
    fn pick(self, table: Self) -> Self;

    // These take and give the bit patterns of IEEE 754 singles. `Floats` wraps them.
    fn float_add(self, other: Self) -> Self;
    fn float_sub(self, other: Self) -> Self;
    fn float_mul(self, other: Self) -> Self;
    fn float_div(self, other: Self) -> Self;
    fn float_sqrt(self) -> Self;
    /// The nearest float to a signed integer.
    fn to_float(self) -> Self;
    /// The nearest integer to a float, with ties to even. Outside 32 bits, and for a NaN, it is `i32::MIN`.
    fn round_to_integer(self) -> Self;

    /// The table from which [`Self::pick`] takes the wrapping sums of any of four amounts. Its layout is the instruction set's own.
    #[inline(always)]
    fn table_of_sums(amounts: [u32; 4]) -> Self {
        let subsets = Self::load(&const { Vector([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]) });
        let mut sums = Self::splat(0);
        for (bit, amount) in amounts.into_iter().enumerate() {
            sums = sums.add_where(subsets, 1 << bit, Self::splat(amount as i32));
        }
        sums
    }

    /// An unsigned sum that stops at `u32::MAX`.
    #[inline(always)]
    fn saturating_add(self, other: Self) -> Self {
        // `min(a, !b) + b`, where the smaller of two is the inverse of their inverses' greater.
        let ones = Self::splat(-1);
        self.xor(ones).max_unsigned(other).xor(ones).add(other)
    }

    /// The mask of an unsigned comparison.
    #[inline(always)]
    fn above(self, other: Self) -> Self {
        self.xor(Self::splat(i32::MIN)).greater(other.xor(Self::splat(i32::MIN)))
    }

    /// Adds `other` in the lanes in which `flags` has the bit `flag`, which is not the sign.
    #[inline(always)]
    fn add_where(self, flags: Self, flag: i32, other: Self) -> Self {
        self.add(other.and(flags.and(Self::splat(flag)).greater(Self::splat(0))))
    }

    #[inline(always)]
    fn widen_words(values: &[u16; LANES]) -> Self {
        Self::load(&Vector(values.map(i32::from)))
    }

    #[inline(always)]
    fn splat(value: i32) -> Self {
        Self::load(&Vector([value; LANES]))
    }

    /// Whether every lane is zero.
    #[inline(always)]
    fn is_zero(self) -> bool {
        self.or(Self::splat(0).sub(self)).signs() == 0
    }

    /// `then` where this mask is set, and `otherwise` elsewhere.
    #[inline(always)]
    fn select(self, then: Self, otherwise: Self) -> Self {
        otherwise.xor(self.and(then.xor(otherwise)))
    }

    #[inline(always)]
    fn widen_bytes(values: &[u8; LANES]) -> Self {
        Self::load(&Vector(values.map(i32::from)))
    }
}
