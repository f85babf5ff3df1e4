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
    let mut contacts = 0.0;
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
    // For each population, the synapses of one neuron, and the projection that brings most of them with their number.
    let mut fan_ins = vec![(0.0, 0, 0.0); firmware.populations.len()];
    for (index, spec) in firmware.projections.iter().enumerate() {
        let (own, (sum, largest, most)) = (Estimate::of(spec, firmware).per_target, fan_ins[spec.to]);
        fan_ins[spec.to] = if own > most { (sum + own, index, own) } else { (sum + own, largest, most) };
    }
    let neurons = &placement.owners[..chip.geometry.input_address(0).index()];
    for (core, owners) in neurons.chunks(chip.geometry.neurons_per_core as usize).enumerate() {
        let fan_ins = owners.iter().flatten().map(|&(population, _)| fan_ins[population as usize]);
        let need: f64 = fan_ins.clone().map(|fan_in| fan_in.0).sum();
        if Estimate::is_hopeless(need, chip.capacity.synapses.into()) {
            let largest = fan_ins.max_by(|a, b| a.2.total_cmp(&b.2)).map_or(0, |fan_in| fan_in.1);
            let origin = &firmware.projections[largest].origin;
            return Err(Resource::Synapses.refuse_in(origin, core, &format!("about {need:.0}"), chip));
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
