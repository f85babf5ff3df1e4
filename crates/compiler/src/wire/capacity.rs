//! Whether the synapses fit.

use spikewright_chip::CoreImage;

use super::patterns::gaussian_draws;
use crate::context::Context;
use crate::firmware::projection::Pattern;
use crate::{Firmware, Problem, Resource, Result};

/// The most contacts that the compiler draws, whatever the chip: their image takes 3 GiB.
const MAX_CONTACTS: f64 = (1u64 << 30) as f64;

/// Refuses, before any synapse is drawn, what is sure not to fit. Narrow cases go on to be counted.
pub(super) fn check_expected(context: &Context<'_>) -> Result<()> {
    let (firmware, chip) = (context.firmware, &context.firmware.chip);
    let (mut per_core, mut contacts) = (vec![0.0; chip.geometry.cores()], 0.0);
    for spec in &firmware.projections {
        let [from, to] = [spec.from, spec.to].map(|population| firmware.populations[population].shape);
        let sources = f64::from(from.size() - u32::from(spec.skips_self));
        let (per_target, besides) = match &spec.pattern {
            Pattern::OneToOne => (1.0, 0.0),
            Pattern::AllToAll => (sources, 0.0),
            Pattern::Random { probability } => (sources * probability, 0.0),
            Pattern::Gaussian { probability, .. } => (0.0, sources * f64::from(gaussian_draws(*probability, to))),
            Pattern::Explicit(listed) => (0.0, listed.len() as f64),
        };
        contacts += per_target * f64::from(to.size()) + besides;
        for address in &context.placement.addresses[spec.to] {
            per_core[(address.0 / chip.geometry.neurons_per_core) as usize] += per_target;
        }
        if let Some(core) =
            per_core.iter().position(|&expected| expected > 2.0 * f64::from(chip.capacity.synapses) + 100.0)
        {
            return Err(Resource::Synapses.refuse_in(
                &spec.origin,
                core,
                &format!("about {:.0}", per_core[core]),
                chip,
            ));
        }
        if contacts > MAX_CONTACTS {
            let found = format!("with `{}`, the network needs about {contacts:.0} contacts", spec.origin.key());
            let allowed = format!("at most {MAX_CONTACTS}, on any chip");
            return Err(spec.origin.error(
                Problem::DoesNotFit,
                found,
                allowed,
                "lower `probability`, or use fewer neurons",
            ));
        }
    }
    Ok(())
}

/// Refuses the fullest core if it overflows, naming the projection that has most of its synapses.
pub(super) fn check_stored(cores: &[CoreImage], row_projections: &[Vec<u32>], firmware: &Firmware) -> Result<()> {
    let check = |resource: Resource, used: fn(&CoreImage) -> usize| {
        let fullest = cores.iter().map(used).enumerate().rev().max_by_key(|&(_, need)| need);
        let Some((core, need)) = fullest.filter(|&(_, need)| need as u64 > resource.capacity(&firmware.chip)) else {
            return Ok(());
        };
        let mut shares = vec![0; firmware.projections.len()];
        for (row, &projection) in cores[core].rows.iter().zip(&row_projections[core]) {
            shares[projection as usize] += row.len;
        }
        let largest = (0..shares.len()).max_by_key(|&projection| shares[projection]).unwrap_or(0);
        Err(resource.refuse_in(&firmware.projections[largest].origin, core, &need.to_string(), &firmware.chip))
    };
    check(Resource::Synapses, |core| core.targets.len())?;
    check(Resource::Rows, |core| core.rows.len())?;
    check(Resource::Banks, |core| core.banks.len())
}
