//! The synapses of a regular period: each event's rows, added up straight from the list of events.
//!
//! Masks and nibbles go through [`super::tallies`], and the other [`super::records`] straight to the DPIs.

use std::ops::Range;

use bytemuck::cast_ref;
use spikewright_chip::{Address, Image, Polarity, Spike};

use super::Slots;
use super::blocks::Incoming;
use super::records::{Builder, NIBBLES, OCTETS, Octets, Records, Single};
use super::tallies::Record;
use crate::copies::{Copies, Work};
use crate::huge::Huge;
use crate::simd::{LANES, Lanes, prefetch_all, prefetch_at};

/// About how many words ahead the records are fetched.
const LOOK_AHEAD: usize = 768;

pub(super) struct Sums {
    /// Where each source's words begin, and where the last one's end.
    starts: Vec<usize>,
    words: Huge<u32>,
    /// The sides that events of polarity `On` reach.
    sides: [bool; 2],
    /// How many events [`LOOK_AHEAD`] comes to.
    ahead: usize,
    /// The words of each event that is being added.
    spans: Vec<Range<usize>>,
}

impl Sums {
    /// The synapses onto `slots`, from the sources that are `wanted`.
    pub fn new(
        (image, copies): (&Image, &Copies),
        (slots, incoming): (&Slots, &mut Incoming),
        wanted: impl Fn(Address) -> bool,
    ) -> Self {
        let mut builder = Builder::new(incoming);
        for source in (0..image.routes.ends.len() as u32).map(Address) {
            let is_ours = |work: &&Work| slots.cores.contains(&work.core.index()) && wanted(source);
            for work in copies.of(image, source).iter().filter(is_ours) {
                let core = &image.cores[work.core.index()];
                core.rows[work.rows()].iter().for_each(|row| builder.add_row(row, core, slots.first(work.core)));
            }
            builder.end_source();
        }
        let Records { starts, words, sides } = builder.finish(&mut incoming.tallies);
        let sources = starts.windows(2).filter(|span| span[0] < span[1]).count();
        let ahead = (LOOK_AHEAD * sources).div_ceil(words.len().max(1));
        Self { starts, words: words.into(), sides, ahead, spans: Vec::new() }
    }

    /// Adds a whole pulse of every row of `events` to `incoming`, which is zero.
    /// False if a sum grew too large, which leaves `incoming` wrong.
    #[inline(always)]
    pub fn add<L: Lanes>(&mut self, events: &[Spike], incoming: &mut Incoming) -> bool {
        let mut any_off = false;
        for event in events {
            prefetch_at(&self.starts, event.source.index());
            any_off |= event.polarity == Polarity::Off;
        }
        // The tallies keep what the last round leaves in them, and take it for `On`.
        for &polarity in &[Polarity::Off, Polarity::On][usize::from(!any_off)..] {
            self.spans.resize(events.len(), 0..0);
            let (starts, spans, mut count) = (&self.starts[..], &mut self.spans[..], 0);
            for event in events {
                let span = starts[event.source.index()]..starts[event.source.index() + 1];
                let is_wanted = !span.is_empty() & (event.polarity == polarity);
                (spans[count], count) = (span, count + usize::from(is_wanted));
            }
            self.spans.truncate(count);
            if !self.add_spans::<L>(polarity == Polarity::Off, incoming) {
                return false;
            }
        }
        (0..2).for_each(|side| incoming.is_used[side] |= self.sides[side] | any_off);
        true
    }

    #[inline(always)]
    fn add_spans<L: Lanes>(&self, is_off: bool, incoming: &mut Incoming) -> bool {
        let (words, flip) = (&*self.words, if is_off { incoming.per_side() } else { 0 });
        let (charges, tallies) = (&mut incoming.charges[..], &mut incoming.tallies);
        tallies.is_empty &= self.spans.is_empty();
        // Every sum that is written. No term of a vector has 32 bits, so a sign bit shows before one can wrap.
        let (mut all, mut all_singles) = (L::splat(0), 0);
        let (first, later) = self.spans.split_at(self.ahead.min(self.spans.len()));
        first.iter().for_each(|span| prefetch_all(&words[span.clone()]));
        let (mut later, mut forms) = (later.iter(), NIBBLES);
        for span in &self.spans {
            if let Some(span) = later.next() {
                prefetch_all(&words[span.clone()]);
            }
            let [head, words @ ..] = &words[span.clone()] else { continue };
            let (masks, list) = words.split_at((head >> 2) as usize * size_of::<Record>() / 4);
            all = all.or(tallies.add::<L, 1>(masks.as_chunks().0, is_off, charges));
            forms |= head & 3;
            match head & 3 {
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
        all = all.or(tallies.finish(is_off, charges));
        incoming.has_charges |= forms != NIBBLES || !all.is_zero();
        all.signs() == 0 && all_singles >= 0
    }
}
