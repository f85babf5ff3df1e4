//! Lays each source's synapses out for [`super::sums`], whichever cores they are in.
//!
//! A source has masks, for long rows of one weight, and one list of equal records for the rest. So an
//! event reads memory in at most two sweeps, and its loops don't depend on the length of any row.

use spikewright_chip::{CoreImage, Polarity, Row, dac};

use super::tally_plan::{TallyPlan, Target};
use crate::cores::incoming::{lane_of, vector_of};
use crate::cores::tallies::{GREATEST_UNIT, NIBBLE_RECORDS, NibbleRecords, PAGE, PLANE, Record, Tallies};
use crate::simd::LANES;

/// The fewest synapses that are worth a mask, and the shortest mean row of a core that has any.
const LEAST_MASKED: usize = 12;
const LEAST_MEAN_ROW: usize = 24;
/// About how many single synapses take as long as a record of nibbles, and as one of bytes.
const COST_OF_NIBBLES: usize = 3;
const COST_OF_BYTES: usize = 4;
/// About how many take as long as the mispredicted end of a list of bytes or singles. Nibbles are added in one list for all events.
const COST_OF_A_LIST: usize = 16;

/// Levels of a byte each, for one side of two neighbouring blocks.
///
/// ```text
/// word 0       the first block's vector of incoming charge
/// word 1       the charge of a level of one
/// words 2..10  the 32 levels
/// ```
pub(super) type ByteRecord = [u32; 2 + PLANE / 4];
/// A lane of incoming charge, and the charge to add. A charge of `2^31` stands for any that is too large for the sums.
pub(super) type Single = [u32; 2];

/// The forms that a source's unmasked synapses can take. Nibbles are [`Record`]s, as masks are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Nibbles,
    Bytes,
    Singles,
}

/// Synapses of one target, onto two neighbouring planes.
struct Segment {
    target: Target,
    plane: usize,
    levels: [u16; 2 * PLANE],
}

/// All sources' records of one form.
#[derive(Default)]
pub(super) struct Lists<R> {
    /// Where each source's begin, and where the last one's end. Empty if there are none.
    pub starts: Vec<u32>,
    pub records: Vec<R>,
}

impl<R> Lists<R> {
    /// Ends the list of the last of `sources`.
    fn end(&mut self, sources: usize) {
        if !self.records.is_empty() {
            self.starts.resize(sources, 0);
            self.starts.push(self.records.len().try_into().expect("a group has under 2^32 records of a form"));
        }
    }
}

#[derive(Default)]
pub(super) struct Records {
    pub masks: Lists<Record>,
    pub nibbles: Lists<NibbleRecords>,
    pub bytes: Lists<ByteRecord>,
    pub singles: Lists<Single>,
    /// The sides that events of polarity `On` reach.
    pub sides: [bool; 2],
}

#[derive(Default)]
pub(super) struct Builder {
    records: Records,
    plan: TallyPlan,
    /// How many sources have ended.
    sources: usize,
    /// The current source's records, until it ends.
    masks: Vec<(Target, [u8; PAGE])>,
    segments: Vec<Segment>,
    nibbles: Vec<Record>,
}

impl Builder {
    /// Adds a row of the current source. `first_slot` is the first in the group that takes its bank's charge.
    pub fn add_row(&mut self, row: &Row, core: &CoreImage, first_slot: usize) {
        let bank = &core.banks[usize::from(row.bank)];
        let (targets, weights) = (&core.targets[row.synapses()], &core.weights[row.synapses()]);
        let (transfer, unit) = (core.transfer(row.bank), dac::charge(bank, bank.pulse_cycles.into()));
        let is_masked = core.targets.len() >= LEAST_MEAN_ROW * core.rows.len()
            && targets.len() >= LEAST_MASKED * core.neurons.len().div_ceil(PAGE)
            && core.gains.is_empty()
            && weights.iter().fold(true, |equal, &weight| equal & (weight == weights[0]));
        // A masked page leaves its weights unread, which does no harm because they are all equal.
        let mut weights = weights
            .iter()
            .zip(row.synapses())
            .map(|(&weight, synapse)| (dac::steer(weight, Polarity::On), core.level(synapse, weight, transfer)));
        let slot = |to: u16| first_slot + usize::from(to);
        for targets in targets.chunk_by(|&a, &b| slot(a) ^ slot(b) < PAGE).filter(|_| unit > 0) {
            let (page, lanes) = (slot(targets[0]) / PAGE, targets.iter().map(|&to| slot(to) % PAGE));
            if is_masked
                && let Some((side, level)) = weights.clone().next()
                && let unit @ 1..=GREATEST_UNIT = u64::from(level).saturating_mul(unit)
            {
                self.add_mask(Target { side, page, unit }, lanes);
                self.records.sides[side] = true;
                continue;
            }
            // By side, the segment that may take the next synapse.
            let mut open = [usize::MAX; 2];
            for (lane, (side, level)) in lanes.zip(&mut weights).filter(|(_, (_, level))| *level > 0) {
                if self.segments.get(open[side]).is_none_or(|segment| (lane / PLANE).wrapping_sub(segment.plane) > 1) {
                    open[side] = self.segments.len();
                    let plane = (lane / PLANE).min(PAGE / PLANE - 2);
                    self.segments.push(Segment { target: Target { side, page, unit }, plane, levels: [0; _] });
                }
                let segment = &mut self.segments[open[side]];
                segment.levels[lane - segment.plane * PLANE] = level;
                self.records.sides[side] = true;
            }
        }
    }

    /// Where two cores share a page, their rows can share a mask.
    fn add_mask(&mut self, target: Target, lanes: impl Iterator<Item = usize> + Clone) {
        let has_room =
            |(last, levels): &(Target, [u8; PAGE])| *last == target && lanes.clone().all(|lane| levels[lane] == 0);
        let mut mask = self.masks.pop_if(|last| has_room(last)).unwrap_or((target, [0; _]));
        lanes.for_each(|lane| mask.1[lane] = 1);
        self.masks.push(mask);
    }

    /// Appends the records of the source whose rows have been added.
    pub fn end_source(&mut self) {
        let form = self.quickest_form();
        for segment in self.segments.drain(..) {
            segment.write(form, &mut self.records, &mut self.nibbles, &mut self.plan);
        }
        let Records { masks, nibbles, bytes, singles, .. } = &mut self.records;
        masks.records.extend(self.masks.drain(..).map(|(target, levels)| self.plan.record(target, 0, &levels)));
        nibbles.records.extend(self.nibbles.chunks(NIBBLE_RECORDS).map(|some| {
            // The spare records add nothing, at a place that exists.
            let mut group: NibbleRecords = [[0; _]; _];
            group.iter_mut().for_each(|[place, ..]| *place = some[0][0]);
            group[..some.len()].copy_from_slice(some);
            group
        }));
        self.nibbles.clear();
        self.sources += 1;
        masks.end(self.sources);
        nibbles.end(self.sources);
        bytes.end(self.sources);
        singles.end(self.sources);
    }

    fn quickest_form(&self) -> Form {
        let (mut nibbles, mut bytes, mut singles) = (Some(0), Some(COST_OF_A_LIST), COST_OF_A_LIST);
        for segment @ Segment { levels, target: Target { unit, .. }, .. } in &self.segments {
            let records = levels.chunks(PLANE).flat_map(digits).count();
            let fits = u64::from(segment.highest()) * unit <= i32::MAX as u64;
            nibbles =
                nibbles.filter(|_| *unit <= GREATEST_UNIT).map(|cost| cost + COST_OF_NIBBLES * segment.slices().len());
            bytes = bytes.filter(|_| fits).map(|cost| cost + COST_OF_BYTES * records);
            singles += levels.iter().filter(|&&level| level > 0).count();
        }
        let costs = [(nibbles, Form::Nibbles), (bytes, Form::Bytes), (Some(singles), Form::Singles)];
        costs.into_iter().filter(|(cost, _)| cost.is_some()).min().map_or(Form::Singles, |(_, form)| form)
    }

    /// Opens the tallies that the records need.
    pub fn finish(self, tallies: &mut Tallies) -> Records {
        let (mut records, place) = (self.records, self.plan.open(tallies));
        for [first, ..] in records.masks.records.iter_mut().chain(records.nibbles.records.as_flattened_mut()) {
            *first = place(*first);
        }
        records
    }
}

/// The shift to each byte that is not zero in all of `levels`.
fn digits(levels: &[u16]) -> impl Iterator<Item = u32> + use<> {
    let any = levels.iter().fold(0, |any, level| any | level);
    [0, 8].into_iter().filter(move |shift| (any >> shift) & 0xFF > 0)
}

impl Segment {
    fn highest(&self) -> u16 {
        self.levels.into_iter().fold(0, u16::max)
    }

    /// Levels that are too high for a nibble take several records. This gives what the earlier ones hold.
    fn slices(&self) -> impl ExactSizeIterator<Item = u16> + use<> {
        (0..self.highest()).step_by(0xF)
    }

    fn write(&self, form: Form, to: &mut Records, nibbles: &mut Vec<Record>, plan: &mut TallyPlan) {
        let Target { side, page, unit } = self.target;
        let first_slot = page * PAGE + self.plane * PLANE;
        match form {
            Form::Nibbles => nibbles.extend(self.slices().map(|below| {
                let levels = self.levels.map(|level| level.saturating_sub(below).min(0xF) as u8);
                plan.record(self.target, self.plane, &levels)
            })),
            Form::Bytes => {
                for (block, levels) in (first_slot / LANES..).step_by(2).zip(self.levels.as_chunks::<PLANE>().0) {
                    for shift in digits(levels) {
                        let mut record: ByteRecord = [0; _];
                        (record[0], record[1]) = (vector_of(block, side) as u32, (unit << shift) as u32);
                        bytemuck::cast_slice_mut(&mut record[2..])
                            .copy_from_slice(&levels.map(|level| (level >> shift) as u8));
                        to.bytes.records.push(record);
                    }
                }
            }
            Form::Singles => {
                for (slot, &level) in (first_slot..).zip(&self.levels).filter(|(_, level)| **level > 0) {
                    to.singles
                        .records
                        .push([lane_of(slot, side) as u32, (u64::from(level) * unit).min(1 << 31) as u32]);
                }
            }
        }
    }
}
