//! Probes: one row of values at the end of every tick period, or a frame of a sheet's membranes.

use spikewright_chip::counters::Saturations;
use spikewright_chip::{CoreId, Engine, Mode, Tick};
use spikewright_compiler::{Probe, ProbeTarget, Program, SheetProbe};

/// A probe's samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProbeTrace {
    /// The probe's name in the firmware.
    pub name: String,
    /// `time_s`, and then `membrane`, `excitatory` and `inhibitory`, or `pulse`, `weight`, `inc` and `sl`.
    pub columns: &'static [&'static str],
    /// One row for each tick, row after row.
    pub values: Vec<f64>,
}

impl ProbeTrace {
    pub(crate) fn new(probe: &Probe) -> Self {
        Self { name: probe.name.clone(), columns: columns(probe), values: Vec::new() }
    }

    /// One of the [`Self::columns`].
    pub fn column(&self, name: &str) -> Option<Vec<f64>> {
        let place = self.columns.iter().position(|&column| column == name)?;
        Some(self.values.iter().skip(place).step_by(self.columns.len()).copied().collect())
    }
}

/// The frames that a probe of a whole sheet has read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SheetTrace {
    /// The probe's name in the firmware.
    pub name: String,
    /// A frame's axes, which are those of the population.
    pub shape: Vec<usize>,
    /// The time from one frame to the next, and from the run's start to the first.
    pub every_s: f64,
    /// The membranes in the population's unit, frame after frame.
    pub values: Vec<f64>,
}

impl SheetTrace {
    pub(crate) fn new(program: &Program, probe: &SheetProbe) -> Self {
        let (shape, every_s) =
            (program.populations[probe.population].shape.axes(), probe.every_ticks as f64 * program.tick_s);
        Self { name: probe.name.clone(), shape, every_s, values: Vec::new() }
    }
}

/// The name of each probe, and the axes of one row of its file. Those of whole sheets come last.
pub(crate) fn files(program: &Program) -> impl Iterator<Item = (&str, Vec<usize>)> {
    let sheets =
        program.sheet_probes.iter().map(|it| (it.name.as_str(), program.populations[it.population].shape.axes()));
    program.probes.iter().map(|probe| (probe.name.as_str(), vec![columns(probe).len()])).chain(sheets)
}

pub(crate) fn columns(probe: &Probe) -> &'static [&'static str] {
    match probe.target {
        ProbeTarget::Neuron { .. } => &["time_s", "membrane", "excitatory", "inhibitory"],
        ProbeTarget::Synapse { .. } => &["time_s", "pulse", "weight", "inc", "sl"],
    }
}

/// A probe's row for period `tick`, which has just run.
pub(crate) fn sample(program: &Program, engine: &mut dyn Engine, tick: Tick, probe: &Probe) -> Vec<f64> {
    let time_s = (tick + 1) as f64 * program.tick_s;
    match probe.target {
        ProbeTarget::Neuron { population, core, slot, .. } => {
            let [membrane, excitatory, inhibitory] = neuron_values(program, engine, population, (core, slot));
            vec![time_s, membrane, excitatory, inhibitory]
        }
        ProbeTarget::Synapse { core, row, synapse, .. } => {
            let start = tick * u64::from(program.image.tick_cycles);
            let sample = engine.synapse(core, row, synapse);
            let (pulse, latch) = (sample.pulse.remaining(start) > 0, sample.latch);
            vec![time_s, pulse.into(), sample.weight.steps().into(), latch.increment.into(), latch.stop.into()]
        }
    }
}

/// The membrane, and how fast each DPI will move it on the next tick, in its unit per second.
pub(crate) fn neuron_values(
    program: &Program,
    engine: &mut dyn Engine,
    population: usize,
    (core, slot): (CoreId, usize),
) -> [f64; 3] {
    let mut neuron = engine.neuron(core, slot);
    let scale = program.populations[population].membrane.expect("a probe's population is on the chip");
    let (registers, rails) = (&program.image.cores[core.index()].registers[slot], program.image.geometry.rails());
    let membrane = f64::from(neuron.potential) * scale.lsb;
    let [excitatory, inhibitory] = [(0, 1.0), (1, -1.0)].map(|(side, sign)| {
        let output = neuron.dpis[side].tick(&registers.dpis[side], rails, &mut Saturations::default());
        let force = match registers.mode {
            Mode::Conductance => f64::from(registers.reversals[side]) * scale.lsb - membrane,
            Mode::Current | Mode::Binary => sign,
        };
        f64::from(output) * scale.charge_lsb * force / program.tick_s
    });
    [membrane, excitatory, inhibitory]
}
