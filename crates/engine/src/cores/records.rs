//! Lays each source's synapses out for [`super::sums`], whichever cores they are in.
//!
//! A source has masks, for long rows of one weight, and one list of equal records for the rest. So an
//! event reads memory in one sweep, and its loops don't depend on the length of any row.

use std::collections::BTreeMap;

use spikewright_chip::{CoreImage, Polarity, Row, dac};

use super::blocks::Incoming;
use crate::simd::LANES;

/// Neurons in a tally, and in a record of levels.
pub(super) const CHUNK: usize = 2 * LANES;
/// Chunks that a mask covers.
pub(super) const PAGE: usize = 8;
/// The fewest synapses that are worth a mask, and the shortest mean row that repays emptying tallies on every tick.
const LEAST_MASKED: usize = 12;
const LEAST_MEAN_ROW: usize = 24;
/// A record of levels takes about as long as this many single synapses.
const COST_OF_LEVELS: usize = 3;

/// The first of eight tallies, a level, and a bit for each of their neurons.
pub(super) type Mask = [u32; 2 + PAGE];
/// The first of two blocks of [`Incoming`], a charge per level, and a byte for each lane: the first block's level
/// in its low half, and the second's in its high half.
pub(super) type Nibbles = [u32; 2 + CHUNK / 8];
/// The same with a byte for each level.
pub(super) type Octets = [u32; 2 + CHUNK / 4];
/// A lane of [`Incoming`], and a charge.
pub(super) type Single = [u32; 2];

/// A source's words begin with one that has its list's form in the lowest two bits, and above them its number of masks.
pub(super) const NIBBLES: u32 = 0;
pub(super) const OCTETS: u32 = 1;
pub(super) const SINGLES: u32 = 2;

/// Half a tally that some mask adds to.
pub(super) struct Outlet {
    /// Counted in halves.
    pub tally: u32,
    /// Its block of [`Incoming`].
    pub incoming: u32,
    /// A whole pulse's charge per level.
    pub unit: i32,
    /// The greatest sum that has not saturated, and whose charge fits 31 bits.
    pub limit: i32,
}

/// Where one core's sums go.
pub(super) struct Target<'a> {
    pub core: &'a CoreImage,
    /// Its first slot in the group, and its first tally.
    pub first_slot: usize,
    pub first_tally: usize,
}

/// Whether a core's rows may be masks.
fn has_tallies(core: &CoreImage) -> bool {
    core.targets.len() >= LEAST_MEAN_ROW * core.rows.len()
}

/// The tallies of one of a core's banks, on one side.
pub(super) fn tallies_per_bank(core: &CoreImage) -> usize {
    if has_tallies(core) { core.neurons.len().div_ceil(CHUNK).next_multiple_of(PAGE) } else { 0 }
}

/// Synapses with one charge per level, onto two neighbouring blocks.
struct Patch {
    block: usize,
    unit: u64,
    levels: [u16; CHUNK],
}

pub(super) struct Builder<'a> {
    pub words: Vec<u32>,
    pub outlets: BTreeMap<usize, Outlet>,
    /// The sides that events of polarity `On` reach.
    pub sides: [bool; 2],
    incoming: &'a Incoming,
    /// By side, whether each tally has its outlets.
    has_outlets: [Vec<bool>; 2],
    /// The current source's.
    masks: Vec<Mask>,
    patches: Vec<Patch>,
}

impl<'a> Builder<'a> {
    pub fn new(incoming: &'a Incoming, tallies_per_side: usize) -> Self {
        let (words, outlets, masks, patches) = Default::default();
        let has_outlets = [(); 2].map(|()| vec![false; tallies_per_side]);
        Self { words, outlets, sides: [false; 2], incoming, has_outlets, masks, patches }
    }

    pub fn add_row(&mut self, row: &Row, target: &Target) {
        let (core, bank) = (target.core, &target.core.banks[usize::from(row.bank)]);
        let (targets, weights) = (&core.targets[row.synapses()], &core.weights[row.synapses()]);
        let (transfer, unit) = (core.transfer(row.bank), dac::charge(bank, bank.pulse_cycles.into()));
        let is_masked = has_tallies(core) && weights.iter().fold(true, |equal, &weight| equal & (weight == weights[0]));
        let mut weights =
            weights.iter().map(|&weight| (dac::steer(weight, Polarity::On), dac::level(transfer, weight)));
        // By side, the patch that may take the next synapse.
        let mut open = [usize::MAX; 2];
        for page in targets.chunk_by(|a, b| usize::from(a ^ b) < PAGE * CHUNK) {
            if is_masked && page.len() >= LEAST_MASKED {
                let tally = target.first_tally + usize::from(row.bank) * tallies_per_bank(core);
                weights
                    .nth(page.len() - 1)
                    .into_iter()
                    .for_each(|weight| self.add_mask(page, weight, (tally, unit), target));
                continue;
            }
            for (&to, (side, level)) in page.iter().zip(&mut weights).filter(|(_, (_, level))| *level > 0) {
                let lane = self.incoming.place(target.first_slot + usize::from(to), side);
                if self.patches.get(open[side]).is_none_or(|patch| lane >= patch.block * LANES + CHUNK) {
                    open[side] = self.patches.len();
                    self.patches.push(Patch { block: lane / LANES, unit, levels: [0; _] });
                }
                let patch = &mut self.patches[open[side]];
                patch.levels[lane - patch.block * LANES] = level;
                self.sides[side] = true;
            }
        }
    }

    /// `tally` is the bank's first on each side.
    fn add_mask(&mut self, neurons: &[u16], (side, level): (usize, u16), (tally, unit): (usize, u64), target: &Target) {
        let (first, on_side) = (usize::from(neurons[0]) / CHUNK / PAGE * PAGE, side * self.has_outlets[0].len());
        let mut mask = [0; 2 + PAGE];
        (mask[0], mask[1]) = ((on_side + tally + first) as u32, level.into());
        neurons.iter().for_each(|&to| mask[2 + usize::from(to) / CHUNK % PAGE] |= 1 << (usize::from(to) % CHUNK));
        self.masks.push(mask);
        self.sides[side] = true;

        for chunk in (first..first + PAGE).filter(|chunk| mask[2 + chunk - first] != 0) {
            if std::mem::replace(&mut self.has_outlets[side][tally + chunk], true) {
                continue;
            }
            let limit = (i32::MAX as u64 / unit.max(1)).min(u64::from(u16::MAX - 1)) as i32;
            for block in (2 * chunk..2 * chunk + 2).filter(|block| block * LANES < target.core.neurons.len()) {
                let incoming = (self.incoming.place(target.first_slot, side) / LANES + block) as u32;
                let half = 2 * (on_side + tally) + block;
                self.outlets.insert(half, Outlet { tally: half as u32, incoming, unit: unit as i32, limit });
            }
        }
    }

    /// Appends the words of the source whose rows have been added, in the form that is quickest to sum.
    pub fn end_source(&mut self) {
        if self.masks.is_empty() && self.patches.is_empty() {
            return;
        }
        let (mut synapses, mut records, mut fits) = (0, [0; 2], true);
        for patch in &self.patches {
            let most = patch.levels.into_iter().fold(0, u16::max);
            synapses += patch.levels.iter().filter(|&&level| level > 0).count();
            records = [records[0] + digits(most, 4) as usize, records[1] + digits(most, 8) as usize];
            fits &= u64::from(most) * patch.unit <= i32::MAX as u64;
        }
        let form = match records {
            [_, octets] if !fits || synapses < COST_OF_LEVELS * octets => SINGLES,
            [nibbles, octets] if 2 * nibbles > 3 * octets => OCTETS,
            _ => NIBBLES,
        };
        self.words.push((self.masks.len() as u32) << 2 | form);
        self.words.extend(self.masks.drain(..).flatten());
        self.patches.drain(..).for_each(|patch| patch.write(form, &mut self.words));
    }
}

/// The digits of `level` in base `2^bits`.
fn digits(level: u16, bits: u32) -> u32 {
    (u16::BITS - level.leading_zeros()).div_ceil(bits)
}

impl Patch {
    /// Levels that are too high for the form take a record for each digit.
    fn write(&self, form: u32, words: &mut Vec<u32>) {
        if form == SINGLES {
            for (lane, &level) in (self.block * LANES..).zip(&self.levels).filter(|(_, level)| **level > 0) {
                words.extend([lane as u32, (u64::from(level) * self.unit).try_into().unwrap_or(u32::MAX)]);
            }
            return;
        }
        let bits = if form == NIBBLES { 4 } else { 8 };
        for shift in (0..digits(self.levels.into_iter().fold(0, u16::max), bits)).map(|digit| digit * bits) {
            let mut bytes = self.levels.map(|level| (level >> shift) as u8);
            if form == NIBBLES {
                (0..LANES).for_each(|lane| bytes[lane] = bytes[lane] & 0xF | bytes[LANES + lane] << 4);
            }
            words.extend([self.block as u32, (self.unit << shift) as u32]);
            words.extend(bytes.as_chunks().0[..bits as usize].iter().map(|&four| u32::from_ne_bytes(four)));
        }
    }
}
