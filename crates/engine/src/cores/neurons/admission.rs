//! The input step of nonlinear DPIs, worked out for some blocks before their tick.
//!
//! The step is one long chain of operations. In a loop of its own it can take two blocks at once, which halves the waiting.

use std::ops::Range;

use super::blocks::Blocks;
use super::nonlinear::NonlinearDpis;
use crate::cores::incoming::vector_of;
use crate::cores::tallies::Layer;
use crate::simd::{Kernel, Lanes, Vector, unrolled};

/// Fills [`Blocks::admitted`] for these blocks, from its first place on.
pub(super) struct Admit(pub Range<usize>);

impl Kernel for Admit {
    type Subject = Blocks;

    #[inline(always)]
    fn run<L: Lanes>(self, blocks: &mut Blocks) {
        let (Range { start, end }, layers) = (self.0, blocks.incoming.tallies.layers());
        for first in (start..end).step_by(2) {
            let pair = [first, (first + 1).min(end - 1)];
            let (mut incoming, mut stored) = ([L::splat(0); 4], [L::splat(0); 4]);
            unrolled!(PLACE in [0, 1, 2, 3] {
                let (block, side) = (pair[PLACE / 2], PLACE % 2);
                stored[PLACE] = L::load(&blocks.stored[side][block]);
                incoming[PLACE] = L::load(&blocks.incoming.charges[vector_of(block, side)]);
                for layer in 0..layers[side] {
                    let Layer { counts, units } = blocks.incoming.tallies.layer(side, layer, block..block + 1);
                    incoming[PLACE] = incoming[PLACE].add(L::widen_bytes(&counts[0]).mul(L::load(&units[0])));
                }
            });
            if !incoming[0].or(incoming[1]).or(incoming[2].or(incoming[3])).is_zero() {
                let admitted =
                    NonlinearDpis::admit([&blocks.nonlinear[pair[0]], &blocks.nonlinear[pair[1]]], incoming, stored);
                let places: &mut [Vector] = &mut blocks.admitted[vector_of(first - start, 0)..][..4];
                unrolled!(PLACE in [0, 1, 2, 3] { places[PLACE] = admitted[PLACE].store() });
            }
        }
    }
}
