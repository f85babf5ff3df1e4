//! Sixteen 32-bit lanes, on the instruction set that is chosen at run time.
//!
//! A [`Kernel`] is written once against [`Lanes`] and compiled for each instruction set. Everything
//! that it calls is inlined into it, so its plain loops are compiled for that set too.

/// Defines the methods of a plain type that do one thing in each lane.
macro_rules! lanewise {
    ($($name:ident: $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            self.zip(other, $operation)
        }
    )*};
}

mod bytes;
mod portable;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

pub(crate) use self::bytes::Bytes;

/// Repeats a statement for each value, so that each is a constant there.
macro_rules! unrolled {
    ($name:ident in [$($value:expr),*] $body:block) => {$({ const $name: usize = $value; $body })*};
}
pub(crate) use unrolled;

/// Neurons in a block.
pub(crate) const LANES: usize = 16;

/// Sixteen values in memory, on one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Vector(pub [i32; LANES]);

/// An instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simd {
    /// Plain Rust, for every host.
    Portable,
    /// x86-64 with AVX2 and BMI2.
    Avx2,
    /// x86-64 with AVX-512 F, BW, CD, DQ, VL and VBMI.
    Avx512,
}

impl Simd {
    /// Those that this host has, slowest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let wider = [(Self::Avx2, x86::has_avx2()), (Self::Avx512, x86::has_avx512())];
        #[cfg(not(target_arch = "x86_64"))]
        let wider: [(Self, bool); 0] = [];
        [Self::Portable].into_iter().chain(wider.into_iter().filter_map(|(set, has)| has.then_some(set))).collect()
    }

    /// The fastest that this host has.
    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self::Portable)
    }
}

/// An instruction set that this host is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Isa(Simd);

impl Isa {
    /// `wanted`, or the portable set if the host lacks it.
    pub fn new(wanted: Simd) -> Self {
        Self(if Simd::available().contains(&wanted) { wanted } else { Simd::Portable })
    }

    pub fn simd(self) -> Simd {
        self.0
    }

    /// Runs `kernel` on this set.
    #[inline(always)]
    pub fn run<K: Kernel>(self, kernel: K, subject: &mut K::Subject) {
        #[cfg(target_arch = "x86_64")]
        let Some(kernel) = x86::run(self, kernel, subject) else { return };
        kernel.run_portable(subject);
    }
}

/// Work that is compiled once per instruction set. `run` must be `#[inline(always)]`.
///
/// The compiler puts a method's code with that of its `Self` type's module. So kernels in different modules are compiled side by side.
pub(crate) trait Kernel: Sized {
    /// What it changes. As an argument of its own it is known not to alias, so its fields stay in registers.
    type Subject;

    fn run<L: Lanes>(self, subject: &mut Self::Subject);

    #[inline(never)]
    fn run_portable(self, subject: &mut Self::Subject) {
        self.run::<Vector>(subject);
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

    #[inline(always)]
    fn splat(value: i32) -> Self {
        Self::load(&Vector([value; LANES]))
    }

    /// Whether every lane is.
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

#[inline(always)]
fn prefetch<T>(value: *const T) {
    #[cfg(target_arch = "x86_64")]
    x86::prefetch(value);
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

/// Hints that the value at `place` will be read soon. There need not be one.
#[inline(always)]
pub(crate) fn prefetch_at<T>(values: &[T], place: usize) {
    prefetch(values.as_ptr().wrapping_add(place));
}

/// The same for every cache line of `values` and up to three more, in steps of four: a loop of fewer steps is better predicted.
#[inline(always)]
pub(crate) fn prefetch_all<T>(values: &[T]) {
    let first = values.as_ptr().cast::<u8>();
    let (mut place, end) = (0, size_of_val(values) + first.addr() % 64);
    while place < end {
        (0..4).for_each(|line| prefetch(first.wrapping_add(place + 64 * line)));
        place += 4 * 64;
    }
}

/// The greater, without a branch. In a loop the compiler turns `max` into one, however badly it is predicted.
#[inline(always)]
pub(crate) fn steady_max(first: u32, second: u32) -> u32 {
    #[cfg(target_arch = "x86_64")]
    return x86::steady_max(first, second);
    #[cfg(not(target_arch = "x86_64"))]
    first.max(second)
}

/// The places of the set bits, lowest first.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// The same for a sequence of words, with few branches. `room` must have a place for each of their bits.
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

/// The [`Lanes::signs`] of four blocks, the first lowest.
#[inline(always)]
pub(crate) fn word_of(blocks: [u16; 4]) -> u64 {
    blocks.into_iter().rev().fold(0, |bits, lanes| bits << LANES | u64::from(lanes))
}

#[cfg(test)]
mod tests {
    use super::*;

    struct EveryOperation(Vector, Vector);

    impl Kernel for EveryOperation {
        type Subject = Vec<(Vec<Vector>, u16)>;

        #[inline(always)]
        fn run<L: Lanes>(self, all: &mut Self::Subject) {
            let (a, b) = (L::load(&self.0), L::load(&self.1));
            let mut results = vec![a.add(b), a.sub(b), a.and(b), a.or(b), a.xor(b), a.max(b), a.mul_high(b)];
            results.extend([
                a.mul(b),
                a.max_unsigned(b),
                a.mul_high_round(b),
                L::widen_bytes(&self.0.0.map(|value| value as u8)),
            ]);
            results.extend([a.greater(b), a.greater(b).select(b, L::splat(7))]);
            results.extend([a, a.and(b).shr(31), a.xor(a)].map(|lanes| L::splat(lanes.is_zero().into())));
            for bits in 1..32 {
                results.extend([a.shl(bits), a.shr(bits), a.mul_round(b, bits)]);
            }
            all.push((results.into_iter().map(L::store).collect(), a.signs()));
        }
    }

    #[test]
    fn the_steady_maximum_is_the_unsigned_one() {
        let edges = [0, 1, 7, i32::MAX as u32, 1 << 31, u32::MAX];
        for (first, second) in edges.into_iter().flat_map(|first| edges.map(|second| (first, second))) {
            assert_eq!(steady_max(first, second), first.max(second));
        }
    }

    #[test]
    fn every_instruction_set_matches_plain_rust() {
        let mut noise = spikewright_chip::noise::NoiseSource(7);
        let mut draw = || {
            let edges = [0, 1, -1, i32::MIN, i32::MAX];
            Vector(
                [(); LANES]
                    .map(|()| edges.get(noise.next_word() as usize % 12).copied().unwrap_or(noise.next_word() as i32)),
            )
        };
        for _ in 0..500 {
            let (a, b, mut results) = (draw(), draw(), Vec::new());
            Simd::available().into_iter().for_each(|set| Isa::new(set).run(EveryOperation(a, b), &mut results));
            assert_eq!(results.len(), Simd::available().len());
            assert!(results.iter().all(|result| *result == results[0]), "{a:?} and {b:?}");
        }
    }
}
