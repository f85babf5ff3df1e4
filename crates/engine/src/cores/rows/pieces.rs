//! A row's synapses in *pieces* of a fixed size, so that no loop depends on the length of a row.
//!
//! Lanes and vectors are those of the incoming charge, counted from the first of the row's core, for polarity `On`.

use bytemuck::{cast_slice, cast_slice_mut};
use spikewright_chip::dac::{self, Gain, Transfer};
use spikewright_chip::learning::{Latch, PlasticSynapse};
use spikewright_chip::{CoreImage, Polarity, Row, Weight};

use super::row::Layout;
use crate::cores::incoming::{WINDOW, lane_of};
use crate::huge_pages::HugeVec;
use crate::simd::{LANES, Vector};

/// The forms of piece. The first three hold one side of neighbouring blocks:
///
/// ```text
/// word 0  the first block's vector
/// then    MASKS: a bit for each neuron of 16 blocks. All synapses of the row have one level
///         BYTES: an 8-bit level for each neuron of 4 blocks
///         WORDS: a 16-bit level for each neuron of 2 blocks
/// ```
///
/// `SINGLES` hold 8 synapses anywhere in the core, and `EDITABLE` ones 16, with a word for each:
///
/// ```text
/// bits 31..16  its level
/// bit  15      PRESENT: it is a synapse, and not padding   \
/// bit  14      STEPS: the inverse of its SL latch           | editable pieces only
/// bit  13      INCREMENTS: its INC latch                   /
/// bits 12..0   its lane, whose bit 4 is set for a negative weight
/// ```
///
/// Editable pieces have every synapse of their row, in order, so that learning or a new transfer table can change them in place.
pub(super) const MASKS: u16 = 0;
pub(super) const BYTES: u16 = 1;
pub(super) const WORDS: u16 = 2;
pub(super) const SINGLES: u16 = 3;
pub(super) const EDITABLE: u16 = 4;
pub(super) const FORMS: usize = 5;

pub(super) const LANE_BITS: u32 = WINDOW as u32 - 1;
pub(super) const INCREMENTS: u32 = 1 << 13;
pub(super) const STEPS: u32 = 1 << 14;
pub(super) const PRESENT: u32 = 1 << 15;

/// The blocks that a piece of each of the first three forms covers.
const BLOCKS: [usize; 3] = [16, 4, 2];
/// About the processor cycles that a piece takes, for each form that a fixed row can have.
const COSTS: [usize; 4] = [24, 9, 7, 11];

#[derive(Default)]
pub(super) struct Pieces {
    pub masks: HugeVec<[u32; 9]>,
    pub bytes: HugeVec<[u32; 17]>,
    pub words: HugeVec<[u32; 17]>,
    pub singles: HugeVec<[u32; 8]>,
    pub editable: HugeVec<Vector>,
    /// For each editable synapse, its gain in the upper 16 bits and its weight's magnitude in the lower.
    /// `None` if no core of the group has gains or transfer tables, so that each level is the magnitude.
    pub weights: Option<HugeVec<Vector>>,
    /// Room for the lanes and levels of one row.
    levels: Vec<(u32, u16)>,
}

/// A word of a piece of singles, for a synapse that adds nothing. Its lane differs from its neighbours', so that no addition waits.
fn padding(place: usize) -> u32 {
    place as u32
}

impl Pieces {
    /// `is_ideal` if no core of the group has gains or transfer tables.
    pub fn new(is_ideal: bool) -> Self {
        Self { weights: (!is_ideal).then(HugeVec::default), ..Self::default() }
    }

    fn len(&self, form: u16) -> u32 {
        let lens = [self.masks.len(), self.bytes.len(), self.words.len(), self.singles.len(), self.editable.len()];
        lens[usize::from(form)].try_into().expect("a group has under 2^32 pieces of a form")
    }

    /// Lays out a row whose levels never change, in the form that is quickest to add.
    pub fn add_fixed(&mut self, core: &CoreImage, row: &Row, transfer: Option<&Transfer>) -> Layout {
        let mut levels = std::mem::take(&mut self.levels);
        levels.clear();
        levels.extend(row.synapses().map(|synapse| {
            let weight = core.weights[synapse];
            let lane = lane_of(core.targets[synapse].into(), dac::steer(weight, Polarity::On));
            (lane as u32, core.level(synapse, weight, transfer))
        }));
        levels.retain(|&(_, level)| level > 0);
        let highest = levels.iter().fold(0, |highest, &(_, level)| highest.max(level));
        let form = quickest_form(&levels, highest);
        let first_piece = self.len(form);
        match form {
            MASKS => cover(&mut self.masks, &levels, MASKS, |words, at, _| words[at / 32] |= 1 << (at % 32)),
            BYTES => cover(&mut self.bytes, &levels, BYTES, |words, at, level| cast_slice_mut(words)[at] = level as u8),
            WORDS => cover(&mut self.words, &levels, WORDS, |words, at, level| cast_slice_mut(words)[at] = level),
            _ => levels.chunks(8).for_each(|some| {
                let word =
                    |place| some.get(place).map_or(padding(place), |&(lane, level)| u32::from(level) << 16 | lane);
                self.singles.push(std::array::from_fn(word));
            }),
        }
        self.levels = levels;
        let scale = if form == MASKS { highest } else { 1 };
        Layout { first_piece, pieces: (self.len(form) - first_piece) as u16, form, scale, highest }
    }

    /// Makes room for an editable row. [`Self::set_editable`] fills it.
    pub fn add_editable(&mut self, row: &Row) -> Layout {
        let (first_piece, pieces) = (self.len(EDITABLE), row.len.div_ceil(LANES as u32) as u16);
        for _ in 0..pieces {
            self.editable.push(Vector(std::array::from_fn(|place| padding(place) as i32)));
            self.weights.iter_mut().for_each(|weights| weights.push(Vector::default()));
        }
        Layout { first_piece, pieces, form: EDITABLE, scale: 1, highest: 0 }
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

    /// Visits the lane and the level of each of a row's synapses, and perhaps some levels of 0.
    pub fn for_each_level(&self, layout: &Layout, mut visit: impl FnMut(usize, u32)) {
        for piece in (layout.first_piece as usize..).take(layout.pieces.into()) {
            let mut covered = |first: u32, levels: &mut dyn Iterator<Item = u32>| {
                levels.enumerate().for_each(|(at, level)| visit(first as usize * LANES + lane_of(at, 0), level));
            };
            match layout.form {
                MASKS => {
                    let [first, words @ ..] = &self.masks[piece];
                    covered(
                        *first,
                        &mut (0..256).map(|at| (words[at / 32] >> (at % 32) & 1) * u32::from(layout.scale)),
                    );
                }
                BYTES => {
                    let [first, words @ ..] = &self.bytes[piece];
                    covered(*first, &mut cast_slice::<_, u8>(words).iter().map(|&level| level.into()));
                }
                WORDS => {
                    let [first, words @ ..] = &self.words[piece];
                    covered(*first, &mut cast_slice::<_, u16>(words).iter().map(|&level| level.into()));
                }
                form => {
                    let words = if form == SINGLES {
                        &self.singles[piece]
                    } else {
                        Vector::flatten(&self.editable[piece..=piece])
                    };
                    words.iter().for_each(|word| visit((word & LANE_BITS) as usize, word >> 16));
                }
            }
        }
    }
}

pub(super) fn latch_bits(Latch { increment, stop }: Latch) -> u32 {
    (if increment { INCREMENTS } else { 0 }) | if stop { 0 } else { STEPS }
}

fn quickest_form(levels: &[(u32, u16)], highest: u16) -> u16 {
    let mut counts = [0, 0, 0, levels.len().div_ceil(8)];
    // For each form and side, the first vector after the last piece.
    let mut ends = [[0; 2]; 3];
    for vector in levels.iter().map(|&(lane, _)| lane as usize / LANES) {
        for ((count, ends), blocks) in counts.iter_mut().zip(&mut ends).zip(BLOCKS) {
            if vector >= ends[vector % 2] {
                (*count, ends[vector % 2]) = (*count + 1, vector + 2 * blocks);
            }
        }
    }
    let fits = [levels.iter().all(|&(_, level)| level == highest), highest <= 0xFF, true, true];
    let cost = |&form: &u16| counts[usize::from(form)] * COSTS[usize::from(form)];
    [MASKS, BYTES, WORDS, SINGLES]
        .into_iter()
        .filter(|&form| fits[usize::from(form)])
        .min_by_key(cost)
        .unwrap_or(SINGLES)
}

/// Appends pieces that cover `levels`. `set` puts a level into a piece's words, at a neuron's place within the piece.
fn cover<const N: usize>(
    list: &mut HugeVec<[u32; N]>,
    levels: &[(u32, u16)],
    form: u16,
    set: impl Fn(&mut [u32], usize, u16),
) where
    [u32; N]: bytemuck::Pod,
{
    // By side, the piece that may take the next synapse.
    let mut open: [Option<[u32; N]>; 2] = [None; 2];
    for &(lane, level) in levels {
        let (vector, lane) = (lane / LANES as u32, lane as usize % LANES);
        let open = &mut open[vector as usize % 2];
        if let Some(full) = open.take_if(|piece| (vector - piece[0]) as usize >= 2 * BLOCKS[usize::from(form)]) {
            list.push(full);
        }
        let piece = open.get_or_insert_with(|| std::array::from_fn(|word| if word == 0 { vector } else { 0 }));
        let at = (vector - piece[0]) as usize / 2 * LANES + lane;
        set(&mut piece[1..], at, level);
    }
    open.into_iter().flatten().for_each(|piece| list.push(piece));
}
