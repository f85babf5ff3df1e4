//! A program's synapses by the firmware's names: to save learned weights, and to load new ones.

use std::io;
use std::sync::Arc;

use spikewright_chip::{CoreId, State, Weight};

use crate::firmware::contacts::DELAY_COLUMN;
use crate::{Diagnostic, Problem, Program, Result};

/// One synapse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Synapse {
    /// The place in the source population.
    pub source: u32,
    /// The place in the target population.
    pub target: u32,
    /// The weight register.
    pub code: i8,
}

/// A projection's weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    /// What one step delivers, in the unit of [`crate::Projection::dimension`].
    pub step: f64,
    /// In order of source, target and delay.
    pub synapses: Vec<Synapse>,
    /// Each synapse's delay. It is empty if all have the same.
    pub delay_ticks: Vec<u8>,
}

impl Weights {
    /// Writes a CSV file that an explicit projection's `codes` reads back to the same synapses.
    pub fn write_csv(&self, mut out: impl io::Write) -> io::Result<()> {
        let delay_header = if self.delay_ticks.is_empty() { String::new() } else { format!(",{DELAY_COLUMN}") };
        writeln!(out, "source,target,code{delay_header}")?;
        for (place, Synapse { source, target, code }) in self.synapses.iter().enumerate() {
            match self.delay_ticks.get(place) {
                Some(ticks) => writeln!(out, "{source},{target},{code},{ticks}")?,
                None => writeln!(out, "{source},{target},{code}")?,
            }
        }
        Ok(())
    }
}

/// A synapse, and where it lies.
#[derive(Clone, Copy)]
pub(super) struct Stored {
    pub synapse: Synapse,
    delay_ticks: u8,
    pub core: CoreId,
    pub row: usize,
    pub place: usize,
}

impl Program {
    /// The weights of the projection of this name: as in `state`, which is from a run of this
    /// program, or else as at the start.
    pub fn weights(&self, name: &str, state: Option<&State>) -> Option<Weights> {
        let projection = self.projections.iter().position(|projection| projection.name == name)?;
        let current = |&Stored { synapse, core, place, .. }: &Stored| {
            let learned = state.and_then(|state| state.cores.get(core.index())?.synapses.plastic.get(place));
            Synapse { code: learned.map_or(synapse.code, |learned| learned.weight.steps()), ..synapse }
        };
        let (stored, delays_differ) = (self.in_order(projection), self.projections[projection].delay_ticks.len() > 1);
        Some(Weights {
            step: self.projections[projection].step,
            synapses: stored.iter().map(current).collect(),
            delay_ticks: stored.iter().filter(|_| delays_differ).map(|stored| stored.delay_ticks).collect(),
        })
    }

    /// Gives some of a projection's synapses new codes in the image. If one is refused, all are.
    ///
    /// Where a pair has synapses of several delays, its codes go to them in order of delay.
    pub fn load_weights(&mut self, name: &str, synapses: &[Synapse]) -> Result<()> {
        let index = self.find_projection(name)?;
        let (stored, mut asked) = (self.in_order(index), synapses.to_vec());
        let pair = |synapse: &Synapse| (synapse.source, synapse.target);
        asked.sort_by_key(pair);
        let mut changes = Vec::new();
        for same in asked.chunk_by(|a, b| pair(a) == pair(b)) {
            let (source, target) = pair(&same[0]);
            let from_first = &stored[stored.partition_point(|it| pair(&it.synapse) < (source, target))..];
            let own: Vec<_> = from_first.iter().take_while(|it| pair(&it.synapse) == (source, target)).collect();
            if own.len() < same.len() {
                let found = match own.len() {
                    0 => format!("`{name}` has no synapse from {source} to {target}"),
                    _ => format!("`{name}` is given {} weights from {source} to {target}", same.len()),
                };
                let remedy = "leave it out, or compile with the synapse in place";
                return Err(Diagnostic::new(
                    Problem::UnknownName,
                    found,
                    "one weight for a synapse that exists",
                    remedy,
                ));
            }
            for (stored, Synapse { code, .. }) in own.into_iter().zip(same) {
                let weight = Weight::new((*code).into()).ok_or_else(|| {
                    let found = format!("`{name}` is given the code {code} from {source} to {target}");
                    Diagnostic::new(Problem::OutOfRange, found, "-63 to 63", "use a larger `step`")
                })?;
                changes.push((stored, weight));
            }
        }
        let image = Arc::make_mut(&mut self.image);
        for (stored, weight) in changes {
            let old = std::mem::replace(&mut image.cores[stored.core.index()].weights[stored.place], weight);
            self.projections[index].replace_weight(old, weight);
        }
        Ok(())
    }

    /// Copies a projection's weights from the image into a `state` of this program. Cores that learn keep their own.
    pub fn load_weights_into(&self, name: &str, state: &mut State) -> Result<()> {
        for Stored { core, place, .. } in self.stored(self.find_projection(name)?, None) {
            if let Some(held) = state.cores[core.index()].synapses.plastic.get_mut(place) {
                held.weight = self.image.cores[core.index()].weights[place];
            }
        }
        Ok(())
    }

    /// A projection's synapses, in order of source, target and delay.
    fn in_order(&self, projection: usize) -> Vec<Stored> {
        let mut stored: Vec<_> = self.stored(projection, None).collect();
        stored.sort_unstable_by_key(|it| (it.synapse.source, it.synapse.target, it.delay_ticks));
        stored
    }

    /// A projection's synapses, or those of one of its sources.
    pub(super) fn stored(&self, projection: usize, only: Option<u32>) -> impl Iterator<Item = Stored> {
        let (image, sources) = (&*self.image, &self.populations[self.projections[projection].from].addresses);
        let member = |address| self.locate(address).map_or(0, |(_, member)| member as u32);
        let rows = self.rows_from(projection, only.map(|source| sources[source as usize]));
        rows.flat_map(move |(core, row)| {
            let memory = &image.cores[core.index()];
            let (source, bank) = (member(memory.rows[row].source), &memory.banks[usize::from(memory.rows[row].bank)]);
            memory.rows[row].synapses().map(move |place| {
                let target = member(image.geometry.neuron_address(core, memory.targets[place].into()));
                let synapse = Synapse { source, target, code: memory.weights[place].steps() };
                Stored { synapse, delay_ticks: bank.delay_ticks, core, row, place }
            })
        })
    }
}
