//! Turning runs into sampled signals, and combining measures.
//!
//! Within the experiments, NaN stands for a measure that is undefined. It spreads through all that is computed from it,
//! and misses its mark.

use std::ops::Range;

use spikewright_analysis::measures::{binned_rates, mean, median};
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_emulator::{Run, Spike};
use spikewright_report::Raster;

/// The error for a part of the firmware that an override has taken away.
pub(super) fn missing(part: &str) -> Error {
    Error::usage(format_args!("the experiment needs the firmware's {part}\n  try: leave out the --set that removes it"))
}

/// One population's share of a run.
pub(super) struct Spikes<'a> {
    run: &'a Run,
    /// The place among the firmware's populations.
    pub population: usize,
    pub neurons: usize,
}

impl<'a> Spikes<'a> {
    pub fn of(run: &'a Run, name: &str) -> Result<Self> {
        let place = run.populations.iter().position(|population| population.name == name);
        let population = place.ok_or_else(|| missing(&format!("population `{name}`")))?;
        Ok(Self { run, population, neurons: run.populations[population].counts.len() })
    }

    /// Every event with its time in seconds, in order.
    pub fn events(&self) -> impl Iterator<Item = (f64, &'a Spike)> + use<'a> {
        let (population, clock_hz) = (self.population, self.run.clock_hz());
        let own = self.run.spikes.iter().filter(move |spike| usize::from(spike.population) == population);
        own.map(move |spike| (spike.cycle as f64 / clock_hz, spike))
    }

    /// Each neuron's spike times from `start_s` on.
    pub fn trains(&self, start_s: f64) -> Vec<Vec<f64>> {
        let mut trains = vec![Vec::new(); self.neurons];
        for (time_s, spike) in self.events().filter(|&(time_s, _)| time_s >= start_s) {
            trains[spike.neuron as usize].push(time_s);
        }
        trains
    }

    /// The rate per neuron in each whole bin from `start_s` on.
    pub fn rates_hz(&self, start_s: f64, bin_s: f64) -> Vec<f64> {
        let times: Vec<f64> = self.events().map(|(time_s, _)| time_s).collect();
        binned_rates(&times, self.neurons, start_s..self.run.chip_seconds, bin_s).unwrap_or_default()
    }

    /// The rate per neuron from `start_s` to the end.
    pub fn rate_hz(&self, start_s: f64) -> f64 {
        average(self.rates_hz(start_s, self.run.chip_seconds - start_s))
    }

    /// Adds the first `neurons` to a raster whose time is in ms.
    pub fn draw(&self, raster: Raster, neurons: usize) -> Raster {
        let spikes = self.events().filter(|(_, spike)| spike.on);
        let spikes = spikes.map(|(time_s, spike)| (time_s * 1e3, spike.neuron as usize));
        raster.population(&self.run.populations[self.population].name, neurons.min(self.neurons), spikes)
    }
}

/// One column of a probe.
pub(super) fn probed(run: &Run, name: &str, column: &str) -> Result<Vec<f64>> {
    let probe = run.probes.iter().find(|probe| probe.name == name);
    probe.and_then(|probe| probe.column(column)).ok_or_else(|| missing(&format!("probe `{name}`")))
}

pub(super) fn or_nan(measure: Option<f64>) -> f64 {
    measure.unwrap_or(f64::NAN)
}

pub(super) fn average(values: impl IntoIterator<Item = f64>) -> f64 {
    or_nan(mean(&Vec::from_iter(values)))
}

pub(super) fn middle(values: impl IntoIterator<Item = f64>) -> f64 {
    or_nan(median(&Vec::from_iter(values)))
}

/// Unlike [`f64::max`], this doesn't pass over what is undefined.
pub(super) fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    or_nan(values.into_iter().reduce(|most, value| if most.is_nan() || most > value { most } else { value }))
}

pub(super) fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    -greatest(values.into_iter().map(|value| -value))
}

/// The share of cases that hold.
pub(super) fn share(cases: impl IntoIterator<Item = bool>) -> f64 {
    average(cases.into_iter().map(f64::from))
}

/// The mean of several trials' signals, sample by sample.
pub(super) fn mean_signal<'a>(trials: impl IntoIterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    let trials = Vec::from_iter(trials);
    let length = trials.iter().map(|trial| trial.len()).min().unwrap_or(0);
    (0..length).map(|sample| average(trials.iter().map(|trial| trial[sample]))).collect()
}

/// The means of each `samples` in turn.
pub(super) fn coarser(signal: &[f64], samples: usize) -> Vec<f64> {
    signal.chunks_exact(samples.max(1)).map(|chunk| average(chunk.iter().copied())).collect()
}

/// The bins of a signal that lie in a window of time. There are none if the signal ends too soon.
pub(super) fn during(signal: &[f64], bin: f64, window: Range<f64>) -> &[f64] {
    signal.get((window.start / bin).round() as usize..(window.end / bin).round() as usize).unwrap_or_default()
}

/// A binned signal's points, each at the middle of its bin.
pub(super) fn points(signal: &[f64], start: f64, bin: f64) -> impl Iterator<Item = (f64, f64)> {
    signal.iter().enumerate().map(move |(place, &value)| (start + (place as f64 + 0.5) * bin, value))
}

/// A function's points.
pub(super) fn curve(span: Range<f64>, y: impl Fn(f64) -> f64) -> impl Iterator<Item = (f64, f64)> {
    (0..=100).map(move |step| span.start + (span.end - span.start) * f64::from(step) / 100.0).map(move |x| (x, y(x)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_undefined_value_leaves_the_worst_undefined() {
        assert_eq!((greatest([1.0, 3.0, 2.0]), least([2.0, 1.0, 3.0])), (3.0, 1.0));
        for values in [[f64::NAN, 1.0, 2.0], [1.0, f64::NAN, 2.0], [1.0, 2.0, f64::NAN]] {
            assert!([greatest(values), least(values), average(values), middle(values)].iter().all(|it| it.is_nan()));
        }
    }
}
