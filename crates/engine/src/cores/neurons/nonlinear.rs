//! The nonlinear DPI in lanes. It repeats [`spikewright_chip::nonlinear`] operation by operation, and so gives the same bits.

use std::f32::consts::LN_2;

use spikewright_chip::dpi::DpiRegisters;
use spikewright_chip::nonlinear::{
    CUBIC, FRACTION_BITS, LN_PER_STEP, MARGIN, MAX_CHARGE, Nonlinear, ONE, PARABOLA, PARABOLA_FROM, SLOPE,
    STEPS_PER_LN, STRAIGHT_FROM,
};

use crate::simd::{Floats, Lanes, Vector, both};

/// The registers of a block's excitatory and inhibitory DPIs, as the bit patterns of floats. A linear input has a knee of 0, and a linear output a bend of 0.
#[derive(Clone, Default)]
pub(super) struct NonlinearDpis {
    gain: [Vector; 2],
    floor: [Vector; 2],
    knee: [Vector; 2],
    per_knee: [Vector; 2],
    bend: [Vector; 2],
    root_of_bend: [Vector; 2],
}

impl NonlinearDpis {
    pub fn set(&mut self, side: usize, lane: usize, dpi: &DpiRegisters) {
        let Nonlinear { knee, floor, bend } = dpi.nonlinear.unwrap_or(Nonlinear { knee: 0, floor: 1, bend: 0 });
        for (vector, value) in [
            (&mut self.gain, dpi.gain.to_bits() as f32 / 65536.0),
            (&mut self.floor, floor as f32),
            (&mut self.knee, knee as f32),
            (&mut self.per_knee, 1.0 / knee.max(1) as f32),
            (&mut self.bend, bend as f32),
            (&mut self.root_of_bend, (bend.max(1) as f32).sqrt()),
        ] {
            vector[side].0[lane] = value.to_bits() as i32;
        }
    }

    /// [`Nonlinear::admit`] in the lanes that have a knee, and `linear` in the others.
    ///
    /// `incoming` must be below `2^31`. A result that needs more than 31 bits comes out negative.
    #[inline(always)]
    pub fn admit<L: Lanes>(&self, incoming: [L; 2], stored: [L; 2], linear: [L; 2]) -> [L; 2] {
        let (knee, per_knee, zero) = (Floats::<L>::load(&self.knee), Floats::<L>::load(&self.per_knee), L::splat(0));
        let charge = (Floats::from_signed(incoming) * Floats::load(&self.gain)).at_most(MAX_CHARGE);
        let level = Floats::from_unsigned(stored) + Floats::load(&self.floor);
        let z = (level + charge) * per_knee + rough_ln(level * per_knee);
        let estimate = (knee * omega_from_below(z) - level).at_least_zero();

        let reached = level + estimate;
        let left = (charge - estimate) - knee * ln_growth(level, estimate);
        let whole = reached + knee;
        let correction = ((left * reached) * whole) / (whole * whole - left * (Floats::splat(0.5) * knee));
        // Without input, both forms give 0.
        let admitted = (estimate + correction).round();
        both!(k = knee.0, i = incoming, a = admitted, l = linear => k.min(i).greater(zero).select(a, l))
    }

    /// [`Nonlinear::map`], for charges below `2^30`.
    #[inline(always)]
    pub fn map<L: Lanes>(&self, charge: [L; 2]) -> [L; 2] {
        let bend = Floats::<L>::load(&self.bend);
        let log = ln_growth(Floats::load(&self.root_of_bend), Floats::from_signed(charge).sqrt());
        let mapped = ((log * log) * bend).round();
        both!(b = bend.0, m = mapped, c = charge => b.greater(L::splat(0)).select(m.min(c), c))
    }
}

#[inline(always)]
fn rough_ln<L: Lanes>(number: Floats<L>) -> Floats<L> {
    Floats::from_signed(both!(n = number.0 => n.sub(L::splat(ONE)))) * Floats::splat(LN_PER_STEP)
}

#[inline(always)]
fn omega_from_below<L: Lanes>(z: Floats<L>) -> Floats<L> {
    let rise = (z + Floats::splat(PARABOLA_FROM)).at_least_zero();
    let log = (z - Floats::splat(MARGIN)) - (rise * rise) * Floats::splat(PARABOLA);
    let (exponent, straight, is_curved) =
        ((log * Floats::splat(STEPS_PER_LN)).round(), Floats::splat(SLOPE) * z, z.is_below(STRAIGHT_FROM));
    Floats(both!(c = is_curved, e = exponent, s = straight.0 => c.select(e.add(L::splat(ONE)), s)))
}

#[inline(always)]
fn ln_growth<L: Lanes>(base: Floats<L>, growth: Floats<L>) -> Floats<L> {
    let grown = base + growth;
    // The growth is not negative, so neither is what is shifted.
    let half = L::splat(1 << (FRACTION_BITS - 1));
    let doublings = both!(g = grown.0, b = base.0 => g.sub(b).add(half).shr(FRACTION_BITS));
    let doubled = Floats(both!(b = base.0, d = doublings => b.add(d.shl(FRACTION_BITS))));
    let z = (growth + (base - doubled)) / (grown + doubled);
    Floats::from_signed(doublings) * Floats::splat(LN_2) + z * (Floats::splat(2.0) + (z * z) * Floats::splat(CUBIC))
}
