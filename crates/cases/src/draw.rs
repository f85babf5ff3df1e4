//! Random choices that all parts of a case make.

use rand::Rng;
use rand::seq::IndexedRandom;
use spikewright_chip::Geometry;

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    *choices.choose(random).expect("there is a choice")
}

/// A threshold's size: a 128th of the way to the rail.
pub fn scale(geometry: &Geometry) -> i32 {
    1 << (geometry.membrane_bits - 8)
}

/// A membrane value of any magnitude, the rails included.
pub fn any_value(geometry: &Geometry, random: &mut Random) -> i32 {
    let rails = geometry.rails();
    let between = random.random_range(rails.low..=rails.high);
    let smaller = between >> random.random_range(1..8);
    pick(random, &[rails.low, rails.high, between, smaller, smaller, smaller])
}
