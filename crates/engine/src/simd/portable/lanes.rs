//! [`Lanes`] in plain Rust.

use super::bytes::{Plain, lanewise};
use crate::simd::lanes::{LANES, Lanes, Vector};

impl Vector {
    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(i32, i32) -> i32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }
}

#[inline(always)]
fn float(pattern: i32) -> f32 {
    f32::from_bits(pattern as u32)
}

#[inline(always)]
fn pattern(float: f32) -> i32 {
    float.to_bits() as i32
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
        min: Ord::min;
        float_add: |a, b| pattern(float(a) + float(b));
        float_sub: |a, b| pattern(float(a) - float(b));
        float_mul: |a, b| pattern(float(a) * float(b));
        float_div: |a, b| pattern(float(a) / float(b));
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
    fn look_up<const N: usize>(self, table: &[u32; N]) -> Self {
        self.zip(self, |place, _| table[place as usize % N] as i32)
    }

    #[inline(always)]
    fn pick(self, table: Self) -> Self {
        self.zip(self, |place, _| table.0[place as usize % LANES])
    }

    #[inline(always)]
    fn float_sqrt(self) -> Self {
        self.zip(self, |a, _| pattern(float(a).sqrt()))
    }

    #[inline(always)]
    fn to_float(self) -> Self {
        self.zip(self, |a, _| pattern(a as f32))
    }

    #[inline(always)]
    fn round_to_integer(self) -> Self {
        // Between 2^52 and 2^53 the doubles are the integers, so the addition rounds and the low bits are the result.
        const SHIFT: f64 = (3_u64 << 51) as f64;
        let round = |a: f32| if a.abs() < 2_147_483_648.0 { (f64::from(a) + SHIFT).to_bits() as i32 } else { i32::MIN };
        self.zip(self, |a, _| round(float(a)))
    }

    #[inline(always)]
    fn signs(self) -> u16 {
        (0..LANES).fold(0, |signs, lane| signs | u16::from(self.0[lane] < 0) << lane)
    }
}
