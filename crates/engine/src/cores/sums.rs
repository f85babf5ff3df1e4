//! The synapses of a regular period: each event's rows, added up straight from the list of events.
//!
//! Masks and nibbles go through [`Tallies`], and the other [`super::records`] straight to the DPIs.

use bytemuck::cast_ref;
use spikewright_chip::{Address, Image, Polarity, Spike};

use super::Slots;
use super::blocks::Incoming;
use super::records::{Builder, NIBBLES, OCTETS, Octets, Single};
use super::tallies::{Record, Tallies};
use crate::copies::{Copies, Work};
use crate::huge::Huge;
use crate::simd::{LANES, Lanes, prefetch, prefetch_all};

/// How many words ahead the records are fetched.
const LOOK_AHEAD: usize = 768;

pub(super) struct Sums {
    /// Where each source's words begin, and where the last one's end.
    starts: Vec<usize>,
    words: Huge<u32>,
    tallies: Tallies,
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
        let (mut builder, mut starts) = (Builder::new(incoming), vec![0]);
        for source in (0..image.routes.ends.len() as u32).map(Address) {
            let is_ours = |work: &&Work| slots.cores.contains(&work.core.index()) && wanted(source);
            for work in copies.of(image, source).iter().filter(is_ours) {
                let core = &image.cores[work.core.index()];
                core.rows[work.rows()].iter().for_each(|row| builder.add_row(row, core, slots.first(work.core)));
            }
            builder.end_source();
            starts.push(builder.words.len());
        }
        Self { starts, words: builder.words.into(), tallies: builder.tallies, sides: builder.sides, spans: Vec::new() }
    }

    /// Adds a whole pulse of every row of `events` to `incoming`, which is zero.
    /// False if a sum grew too large, which leaves `incoming` wrong.
    #[inline(always)]
    pub fn add<L: Lanes>(&mut self, events: &[Spike], incoming: &mut Incoming) -> bool {
        let (starts, words, tallies) = (&self.starts[..], &*self.words, &mut self.tallies);
        let span = |event: &Spike| {
            (starts[event.source.index()], starts[event.source.index() + 1], event.polarity == Polarity::Off)
        };
        events.iter().for_each(|event| prefetch(&starts[event.source.index()]));
        self.spans.clear();
        self.spans.extend(events.iter().map(span).filter(|(start, end, _)| start < end));

        let (per_side, charges) = (incoming.per_side(), &mut incoming.charges[..]);
        // Every sum that is written. No term of a vector has 32 bits, so a sign bit shows before one can wrap.
        let (mut all, mut all_singles) = (L::splat(0), 0);
        let (mut to_fetch, mut fetched, mut any_off) = (self.spans.iter(), 0, false);
        for &(start, end, is_off) in &self.spans {
            while fetched < LOOK_AHEAD + (end - start)
                && let Some(&(start, end, _)) = to_fetch.next()
            {
                prefetch_all(&words[start..end]);
                fetched += end - start;
            }
            fetched -= end - start;

            let (masks, list) = words[start + 1..end].split_at((words[start] >> 2) as usize * size_of::<Record>() / 4);
            let flip = if is_off { per_side } else { 0 };
            any_off |= is_off;
            all = all.or(tallies.add::<L, 1>(masks.as_chunks().0, is_off, charges));
            match words[start] & 3 {
                NIBBLES => all = all.or(tallies.add::<L, 4>(list.as_chunks().0, is_off, charges)),
                OCTETS => {
                    for [block, unit, bytes @ ..] in list.as_chunks().0 as &[Octets] {
                        let levels: &[[u8; LANES]; 2] = cast_ref(bytes);
                        for (block, levels) in charges[*block as usize ^ flip..][..2].iter_mut().zip(levels) {
                            let sum = L::load(block).add(L::widen_bytes(levels).mul(L::splat(*unit as i32)));
                            (*block, all) = (sum.store(), all.or(sum));
                        }
                    }
                }
                _ => {
                    for &[lane, charge] in list.as_chunks().0 as &[Single] {
                        let place = lane as usize ^ (flip * LANES);
                        let lane = &mut charges[place / LANES].0[place % LANES];
                        *lane = (*lane as u32).saturating_add(charge) as i32;
                        all_singles |= *lane;
                    }
                }
            }
        }
        all = all.or(tallies.empty_all(charges));
        (0..2).for_each(|side| incoming.is_used[side] |= self.sides[side] | any_off);
        all.signs() == 0 && all_singles >= 0
    }
}
