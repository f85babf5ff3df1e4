//! The levels of a group's rows, each in the form that is quickest to add. [`super::layout`] draws the forms.

use spikewright_chip::dac::{self, Gain, Transfer};
use spikewright_chip::learning::{Latch, PlasticSynapse};
use spikewright_chip::{CoreImage, Polarity, Row, Weight};

use super::layout::{
    BYTES, EDITABLE, INCREMENTS, LANE_BITS, Layout, MASKS, PRESENT, SIGNED_BYTES, SIGNED_WORDS, SINGLES, STEPS, WORDS,
    kind_of, stride,
};
use crate::cores::incoming::lane_of;
use crate::huge_pages::HugeVec;
use crate::simd::{LANES, Simd, Vector};

/// About the processor cycles that a piece takes, for each form that a fixed row can have.
fn costs(simd: Simd) -> [(u8, usize); 6] {
    let (mask, dense) = match simd {
        Simd::Avx512 => (18, 6),
        Simd::Avx2 => (28, 8),
        Simd::Portable => (80, 30),
    };
    [(MASKS, mask), (BYTES, dense), (WORDS, dense + 1), (SIGNED_BYTES, dense), (SIGNED_WORDS, dense + 1), (SINGLES, 8)]
}

#[derive(Clone, Default)]
pub(super) struct Pieces {
    pub masks: HugeVec<[u16; LANES]>,
    pub bytes: HugeVec<[[u8; LANES]; 2]>,
    pub words: HugeVec<[[u16; LANES]; 2]>,
    pub singles: HugeVec<[u32; 4]>,
    pub editable: HugeVec<Vector>,
    /// For each editable synapse, its gain in the upper 16 bits and its weight's magnitude in the lower.
    /// `None` if no core of the group has gains or transfer tables, so that each level is the magnitude.
    pub weights: Option<HugeVec<Vector>>,
    costs: [(u8, usize); 6],
    /// Room for the lanes and levels of one row.
    levels: Vec<(u16, u16)>,
}

/// A word of a piece of singles, for a synapse that adds nothing. Its lane differs from its neighbours', so that no addition waits.
fn padding(place: usize) -> u32 {
    place as u32
}

impl Pieces {
    /// `is_ideal` if no core of the group has gains or transfer tables.
    pub fn new(is_ideal: bool, simd: Simd) -> Self {
        Self { weights: (!is_ideal).then(HugeVec::default), costs: costs(simd), ..Self::default() }
    }

    /// Lays out a row whose levels never change.
    pub fn add_fixed(&mut self, core: &CoreImage, row: &Row, transfer: Option<&Transfer>) -> Layout {
        let (targets, weights) = (&core.targets[row.synapses()], &core.weights[row.synapses()]);
        let side = |weight: Weight| dac::steer(weight, Polarity::On);
        let (mut lowest, mut highest, mut sides) = (u16::MAX, 0, 0);
        self.levels.clear();
        self.levels.extend(targets.iter().zip(weights).zip(row.synapses()).map(|((&target, &weight), synapse)| {
            let level = core.level(synapse, weight, transfer);
            (lowest, highest, sides) = (lowest.min(level), highest.max(level), sides | 1 << side(weight));
            (lane_of(target.into(), side(weight)) as u16, level)
        }));
        let (levels, has_one_side) = (&self.levels[..], sides != 0b11);
        let vector = |&(lane, _): &(u16, u16)| usize::from(lane) / LANES;
        // Masks begin at multiples of their length, so that rows share their targets.
        let start = |form| match vector(&levels[0]) & !usize::from(!has_one_side) {
            first if form == MASKS => first - ((first % stride(MASKS)) & !1),
            first => first,
        };
        let count = |form| match form {
            SINGLES => levels.len().div_ceil(4),
            _ => (vector(&levels[levels.len() - 1]) - start(form)) / stride(form) + 1,
        };
        let fits = |form| match form {
            MASKS => has_one_side && lowest == highest,
            BYTES => has_one_side && highest <= 0xFF,
            WORDS => has_one_side,
            SIGNED_BYTES => !has_one_side && highest <= 0xFF,
            SIGNED_WORDS => !has_one_side,
            _ => true,
        };
        let quickest =
            self.costs.into_iter().filter(|&(form, _)| fits(form)).min_by_key(|&(form, cost)| cost * count(form));
        let form = quickest.map_or(SINGLES, |(form, _)| form);
        let first_vector = start(form);
        // Each synapse's place among the row's vectors, its lane there and its level.
        let placed = levels
            .iter()
            .map(|one| ((vector(one) - first_vector) >> u8::from(has_one_side), usize::from(one.0) % LANES, one.1));
        let first_piece = match form {
            MASKS => append(&mut self.masks, count(form), |new| {
                placed.for_each(|(at, lane, _)| new[at / 16][lane] |= 1 << (at % 16))
            }),
            BYTES | SIGNED_BYTES => append(&mut self.bytes, count(form), |new| {
                placed.for_each(|(at, lane, level)| new[at / 2][at % 2][lane] = level as u8)
            }),
            WORDS | SIGNED_WORDS => append(&mut self.words, count(form), |new| {
                placed.for_each(|(at, lane, level)| new[at / 2][at % 2][lane] = level)
            }),
            _ => append(&mut self.singles, count(form), |new| {
                for (place, word) in new.as_flattened_mut().iter_mut().enumerate() {
                    *word = levels
                        .get(place)
                        .map_or(padding(place % 4), |&(lane, level)| u32::from(level) << 16 | u32::from(lane));
                }
            }),
        };
        let (first_vector, scale) =
            (if form == SINGLES { 0 } else { first_vector as u16 }, if form == MASKS { highest } else { 1 });
        Layout {
            first_piece,
            pieces: count(form) as u16,
            synapses: row.len as u16,
            first_vector,
            scale,
            highest,
            form,
            kind: kind_of(form, count(form), first_vector.into()),
        }
    }

    /// Makes room for an editable row. [`Self::set_editable`] fills it.
    pub fn add_editable(&mut self, row: &Row) -> Layout {
        let pieces = (row.len as usize).div_ceil(LANES);
        let first_piece = append(&mut self.editable, pieces, |new| {
            new.fill(Vector(std::array::from_fn(|place| padding(place) as i32)))
        });
        self.weights.iter_mut().for_each(|weights| _ = append(weights, pieces, |_| ()));
        Layout {
            first_piece,
            pieces: pieces as u16,
            synapses: row.len as u16,
            scale: 1,
            form: EDITABLE,
            kind: kind_of(EDITABLE, pieces, 0),
            ..Layout::default()
        }
    }

    /// Gives an editable row its weights and latches, and the levels that follow from `transfer`.
    pub fn set_editable(
        &mut self,
        layout: &mut Layout,
        core: &CoreImage,
        row: &Row,
        transfer: Option<&Transfer>,
        synapses: impl Iterator<Item = PlasticSynapse>,
    ) {
        let first = layout.first_piece as usize * LANES;
        let gain = |synapse: usize| core.gains.get(synapse).copied().unwrap_or(Gain::ONE);
        for ((place, synapse), PlasticSynapse { weight, latch }) in (first..).zip(row.synapses()).zip(synapses) {
            let lane = lane_of(core.targets[synapse].into(), dac::steer(weight, Polarity::On)) as u32;
            let level = u32::from(core.level(synapse, weight, transfer));
            Vector::flatten_mut(&mut self.editable)[place] = level << 16 | PRESENT | latch_bits(latch) | lane;
            if let Some(weights) = &mut self.weights {
                Vector::flatten_mut(weights)[place] =
                    u32::from(gain(synapse).to_bits()) << 16 | u32::from(weight.magnitude());
            }
        }
        let level = transfer.map_or(Weight::MAX_MAGNITUDE.into(), |table| table.0.iter().copied().fold(0, u16::max));
        layout.highest = dac::with_gain(level, row.synapses().map(gain).fold(Gain::ZERO, Gain::max));
    }

    /// The weight and the latches of the synapse at `place` among all editable ones.
    pub fn editable_synapse(&self, place: usize) -> PlasticSynapse {
        let word = Vector::flatten(&self.editable)[place];
        let magnitude =
            self.weights.as_ref().map_or(word >> 16, |weights| Vector::flatten(weights)[place] & 0xFFFF) as i32;
        let steps = if word & LANES as u32 == 0 { magnitude } else { -magnitude };
        let latch = Latch { increment: word & INCREMENTS != 0, stop: word & STEPS == 0 };
        PlasticSynapse { weight: Weight::new(steps).expect("learning keeps a weight in range"), latch }
    }

    /// Visits the level of each synapse in some pieces, and perhaps some levels of 0. Its lane is counted from the pieces' first.
    pub fn for_each_level(&self, form: u8, pieces: std::ops::Range<usize>, mut visit: impl FnMut(usize, u16)) {
        let step = if matches!(form, SIGNED_BYTES | SIGNED_WORDS) { 1 } else { 2 };
        let in_vectors = |(at, level): (usize, u16)| visit(at / LANES * step * LANES + at % LANES, level);
        match form {
            MASKS => {
                let bits = self.masks[pieces]
                    .iter()
                    .flat_map(|mask| (0..16).flat_map(|block| mask.map(|lane| lane >> block & 1)));
                bits.enumerate().for_each(in_vectors);
            }
            BYTES | SIGNED_BYTES => {
                self.bytes[pieces]
                    .as_flattened()
                    .as_flattened()
                    .iter()
                    .map(|&level| level.into())
                    .enumerate()
                    .for_each(in_vectors);
            }
            WORDS | SIGNED_WORDS => {
                self.words[pieces].as_flattened().as_flattened().iter().copied().enumerate().for_each(in_vectors)
            }
            _ => {
                let words = if form == SINGLES {
                    self.singles[pieces].as_flattened()
                } else {
                    Vector::flatten(&self.editable[pieces])
                };
                words.iter().for_each(|word| visit((word & LANE_BITS) as usize, (word >> 16) as u16));
            }
        }
    }
}

/// Appends `count` pieces of zeros, lets `fill` change them, and gives the first one's place.
fn append<T: bytemuck::Pod>(list: &mut HugeVec<T>, count: usize, fill: impl FnOnce(&mut [T])) -> u32 {
    let first = list.len();
    (0..count).for_each(|_| list.push(T::zeroed()));
    fill(&mut list[first..]);
    assert!(u32::try_from(list.len()).is_ok(), "a group has under 2^32 pieces of a form");
    first as u32
}

pub(super) fn latch_bits(Latch { increment, stop }: Latch) -> u32 {
    (if increment { INCREMENTS } else { 0 }) | if stop { 0 } else { STEPS }
}
