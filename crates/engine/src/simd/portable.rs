//! The lanes in plain Rust, which define what each operation does.

use super::bytes::Plain;
use super::{LANES, Lanes, Vector};

impl Vector {
    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(i32, i32) -> i32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }
}

impl Lanes for Vector {
    const IS_SPECIALISED: bool = false;
    type Narrow = Plain;
    type Wide = Plain;

    lanewise! {
        add: i32::wrapping_add;
        sub: i32::wrapping_sub;
        mul: i32::wrapping_mul;
        and: |a, b| a & b;
        or: |a, b| a | b;
        xor: |a, b| a ^ b;
        max: Ord::max;
        max_unsigned: |a, b| (a as u32).max(b as u32) as i32;
        mul_high_round: |a, b| ((i64::from(a) * i64::from(b) + (1 << 31)) >> 32) as i32;
        greater: |a, b| -i32::from(a > b);
        mul_high: |a, b| ((u64::from(a as u32) * u64::from(b as u32)) >> 32) as i32;
    }

    #[inline(always)]
    fn load(from: &Vector) -> Self {
        *from
    }

    #[inline(always)]
    fn store(self) -> Vector {
        self
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        self.zip(self, |a, _| a << bits)
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        self.zip(self, |a, _| (a as u32 >> bits) as i32)
    }

    #[inline(always)]
    fn mul_round(self, other: Self, bits: u32) -> Self {
        self.zip(other, |a, b| ((i64::from(a) * i64::from(b) + (1 << (bits - 1))) >> bits) as i32)
    }

    #[inline(always)]
    fn signs(self) -> u16 {
        (0..LANES).fold(0, |signs, lane| signs | u16::from(self.0[lane] < 0) << lane)
    }
}
