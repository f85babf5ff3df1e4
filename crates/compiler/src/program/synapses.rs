//! A program's synapses by the firmware's names: for probes, and to save learned weights.

use std::io;

use spikewright_chip::{CoreId, State};

use crate::firmware::probe::{ProbeSpec, Watched};
use crate::{Probe, ProbeTarget, Problem, Program, Result};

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
    /// What one step delivers, in the unit of [`Projection::dimension`].
    pub step: f64,
    /// In order of source and then target.
    pub synapses: Vec<Synapse>,
}

impl Weights {
    /// Writes a CSV file that an explicit projection's `codes` reads back to the same synapses.
    pub fn write_csv(&self, mut out: impl io::Write) -> io::Result<()> {
        writeln!(out, "source,target,code")?;
        self.synapses.iter().try_for_each(|Synapse { source, target, code }| writeln!(out, "{source},{target},{code}"))
    }
}

/// A synapse, and where it lies.
struct Stored {
    synapse: Synapse,
    core: CoreId,
    row: usize,
    place: usize,
}

impl Program {
    /// The weights of the projection of this name: as in `state`, which is from a run of this
    /// program, or else as at the start.
    pub fn weights(&self, name: &str, state: Option<&State>) -> Option<Weights> {
        let projection = self.projections.iter().position(|projection| projection.name == name)?;
        let current = |Stored { synapse, core, place, .. }| {
            let learned = state.and_then(|state| state.cores.get(core.index())?.synapses.plastic.get(place));
            Synapse { code: learned.map_or(synapse.code, |learned| learned.weight.steps()), ..synapse }
        };
        let mut synapses: Vec<_> = self.stored(projection, None).map(current).collect();
        synapses.sort_unstable();
        Some(Weights { step: self.projections[projection].step, synapses })
    }

    /// A projection's synapses, or those of one of its sources.
    fn stored(&self, projection: usize, only: Option<u32>) -> impl Iterator<Item = Stored> {
        let (image, sources) = (&*self.image, &self.populations[self.projections[projection].from].addresses);
        let member = |address| self.locate(address).map_or(0, |(_, member)| member as u32);
        image.geometry.core_ids().zip(&image.cores).flat_map(move |(core, memory)| {
            let rows = only.map_or(0..memory.rows.len(), |source| memory.rows_of(sources[source as usize]));
            let rows = rows.filter(move |&row| self.row_projections[core.index()][row] as usize == projection);
            rows.flat_map(move |row| {
                memory.rows[row].synapses().map(move |place| {
                    let target = member(image.geometry.neuron_address(core, memory.targets[place].into()));
                    let synapse = Synapse {
                        source: member(memory.rows[row].source),
                        target,
                        code: memory.weights[place].steps(),
                    };
                    Stored { synapse, core, row, place }
                })
            })
        })
    }

    pub(crate) fn resolve(&self, spec: &ProbeSpec) -> Result<Probe> {
        let target = match spec.watched {
            Watched::Neuron { population, neuron } => {
                let address = self.populations[population].addresses[neuron as usize];
                let (core, slot) = self.slot(address).expect("a probe's population is on the chip");
                ProbeTarget::Neuron { population, neuron, core, slot }
            }
            Watched::Synapse { projection, source, target } => {
                let stored = self.stored(projection, Some(source)).find(|stored| stored.synapse.target == target);
                let Stored { core, row, place, .. } = stored.ok_or_else(|| {
                    let found =
                        format!("`{}` has no synapse from {source} to {target}", self.projections[projection].name);
                    let other = self.stored(projection, Some(source)).chain(self.stored(projection, None)).next();
                    let remedy = other.map_or("probe a projection that has synapses".to_owned(), |other| {
                        format!(
                            "with this seed, source = {} and target = {} have one",
                            other.synapse.source, other.synapse.target
                        )
                    });
                    spec.origin.error(Problem::UnknownName, found, "a pair that is connected", remedy)
                })?;
                ProbeTarget::Synapse { projection, source, target, core, row, synapse: place }
            }
        };
        Ok(Probe { name: spec.name.clone(), target })
    }
}
