//! Which biases each core holds, as settings come and go.

use std::collections::BTreeMap;
use std::ops::Range;

use spikewright_chip::CoreId;

use crate::ChipModel;
use crate::document::Origin;

/// What one setting asks of one core's biases.
#[derive(Clone, Debug)]
pub struct Bias {
    /// The name of its population or projection.
    pub owner: String,
    /// What it sets, such as `excitatory I_tau`.
    pub name: &'static str,
    /// The setting.
    pub origin: Origin,
    /// When a timed write sets it. `None` from the start.
    pub at_s: Option<f64>,
    /// The distinct values that it has in this core.
    pub count: usize,
    /// The sizes of the currents that it asks for, rising, in nanoamperes. Empty if the chip model doesn't give them.
    pub asked_na: Vec<f64>,
    /// The distinct currents that the chip makes for those, rising.
    pub na: Vec<f64>,
}

/// One setting, for some of the neurons or banks that can have it.
pub(super) struct Demand<'a> {
    pub owner: (&'a str, &'a Origin),
    pub name: &'static str,
    pub origin: &'a Origin,
    pub at_s: Option<f64>,
    /// The core of each of the owner's neurons or banks.
    pub cores: &'a [CoreId],
    pub members: Range<usize>,
    /// One for each member, or one for all: nanoamperes if `is_current`, and otherwise the register's integer.
    pub values: Vec<f64>,
    pub is_current: bool,
}

pub(super) struct Ledger<'a> {
    chip: &'a ChipModel,
    pub biases: Vec<Vec<Bias>>,
    /// For each core, the number of users of each bias, by its name, its value's bits and whether that is a current.
    users: Vec<BTreeMap<(&'static str, u64, bool), u32>>,
    /// The value of each member, by its owner's key and the bias's name. Zero takes no bias.
    held: BTreeMap<(String, &'static str), Vec<f64>>,
}

impl<'a> Ledger<'a> {
    pub fn new(chip: &'a ChipModel) -> Self {
        let cores = chip.geometry.cores();
        Self { chip, biases: vec![Vec::new(); cores], users: vec![BTreeMap::new(); cores], held: BTreeMap::new() }
    }

    /// The distinct biases that each core holds now.
    pub fn counts(&self) -> impl Iterator<Item = u64> {
        self.users.iter().map(|users| users.len() as u64)
    }

    /// The sum of the known currents that all cores hold now, in nanoamperes.
    pub fn total_na(&self) -> f64 {
        let currents = self.users.iter().flat_map(BTreeMap::keys).filter(|&&(_, _, is_current)| is_current);
        currents.fold(0.0, |sum, &(_, bits, _)| sum + f64::from_bits(bits).abs())
    }

    pub fn set(&mut self, demand: Demand<'_>) {
        let Demand { owner: (owner, owner_origin), name, origin, at_s, cores, members, values, is_current } = demand;
        let key = (owner_origin.key().to_owned(), name);
        if values.iter().all(|&value| value == 0.0) && !self.held.contains_key(&key) {
            return;
        }
        let held = self.held.entry(key).or_insert_with(|| vec![0.0; cores.len()]);
        let made = |value: f64| if is_current { self.chip.bias_na(value) } else { value };
        let made: Vec<_> = values.iter().map(|&value| (value, made(value))).collect();
        let mut by_core: BTreeMap<usize, Vec<(f64, f64)>> = BTreeMap::new();
        for (member, &(asked, value)) in members.zip(made.iter().cycle()) {
            let core = cores[member].index();
            let (users, old) =
                (&mut self.users[core], (name, std::mem::replace(&mut held[member], value).to_bits(), is_current));
            match users.get_mut(&old) {
                Some(1) => drop(users.remove(&old)),
                Some(count) => *count -= 1,
                None => {}
            }
            if value != 0.0 {
                *users.entry((name, value.to_bits(), is_current)).or_default() += 1;
                by_core.entry(core).or_default().push((asked, value));
            }
        }
        for (core, pairs) in by_core {
            let count = distinct(pairs.iter().map(|pair| pair.1)).len();
            let currents = pairs.iter().filter(|_| is_current);
            let (asked_na, na) =
                (distinct(currents.clone().map(|pair| pair.0.abs())), distinct(currents.map(|pair| pair.1.abs())));
            self.biases[core].push(Bias {
                owner: owner.to_owned(),
                name,
                origin: origin.clone(),
                at_s,
                count,
                asked_na,
                na,
            });
        }
    }
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}
