//! Gives each charge per count a tally. Charges that reach different neurons of a page can share one.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::cores::tallies::{BLOCKS, PAGE, PLANE, Record, Tallies, Units};
use crate::simd::{LANES, Vector};

/// One side of a page's neurons, and the charge of a count of one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Target {
    pub side: usize,
    pub page: usize,
    pub unit: u64,
}

/// What the records of one target have in common.
struct Use {
    number: usize,
    /// Not zero for the neurons that its records reach.
    reached: [u8; PAGE],
    records: usize,
}

#[derive(Default)]
pub(super) struct TallyPlan(BTreeMap<Target, Use>);

impl TallyPlan {
    /// The record that adds `levels` to neighbouring planes from `plane` on. Each plane has an equal share of each
    /// byte's bits, which its levels must fit. The record has the target's number where its tally's belongs.
    pub fn record(&mut self, target: Target, plane: usize, levels: &[u8]) -> Record {
        let number = self.0.len();
        let used = self.0.entry(target).or_insert_with(|| Use { number, reached: [0; _], records: 0 });
        used.records += 1;
        used.reached[plane * PLANE..].iter_mut().zip(levels).for_each(|(reached, level)| *reached |= level);
        let mut bytes = [0_u8; PLANE];
        for (shift, levels) in (0..).step_by(PAGE / levels.len()).zip(levels.as_chunks::<PLANE>().0) {
            bytes.iter_mut().zip(levels).for_each(|(byte, level)| *byte |= level << shift);
        }
        let mut record = [u32::try_from(used.number * PAGE + plane * PLANE).expect("tallies take under 4 GB"); _];
        bytemuck::cast_slice_mut(&mut record[1..]).copy_from_slice(&bytes);
        record
    }

    /// Opens the tallies, the busiest targets' first. Gives what turns a record's first word into its true one.
    pub fn open(self, tallies: &mut Tallies) -> impl Fn(u32) -> u32 + use<> {
        let (mut places, mut known, mut targets) = (vec![0; self.0.len()], BTreeMap::new(), Vec::from_iter(&self.0));
        targets.sort_by_key(|(target, used)| (target.side, target.page, Reverse(used.records)));
        for targets in targets.chunk_by(|(a, _), (b, _)| (a.side, a.page) == (b.side, b.page)) {
            let (mut waiting, mut earlier) = (targets.to_vec(), 0);
            while let Some(&(&Target { side, page, .. }, _)) = waiting.first() {
                let mut units = [0; PAGE];
                let sharers: Vec<_> = waiting.extract_if(.., |(target, used)| used.claim(target, &mut units)).collect();
                let place = tallies.open(side, page, earlier, shared(units, &mut known));
                sharers.iter().for_each(|(_, used)| places[used.number] = place as u32);
                earlier += 1;
            }
        }
        move |word| places[word as usize / PAGE] + word % PAGE as u32
    }
}

impl Use {
    /// Sets the `units` of the neurons that it reaches, unless one is taken.
    fn claim(&self, target: &Target, units: &mut [i32; PAGE]) -> bool {
        let lanes = || (0..PAGE).filter(|&lane| self.reached[lane] > 0);
        let is_free = lanes().all(|lane| units[lane] == 0);
        if is_free {
            lanes().for_each(|lane| units[lane] = target.unit as i32);
        }
        is_free
    }
}

/// A page's units. A neuron that has none gets a neighbour's, so that more blocks are alike.
fn shared(units: [i32; PAGE], known: &mut BTreeMap<[i32; LANES], Units>) -> [Units; BLOCKS] {
    std::array::from_fn(|block| {
        let units: [i32; LANES] = units.as_chunks().0[block];
        let any = units.into_iter().fold(0, i32::max);
        let units = units.map(|unit| if unit == 0 { any } else { unit });
        known.entry(units).or_insert_with(|| Vector(units).into()).clone()
    })
}
