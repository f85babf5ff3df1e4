//! Every operation of every instruction set, against plain Rust.

use super::{Bytes, Floats, Isa, Kernel, LANES, Lanes, Simd, Vector, branchless_max};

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
        let (table, words) = (std::array::from_fn(|place| place as u32 * 77), self.1.0.map(|value| value as u16));
        results.extend([
            a.min(b),
            a.pick(L::table_of_sums(std::array::from_fn(|place| self.1.0[place] as u32))),
            a.above(b),
            a.add_where(b, 4, b),
            a.look_up::<64>(&table),
            L::widen_words(&words),
        ]);
        let (x, y) = (Floats::from_signed([a, b.shr(20)]), Floats::from_unsigned([b, a]) + Floats::splat(0.5));
        results
            .extend([x + y, x - y, x * y, x / y, y.sqrt(), x.at_least_zero(), x.at_most(7.0)].map(|it| it.0).concat());
        results.extend([Floats([a, b]), y, x * Floats::splat(-0.5)].map(Floats::round).concat());
        for bits in 1..32 {
            results.extend([a.shl(bits), a.shr(bits), a.mul_round(b, bits)]);
        }
        all.push((results.into_iter().map(L::store).collect(), a.signs()));
    }
}

#[test]
fn the_branchless_maximum_is_the_unsigned_one() {
    let edges = [0, 1, 7, i32::MAX as u32, 1 << 31, u32::MAX];
    for (first, second) in edges.into_iter().flat_map(|first| edges.map(|second| (first, second))) {
        assert_eq!(branchless_max(first, second), first.max(second));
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

struct EveryByteOperation([u8; 64], [u8; 64]);

impl EveryByteOperation {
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

impl Kernel for EveryByteOperation {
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
        Simd::available().into_iter().for_each(|set| Isa::new(set).run(EveryByteOperation(a, b), &mut ()));
    }
}
