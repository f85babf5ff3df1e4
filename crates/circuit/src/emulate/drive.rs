//! The circuit's signals as the chip's input: spikes, currents, and in open loop a membrane or a weight.

use std::collections::VecDeque;

use spikewright_chip::{CoreId, Engine, Image, InputEvent, Polarity, Register, State, Tick, TickInput, Weight, Write};
use spikewright_command::text::si;
use spikewright_compiler::document::Node;
use spikewright_compiler::{Kind, ProbeTarget, Problem, Program, Quantity, Result};

use super::injection::Injection;
use crate::plan::Plan;
use crate::probe::{Column, Tap, membrane, unknown};
use crate::recorded::{Recorded, Signal};
use crate::signals::Input;

pub(super) struct Drive {
    tick_cycles: u64,
    /// The port's inputs whose own spikes give way to the circuit's.
    replaced: Vec<u32>,
    events: VecDeque<InputEvent>,
    /// Membranes and weights, with their register's value for each tick.
    levels: Vec<(ProbeTarget, Vec<i32>)>,
    injections: Vec<Injection>,
}

impl Drive {
    pub fn new(
        plan: &Plan,
        recorded: &Recorded,
        program: &Program,
        start_s: f64,
        ticks: u64,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (mut replaced, mut events, mut levels) = (Vec::new(), Vec::new(), Vec::new());
        let (mut injections, mut driven) = (Vec::new(), Vec::new());
        for input in &plan.inputs {
            if let Input::Level { tap, .. } | Input::Current { tap, .. } = input {
                let target = tap.target(program)?;
                if driven.contains(&target) {
                    let found = format!("two inputs drive `{}`", tap.text);
                    return Err(tap.origin.error(Problem::Conflict, found, "one input for each", "remove one"));
                }
                driven.push(target);
            }
            match input {
                Input::Spikes { source, population, member } => {
                    let (signal, input) = (&recorded[*source], port_input(program, population, member.as_ref())?);
                    let times_s = signal.edges.rising_s.iter().filter(|&&time_s| time_s >= start_s);
                    let cycles = times_s.map(|time_s| ((time_s - start_s) * program.chip.clock_hz).round() as u64);
                    events.extend(cycles.map(|cycle| InputEvent { cycle, input, polarity: Polarity::On }));
                    replaced.push(input);
                    if signal.edges.rising_s.is_empty() {
                        warnings.push(format!("the input {:?} never rises through its threshold", signal.source.name));
                    }
                }
                Input::Level { source, tap } => {
                    levels.push((tap.target(program)?, registers(&recorded[*source], tap, program, start_s, ticks)?));
                }
                Input::Current { source, tap } => {
                    injections.push(Injection::new(&recorded[*source], tap, program, start_s, ticks)?);
                }
            }
        }
        events.sort_by_key(|event| event.cycle);
        Ok(Self { tick_cycles: program.image.tick_cycles.into(), replaced, events: events.into(), levels, injections })
    }

    /// Cuts off whatever else would move a driven membrane and has no register that the host can write.
    pub fn open_loops(&self, image: &mut Image) {
        for (target, _) in &self.levels {
            if let ProbeTarget::Neuron { core, slot, .. } = *target {
                let registers = &mut image.cores[core.index()].registers[slot];
                registers.leak_rate = Default::default();
                registers.dpis.iter_mut().for_each(|dpi| dpi.gain = Default::default());
            }
        }
    }

    /// Refuses to compare what an input dictates, which would agree whatever the chip did.
    pub fn check_is_free(&self, tap: &Tap, program: &Program) -> Result<()> {
        let target = tap.target(program)?;
        let is_dictated = matches!(target, ProbeTarget::Neuron { .. }) || tap.column == Column::Weight;
        if is_dictated && self.levels.iter().any(|&(driven, _)| driven == target) {
            let found = format!("`{}` is compared, but an input dictates it", tap.text);
            return Err(tap.origin.error(
                Problem::Conflict,
                found,
                "a probe that the chip computes",
                "remove one of the two",
            ));
        }
        Ok(())
    }

    /// Adds one period's spikes, currents and membranes to what the firmware sends.
    pub fn fill(&mut self, tick: Tick, input: &mut TickInput) {
        input.events.retain(|event| !self.replaced.contains(&event.input));
        while let Some(event) = self.events.pop_front_if(|event| event.cycle < (tick + 1) * self.tick_cycles) {
            input.events.push(event);
        }
        input.events.sort_by_key(|event| event.cycle);
        self.injections.iter_mut().for_each(|injection| injection.see(&input.writes));
        input.writes.extend(self.injections.iter().map(|injection| injection.write(tick)));
        for (target, values) in &self.levels {
            if let ProbeTarget::Neuron { core, slot, .. } = *target {
                input.writes.extend(hold(core, slot, values[tick as usize]));
            }
        }
    }

    /// The chip's state with the driven weights put right, if any is wrong. No timed write reaches a weight.
    pub fn with_weights(&self, tick: Tick, engine: &mut dyn Engine) -> Option<State> {
        let mut state = None;
        for (target, values) in &self.levels {
            let ProbeTarget::Synapse { core, row, synapse, .. } = *target else { continue };
            let weight = Weight::new(values[tick as usize]).expect("driven weights are in range");
            if engine.synapse(core, row, synapse).weight != weight {
                state.get_or_insert_with(|| engine.state()).cores[core.index()].synapses.plastic[synapse].weight =
                    weight;
            }
        }
        state
    }
}

/// The writes after which a tick leaves a membrane at `value`.
fn hold(core: CoreId, slot: usize, value: i32) -> [Write; 6] {
    use Register::{Barrier, Bias, Leak, Noise, Potential, Threshold};
    [(Potential, value), (Threshold, i32::MAX), (Barrier, i32::MIN), (Bias, 0), (Leak, 0), (Noise, 0)]
        .map(|(register, value)| Write::Neurons { core, first: slot as u16, count: 1, register, value })
}

fn port_input(program: &Program, population: &Node, member: Option<&Node>) -> Result<u32> {
    let (name, inputs) = (population.text()?, program.populations.iter().filter(|it| it.kind == Kind::Spikes));
    let addresses = inputs.clone().find(|it| it.name == name).map(|it| &it.addresses).ok_or_else(|| {
        let names: Vec<_> = inputs.map(|it| it.name.as_str()).collect();
        unknown(population.origin(), population.found(), name, &names, "the populations with input = \"spikes\":")
    })?;
    let member = member.map_or(Ok(0), |node| node.integer(0..=addresses.len() - 1))?;
    Ok(addresses[member].0 - program.image.geometry.input_address(0).0)
}

/// A signal at each tick, as the integers of the register that it drives.
fn registers(signal: &Signal, tap: &Tap, program: &Program, start_s: f64, ticks: u64) -> Result<Vec<i32>> {
    let dimension = tap.dimension(program)?;
    signal.check_measures(dimension)?;
    let (lsb, most, remedy) = match tap.target(program)? {
        ProbeTarget::Neuron { population, .. } => {
            let lsb = Quantity { value: membrane(program, population).lsb, dimension }.si();
            (lsb, program.image.geometry.rails().high - 1, "check its `scale`, or raise the population's `full_scale`")
        }
        ProbeTarget::Synapse { projection, .. } if program.projections[projection].plastic => {
            (1.0, Weight::MAX_MAGNITUDE.into(), "check its `scale`: a weight is in steps, from -63 to 63")
        }
        ProbeTarget::Synapse { .. } => {
            let found = format!("`{}` is a fixed weight", tap.text);
            let remedy = "give its projection plastic = { feedback = ..., stop_band = ..., learning = false }";
            return Err(tap.origin.error(Problem::Conflict, found, "a plastic synapse", remedy));
        }
    };
    let times_s = (0..ticks).map(|tick| start_s + tick as f64 * program.tick_s);
    let register = |(value, time_s): (f64, f64)| match (value / lsb).round() {
        bits if bits.abs() <= f64::from(most) => Ok(bits as i32),
        _ => {
            let found = format!("`{}` is {value:e} at {}", signal.source.name, si(time_s, "s"));
            Err(signal.source.origin.error(Problem::OutOfRange, found, format!("what `{}` can hold", tap.text), remedy))
        }
    };
    signal.curve.sample(times_s.clone()).zip(times_s).map(register).collect()
}
