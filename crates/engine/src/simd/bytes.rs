//! A byte for each of 32 or 64 routers, and its plain form, which defines what each operation does.

use std::ops::{BitAnd, BitOr, Not};

/// Bytes in registers. Arithmetic wraps.
pub(crate) trait Bytes: Copy {
    const LEN: usize;
    /// A truth value for each lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask> + Not<Output = Self::Mask>;

    /// Reads the first `LEN` bytes.
    fn load(from: &[u8]) -> Self;
    fn store(self, to: &mut [u8]);
    fn splat(value: u8) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// The bits that `other` doesn't have.
    fn without(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// Shifts up to seven bits out, which must be zeros.
    fn shr(self, bits: u32) -> Self;
    fn count_ones(self) -> Self;
    /// For each lane, the one that `from` names, which is below `LEN`.
    fn permute(self, from: Self) -> Self;
    fn equals(self, other: Self) -> Self::Mask;
    /// A signed comparison.
    fn greater(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self;
    /// A bit for each lane, lane 0 lowest.
    fn bits(mask: Self::Mask) -> u64;
    fn mask(bits: u64) -> Self::Mask;

    #[inline(always)]
    fn any(mask: Self::Mask) -> bool {
        Self::bits(mask) != 0
    }

    #[inline(always)]
    fn is(self, value: u8) -> Self::Mask {
        self.equals(Self::splat(value))
    }

    /// The lanes that have `flag`, which is one bit.
    #[inline(always)]
    fn has(self, flag: u8) -> Self::Mask {
        self.and(Self::splat(flag)).is(flag)
    }

    /// The lanes in which the two have a bit in common.
    #[inline(always)]
    fn meets(self, other: Self) -> Self::Mask {
        !self.and(other).is(0)
    }

    /// The lower and the upper four bits of each byte.
    #[inline(always)]
    fn nibbles(self) -> (Self, Self) {
        let low = self.and(Self::splat(0xF));
        (low, self.sub(low).shr(4))
    }

    /// Zero outside `mask`.
    #[inline(always)]
    fn only(self, mask: Self::Mask) -> Self {
        Self::select(mask, self, Self::splat(0))
    }
}

/// As a mask, each byte is all ones or all zeros.
#[derive(Clone, Copy)]
pub(crate) struct Plain([u8; 32]);

impl Plain {
    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(u8, u8) -> u8) -> Self {
        for lane in 0..Self::LEN {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }
}

/// Gives a type of bytes the operators that let it be its own mask.
macro_rules! own_mask {
    ($bytes:ty) => {
        impl std::ops::BitAnd for $bytes {
            type Output = Self;

            #[inline(always)]
            fn bitand(self, other: Self) -> Self {
                self.and(other)
            }
        }

        impl std::ops::BitOr for $bytes {
            type Output = Self;

            #[inline(always)]
            fn bitor(self, other: Self) -> Self {
                self.or(other)
            }
        }

        impl std::ops::Not for $bytes {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                Self::splat(u8::MAX).without(self)
            }
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use own_mask;

own_mask!(Plain);

impl Bytes for Plain {
    const LEN: usize = 32;
    type Mask = Self;

    lanewise! {
        add: u8::wrapping_add;
        sub: u8::wrapping_sub;
        and: |a, b| a & b;
        or: |a, b| a | b;
        without: |a, b| a & !b;
        max: Ord::max;
        equals: |a, b| u8::from(a == b).wrapping_neg();
        greater: |a, b| u8::from(a as i8 > b as i8).wrapping_neg();
    }

    #[inline(always)]
    fn load(from: &[u8]) -> Self {
        Self(bytemuck::pod_read_unaligned(&from[..Self::LEN]))
    }

    #[inline(always)]
    fn store(self, to: &mut [u8]) {
        to[..Self::LEN].copy_from_slice(&self.0);
    }

    #[inline(always)]
    fn splat(value: u8) -> Self {
        Self([value; _])
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        self.zip(self, |a, _| a >> bits)
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        self.zip(self, |a, _| a.count_ones() as u8)
    }

    #[inline(always)]
    fn permute(self, from: Self) -> Self {
        Self(from.0.map(|lane| self.0[usize::from(lane) % Self::LEN]))
    }

    #[inline(always)]
    fn select(mask: Self, then: Self, otherwise: Self) -> Self {
        then.and(mask).or(otherwise.without(mask))
    }

    #[inline(always)]
    fn bits(mask: Self) -> u64 {
        // The product gathers the lowest bits of eight bytes in its top byte.
        let gather =
            |eight| (u64::from_le_bytes(eight) & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        mask.0.as_chunks().0.iter().rev().fold(0, |bits, &eight| bits << 8 | gather(eight))
    }

    #[inline(always)]
    fn mask(bits: u64) -> Self {
        Self(std::array::from_fn(|lane| (bits >> lane & 1).wrapping_neg() as u8))
    }

    #[inline(always)]
    fn any(mask: Self) -> bool {
        mask.0.iter().fold(0, |any, lane| any | lane) != 0
    }
}

#[cfg(test)]
mod tests {
    use super::Bytes;
    use crate::simd::{Isa, Kernel, Lanes, Simd};

    struct EveryOperation([u8; 64], [u8; 64]);

    impl EveryOperation {
        #[inline(always)]
        fn check<B: Bytes>(&self) {
            let (a, b) = (B::load(&self.0), B::load(&self.1));
            let check = |result: B, expected: fn(u8, u8) -> u8| {
                let mut bytes = vec![0; B::LEN];
                result.store(&mut bytes);
                assert_eq!(bytes, (0..B::LEN).map(|lane| expected(self.0[lane], self.1[lane])).collect::<Vec<_>>());
            };
            check(a.add(b), u8::wrapping_add);
            check(a.sub(b), u8::wrapping_sub);
            check(a.max(b), Ord::max);
            check(a.count_ones(), |a, _| a.count_ones() as u8);
            check(a.shr(0).add(b.and(B::splat(0x80)).shr(7)), |a, b| a.wrapping_add(b / 128));
            check(a.and(b).or(b.and(B::splat(0xF0)).shr(4).without(a)), |a, b| a & b | b >> 4 & !a);
            check(B::select(a.greater(b), a, b), |a, b| (a as i8).max(b as i8) as u8);
            check(a.only(!a.equals(b) & b.has(4) | a.is(255)), |a, b| a * u8::from(a != b && b & 4 != 0 || a == 255));
            check(a.only(a.meets(b)), |a, b| a * u8::from(a & b != 0));
            let mut permuted = vec![0; B::LEN];
            a.permute(b.and(B::splat(B::LEN as u8 - 1))).store(&mut permuted);
            assert!(permuted.iter().zip(self.1).all(|(&byte, from)| byte == self.0[usize::from(from) % B::LEN]));
            let odd = (0..B::LEN).map(|lane| u64::from(self.0[lane] & 1) << lane).sum();
            assert_eq!(B::bits(a.has(1)), odd);
            check(b.only(B::mask(odd)), |a, b| a % 2 * b);
            assert_eq!(B::any(a.is(7)), self.0[..B::LEN].contains(&7));
        }
    }

    impl Kernel for EveryOperation {
        type Subject = ();

        #[inline(always)]
        fn run<L: Lanes>(self, (): &mut ()) {
            self.check::<L::Narrow>();
            self.check::<L::Wide>();
        }
    }

    #[test]
    fn every_instruction_set_matches_arithmetic_on_single_bytes() {
        let mut noise = spikewright_chip::noise::NoiseSource(7);
        let mut draw = || [(); 64].map(|()| noise.next_word() as u8);
        for _ in 0..500 {
            let (a, b) = (draw(), draw());
            Simd::available().into_iter().for_each(|set| Isa::new(set).run(EveryOperation(a, b), &mut ()));
        }
    }
}
