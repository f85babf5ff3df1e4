//! Whether the synapses fit.

use spikewright_chip::{CoreId, CoreImage, limits};

use super::estimate::Estimate;
use super::patterns::delay_ticks;
use crate::document::Origin;
use crate::firmware::delay::Delay;
use crate::firmware::projection::ProjectionSpec;
use crate::place::Placement;
use crate::{Diagnostic, Dimension, Firmware, Problem, Resource, Result};

/// The most contacts that the compiler draws, whatever the chip: their image takes 3 GiB.
const MAX_CONTACTS: f64 = (1u64 << 30) as f64;

/// The memories of a core, each with how much of it is used.
const MEMORIES: [(Resource, Use); 3] = [
    (Resource::Synapses, |core| core.targets.len()),
    (Resource::Rows, |core| core.rows.len()),
    (Resource::Banks, |core| core.banks.len()),
];

type Use = fn(&CoreImage) -> usize;

/// Refuses what no placement can mend, before anything of the network's size is allocated.
pub(crate) fn check_network(firmware: &Firmware, tick_s: f64) -> Result<()> {
    let (mut contacts, mut totals) = (0.0, [0.0; 2]);
    for spec in &firmware.projections {
        check_delay(spec, firmware, tick_s)?;
        let estimate = Estimate::of(spec, firmware);
        contacts += estimate.contacts;
        if contacts > MAX_CONTACTS {
            let found = format!("with `{}`, the network needs about {contacts:.0} contacts", spec.origin.key());
            let allowed = format!("at most {MAX_CONTACTS}, on any chip");
            let remedy = "lower `probability`, or use fewer neurons";
            return Err(spec.origin.error(Problem::DoesNotFit, found, allowed, remedy));
        }
        for (total, (resource, need)) in totals.iter_mut().zip(estimate.needs()) {
            *total += need;
            let capacity = resource.in_all_cores(&firmware.chip);
            if Estimate::is_hopeless(*total, capacity as f64) {
                return Err(resource.refuse(&spec.origin, "the whole chip", &format!("about {total:.0}"), capacity));
            }
        }
        // Half of the expected rows is a bound that no draw falls under.
        check_copies(estimate.rows / 2.0, &spec.origin)?;
    }
    Ok(())
}

fn check_delay(spec: &ProjectionSpec, firmware: &Firmware, tick_s: f64) -> Result<()> {
    let Some(delay) = &spec.delay else { return Ok(()) };
    let longest = match delay {
        Delay::Drawn(distribution, _) => delay_ticks(distribution.reach(), tick_s),
        Delay::Listed(_) => spec.pattern.longest_delay().into(),
    };
    let depth = Resource::Delay.capacity(&firmware.chip);
    if longest <= depth as f64 {
        return Ok(());
    }
    Err(Resource::Delay.refuse(delay.origin(), "a delay line", &Dimension::PLAIN.show(longest), depth))
}

/// Refuses routes that reach more cores in all than the engines' tables hold.
pub(super) fn check_copies(copies: f64, origin: &Origin) -> Result<()> {
    if copies <= limits::MAX_ROUTED_COPIES as f64 {
        return Ok(());
    }
    let found = format!("with `{}`, the routes of all sources cover {copies:.0} cores or more", origin.key());
    let allowed = format!("at most {}, on any chip", limits::MAX_ROUTED_COPIES);
    Err(origin.error(Problem::DoesNotFit, found, allowed, "use fewer sources, or more local projections"))
}

/// Refuses, before any synapse is drawn, what is sure not to fit. Narrow cases go on to be counted.
pub(super) fn check_expected(firmware: &Firmware, placement: &Placement) -> Result<()> {
    let chip = &firmware.chip;
    let neurons = &placement.owners[..chip.geometry.input_address(0).index()];
    let estimates = firmware.projections.iter().map(|spec| (spec, Estimate::of(spec, firmware)));
    let even: Vec<_> = estimates.filter(|(_, estimate)| estimate.is_even).collect();
    for (which, resource) in [Resource::Synapses, Resource::Rows].into_iter().enumerate() {
        // For each population, what one of its neurons takes.
        let mut shares = vec![0.0; firmware.populations.len()];
        for (spec, estimate) in &even {
            shares[spec.to] += estimate.needs()[which].1 / f64::from(firmware.populations[spec.to].size());
        }
        for (core, owners) in neurons.chunks(chip.geometry.neurons_per_core as usize).enumerate() {
            let populations = owners.iter().flatten().map(|&(population, _)| population as usize);
            let need: f64 = populations.clone().map(|population| shares[population]).sum();
            if Estimate::is_hopeless(need, resource.capacity(chip) as f64) {
                let heaviest = populations.max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
                let feeding = even.iter().filter(|(spec, _)| Some(spec.to) == heaviest);
                let largest = feeding.max_by(|a, b| a.1.synapses.total_cmp(&b.1.synapses));
                let origin = &largest.expect("a projection caused the need").0.origin;
                return Err(resource.refuse_in(origin, core, &format!("about {need:.0}"), chip));
            }
        }
    }
    Ok(())
}

/// Stops the wiring as soon as one of the cores that were just `reached` is far over its capacity.
pub(super) fn check_midway(
    reached: &[CoreId],
    cores: &[CoreImage],
    row_projections: &[Vec<u32>],
    firmware: &Firmware,
) -> Result<()> {
    for (resource, used) in MEMORIES {
        let capacity = resource.capacity(&firmware.chip) as f64;
        if let Some(id) = reached.iter().find(|id| Estimate::is_hopeless(used(&cores[id.index()]) as f64, capacity)) {
            let need = format!("at least {}", used(&cores[id.index()]));
            return Err(refusal(resource, &need, (id.index(), cores), row_projections, firmware));
        }
    }
    Ok(())
}

/// Refuses the fullest core if it overflows.
pub(super) fn check_stored(cores: &[CoreImage], row_projections: &[Vec<u32>], firmware: &Firmware) -> Result<()> {
    for (resource, used) in MEMORIES {
        let fullest = cores.iter().map(used).enumerate().rev().max_by_key(|&(_, need)| need);
        if let Some((core, need)) = fullest.filter(|&(_, need)| need as u64 > resource.capacity(&firmware.chip)) {
            return Err(refusal(resource, &need.to_string(), (core, cores), row_projections, firmware));
        }
    }
    Ok(())
}

/// It names the projection that has most of the core's synapses.
fn refusal(
    resource: Resource,
    need: &str,
    (core, cores): (usize, &[CoreImage]),
    row_projections: &[Vec<u32>],
    firmware: &Firmware,
) -> Diagnostic {
    let mut shares = vec![0; firmware.projections.len()];
    for (row, &projection) in cores[core].rows.iter().zip(&row_projections[core]) {
        shares[projection as usize] += row.len;
    }
    let largest = (0..shares.len()).max_by_key(|&projection| shares[projection]).unwrap_or(0);
    resource.refuse_in(&firmware.projections[largest].origin, core, need, &firmware.chip)
}
