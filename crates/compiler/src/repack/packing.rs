//! Fills the cores one after another, with as many neurons as their memories hold.

use std::collections::{BTreeMap, BTreeSet};

use super::needs::Needs;
use super::orders::Queue;
use crate::Firmware;
use crate::place::{CoreMembers, Placement, snake};

/// A core is given up after so many populations have not fitted it, which keeps the work linear in their number.
const MAX_MISSES: usize = 64;

/// Marks a row or a bank that no core has yet.
const NO_CORE: u32 = u32::MAX;

/// How a core chooses among the populations that wait.
#[derive(Clone, Copy)]
pub(super) enum Filling {
    /// As many neurons as fit of each in turn. This keeps populations together, which saves rows and banks.
    Greedy,
    /// Heavy and light neurons mixed, so that the core runs out of slots and of synapses together.
    Mixed,
    /// An equal share of each.
    Even,
}

impl Filling {
    pub const ALL: [Self; 3] = [Self::Greedy, Self::Mixed, Self::Even];
}

/// How much of a core is taken, or how much there is.
#[derive(Clone, Copy, Default)]
struct Load {
    neurons: usize,
    synapses: usize,
    rows: usize,
    banks: usize,
}

pub(super) struct Packer<'a> {
    needs: &'a Needs,
    mesh: [u32; 2],
    capacity: Load,
    /// For each core, the neurons that `place` puts there.
    by_hand: Vec<Vec<(u32, u32)>>,
    cores: Vec<CoreMembers>,
    /// The core that is being filled, and its load.
    core: u32,
    load: Load,
    /// For each row and each bank, the last core that took it.
    row_homes: Vec<u32>,
    bank_homes: Vec<u32>,
}

/// The neurons that have no core yet.
struct Waiting {
    queues: Vec<Queue>,
    /// The places of the queues that aren't empty.
    open: BTreeSet<usize>,
    neurons: usize,
    synapses: usize,
}

impl<'a> Packer<'a> {
    /// There is none if the populations with `place`, which lie as in `first`, overflow a core by themselves.
    pub fn new(needs: &'a Needs, firmware: &Firmware, first: &Placement) -> Option<Self> {
        let (geometry, capacity) = (firmware.chip.geometry, firmware.chip.capacity);
        let is_by_hand = |&(population, _): &(u32, u32)| {
            firmware.populations[population as usize].neurons().is_some_and(|neurons| neurons.place.is_some())
        };
        let slots = first.owners.chunks(geometry.neurons_per_core as usize).take(geometry.cores());
        let mut packer = Self {
            needs,
            mesh: [geometry.width.into(), geometry.height.into()],
            capacity: Load {
                neurons: geometry.neurons_per_core as usize,
                synapses: capacity.synapses as usize,
                rows: capacity.rows as usize,
                banks: capacity.banks as usize,
            },
            by_hand: slots.map(|owners| owners.iter().flatten().copied().filter(is_by_hand).collect()).collect(),
            cores: vec![BTreeMap::new(); geometry.cores()],
            core: 0,
            load: Load::default(),
            row_homes: vec![NO_CORE; needs.banks.len()],
            bank_homes: vec![NO_CORE; needs.banks.iter().max().map_or(0, |&last| last as usize + 1)],
        };
        let fits = (0..geometry.cores() as u32).all(|core| packer.open(core));
        packer.row_homes.fill(NO_CORE);
        packer.bank_homes.fill(NO_CORE);
        fits.then_some(packer)
    }

    /// Each core's members, unless some neurons are left over.
    pub fn pack(mut self, queues: Vec<Queue>, filling: Filling) -> Option<Vec<CoreMembers>> {
        let neurons = queues.iter().flat_map(|queue| &self.needs.rows[queue.population]);
        let (neurons, synapses) = (neurons.clone().count(), neurons.map(Vec::len).sum());
        let mut waiting = Waiting { open: (0..queues.len()).collect(), queues, neurons, synapses };
        for (done, [x, y]) in snake(self.mesh).enumerate() {
            self.open(y * self.mesh[0] + x);
            match filling {
                Filling::Greedy => {}
                Filling::Mixed => self.mix(&mut waiting),
                Filling::Even => self.take_shares(&mut waiting, self.cores.len() - done, false),
            }
            // What room is left goes to the hardest neurons that fit, and then to the easiest.
            self.take_shares(&mut waiting, 1, false);
            self.take_shares(&mut waiting, 1, true);
        }
        waiting.open.is_empty().then_some(self.cores)
    }

    /// Starts to fill a core, and tells whether the neurons that `place` puts there fit.
    fn open(&mut self, core: u32) -> bool {
        (self.core, self.load) = (core, Load::default());
        self.cores[core as usize].clear();
        let by_hand = self.by_hand[core as usize].clone();
        by_hand.into_iter().all(|(population, member)| self.add(population as usize, member))
    }

    /// Takes one of so many `parts` of each queue, as far as it fits.
    fn take_shares(&mut self, waiting: &mut Waiting, parts: usize, easiest_first: bool) {
        let (mut untried, mut misses) = (0..waiting.queues.len(), 0);
        while misses < MAX_MISSES && self.load.neurons < self.capacity.neurons {
            let mut open = waiting.open.range(untried.clone());
            let Some(&place) = (if easiest_first { open.next_back() } else { open.next() }) else { return };
            untried = if easiest_first { untried.start..place } else { place + 1..untried.end };
            let share = waiting.queues[place].members.len().div_ceil(parts);
            misses += usize::from(!(0..share).all(|_| self.take(waiting, place, easiest_first)));
        }
    }

    /// Takes from the hard end while the core's neurons have fewer synapses than those that wait, and else from the easy end.
    fn mix(&mut self, waiting: &mut Waiting) {
        while let Some((&hardest, &easiest)) = waiting.open.first().zip(waiting.open.last()) {
            let is_heavy = self.load.synapses * waiting.neurons > waiting.synapses * self.load.neurons;
            if !self.take(waiting, if is_heavy { easiest } else { hardest }, is_heavy) {
                return;
            }
        }
    }

    /// Moves the first or the last neuron of a queue into the core, and tells whether it fitted.
    fn take(&mut self, waiting: &mut Waiting, place: usize, is_last: bool) -> bool {
        let Queue { population, members } = &mut waiting.queues[place];
        let position = if is_last { members.len() - 1 } else { 0 };
        if !self.add(*population, members[position]) {
            return false;
        }
        waiting.neurons -= 1;
        waiting.synapses -= self.needs.rows[*population][members[position] as usize].len();
        members.remove(position);
        if members.is_empty() {
            waiting.open.remove(&place);
        }
        true
    }

    /// Puts a neuron into the core, and tells whether it fitted.
    fn add(&mut self, population: usize, member: u32) -> bool {
        let (rows, core) = (&self.needs.rows[population][member as usize], self.core);
        let mut load = Load { neurons: self.load.neurons + 1, synapses: self.load.synapses + rows.len(), ..self.load };
        if load.neurons > self.capacity.neurons || load.synapses > self.capacity.synapses {
            return false;
        }
        let new_rows: Vec<_> =
            rows.iter().map(|&row| row as usize).filter(|&row| self.row_homes[row] != core).collect();
        let banks = new_rows.iter().map(|&row| self.needs.banks[row] as usize);
        let new_banks: BTreeSet<_> = banks.filter(|&bank| self.bank_homes[bank] != core).collect();
        (load.rows, load.banks) = (load.rows + new_rows.len(), load.banks + new_banks.len());
        if load.rows > self.capacity.rows || load.banks > self.capacity.banks {
            return false;
        }
        new_rows.into_iter().for_each(|row| self.row_homes[row] = core);
        new_banks.into_iter().for_each(|bank| self.bank_homes[bank] = core);
        self.load = load;
        self.cores[core as usize].entry(population).or_default().push(member);
        true
    }
}
