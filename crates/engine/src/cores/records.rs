//! Lays each source's synapses out for [`super::sums`], whichever cores they are in.
//!
//! A source has masks, for long rows of one weight, and one list of equal records for the rest. So an
//! event reads memory in one sweep, and its loops don't depend on the length of any row.

use spikewright_chip::{CoreImage, Polarity, Row, dac};

use super::blocks::Incoming;
use super::tallies::{PAGE, PLANE, Record, Tallies};
use crate::simd::LANES;

/// The fewest synapses that are worth a mask, and the shortest mean row of a core that has any.
const LEAST_MASKED: usize = 12;
const LEAST_MEAN_ROW: usize = 24;
/// About how many single synapses take as long as a record of nibbles, and as one of octets.
const COST_OF_NIBBLES: usize = 3;
const COST_OF_OCTETS: usize = 4;

/// The first of two blocks of [`Incoming`], a charge per level, and a byte for each of their levels.
pub(super) type Octets = [u32; 2 + PLANE / 4];
/// A lane of [`Incoming`], and a charge.
pub(super) type Single = [u32; 2];

/// A source's words begin with one that has its list's form in the lowest two bits, and above them its number of masks.
/// Masks and nibbles are [`Record`]s.
pub(super) const NIBBLES: u32 = 0;
pub(super) const OCTETS: u32 = 1;
pub(super) const SINGLES: u32 = 2;

/// Synapses with one charge per level, onto two neighbouring planes of the page that starts at block `first`.
struct Patch {
    first: usize,
    plane: usize,
    unit: u64,
    levels: [u16; 2 * PLANE],
}

pub(super) struct Builder<'a> {
    pub words: Vec<u32>,
    pub tallies: Tallies,
    /// The sides that events of polarity `On` reach.
    pub sides: [bool; 2],
    incoming: &'a Incoming,
    /// The current source's.
    masks: Vec<Record>,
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
        let is_masked = core.targets.len() >= LEAST_MEAN_ROW * core.rows.len()
            && weights.iter().fold(true, |equal, &weight| equal & (weight == weights[0]));
        // A masked page leaves its weights unread, which does no harm because they are all equal.
        let mut weights =
            weights.iter().map(|&weight| (dac::steer(weight, Polarity::On), dac::level(transfer, weight)));
        for page in targets.chunk_by(|a, b| usize::from(a ^ b) < PAGE).filter(|_| unit > 0) {
            let first = |side| self.incoming.place(first_slot + usize::from(page[0]) / PAGE * PAGE, side) / LANES;
            let lanes = page.iter().map(|&to| usize::from(to) % PAGE);
            if is_masked
                && page.len() >= LEAST_MASKED
                && let Some((side, level)) = weights.clone().next()
                && let Ok(charge @ 1..) = i32::try_from(u64::from(level).saturating_mul(unit))
            {
                let mut levels = [0; PAGE];
                lanes.for_each(|lane| levels[lane] = 1);
                self.masks.push(self.tallies.record((first(side), charge), 0, &levels));
                self.sides[side] = true;
                continue;
            }
            // By side, the patch that may take the next synapse.
            let mut open = [usize::MAX; 2];
            for (lane, (side, level)) in lanes.zip(&mut weights).filter(|(_, (_, level))| *level > 0) {
                let plane = lane / (2 * PLANE) * 2;
                if self.patches.get(open[side]).is_none_or(|patch| patch.plane != plane) {
                    open[side] = self.patches.len();
                    self.patches.push(Patch { first: first(side), plane, unit, levels: [0; _] });
                }
                self.patches[open[side]].levels[lane % (2 * PLANE)] = level;
                self.sides[side] = true;
            }
        }
    }

    /// Appends the words of the source whose rows have been added, in the form that is quickest to sum.
    pub fn end_source(&mut self) {
        if self.masks.is_empty() && self.patches.is_empty() {
            return;
        }
        let (mut costs, mut fits) = ([(0, NIBBLES), (0, OCTETS), (0, SINGLES)], true);
        for Patch { levels, unit, .. } in &self.patches {
            costs[0].0 += COST_OF_NIBBLES * digits(levels, 4).count();
            costs[1].0 += COST_OF_OCTETS * levels.chunks(PLANE).flat_map(|plane| digits(plane, 8)).count();
            costs[2].0 += levels.iter().filter(|&&level| level > 0).count();
            fits &= u64::from(levels.iter().copied().fold(0, u16::max)) * unit <= i32::MAX as u64;
        }
        let form = costs.into_iter().min().filter(|_| fits).map_or(SINGLES, |(_, form)| form);
        self.words.push((self.masks.len() as u32) << 2 | form);
        self.words.extend(self.masks.drain(..).flatten());
        self.patches.drain(..).for_each(|patch| patch.write(form, &mut self.words, &mut self.tallies));
    }
}

/// The shift to each digit in base `2^bits` that is not zero in all of `levels`.
fn digits(levels: &[u16], bits: usize) -> impl Iterator<Item = u32> + use<> {
    let any = levels.iter().fold(0, |any, level| any | level);
    (0..u16::BITS).step_by(bits).filter(move |shift| (any >> shift) % (1 << bits) > 0)
}

impl Patch {
    /// Levels that are too high for the form take a record for each digit.
    fn write(&self, form: u32, words: &mut Vec<u32>, tallies: &mut Tallies) {
        let block = self.first + self.plane * PLANE / LANES;
        match form {
            NIBBLES => words.extend(digits(&self.levels, 4).flat_map(|shift| {
                let levels = self.levels.map(|level| (level >> shift) as u8 & 0xF);
                tallies.record((self.first, (self.unit << shift) as i32), self.plane, &levels)
            })),
            OCTETS => {
                for (block, levels) in (block..).step_by(2).zip(self.levels.as_chunks::<PLANE>().0) {
                    for shift in digits(levels, 8) {
                        words.extend([block as u32, (self.unit << shift) as u32]);
                        words.extend(bytemuck::cast::<_, [u32; PLANE / 4]>(levels.map(|level| (level >> shift) as u8)));
                    }
                }
            }
            _ => {
                for (lane, &level) in (block * LANES..).zip(&self.levels).filter(|(_, level)| **level > 0) {
                    words.extend([lane as u32, (u64::from(level) * self.unit).try_into().unwrap_or(u32::MAX)]);
                }
            }
        }
    }
}
