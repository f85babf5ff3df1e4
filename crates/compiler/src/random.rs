//! Seeded random streams. Each is keyed by what it is for, so that adding a part to a firmware
//! leaves the draws of all others alone.

use rand::{RngCore, SeedableRng};
use rand_xoshiro::SplitMix64;

/// The seed of one stream, from which others branch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed(pub u64);

impl Seed {
    pub fn named(self, name: &str) -> Self {
        name.bytes().fold(self.numbered(name.len() as u64), |seed, byte| seed.numbered(byte.into()))
    }

    pub fn numbered(self, number: u64) -> Self {
        let mix = |word| SplitMix64::seed_from_u64(word).next_u64();
        Self(mix(mix(self.0) ^ number))
    }

    pub fn stream(self) -> Random {
        let mut mixer = SplitMix64::seed_from_u64(self.0);
        Random(std::array::from_fn(|_| mixer.next_u64()))
    }
}

/// Distributions written with `libm`, which gives the same bits on every host.
///
/// The generator is xoshiro256++. `rand_xoshiro` has it too, but hides the state that a snapshot must save.
#[derive(Clone, Debug)]
pub(crate) struct Random(pub [u64; 4]);

impl Random {
    fn next_word(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17), (b ^ d).rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// From 0 up to, but not including, 1.
    pub fn uniform(&mut self) -> f64 {
        (self.next_word() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        ((u128::from(self.next_word()) * u128::from(bound)) >> 64) as u32
    }

    /// Of mean 1.
    pub fn exponential(&mut self) -> f64 {
        -libm::log(1.0 - self.uniform())
    }

    /// Two independent standard normal values, by the Box-Muller transform.
    pub fn normal_pair(&mut self) -> [f64; 2] {
        let radius = (2.0 * self.exponential()).sqrt();
        let (sin, cos) = libm::sincos(std::f64::consts::TAU * self.uniform());
        [radius * cos, radius * sin]
    }

    pub fn normal(&mut self) -> f64 {
        self.normal_pair()[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_is_the_librarys_xoshiro() {
        let (mut ours, mut theirs) = (Seed(7).stream(), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(7));
        assert!((0..100).all(|_| ours.next_word() == theirs.next_u64()));
    }
}
