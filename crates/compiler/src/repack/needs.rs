//! What each neuron takes of a core's memories.

use std::collections::HashMap;

use crate::wire::{Estimate, Link};
use crate::{Firmware, Resource};

/// The network's rows, as if all its neurons lay in one core. A real core has those that reach one of its neurons.
pub(super) struct Needs {
    /// For each population, and each of its neurons, the row of each synapse, rising.
    pub rows: Vec<Vec<Vec<u32>>>,
    /// For each row, the number of its bank, counted in the same way.
    pub banks: Vec<u32>,
}

impl Needs {
    /// Draws every synapse, unless it finds a reason why no placement can fit.
    pub fn survey(links: &[Link<'_>], firmware: &Firmware) -> Result<Self, String> {
        check_estimates(firmware)?;
        let sizes = firmware.populations.iter().map(|it| it.neurons().map_or(0, |_| it.size() as usize));
        let mut needs = Self { rows: sizes.map(|size| vec![Vec::new(); size]).collect(), banks: Vec::new() };
        let (mut bank_numbers, mut contacts, mut synapses) = (HashMap::new(), Vec::new(), 0);
        for link in links {
            let mut sampler = link.sampler.clone();
            for source in 0..sampler.sources() {
                sampler.draw(source, &mut contacts);
                for row in contacts.chunk_by(|a, b| a.delay_ticks == b.delay_ticks) {
                    let (number, targets) = (needs.banks.len() as u32, &mut needs.rows[sampler.spec.to]);
                    row.iter().for_each(|contact| targets[contact.target as usize].push(number));
                    let next_bank = bank_numbers.len() as u32;
                    needs.banks.push(*bank_numbers.entry((link.class, row[0].delay_ticks)).or_insert(next_bank));
                }
                synapses += contacts.len();
                let totals = [
                    (Resource::Synapses, synapses),
                    (Resource::Rows, needs.banks.len()),
                    (Resource::Banks, bank_numbers.len()),
                ];
                if let Some((resource, _)) = totals.iter().find(|&&(it, need)| need as f64 > whole_chip(it, firmware)) {
                    let (name, capacity) = (resource.name(), whole_chip(*resource, firmware));
                    return Err(format!("the network needs more than the {capacity} {name} of the whole chip"));
                }
            }
        }
        needs.check_neurons(firmware).map(|()| needs)
    }

    /// A neuron cannot be split, so each must fit a core that it has to itself.
    fn check_neurons(&self, firmware: &Firmware) -> Result<(), String> {
        for (population, neurons) in firmware.populations.iter().zip(&self.rows) {
            for (member, rows) in neurons.iter().enumerate() {
                let mut banks: Vec<_> = rows.iter().map(|&row| self.banks[row as usize]).collect();
                banks.sort_unstable();
                banks.dedup();
                let needs =
                    [(Resource::Synapses, rows.len()), (Resource::Rows, rows.len()), (Resource::Banks, banks.len())];
                if let Some((resource, need)) =
                    needs.iter().find(|(it, need)| *need as u64 > it.capacity(&firmware.chip))
                {
                    return Err(format!(
                        "neuron {member} of `{}` alone needs {need} {}",
                        population.name,
                        resource.name()
                    ));
                }
            }
        }
        Ok(())
    }
}

fn whole_chip(resource: Resource, firmware: &Firmware) -> f64 {
    resource.capacity(&firmware.chip) as f64 * firmware.chip.geometry.cores() as f64
}

/// Spares the survey where the answer is plain without it.
fn check_estimates(firmware: &Firmware) -> Result<(), String> {
    let (mut synapses, mut rows, mut fan_ins) = (0.0, 0.0, vec![0.0; firmware.populations.len()]);
    for spec in &firmware.projections {
        let estimate = Estimate::of(spec, firmware);
        (synapses, rows) = (synapses + estimate.synapses, rows + estimate.rows);
        fan_ins[spec.to] += estimate.per_target;
    }
    for (resource, need) in [(Resource::Synapses, synapses), (Resource::Rows, rows)] {
        let (name, capacity) = (resource.name(), whole_chip(resource, firmware));
        if Estimate::is_hopeless(need, capacity) {
            return Err(format!("the network needs about {need:.0} {name} or more, and the whole chip has {capacity}"));
        }
        let per_core = resource.capacity(&firmware.chip) as f64;
        if let Some(index) = fan_ins.iter().position(|&need| Estimate::is_hopeless(need, per_core)) {
            let (population, need) = (&firmware.populations[index].name, fan_ins[index]);
            return Err(format!("one neuron of `{population}` alone needs about {need:.0} {name}"));
        }
    }
    Ok(())
}
