//! Adds up the records of a period's whole events.
//!
//! Masks and nibbles go through the tallies, and the other [`super::records`] straight to the lanes of incoming charge.

use bytemuck::cast_ref;
use spikewright_chip::{Address, Image, Polarity, Spike};

use super::record_table::RecordTable;
use super::records::{Builder, ByteRecord, Records, Single};
use crate::copies::Copies;
use crate::cores::incoming::Incoming;
use crate::cores::slots::Slots;
use crate::cores::tallies::{NibbleRecords, Record};
use crate::plan::ALWAYS_TIMED;
use crate::simd::{Isa, Kernel, LANES, Lanes, Vector, prefetch_at, read_ahead};

#[derive(Clone)]
pub(in crate::cores) struct Sums {
    masks: RecordTable<Record>,
    nibbles: RecordTable<NibbleRecords>,
    bytes: RecordTable<ByteRecord>,
    singles: RecordTable<Single>,
    /// The sides that events of polarity `On` reach.
    sides: [bool; 2],
    /// A bit for each source. It is set if the source is short and has a row here. `None` if most are so.
    has_rows: Option<Vec<u64>>,
    /// Room for [`RecordTable::flat`].
    places: Vec<u32>,
}

impl Sums {
    /// The fixed synapses onto `slots`, from the sources that `widths` shows to be short.
    pub fn new(image: &Image, copies: &Copies, widths: &[u32], slots: &Slots, incoming: &mut Incoming) -> Self {
        let (mut builder, sources) = (Builder::default(), image.routes.ends.len());
        let mut has_rows = vec![0_u64; sources.div_ceil(64)];
        for (source, &width) in (0..).map(Address).zip(widths) {
            for copy in copies.of(image, source).iter().filter(|copy| slots.has(copy.core) && width != ALWAYS_TIMED) {
                let core = &image.cores[copy.core.index()];
                has_rows[source.index() / 64] |= u64::from(copy.synapses > 0) << (source.index() % 64);
                for row in &core.rows[copy.rows()] {
                    let bank = &core.banks[usize::from(row.bank)];
                    if !bank.plastic {
                        builder.add_row(row, core, slots.first_charged_block(slots.place(copy.core), bank) * LANES);
                    }
                }
            }
            builder.end_source();
        }
        let Records { masks, nibbles, bytes, singles, sides } = builder.finish(&mut incoming.tallies);
        let (masks, nibbles, bytes, singles) = (masks.into(), nibbles.into(), bytes.into(), singles.into());
        let with_rows: usize = has_rows.iter().map(|word| word.count_ones() as usize).sum();
        let has_rows = (4 * with_rows < 3 * sources).then_some(has_rows);
        Self { masks, nibbles, bytes, singles, sides, has_rows, places: Vec::new() }
    }

    /// Replaces `ours` by `events`, less most of those that have no row here.
    pub fn choose(&self, events: &[Spike], ours: &mut Vec<Spike>) {
        events.clone_into(ours);
        if let Some(has_rows) = &self.has_rows {
            let (places, mut count) = (&mut ours[..], 0);
            for event in events {
                places[count] = *event;
                count += (has_rows[event.source.index() / 64] >> (event.source.index() % 64) & 1) as usize;
            }
            ours.truncate(count);
        }
    }

    /// Adds a whole pulse of every row of `events` to `incoming`, which is zero.
    /// False if a sum grew too large, which leaves `incoming` wrong.
    pub fn add(&mut self, isa: Isa, events: &[Spike], incoming: &mut Incoming) -> bool {
        isa.run(Add { sums: self, events }, incoming);
        incoming.charge_bits >> 31 == 0
    }

    /// Turns all tallies into charge. False if a sum grew too large, which leaves `incoming` wrong.
    pub fn empty_tallies(isa: Isa, incoming: &mut Incoming) -> bool {
        isa.run(EmptyTallies, incoming);
        incoming.charge_bits >> 31 == 0
    }

    #[inline(always)]
    fn add_in_lanes<L: Lanes>(&mut self, events: &[Spike], incoming: &mut Incoming) {
        let any_off = events.iter().any(|event| event.polarity == Polarity::Off);
        for starts in [&self.masks.starts, &self.nibbles.starts, &self.bytes.starts, &self.singles.starts] {
            if !starts.is_empty() {
                events.iter().for_each(|event| prefetch_at(starts, event.source.index()));
            }
        }
        // The tallies keep what the last round leaves in them, and take it for `On`.
        for &polarity in &[Polarity::Off, Polarity::On][usize::from(!any_off)..] {
            self.add_round::<L>(events, polarity, incoming);
        }
        (0..2).for_each(|side| incoming.is_used[side] |= self.sides[side] | any_off);
    }

    #[inline(always)]
    fn add_round<L: Lanes>(&mut self, events: &[Spike], polarity: Polarity, incoming: &mut Incoming) {
        let is_off = polarity == Polarity::Off;
        let flip = usize::from(is_off);
        let Incoming { charges, tallies, charge_bits, .. } = incoming;
        // The bits of every sum that is written. No term is above `2^31`, so a sign bit shows before one can wrap.
        let (mut all, mut all_singles) = (L::splat(0), 0);
        if self.masks.find(events, polarity) {
            tallies.is_empty = false;
            all = all.or(self.masks.add(tallies, is_off, charges));
        }
        if !self.nibbles.starts.is_empty() {
            tallies.is_empty = false;
            all = all.or(tallies.add::<L, 4, _>(
                self.nibbles.flat::<L>(events, polarity, &mut self.places),
                is_off,
                charges,
            ));
        }
        if self.bytes.find(events, polarity) {
            for list in self.bytes.lists() {
                all = all.or(add_bytes(list, flip, charges));
            }
        }
        if self.singles.find(events, polarity) {
            for list in self.singles.lists() {
                all_singles |= add_singles(list, flip * LANES, Vector::flatten_mut(charges));
            }
        }
        all = all.or(tallies.spill_many(is_off, is_off, charges));
        *charge_bits |= all.store().0.into_iter().fold(all_singles, |bits, lane| bits | lane as u32);
    }
}

struct Add<'a> {
    sums: &'a mut Sums,
    events: &'a [Spike],
}

impl Kernel for Add<'_> {
    type Subject = Incoming;

    #[inline(always)]
    fn run<L: Lanes>(self, incoming: &mut Incoming) {
        self.sums.add_in_lanes::<L>(self.events, incoming);
    }
}

struct EmptyTallies;

impl Kernel for EmptyTallies {
    type Subject = Incoming;

    #[inline(always)]
    fn run<L: Lanes>(self, Incoming { charges, tallies, charge_bits, .. }: &mut Incoming) {
        let bits: L = tallies.spill_many(true, false, charges);
        *charge_bits |= bits.store().0.into_iter().fold(0, |bits, lane| bits | lane as u32);
        tallies.is_empty = true;
    }
}

/// Adds a list of bytes, and gives the bits of all sums. `flip` leads from a place to that on the other side, or is zero.
#[inline(always)]
fn add_bytes<L: Lanes>(list: &[ByteRecord], flip: usize, charges: &mut [Vector]) -> L {
    let mut all = L::splat(0);
    for [block, unit, bytes @ ..] in list {
        let levels: &[[u8; LANES]; 2] = cast_ref(bytes);
        for (block, levels) in charges[*block as usize ^ flip..][..3].iter_mut().step_by(2).zip(levels) {
            let sum = L::load(block).add(L::widen_bytes(levels).mul(L::splat(*unit as i32)));
            (*block, all) = (sum.store(), all.or(sum));
        }
    }
    all
}

/// Adds a list of singles, and gives the bits of all sums. Out of line, the loop keeps its values in registers.
#[inline(never)]
fn add_singles(list: &[Single], flip: usize, charges: &mut [u32]) -> u32 {
    let mut all = 0;
    let mut add = |single: u64| {
        let [lane, charge]: Single = bytemuck::cast(single);
        let sum = &mut charges[lane as usize ^ flip];
        *sum = sum.wrapping_add(charge);
        all |= *sum;
    };
    let (fours, rest) = list.as_chunks::<4>();
    fours.iter().for_each(|&four| read_ahead::<4>(bytemuck::cast(four)).into_iter().for_each(&mut add));
    rest.iter().for_each(|&single| add(bytemuck::cast(single)));
    all
}
