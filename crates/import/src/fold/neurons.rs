//! A neuron node's equations as the trainers step them, by Euler's method:
//!
//! ```text
//! current  = synapse_keep * current + (1 - synapse_keep) * input
//! membrane = v_leak + keep * (membrane - v_leak) + gain * current
//! ```

use spikewright_command::{ErrorInternals, Result};
use spikewright_report::significant;

use super::time_step::TimeStep;
use crate::nir::{Kind, Node};
use crate::notes::Notes;

/// One value for each neuron in every list.
#[derive(Clone, Debug)]
pub(crate) struct Neurons {
    /// What an input of 1 adds to the membrane in all.
    pub gain: Vec<f64>,
    /// The share of the membrane that a step keeps, if it leaks.
    pub keep: Option<Vec<f64>>,
    /// The same of the synaptic current, if there is one.
    pub synapse_keep: Option<Vec<f64>>,
    pub v_leak: Vec<f64>,
    /// Unless they never fire.
    pub threshold: Option<Vec<f64>>,
    pub reset: Vec<f64>,
}

impl Neurons {
    pub(super) fn new(node: &Node, shape: &[usize], step: TimeStep, notes: &mut Notes) -> Result<Option<Self>> {
        let Kind::Neurons { fires, leaks, filters } = node.kind else { return Ok(None) };
        let keep = leaks.then(|| kept_share(node, if filters { "tau_mem" } else { "tau" }, shape, step)).transpose()?;
        let resistance = node.each("r", shape)?;
        let mut gain: Vec<f64> = match &keep {
            Some(keep) => resistance.iter().zip(keep).map(|(r, keep)| r * (1.0 - keep)).collect(),
            None => integrator_gain(resistance, step, notes),
        };
        gain.iter_mut().zip(node.each_or("w_in", shape, 1.0)?).for_each(|(gain, w_in)| *gain *= w_in);
        let v_leak = node.each_or("v_leak", shape, 0.0)?;
        if v_leak.iter().any(|&level| level != 0.0) {
            notes.assume("that each membrane starts at its v_leak".to_owned());
        }
        Ok(Some(Self {
            gain,
            keep,
            synapse_keep: filters.then(|| kept_share(node, "tau_syn", shape, step)).transpose()?,
            v_leak,
            threshold: fires.then(|| node.each("v_threshold", shape)).transpose()?,
            reset: node.each_or("v_reset", shape, 0.0)?,
        }))
    }

    /// Neurons that add their input up, and never fire.
    pub(super) fn counters(size: usize) -> Self {
        let zeros = vec![0.0; size];
        Self {
            gain: vec![1.0; size],
            keep: None,
            synapse_keep: None,
            v_leak: zeros.clone(),
            threshold: None,
            reset: zeros,
        }
    }
}

fn kept_share(node: &Node, key: &str, shape: &[usize], step: TimeStep) -> Result<Vec<f64>> {
    let share = |tau: f64| {
        // A time constant of exactly one step may be a little less in single precision.
        if tau >= step.in_file * (1.0 - 1e-5) {
            return Ok((1.0 - step.in_file / tau).max(0.0));
        }
        let [tau, step] = [tau, step.in_file].map(|time| significant(time, 4));
        let refusal = node.refuse(format_args!("has a `{key}` of {tau}, which is less than the time step of {step}"));
        Err(refusal.with_remedy("give the step that the network was trained with, as in --dt 0.1ms"))
    };
    node.each(key, shape)?.into_iter().map(share).collect()
}

/// By NIR's equation a step adds `r dt` times the input. Most exporters mean `r` times it, and write `r = 1`.
/// The reading that lies nearer to 1, as a ratio, is taken.
fn integrator_gain(resistance: Vec<f64>, step: TimeStep, notes: &mut Notes) -> Vec<f64> {
    let mean = resistance.iter().map(|r| r.abs()).sum::<f64>() / resistance.len() as f64;
    if mean * mean * step.in_file > 1.0 && step.in_file < 1.0 {
        notes.assume("that an IF or I neuron with a large r adds r dt times its input on each step".to_owned());
        return resistance.into_iter().map(|r| r * step.in_file).collect();
    }
    notes.assume("that an IF or I neuron adds r times its input on each step, without a factor dt".to_owned());
    resistance
}
