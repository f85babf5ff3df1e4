//! A probe's column as a curve on the circuit's clock, in SI units.
//!
//! An engine is read at the end of each period, as a run's probes are. The membrane has then leaked for
//! that long, a DPI's store gives the current at that time, and a pulse's counter tells the cycles of its edges.

use spikewright_analysis::comparison::Curve;
use spikewright_chip::counters::Saturations;
use spikewright_chip::learning::{Latch, PlasticSynapse};
use spikewright_chip::{Cycle, Engine, Polarity, Spike, SynapseSample, Tick};
use spikewright_compiler::{ProbeTarget, Problem, Program, Quantity, Result};

use crate::probe::{Column, membrane};
use crate::signals::{Check, Rule, magnitude};

/// What the comparators latched at one rising edge, as a step of -1, 0 or 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decision {
    pub time_s: f64,
    pub step: i8,
    /// The steps with the membrane higher and lower by the circuit's offset.
    pub leeway: [i8; 2],
}

impl Decision {
    pub fn step_of(latch: Latch) -> i8 {
        match latch {
            Latch { stop: true, .. } => 0,
            Latch { increment: true, .. } => 1,
            Latch { .. } => -1,
        }
    }
}

pub(crate) struct Watch {
    pub curve: Curve,
    pub decisions: Vec<Decision>,
    column: Column,
    target: ProbeTarget,
    /// What one LSB is worth.
    lsb: f64,
    offset_lsb: i32,
    start_s: f64,
    clock_hz: f64,
    tick_cycles: Cycle,
    /// The synapse as the period began.
    low_from: Cycle,
    weight: spikewright_chip::Weight,
}

impl Watch {
    pub(super) fn new(check: &Check, program: &Program, start_s: f64) -> Result<Self> {
        let (tap, target) = (&check.tap, check.tap.target(program)?);
        let (population, weight) = match target {
            ProbeTarget::Neuron { population, .. } => (population, Default::default()),
            ProbeTarget::Synapse { projection, core, synapse, .. } => {
                let projection = &program.projections[projection];
                if matches!(tap.column, Column::Inc | Column::Sl | Column::Decision) && !projection.plastic {
                    let found = format!("`{}` has no learning circuit", projection.name);
                    return Err(tap.origin.error(Problem::Conflict, found, "a plastic synapse", "add `plastic` to it"));
                }
                (projection.to, program.image.cores[core.index()].weights[synapse])
            }
        };
        let scale = membrane(program, population);
        let mut lsb = Quantity { value: scale.lsb, dimension: scale.dimension }.si();
        if let Column::Current(_) = tap.column {
            let coupling = scale.coupling.ok_or_else(|| {
                let found = format!("`{}` is in amperes, and its population has no `coupling`", tap.text);
                tap.origin.error(Problem::MissingKey, found, "a population with one", "add it to the firmware")
            })?;
            lsb = 1e-9 * scale.charge_lsb * coupling / program.tick_s;
        }
        let offset = match &check.rule {
            Rule::Decisions { offset: Some(node), .. } => magnitude(node, scale.dimension)?,
            _ => 0.0,
        };
        let mut curve = Curve::default();
        let first = match (target, tap.column) {
            (ProbeTarget::Neuron { core, slot, .. }, Column::Membrane) => {
                f64::from(program.image.cores[core.index()].neurons[slot].potential) * lsb
            }
            (_, Column::Weight) => weight.steps().into(),
            (_, column) => (column == Column::Sl).into(),
        };
        curve.push(start_s, first);
        Ok(Self {
            decisions: Vec::new(),
            column: tap.column,
            offset_lsb: (offset / lsb) as i32,
            clock_hz: program.chip.clock_hz,
            tick_cycles: program.image.tick_cycles.into(),
            low_from: 0,
            curve,
            target,
            lsb,
            start_s,
            weight,
        })
    }

    fn time_s(&self, cycle: Cycle) -> f64 {
        self.start_s + cycle as f64 / self.clock_hz
    }

    /// Notes a weight that was changed from outside.
    pub(super) fn see_weight(&mut self, engine: &mut dyn Engine) {
        if let ProbeTarget::Synapse { core, row, synapse, .. } = self.target {
            self.weight = engine.synapse(core, row, synapse).weight;
        }
    }

    /// Records period `tick`, which has just run.
    pub(super) fn see(&mut self, tick: Tick, program: &Program, engine: &mut dyn Engine, spikes: &[Spike]) {
        let (cycle, geometry) = (tick * self.tick_cycles, program.image.geometry);
        let end = cycle + self.tick_cycles;
        match (self.target, self.column) {
            (ProbeTarget::Synapse { .. }, _) => self.see_synapse(end, program, engine),
            (ProbeTarget::Neuron { core, slot, .. }, Column::Membrane) => {
                self.curve.push(self.time_s(end), f64::from(engine.neuron(core, slot).potential) * self.lsb);
            }
            (ProbeTarget::Neuron { core, slot, .. }, Column::Current(signs)) => {
                let (mut dpis, registers) =
                    (engine.neuron(core, slot).dpis, &program.image.cores[core.index()].registers);
                let charges = (0..2).filter(|&side| signs[side] != 0).map(|side| {
                    let charge =
                        dpis[side].tick(&registers[slot].dpis[side], geometry.rails(), &mut Saturations::default());
                    f64::from(signs[side]) * f64::from(charge)
                });
                self.curve.push(self.time_s(end), charges.sum::<f64>() * self.lsb);
            }
            (ProbeTarget::Neuron { core, slot, .. }, _) => {
                let source = geometry.neuron_address(core, slot);
                if spikes.contains(&Spike { cycle, source, polarity: Polarity::On }) {
                    [1.0, 0.0].into_iter().for_each(|level| self.curve.jump(self.time_s(cycle), level));
                }
            }
        }
    }

    /// Replays the pulse's edges up to the cycle `end`. Of several triggers in a period, the last one shows.
    fn see_synapse(&mut self, end: Cycle, program: &Program, engine: &mut dyn Engine) {
        let ProbeTarget::Synapse { core, row, synapse, .. } = self.target else { return };
        let (memory, now) = (&program.image.cores[core.index()], engine.synapse(core, row, synapse));
        let bank = &memory.banks[usize::from(memory.rows[row].bank)];
        let (was_low_from, low_from) = (self.low_from, now.pulse.low_from.max(self.low_from));
        let trigger = (low_from != was_low_from).then(|| low_from - Cycle::from(bank.pulse_cycles));
        if let Some(rise) = trigger.filter(|&trigger| trigger >= was_low_from) {
            if was_low_from > end - self.tick_cycles {
                self.fall(was_low_from, &now);
            }
            self.rise(rise, &now);
            if self.column == Column::Decision {
                let slot = usize::from(memory.targets[synapse]);
                let potential = engine.neuron(core, slot).potential;
                let weight = if low_from > end { now.weight } else { self.weight };
                let [higher, same, lower] = [self.offset_lsb, 0, -self.offset_lsb].map(|offset| {
                    let mut copy = PlasticSynapse { weight, latch: Latch::default() };
                    copy.rising_edge(potential.saturating_add(offset), memory.registers[slot].rest, bank);
                    Decision::step_of(copy.latch)
                });
                // Timed writes may have changed the image's registers, and then no leeway can be told.
                let step = Decision::step_of(now.latch);
                let leeway = if same == step { [higher, lower] } else { [step; 2] };
                self.decisions.push(Decision { time_s: self.time_s(rise), step, leeway });
            }
        }
        if (end - self.tick_cycles + 1..=end).contains(&low_from) {
            self.fall(low_from, &now);
        }
        (self.low_from, self.weight) = (low_from, now.weight);
    }

    fn rise(&mut self, cycle: Cycle, now: &SynapseSample) {
        let level = match self.column {
            Column::Pulse => true,
            Column::Inc => now.latch.increment,
            Column::Sl => now.latch.stop,
            _ => return,
        };
        self.curve.jump(self.time_s(cycle), level.into());
    }

    fn fall(&mut self, cycle: Cycle, now: &SynapseSample) {
        match self.column {
            Column::Pulse => self.curve.jump(self.time_s(cycle), 0.0),
            Column::Weight => self.curve.jump(self.time_s(cycle), now.weight.steps().into()),
            _ => {}
        }
    }
}
