//! The synapses of a regular period: each event's rows, added up straight from the list of events.
//!
//! Masks are summed as 16-bit levels in tallies, and turned into charge once per tick. The other
//! [`super::records`] go straight to the DPIs.

use bytemuck::cast_ref;
use spikewright_chip::{Address, Image, Polarity, Spike};

use super::Slots;
use super::blocks::Incoming;
use super::records::{Builder, Mask, NIBBLES, Nibbles, OCTETS, Octets, Outlet, PAGE, Single, Target, tallies_per_bank};
use crate::copies::Copies;
use crate::huge::Huge;
use crate::simd::{LANES, Lanes, Tally, Vector, prefetch, prefetch_all};

/// How many words ahead the records are fetched.
const LOOK_AHEAD: usize = 768;

pub(super) struct Sums {
    /// Where each source's words begin, and where the last one's end.
    starts: Vec<usize>,
    words: Huge<u32>,
    /// Those of the excitatory DPIs, and then as many of the inhibitory ones. A power of two.
    tallies: Vec<Tally>,
    outlets: Vec<Outlet>,
    /// The sides that events of polarity `On` reach.
    sides: [bool; 2],
    /// The words of each of this period's events that has any, and whether it is `Off`.
    spans: Vec<(usize, usize, bool)>,
}

impl Sums {
    /// The synapses onto `slots`, from the sources that are `wanted`.
    pub fn new(
        (image, copies): (&Image, &Copies),
        (slots, incoming): (&Slots, &Incoming),
        wanted: impl Fn(Address) -> bool,
    ) -> Self {
        let (mut targets, mut count) = (Vec::new(), 0);
        for (core, &first_slot) in image.cores[slots.cores.clone()].iter().zip(&slots.firsts) {
            targets.push(Target { core, first_slot, first_tally: count });
            count += core.banks.len() * tallies_per_bank(core);
        }
        let (mut builder, mut starts) = (Builder::new(incoming, count.next_power_of_two()), vec![0]);
        for source in (0..image.routes.ends.len() as u32).map(Address) {
            for work in copies.of(image, source).iter().filter(|_| wanted(source)) {
                let Some(target) = targets.get(work.core.index().wrapping_sub(slots.cores.start)) else { continue };
                target.core.rows[work.rows()].iter().for_each(|row| builder.add_row(row, target));
            }
            builder.end_source();
            starts.push(builder.words.len());
        }
        Self {
            starts,
            words: builder.words.into(),
            tallies: vec![Tally::default(); 2 * count.next_power_of_two()],
            outlets: builder.outlets.into_values().collect(),
            sides: builder.sides,
            spans: Vec::new(),
        }
    }

    /// Adds a whole pulse of every row of `events` to `incoming`, which is zero.
    /// False if a sum grew too large, which leaves `incoming` wrong.
    #[inline(always)]
    pub fn add<L: Lanes>(&mut self, events: &[Spike], incoming: &mut Incoming) -> bool {
        let (starts, words, tallies) = (&self.starts[..], &*self.words, &mut self.tallies[..]);
        let span = |event: &Spike| {
            (starts[event.source.index()], starts[event.source.index() + 1], event.polarity == Polarity::Off)
        };
        events.iter().for_each(|event| prefetch(&starts[event.source.index()]));
        self.spans.clear();
        self.spans.extend(events.iter().map(span).filter(|(start, end, _)| start < end));

        let (per_side, charges) = (incoming.per_side(), &mut incoming.charges[..]);
        // Every vector of charges that is read or written, so that a sign bit shows if one may have wrapped.
        let mut all = L::splat(0);
        let (mut to_fetch, mut fetched, mut any_off, mut any_masks) = (self.spans.iter(), 0, false, false);
        for &(start, end, is_off) in &self.spans {
            while fetched < LOOK_AHEAD + (end - start)
                && let Some(&(start, end, _)) = to_fetch.next()
            {
                prefetch_all(&words[start..end]);
                fetched += end - start;
            }
            fetched -= end - start;

            let (masks, list) = words[start + 1..end].split_at((words[start] >> 2) as usize * size_of::<Mask>() / 4);
            let (flip, tally_flip) = if is_off { (per_side, tallies.len() / 2) } else { (0, 0) };
            (any_off, any_masks) = (any_off | is_off, any_masks | !masks.is_empty());
            for &[first, level, ref bits @ ..] in masks.as_chunks().0 as &[Mask] {
                for (tally, &bits) in tallies[first as usize ^ tally_flip..][..PAGE].iter_mut().zip(bits) {
                    L::add_where(tally, bits, level as u16);
                }
            }
            match words[start] & 3 {
                NIBBLES => {
                    for [block, unit, pairs @ ..] in list.as_chunks().0 as &[Nibbles] {
                        let pairs = L::widen_bytes(cast_ref(pairs));
                        let levels = [pairs.and(L::splat(0xF)), pairs.shr(4)];
                        all = all.or(add_levels(charges, *block as usize ^ flip, levels, *unit));
                    }
                }
                OCTETS => {
                    for [block, unit, bytes @ ..] in list.as_chunks().0 as &[Octets] {
                        let [low, high]: &[[u8; LANES]; 2] = cast_ref(bytes);
                        let levels = [L::widen_bytes(low), L::widen_bytes(high)];
                        all = all.or(add_levels(charges, *block as usize ^ flip, levels, *unit));
                    }
                }
                _ => {
                    for &[lane, charge] in list.as_chunks().0 as &[Single] {
                        let place = lane as usize ^ (flip * LANES);
                        let lane = &mut charges[place / LANES].0[place % LANES];
                        *lane = (*lane as u32).saturating_add(charge) as i32;
                    }
                }
            }
        }
        if any_masks {
            all = all.or(flush(&self.outlets, tallies, charges, (0, 0)));
        }
        if any_masks && any_off {
            all = all.or(flush(&self.outlets, tallies, charges, (tallies.len(), per_side)));
        }
        (0..2).for_each(|side| incoming.is_used[side] |= self.sides[side] | any_off);
        all.signs() == 0
    }
}

/// Adds to two blocks. A sign bit in the result tells of a sum that may be wrong.
#[inline(always)]
fn add_levels<L: Lanes>(charges: &mut [Vector], block: usize, levels: [L; 2], unit: u32) -> L {
    let (blocks, mut all) = (&mut charges[block..block + 2], L::splat(0));
    for half in 0..2 {
        let before = L::load(&blocks[half]);
        let sum = before.add(levels[half].mul(L::splat(unit as i32)));
        (blocks[half], all) = (sum.store(), all.or(before).or(sum));
    }
    all
}

/// Empties the outlets' tallies, with their places flipped to the other side if need be. Likewise for the result.
#[inline(always)]
fn flush<L: Lanes>(outlets: &[Outlet], tallies: &mut [Tally], charges: &mut [Vector], flips: (usize, usize)) -> L {
    let mut all = L::splat(0);
    for outlet in outlets {
        let half = outlet.tally as usize ^ flips.0;
        let levels = L::widen(&std::mem::take(&mut tallies[half / 2].0.as_chunks_mut::<LANES>().0[half % 2]));
        let block = &mut charges[outlet.incoming as usize ^ flips.1];
        let before = L::load(block);
        let sum = before.add(levels.mul(L::splat(outlet.unit)));
        (*block, all) = (sum.store(), all.or(before).or(sum).or(L::splat(outlet.limit).sub(levels)));
    }
    all
}
