//! The time step that the network was trained with, which a NIR file doesn't hold.

use spikewright_command::text::si;

use crate::nir::{Graph, Node};
use crate::notes::Notes;

/// Norse's and Rockpool's step, and the tick of a network whose times count steps.
const USUAL_STEP_S: f64 = 1e-3;
/// The fewest steps that a guess leaves in a time constant.
const FEWEST_STEPS: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeStep {
    /// In the unit of the file's time constants and delays.
    pub in_file: f64,
    /// The chip's tick.
    pub tick_s: f64,
}

impl TimeStep {
    pub fn choose(graph: &Graph, given_s: Option<f64>, notes: &mut Notes) -> Self {
        let seconds = |tick_s| Self { in_file: tick_s, tick_s };
        let shortest = graph.nodes.iter().flat_map(time_constants).reduce(f64::min);
        let delays = graph.nodes.iter().filter_map(|node| node.arrays.get("delay")).flat_map(|it| &it.values).copied();
        let shortest_time = delays.filter(|&delay| delay > 0.0).chain(shortest).reduce(f64::min);
        let counts_steps = shortest_time.is_some_and(|time| time >= 1.0);
        if let Some(given_s) = given_s {
            if counts_steps && given_s < 0.1 {
                notes.warn("every time in the file is 1 s or more; if they count steps, leave out --dt".to_owned());
            }
            return seconds(given_s);
        }
        let (step, why) = match graph.dt_s.map(|dt| (dt, "as the file's metadata says")).or(implied_step(graph)) {
            Some((step, why)) if step < 1.0 => (seconds(step), why),
            _ if counts_steps => (
                Self { in_file: 1.0, tick_s: USUAL_STEP_S },
                "with the file's times counting steps, as all are 1 or more",
            ),
            _ => {
                let is_short_enough = |step: &f64| shortest.is_none_or(|tau| tau >= FEWEST_STEPS * step);
                let step = [USUAL_STEP_S, 1e-4, 1e-5].into_iter().find(is_short_enough).unwrap_or(1e-6);
                if shortest_time.is_some() {
                    let step = si(step, "s");
                    notes.warn(format!("the time step of {step} is a guess, and the spikes depend on it: give --dt"));
                }
                (seconds(step), "which is a guess")
            }
        };
        notes.assume(format!("a time step of {}, {why}; --dt sets it", si(step.tick_s, "s")));
        step
    }
}

fn time_constants(node: &Node) -> impl Iterator<Item = f64> {
    ["tau", "tau_mem", "tau_syn"].into_iter().filter_map(|key| node.arrays.get(key)).flat_map(|it| &it.values).copied()
}

/// snnTorch adds its input to the membrane unscaled, so it writes `r = tau / dt`.
fn implied_step(graph: &Graph) -> Option<(f64, &'static str)> {
    let pairs = graph.nodes.iter().filter_map(|node| {
        let tau = node.arrays.get("tau").or(node.arrays.get("tau_mem"))?;
        Some(tau.values.iter().zip(&node.arrays.get("r")?.values))
    });
    let mut steps = pairs.clone().flatten().map(|(tau, r)| tau / r);
    let first = steps.next().filter(|&step| step > 0.0)?;
    // Trainers' steps are round numbers, which the file holds only to a float's precision.
    let round: f64 = format!("{first:.1e}").parse().ok()?;
    let is_implied = steps.chain([first]).all(|step| (step / round - 1.0).abs() < 1e-4);
    (is_implied && pairs.flatten().any(|(_, &r)| r > 1.001)).then_some((round, "since tau / r is that in every neuron"))
}
