//! What a projection will need, worked out without drawing it.

use super::patterns::gaussian_draws;
use crate::Firmware;
use crate::firmware::projection::{Pattern, ProjectionSpec};

/// Expected values. Where one isn't known it is too low, and never too high.
pub(crate) struct Estimate {
    /// The contacts that are drawn. Several may add up in one synapse.
    pub contacts: f64,
    pub synapses: f64,
    /// The synapses of each target, where the pattern treats all targets alike.
    pub per_target: f64,
    /// The rows of all cores together, if the targets lie on as few cores as can be.
    pub rows: f64,
}

impl Estimate {
    pub fn of(spec: &ProjectionSpec, firmware: &Firmware) -> Self {
        let [from, to] = [spec.from, spec.to].map(|population| firmware.populations[population].shape);
        let (sources, targets) = (f64::from(from.size() - u32::from(spec.skips_self)), f64::from(to.size()));
        let per_core = f64::from(firmware.chip.geometry.neurons_per_core).min(targets);
        let even = |per_target: f64, rows| Self {
            contacts: per_target * targets,
            synapses: per_target * targets,
            per_target,
            rows,
        };
        let random = |probability: f64| {
            let reaches_core = 1.0 - libm::pow(1.0 - probability, per_core);
            even(sources * probability, sources * reaches_core * targets / per_core)
        };
        let listed = |contacts: f64| {
            let synapses = if spec.skips_self { (contacts - targets).max(0.0) } else { contacts };
            Self { contacts, synapses, per_target: 0.0, rows: synapses / per_core }
        };
        match &spec.pattern {
            Pattern::OneToOne => even(1.0, targets),
            Pattern::AllToAll => random(1.0),
            Pattern::Random { probability } => random(*probability),
            Pattern::Gaussian { probability, .. } => {
                let draws = f64::from(gaussian_draws(*probability, to));
                Self { contacts: sources * draws, ..listed(sources * draws.min(1.0)) }
            }
            Pattern::Explicit(contacts) => listed(contacts.len() as f64),
            Pattern::Convolution(kernel) => listed(kernel.synapses()),
        }
    }

    /// Whether an expected `need` is too far over `capacity` for any draw to fit.
    pub fn is_hopeless(need: f64, capacity: f64) -> bool {
        need > 2.0 * capacity + 100.0
    }
}
