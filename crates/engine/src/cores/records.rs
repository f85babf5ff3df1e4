//! Lays each source's synapses out for [`super::sums`], whichever cores they are in.
//!
//! A source has masks, for long rows of one weight, and one list of equal records for the rest. So an
//! event reads memory in one sweep, and its loops don't depend on the length of any row.

use spikewright_chip::{CoreImage, Polarity, Row, dac};

use super::blocks::Incoming;
use super::tallies::{Bits, Outlet, PAGE, Tallies};
use crate::simd::LANES;

/// Neurons in a record of levels.
const CHUNK: usize = 2 * LANES;
/// The fewest synapses that are worth a mask, and the shortest mean row that repays emptying tallies on every tick.
const LEAST_MASKED: usize = 12;
const LEAST_MEAN_ROW: usize = 24;
/// A record of levels takes about as long as this many single synapses.
const COST_OF_LEVELS: usize = 3;

/// A tally, and the [`Bits`] that it is to count.
pub(super) type Mask = [u32; 1 + size_of::<Bits>() / 4];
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

/// Whether a core's rows may be masks.
fn has_tallies(core: &CoreImage) -> bool {
    core.targets.len() >= LEAST_MEAN_ROW * core.rows.len()
}

/// Synapses with one charge per level, onto two neighbouring blocks.
struct Patch {
    block: usize,
    unit: u64,
    levels: [u16; CHUNK],
}

pub(super) struct Builder<'a> {
    pub words: Vec<u32>,
    pub tallies: Tallies,
    /// The sides that events of polarity `On` reach.
    pub sides: [bool; 2],
    incoming: &'a Incoming,
    /// The current source's.
    masks: Vec<Mask>,
    patches: Vec<Patch>,
}

impl<'a> Builder<'a> {
    pub fn new(incoming: &'a Incoming) -> Self {
        let (words, tallies, masks, patches) = Default::default();
        Self { words, tallies, sides: [false; 2], incoming, masks, patches }
    }

    /// `first_slot` is the core's first in its group.
    pub fn add_row(&mut self, row: &Row, core: &CoreImage, first_slot: usize) {
        let bank = &core.banks[usize::from(row.bank)];
        let (targets, weights) = (&core.targets[row.synapses()], &core.weights[row.synapses()]);
        let (transfer, unit) = (core.transfer(row.bank), dac::charge(bank, bank.pulse_cycles.into()));
        let is_masked = has_tallies(core) && weights.iter().fold(true, |equal, &weight| equal & (weight == weights[0]));
        // A masked page leaves its weights unread, which does no harm because they are all equal.
        let mut weights =
            weights.iter().map(|&weight| (dac::steer(weight, Polarity::On), dac::level(transfer, weight)));
        // By side, the patch that may take the next synapse.
        let mut open = [usize::MAX; 2];
        for page in targets.chunk_by(|a, b| usize::from(a ^ b) < PAGE) {
            if is_masked
                && page.len() >= LEAST_MASKED
                && let Some((side, level)) = weights.clone().next()
                && let Ok(charge @ 1..) = i32::try_from(u64::from(level).saturating_mul(unit))
            {
                let first = usize::from(page[0]) / PAGE * PAGE;
                let blocks = (core.neurons.len() - first).min(PAGE).div_ceil(LANES);
                let block = self.incoming.place(first_slot + first, side) / LANES;
                self.add_mask(page, Outlet { block, blocks, charge });
                self.sides[side] = true;
                continue;
            }
            for (&to, (side, level)) in page.iter().zip(&mut weights).filter(|(_, (_, level))| *level > 0) {
                let lane = self.incoming.place(first_slot + usize::from(to), side);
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

    fn add_mask(&mut self, neurons: &[u16], outlet: Outlet) {
        let mut mask = [self.tallies.of(outlet) as u32; _];
        mask[1..].copy_from_slice(&bytemuck::cast::<Bits, [u32; 8]>(Tallies::bits(neurons)));
        self.masks.push(mask);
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
