//! Finds what a firmware's probes watch.

use spikewright_chip::{Address, Engine};

use super::synapses::Stored;
use crate::firmware::probe::{ProbeSpec, Watched};
use crate::quantise::{Quantiser, Timing};
use crate::{Probe, ProbeTarget, Problem, Program, Result, SheetProbe};

impl Program {
    /// The membrane of each member of a population, in its unit. An input has none.
    pub fn membranes(&self, population: usize, engine: &mut dyn Engine) -> Vec<f64> {
        let population = &self.populations[population];
        let membrane = |&address: &Address| {
            let (core, slot) = self.slot(address)?;
            Some(f64::from(engine.neuron(core, slot).potential) * population.membrane?.lsb)
        };
        population.addresses.iter().filter_map(membrane).collect()
    }

    pub(crate) fn add_probe(&mut self, spec: &ProbeSpec, timing: Timing, quantiser: &mut Quantiser) -> Result<()> {
        let name = spec.name.clone();
        match spec.watched {
            Watched::Sheet { population, ref every } => {
                let every_ticks = every.as_ref().map_or(Ok(1), |every| quantiser.one(every, &timing.ticks(1)))? as u64;
                self.sheet_probes.push(SheetProbe { name, population, every_ticks });
            }
            Watched::Neuron { population, neuron } => {
                let address = self.populations[population].addresses[neuron as usize];
                let (core, slot) = self.slot(address).expect("a probe's population is on the chip");
                self.probes.push(Probe { name, target: ProbeTarget::Neuron { population, neuron, core, slot } });
            }
            Watched::Synapse { projection, source, target } => {
                let Stored { core, row, place, .. } = self.probed_synapse(spec, projection, [source, target])?;
                let target = ProbeTarget::Synapse { projection, source, target, core, row, synapse: place };
                self.probes.push(Probe { name, target });
            }
        }
        Ok(())
    }

    fn probed_synapse(&self, spec: &ProbeSpec, projection: usize, [source, target]: [u32; 2]) -> Result<Stored> {
        self.stored(projection, Some(source)).find(|stored| stored.synapse.target == target).ok_or_else(|| {
            let found = format!("`{}` has no synapse from {source} to {target}", self.projections[projection].name);
            let other = self.stored(projection, Some(source)).chain(self.stored(projection, None)).next();
            let remedy =
                other.map_or("probe a projection that has synapses".to_owned(), |Stored { synapse, .. }| {
                    format!("with this seed, source = {} and target = {} have one", synapse.source, synapse.target)
                });
            spec.origin.error(Problem::UnknownName, found, "a pair that is connected", remedy)
        })
    }
}
