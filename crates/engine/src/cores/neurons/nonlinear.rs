//! The nonlinear DPI in lanes. It repeats [`spikewright_chip::nonlinear`] operation by operation, and so gives the same bits.

use std::f32::consts::LN_2;

use spikewright_chip::dpi::DpiRegisters;
use spikewright_chip::nonlinear::{
    CUBIC, FRACTION_BITS, LN_PER_STEP, MARGIN, MAX_CHARGE, Nonlinear, ONE, PARABOLA, PARABOLA_FROM, SLOPE,
    STEPS_PER_LN, STRAIGHT_FROM,
};

use crate::simd::{Floats, Lanes, Vector, each};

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

    /// [`Nonlinear::admit`] for two blocks, given their incoming and stored charges. It holds where [`Self::admits`] says so.
    ///
    /// `incoming` must be below `2^31`. A result that needs more than 31 bits comes out negative.
    #[inline(always)]
    pub fn admit<L: Lanes>([first, second]: [&Self; 2], incoming: [L; 4], stored: [L; 4]) -> [L; 4] {
        let (knee, per_knee) = (load_two::<L>(&first.knee, &second.knee), load_two(&first.per_knee, &second.per_knee));
        let charge = (Floats::from_signed(incoming) * load_two(&first.gain, &second.gain)).at_most(MAX_CHARGE);
        let level = Floats::from_unsigned(stored) + load_two(&first.floor, &second.floor);
        let z = (level + charge) * per_knee + rough_ln(level * per_knee);
        let estimate = (knee * omega_from_below(z) - level).at_least_zero();

        let reached = level + estimate;
        let left = (charge - estimate) - knee * ln_growth(level, estimate);
        let whole = reached + knee;
        let correction = ((left * reached) * whole) / (whole * whole - left * (Floats::splat(0.5) * knee));
        (estimate + correction).round()
    }

    /// The mask of one side's DPIs that take their `incoming` through [`Self::admit`]. Without input, the linear form gives 0 too.
    #[inline(always)]
    pub fn admits<L: Lanes>(&self, side: usize, incoming: L) -> L {
        L::load(&self.knee[side]).min(incoming).greater(L::splat(0))
    }

    /// [`Nonlinear::map`], for charges below `2^30`.
    #[inline(always)]
    pub fn map<L: Lanes>(&self, charge: [L; 2]) -> [L; 2] {
        const N: usize = 2;
        let bend = load::<L>(&self.bend);
        let log = ln_growth(load(&self.root_of_bend), Floats::from_signed(charge).sqrt());
        let mapped = ((log * log) * bend).round();
        each!(b = bend.0, m = mapped, c = charge => b.greater(L::splat(0)).select(m.min(c), c))
    }
}

#[inline(always)]
fn load<L: Lanes>([excitatory, inhibitory]: &[Vector; 2]) -> Floats<L, 2> {
    Floats([L::load(excitatory), L::load(inhibitory)])
}

#[inline(always)]
fn load_two<L: Lanes>(first: &[Vector; 2], second: &[Vector; 2]) -> Floats<L, 4> {
    Floats([L::load(&first[0]), L::load(&first[1]), L::load(&second[0]), L::load(&second[1])])
}

#[inline(always)]
fn rough_ln<L: Lanes, const N: usize>(number: Floats<L, N>) -> Floats<L, N> {
    Floats::from_signed(each!(n = number.0 => n.sub(L::splat(ONE)))) * Floats::splat(LN_PER_STEP)
}

#[inline(always)]
fn omega_from_below<L: Lanes, const N: usize>(z: Floats<L, N>) -> Floats<L, N> {
    let rise = (z + Floats::splat(PARABOLA_FROM)).at_least_zero();
    let log = (z - Floats::splat(MARGIN)) - (rise * rise) * Floats::splat(PARABOLA);
    let (exponent, straight, is_curved) =
        ((log * Floats::splat(STEPS_PER_LN)).round(), Floats::splat(SLOPE) * z, z.is_below(STRAIGHT_FROM));
    Floats(each!(c = is_curved, e = exponent, s = straight.0 => c.select(e.add(L::splat(ONE)), s)))
}

#[inline(always)]
fn ln_growth<L: Lanes, const N: usize>(base: Floats<L, N>, growth: Floats<L, N>) -> Floats<L, N> {
    let grown = base + growth;
    // The growth is not negative, so neither is what is shifted.
    let half = L::splat(1 << (FRACTION_BITS - 1));
    let doublings = each!(g = grown.0, b = base.0 => g.sub(b).add(half).shr(FRACTION_BITS));
    let doubled = Floats(each!(b = base.0, d = doublings => b.add(d.shl(FRACTION_BITS))));
    let z = (growth + (base - doubled)) / (grown + doubled);
    Floats::from_signed(doublings) * Floats::splat(LN_2) + z * (Floats::splat(2.0) + (z * z) * Floats::splat(CUBIC))
}
