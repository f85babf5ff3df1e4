//! One tick of a run of like blocks, sixteen neurons at once.
//!
//! The neuron is defined on exact sums. The lanes are 32 bits wide, so they work only while no sum
//! can reach a rail. With the rails at `+-2Q`, that holds when each DPI stays below `4Q` and
//! takes and gives less than `Q`, the membrane and the reversal potentials lie within `Q/2`, the
//! conductances add up to less than one, and the drive and the noise each lie within `Q/8`.
//! Any other block goes through `Neuron::tick`.

use std::ops::Range;

use spikewright_chip::neuron::Rails;
use spikewright_chip::{Mode, noise};

use super::admission::Admit;
use super::blocks::{Blocks, MOST_NONLINEAR};
use super::features::{Features, RunKind, USUAL};
use super::parameters::{SharedParameters, quarter};
use crate::cores::incoming::vector_of;
use crate::cores::tallies::Layer;
use crate::simd::{Isa, Kernel, Lanes, Simd, Vector, unrolled};

#[inline(always)]
fn next_word<L: Lanes>(mut word: L) -> L {
    word = word.xor(word.shl(13));
    word = word.xor(word.shr(17));
    word.xor(word.shl(5))
}

#[inline(always)]
fn sample<L: Lanes>(word: L) -> L {
    let pairs = word.and(L::splat(0x00FF_00FF)).add(word.shr(8).and(L::splat(0x00FF_00FF)));
    pairs.add(pairs.shl(16)).shr(16).sub(L::splat(noise::CENTRE))
}

/// The numbers of the two loops that test for every feature as they go. Those of the [`USUAL`] features come before.
const GENERAL: usize = USUAL.len();
const GENERAL_NONLINEAR: usize = GENERAL + 1;

/// Ticks the blocks of `run`, up to the first that is out of range. Gives that block.
pub(super) fn tick(
    isa: Isa,
    blocks: &mut Blocks,
    run: Range<usize>,
    kind: RunKind,
    shared: &SharedParameters,
    rails: Rails,
) -> Option<usize> {
    let Some(mode) = shared.mode.filter(|_| kind.drive.in_range) else { return run.min() };
    let features = Features::of(mode, &blocks.incoming, kind, shared);
    let mut stopped_at = None;
    if features.is_nonlinear {
        return run.clone().step_by(MOST_NONLINEAR).find_map(|first| {
            let run = first..run.end.min(first + MOST_NONLINEAR);
            isa.run(Admit(run.clone()), blocks);
            isa.run(
                Loop::<GENERAL_NONLINEAR>(Job { features, run, shared, rails, stopped_at: &mut stopped_at }),
                blocks,
            );
            stopped_at
        });
    }
    let job = Job { features, run, shared, rails, stopped_at: &mut stopped_at };
    if isa.simd() != Simd::Portable {
        unrolled!(NUMBER in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15] {
            if features.bits() & !USUAL[NUMBER].bits() == 0 {
                isa.run(Loop::<NUMBER>(job), blocks);
                return stopped_at;
            }
        });
    }
    isa.run(Loop::<GENERAL>(job), blocks);
    stopped_at
}

struct Job<'a> {
    features: Features,
    run: Range<usize>,
    shared: &'a SharedParameters,
    rails: Rails,
    stopped_at: &'a mut Option<usize>,
}

struct Loop<'a, const NUMBER: usize>(Job<'a>);

impl<const NUMBER: usize> Kernel for Loop<'_, NUMBER> {
    type Subject = Blocks;

    #[inline(always)]
    fn run<L: Lanes>(self, blocks: &mut Blocks) {
        let Job { features, run, shared, rails, stopped_at } = self.0;
        if const { L::IS_SPECIALISED || NUMBER >= GENERAL } {
            let features = USUAL.get(NUMBER).copied().unwrap_or(features);
            *stopped_at = tick_with::<L, NUMBER>(features, blocks, run, shared, rails);
        } else {
            unreachable!("the portable set has only the general loops");
        }
    }
}

/// The compiler drops the tests for whatever is constant in `features`.
#[inline(always)]
fn tick_with<L: Lanes, const NUMBER: usize>(
    features: Features,
    blocks: &mut Blocks,
    Range { start, end }: Range<usize>,
    shared: &SharedParameters,
    rails: Rails,
) -> Option<usize> {
    let Features { mode, is_used, layers, has_charges, has_decay, may_wait, has_gain, has_own_drive, is_noisy, .. } =
        features;
    let count = end - start;
    let layer = |side, layer| blocks.incoming.tallies.layer(side, layer, start..end);
    let tallies = [[layer(0, 0), layer(0, 1)], [layer(1, 0), layer(1, 1)]];
    let incoming = &mut blocks.incoming.charges.as_chunks_mut::<2>().0[start..][..count];
    let nonlinear = if NUMBER == GENERAL_NONLINEAR { &blocks.nonlinear[start..][..count] } else { &[] };
    let [excitatory, inhibitory] = &mut blocks.stored;
    let stores = [&mut excitatory[start..][..count], &mut inhibitory[start..][..count]];
    let (potentials, waits) = (&mut blocks.potential[start..][..count], &mut blocks.refractory_ticks[start..][..count]);
    let (drives, amplitudes) = (&blocks.drive[start..][..count], &blocks.amplitude[start..][..count]);
    let (noises, actives) = (&mut blocks.noise[start..][..count], &mut blocks.active[start..][..count]);
    let (fired, all_own) = (&mut blocks.fired[start..][..count], &blocks.own[start..][..count]);

    // The registers are read once, and then stay in the processor's own.
    let (q, bits, zero) = (quarter(rails), rails.conductance_bits, L::splat(0));
    let (reversals, leak_reversal) = (pair::<L>(&shared.reversals), L::load(&shared.leak_reversal));
    let barrier = L::load(&shared.barrier);
    let (reset, subtracts) =
        (L::load(&shared.reset), if features.subtracts { L::load(&shared.subtracts) } else { zero });
    let (first_own, most_incoming) = (all_own.first()?.clone(), L::splat((q - 1) >> shared.gain_bits));
    let (mut drive, mut amplitude) = (L::load(drives.first()?), L::load(amplitudes.first()?));
    let (is_conductance, is_binary) = match mode {
        Mode::Current => (false, false),
        Mode::Conductance => (true, false),
        Mode::Binary => (false, true),
    };
    let fullest = L::splat(q.wrapping_mul(3) - 1);
    let too_much_output = L::splat(if is_conductance { -1 << (bits - 1) } else { -q });

    for block in 0..count {
        let (v, own) =
            (L::load(&potentials[block]), if features.has_own_parameters { &all_own[block] } else { &first_own });
        let below_threshold = L::load(&own.below_threshold);
        // Every term of `reach` must be below `Q` as an unsigned number.
        let (mut reach, mut most_stored) = (v.add(L::splat(q / 2)), if is_conductance { zero } else { fullest });
        let (mut stored, mut outputs) = ([zero; 2], [zero; 2]);
        unrolled!(SIDE in [0, 1] {
            if is_used[SIDE] {
                let (before, mut charge) = (L::load(&stores[SIDE][block]), zero);
                unrolled!(LAYER in [0, 1] {
                    if LAYER < layers[SIDE] {
                        let Layer { counts, units } = tallies[SIDE][LAYER];
                        charge = charge.add(L::widen_bytes(&counts[block]).mul(L::load(&units[block])));
                    }
                });
                if has_charges {
                    let more = L::load(&incoming[block][SIDE]);
                    reach = reach.or(charge).or(more);
                    charge = charge.add(more);
                }
                if layers[SIDE] > 0 {
                    reach = reach.or(charge);
                }
                most_stored = if is_conductance { most_stored.or(before) } else { most_stored.max_unsigned(before) };
                let received = charge;
                if has_gain {
                    reach = reach.or(charge.greater(most_incoming));
                    charge = charge.mul_round(L::load(&own.gain[SIDE]), 16);
                }
                if const { NUMBER == GENERAL_NONLINEAR } {
                    let admitted = L::load(&blocks.admitted[vector_of(block, SIDE)]);
                    charge = nonlinear[block].admits(SIDE, received).select(admitted, charge);
                    reach = reach.or(charge);
                }
                let filled = before.add(charge);
                stored[SIDE] = filled.mul_high(L::load(&own.keep[SIDE]));
                outputs[SIDE] = filled.sub(stored[SIDE]);
            }
        });
        let output = outputs[0].or(outputs[1]);
        // The first test is quick and stricter: a DPI stores under `3Q`, or a conductance's under `Q` and gives under a half.
        let (quick_reach, too_full) =
            if is_conductance { (reach.or(most_stored), zero) } else { (reach, most_stored.xor(fullest)) };
        if !quick_reach.and(L::splat(-q)).or(output.and(too_much_output)).or(too_full).is_zero() {
            std::hint::cold_path();
            let mut excess = reach.and(L::splat(-q)).or(match is_conductance {
                true => outputs[0].max_unsigned(outputs[1]).or(outputs[0].add(outputs[1])).shr(bits),
                false => output.and(too_much_output),
            });
            unrolled!(SIDE in [0, 1] {
                if is_used[SIDE] {
                    let filled = stored[SIDE].add(outputs[SIDE]);
                    let wraps = filled.max_unsigned(L::load(&stores[SIDE][block])).xor(filled);
                    excess = excess.or(wraps).or(filled.and(L::splat(q.wrapping_mul(-4))));
                }
            });
            if !excess.is_zero() {
                return Some(start + block);
            }
        }

        if const { NUMBER == GENERAL_NONLINEAR } {
            outputs = nonlinear[block].map(outputs);
        }
        let mut sum = if is_conductance { v } else { v.add(outputs[0]).sub(outputs[1]) };
        unrolled!(SIDE in [0, 1] {
            if is_used[SIDE] {
                stores[SIDE][block] = stored[SIDE].store();
                if has_charges {
                    incoming[block][SIDE] = zero.store();
                }
                if is_conductance {
                    sum = sum.add(reversals[SIDE].sub(v).shl(1).mul_high_round(outputs[SIDE].shl(31 - bits)));
                }
            }
        });
        if has_own_drive {
            drive = L::load(&drives[block]);
        }

        if is_binary {
            let (v, word, before) = (sum.max(barrier), next_word(L::load(&noises[block])), L::load(&actives[block]));
            let skips = word.above(L::load(&shared.update_chance));
            let active = skips.select(before, v.add(drive).greater(below_threshold));
            (potentials[block], noises[block], actives[block]) = (v.store(), word.store(), active.store());
            fired[block] = active.xor(before).signs();
            continue;
        }

        sum = sum.add(drive);
        if has_decay {
            sum = sum.add(leak_reversal.sub(v).shl(1).mul_high_round(L::load(&own.leak_rate)));
        }
        if is_noisy {
            if has_own_drive {
                amplitude = L::load(&amplitudes[block]);
            }
            let before = L::load(&noises[block]);
            let word = next_word(before);
            noises[block] = amplitude.greater(zero).select(word, before).store();
            sum = sum.add(sample(word).shl(22).mul_high_round(amplitude));
        }
        sum = sum.max(barrier);
        let fires = sum.greater(below_threshold);
        let after = reset.sub(below_threshold.and(subtracts)).add(sum.and(subtracts));
        if may_wait {
            let wait = L::load(&waits[block]);
            let held = wait.greater(zero);
            let fires = fires.xor(fires.and(held));
            potentials[block] = fires.select(after, held.select(v, sum)).store();
            waits[block] = fires.select(L::load(&own.refractory_ticks), wait.add(held)).store();
            fired[block] = fires.signs();
        } else {
            (potentials[block], fired[block]) = (fires.select(after, sum).store(), fires.signs());
        }
    }
    None
}

#[inline(always)]
fn pair<L: Lanes>([excitatory, inhibitory]: &[Vector; 2]) -> [L; 2] {
    [L::load(excitatory), L::load(inhibitory)]
}
