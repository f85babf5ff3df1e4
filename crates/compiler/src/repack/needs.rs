//! What each neuron takes of a core's memories.

use std::collections::HashMap;

use crate::wire::{Estimate, Link};
use crate::{Firmware, Resource};

/// The survey takes 4 to 8 bytes for each synapse, so this keeps it under 1 GiB.
const MAX_SYNAPSES: f64 = (1u64 << 27) as f64;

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
                if let Some((resource, _)) =
                    totals.iter().find(|&&(it, need)| need as u64 > it.in_all_cores(&firmware.chip))
                {
                    let (name, capacity) = (resource.name(), resource.in_all_cores(&firmware.chip));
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

/// Spares the survey where the answer is plain without it, and where it would take too much memory.
fn check_estimates(firmware: &Firmware) -> Result<(), String> {
    let estimates: Vec<_> = firmware.projections.iter().map(|spec| Estimate::of(spec, firmware)).collect();
    for (which, resource) in [Resource::Synapses, Resource::Rows].into_iter().enumerate() {
        let need: f64 = estimates.iter().map(|estimate| estimate.needs()[which].1).sum();
        let (name, capacity) = (resource.name(), resource.in_all_cores(&firmware.chip));
        // A count of independent draws strays from its mean by about its root.
        if need - 10.0 * need.sqrt() > capacity as f64 {
            return Err(format!("the network needs about {need:.0} {name}, and the whole chip has {capacity}"));
        }
    }
    if estimates.iter().map(|estimate| estimate.synapses).sum::<f64>() > MAX_SYNAPSES {
        return Err(format!("a network of more than {MAX_SYNAPSES} synapses is only spread by `place`"));
    }
    Ok(())
}
