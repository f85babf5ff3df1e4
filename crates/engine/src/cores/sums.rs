//! The synapses of a regular period: each event's rows, added up straight from the list of events.
//!
//! Masks and nibbles go through [`super::tallies`], and the other [`super::records`] straight to the DPIs.

use bytemuck::{cast_ref, cast_slice_mut};
use spikewright_chip::{Address, Image, Polarity, Spike};

use super::Slots;
use super::blocks::Incoming;
use super::records::{Builder, Octets, Records, Single};
use super::table::Table;
use super::tallies::{Bundle, Record};
use crate::copies::{Copies, Work};
use crate::simd::{LANES, Lanes, Vector, prefetch_at};

pub(super) struct Sums {
    masks: Table<Record>,
    nibbles: Table<Bundle>,
    octets: Table<Octets>,
    singles: Table<Single>,
    /// The sides that events of polarity `On` reach.
    sides: [bool; 2],
    /// A bit for each source. `None` if most have records.
    has_records: Option<Vec<u64>>,
    /// Room for [`Table::flat`].
    places: Vec<u32>,
}

impl Sums {
    /// The synapses onto `slots`, from the sources that are `wanted`.
    pub fn new(
        (image, copies): (&Image, &Copies),
        (slots, incoming): (&Slots, &mut Incoming),
        wanted: impl Fn(Address) -> bool,
    ) -> Self {
        let (mut builder, sources) = (Builder::new(incoming), image.routes.ends.len());
        let mut has_records = vec![0_u64; sources.div_ceil(64)];
        for source in (0..sources as u32).map(Address) {
            let is_ours = |work: &&Work| slots.cores.contains(&work.core.index()) && wanted(source);
            for work in copies.of(image, source).iter().filter(is_ours) {
                let core = &image.cores[work.core.index()];
                has_records[source.index() / 64] |= u64::from(work.synapses > 0) << (source.index() % 64);
                core.rows[work.rows()].iter().for_each(|row| builder.add_row(row, core, slots.first(work.core)));
            }
            builder.end_source();
        }
        let Records { masks, nibbles, octets, singles, sides } = builder.finish(&mut incoming.tallies);
        let (masks, nibbles, octets, singles) = (masks.into(), nibbles.into(), octets.into(), singles.into());
        let with_records: usize = has_records.iter().map(|word| word.count_ones() as usize).sum();
        let has_records = (4 * with_records < 3 * sources).then_some(has_records);
        Self { masks, nibbles, octets, singles, sides, has_records, places: Vec::new() }
    }

    /// Replaces `ours` by `events`, less most of those that have no records here.
    pub fn choose(&self, events: &[Spike], ours: &mut Vec<Spike>) {
        events.clone_into(ours);
        if let Some(has_records) = &self.has_records {
            let (places, mut count) = (&mut ours[..], 0);
            for event in events {
                places[count] = *event;
                count += (has_records[event.source.index() / 64] >> (event.source.index() % 64) & 1) as usize;
            }
            ours.truncate(count);
        }
    }

    /// Adds a whole pulse of every row of `events` to `incoming`, which is zero.
    /// False if a sum grew too large, which leaves `incoming` wrong.
    #[inline(always)]
    pub fn add<L: Lanes>(&mut self, events: &[Spike], incoming: &mut Incoming) -> bool {
        let any_off = events.iter().any(|event| event.polarity == Polarity::Off);
        for starts in [&self.masks.starts, &self.nibbles.starts, &self.octets.starts, &self.singles.starts] {
            if !starts.is_empty() {
                events.iter().for_each(|event| prefetch_at(starts, event.source.index()));
            }
        }
        // The tallies keep what the last round leaves in them, and take it for `On`.
        for &polarity in &[Polarity::Off, Polarity::On][usize::from(!any_off)..] {
            if !self.add_round::<L>(events, polarity, incoming) {
                return false;
            }
        }
        (0..2).for_each(|side| incoming.is_used[side] |= self.sides[side] | any_off);
        true
    }

    #[inline(always)]
    fn add_round<L: Lanes>(&mut self, events: &[Spike], polarity: Polarity, incoming: &mut Incoming) -> bool {
        let is_off = polarity == Polarity::Off;
        let flip = if is_off { incoming.per_side() } else { 0 };
        let Incoming { charges, tallies, charge_bits, .. } = incoming;
        // Every sum that is written. No term is above `2^31`, so a sign bit shows before one can wrap.
        let (mut all, mut all_singles) = (L::splat(0), 0);
        if self.masks.find(events, polarity) {
            tallies.is_empty = false;
            all = all.or(self.masks.add(tallies, is_off, charges));
        }
        if !self.nibbles.starts.is_empty() {
            tallies.is_empty = false;
            all = all.or(tallies.add::<L, 4, _>(
                self.nibbles.flat::<L>((events, polarity), &mut self.places),
                is_off,
                charges,
            ));
        }
        if self.octets.find(events, polarity) {
            for list in self.octets.lists() {
                all = all.or(add_octets(list, flip, charges));
            }
        }
        if self.singles.find(events, polarity) {
            for list in self.singles.lists() {
                all_singles |= add_singles(list, flip * LANES, cast_slice_mut(charges));
            }
        }
        all = all.or(tallies.finish(is_off, charges));
        *charge_bits |= all.store().0.into_iter().fold(all_singles, |bits, lane| bits | lane as u32);
        *charge_bits >> 31 == 0
    }
}

/// Gives the bits of all sums. `flip` leads from a place to that on the other side, or is zero.
#[inline(always)]
fn add_octets<L: Lanes>(list: &[Octets], flip: usize, charges: &mut [Vector]) -> L {
    let mut all = L::splat(0);
    for [block, unit, bytes @ ..] in list {
        let levels: &[[u8; LANES]; 2] = cast_ref(bytes);
        for (block, levels) in charges[*block as usize ^ flip..][..2].iter_mut().zip(levels) {
            let sum = L::load(block).add(L::widen_bytes(levels).mul(L::splat(*unit as i32)));
            (*block, all) = (sum.store(), all.or(sum));
        }
    }
    all
}

/// Likewise. It needs no vectors, and on its own it keeps its values in registers.
#[inline(never)]
fn add_singles(list: &[Single], flip: usize, charges: &mut [u32]) -> u32 {
    list.iter().fold(0, |all, &[lane, charge]| {
        let sum = &mut charges[lane as usize ^ flip];
        *sum = sum.wrapping_add(charge);
        all | *sum
    })
}
