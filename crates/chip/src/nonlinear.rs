//! What a DPI made of transistors adds to the linear filter: an input that depends on the
//! filter's own current, and an output that bends.
//!
//! Registers and state are integers. In between, both functions work in IEEE 754 single precision,
//! with nothing but `+`, `-`, `*`, `/` and the square root. The standard fixes every bit of those, and
//! Rust never fuses or reorders them, so all hosts agree. No result is infinite or subnormal.
//! The order of the operations is part of the datasheet: a kernel in SIMD lanes must keep it.

use std::f32::consts::{LN_2, LOG2_E};

use fixed::types::I16F16;

/// The bits of a float's fraction. Adding `1 << FRACTION_BITS` to its pattern doubles it.
pub const FRACTION_BITS: u32 = 23;
/// The bit pattern of 1.
pub const ONE: i32 = 127 << FRACTION_BITS;
/// The logarithm that one step of a bit pattern stands for, on average.
pub const LN_PER_STEP: f32 = LN_2 / (1 << FRACTION_BITS) as f32;
/// The inverse of [`LN_PER_STEP`].
pub const STEPS_PER_LN: f32 = LOG2_E * (1 << FRACTION_BITS) as f32;
/// The factor of `z^3` in `2 atanh(z)`. It is above 2/3 to stand in for the higher terms too.
pub const CUBIC: f32 = 0.68;
/// Below this `z`, [`omega_from_below`] takes the exponential of a parabola, and from it on a straight line.
pub const STRAIGHT_FROM: f32 = 3.0;
/// The slope of that line. `omega(z) / z` is never below 0.731.
pub const SLOPE: f32 = 0.72;
/// The `-z` from which the parabola rises.
pub const PARABOLA_FROM: f32 = 3.5;
/// The parabola's factor.
pub const PARABOLA: f32 = 0.051;
/// What is taken off the exponent, so that the estimate is never too high.
pub const MARGIN: f32 = 0.1;
/// A larger charge would fill any store too, and could overflow Halley's step.
pub const MAX_CHARGE: f32 = (1u64 << 40) as f32;

/// What turns the filter into `tau dI/dt + I = gain I_in L / (L + I_gain)`, with `L = I + leakage` and a bent output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Nonlinear {
    /// `I_gain`, as the store that gives that current. At 0 the input is linear.
    pub knee: u32,
    /// The leakage from which an empty filter starts, in the same unit. At least 1.
    pub floor: u32,
    /// `I_s` of the output map `I_s ln^2(1 + sqrt(I / I_s))`, in LSB per tick. At 0 there is no map.
    pub bend: u32,
}

impl Nonlinear {
    /// What a filter that holds `stored` gains from `incoming`. The knee must not be 0.
    ///
    /// Charge of any size adds exactly to `level + knee ln(level)`, so the gain `d` solves
    /// `d + knee ln(1 + d / level) = charge`. A rough estimate from below is refined by one step of
    /// Halley's method. For a small charge the estimate is 0, which keeps the error a share of `d`.
    #[inline]
    pub fn admit(&self, incoming: u32, gain: I16F16, stored: u32) -> i64 {
        if incoming == 0 {
            return 0;
        }
        let charge = (incoming as f32 * (gain.to_bits() as f32 / 65536.0)).min(MAX_CHARGE);
        let (level, knee) = (stored as f32 + self.floor as f32, self.knee as f32);
        let per_knee = 1.0 / knee;
        let z = (level + charge) * per_knee + rough_ln(level * per_knee);
        let estimate = (knee * omega_from_below(z) - level).max(0.0);

        let reached = level + estimate;
        let left = (charge - estimate) - knee * ln_growth(level, estimate);
        let whole = reached + knee;
        let correction = ((left * reached) * whole) / (whole * whole - left * (0.5 * knee));
        (estimate + correction).round_ties_even() as i64
    }

    /// The output transistor's charge for the filter's `charge`. It is never more.
    #[inline]
    pub fn map(&self, charge: u32) -> u32 {
        if self.bend == 0 {
            return charge;
        }
        let bend = self.bend as f32;
        let log = ln_growth(bend.sqrt(), (charge as f32).sqrt());
        (((log * log) * bend).round_ties_even() as u32).min(charge)
    }
}

fn pattern(number: f32) -> i32 {
    number.to_bits() as i32
}

/// `ln(number)`, up to 0.06 too low: a float's bit pattern is a straight line between powers of two.
fn rough_ln(number: f32) -> f32 {
    (pattern(number) - ONE) as f32 * LN_PER_STEP
}

/// Somewhat less than the `w` that solves `w + ln(w) = z`, which is Wright's omega function.
fn omega_from_below(z: f32) -> f32 {
    if z >= STRAIGHT_FROM {
        return SLOPE * z;
    }
    // ln(w) = z - w, and here w is near a parabola. The exponential is the inverse of `rough_ln`.
    let rise = (z + PARABOLA_FROM).max(0.0);
    let log = (z - MARGIN) - (rise * rise) * PARABOLA;
    f32::from_bits(((log * STEPS_PER_LN).round_ties_even() as i32 + ONE) as u32)
}

/// `ln((base + growth) / base)` within 0.012%, however small the growth.
///
/// Whole doublings are counted in the exponents, and the ratio that is left is `(1 + z) / (1 - z)`.
fn ln_growth(base: f32, growth: f32) -> f32 {
    let grown = base + growth;
    let doublings = (pattern(grown) - pattern(base) + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS;
    let doubled = f32::from_bits((pattern(base) + (doublings << FRACTION_BITS)) as u32);
    let z = (growth + (base - doubled)) / (grown + doubled);
    doublings as f32 * LN_2 + z * (2.0 + (z * z) * CUBIC)
}
