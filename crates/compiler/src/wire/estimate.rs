//! What a projection will need, worked out without drawing it.

use std::f64::consts::TAU;

use super::patterns::gaussian_draws;
use crate::firmware::projection::{Pattern, ProjectionSpec};
use crate::{Firmware, Resource};

/// Expected values. Where one isn't known it is too low, and never too high.
pub(crate) struct Estimate {
    /// The contacts that are drawn. Several may add up in one synapse.
    pub contacts: f64,
    pub synapses: f64,
    /// Whether the pattern treats all targets alike, so that each has an equal share of the synapses and rows.
    pub is_even: bool,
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
            is_even: true,
            rows,
        };
        let random = |probability: f64| {
            let reaches_core = 1.0 - libm::pow(1.0 - probability, per_core);
            even(sources * probability, sources * reaches_core * targets / per_core)
        };
        let listed = |contacts: f64| {
            let synapses = if spec.skips_self { (contacts - targets).max(0.0) } else { contacts };
            Self { contacts, synapses, is_even: false, rows: synapses / per_core }
        };
        match &spec.pattern {
            Pattern::OneToOne => even(1.0, targets),
            Pattern::AllToAll => random(1.0),
            Pattern::Random { probability } => random(*probability),
            Pattern::Gaussian { probability, spread } => {
                let draws = f64::from(gaussian_draws(*probability, to));
                // Two draws meet in one synapse with at most the chance of the likeliest cell.
                let likeliest = |cells: u32| ((1.0 + 1.0 / (spread * TAU.sqrt())) / f64::from(cells)).min(1.0);
                let meeting: f64 = to.plane().map(likeliest).iter().product();
                let distinct = draws / (1.0 + (draws - 1.0).max(0.0) * meeting);
                Self { contacts: sources * draws, ..listed(sources * distinct) }
            }
            Pattern::Explicit(contacts) => listed(contacts.len() as f64),
            Pattern::Convolution(kernel) => listed(kernel.synapses()),
        }
    }

    /// The synapses and the rows.
    pub fn needs(&self) -> [(Resource, f64); 2] {
        [(Resource::Synapses, self.synapses), (Resource::Rows, self.rows)]
    }

    /// Whether an expected `need` is too far over `capacity` for any draw to fit.
    pub fn is_hopeless(need: f64, capacity: f64) -> bool {
        need > 2.0 * capacity + 100.0
    }
}
