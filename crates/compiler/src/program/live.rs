//! What a host decides during a run: register reads and writes, and input events.
//!
//! Values are in [`Dimension::unit`]. They are rounded as those of `[[writes]]` are, and meet the same mismatch.

use spikewright_chip::neuron::Neuron;
use spikewright_chip::{Address, Cycle, Engine, NeuronRegisters, Register, Write};

use crate::diagnostic::{listed, suggest};
use crate::firmware::neuron::BiasForm;
use crate::firmware::write::{BINARY_VALUES, READOUT_VALUES, SPIKING_VALUES, Written, register_named};
use crate::mismatch::Devices;
use crate::quantise::Format;
use crate::stimuli::{MAX_EVENTS_PER_TICK, Outlet, Source, Stimuli, push_write};
use crate::{Diagnostic, Dimension, Kind, Population, Problem, Program, Result};

/// One of the values that a write can set, of one population.
struct Target<'a> {
    program: &'a Program,
    population: usize,
    key: &'a str,
    written: Written,
    /// An input has no register.
    format: Option<Format>,
}

impl<'a> Target<'a> {
    fn find(program: &'a Program, name: &str, key: &'a str) -> Result<Self> {
        let population = program.find_population(name)?;
        if program.scales.is_empty() {
            let found = format!("`{name}` is in an image, which doesn't say what its registers' bits stand for");
            return Err(conflict(found, "an emulator of a firmware", "make one of the firmware"));
        }
        let kind = program.populations[population].kind;
        let keys = match kind {
            Kind::Neurons(_) if kind.is_binary() => BINARY_VALUES,
            Kind::Neurons(_) if program.populations[population].is_readout => READOUT_VALUES,
            Kind::Neurons(_) => SPIKING_VALUES,
            Kind::Poisson => &["rate"],
            Kind::BinaryInput => &["activity"],
            Kind::Camera | Kind::Spikes => {
                let allowed = "neurons, a Poisson input or a binary input";
                return Err(conflict(format!("`{name}` has no registers"), allowed, "inject spikes into it"));
            }
        };
        place_among(&format!("register of `{name}`"), key, keys)?;
        let Some(scale) = &program.scales[population] else {
            return Ok(Self { program, population, key, written: Written::Level, format: None });
        };
        let bias = |form| (Written::Bias(form), scale.held_bias(form));
        let (written, format) = match register_named(key) {
            Some(register) => (Written::Register(register), scale.register(register)),
            None if key == "drive" => bias(BiasForm::Drive),
            None => bias(if kind.is_binary() { BiasForm::Offset } else { BiasForm::Slope }),
        };
        if format.law.encode(1.0) == 0.0 {
            return Err(conflict(format!("`{name}` has no `tau`, so it has no `drive`"), "`bias`", "use that"));
        }
        Ok(Self { program, population, key, written, format: Some(format) })
    }

    fn members(&self) -> &'a Population {
        &self.program.populations[self.population]
    }

    fn label(&self) -> String {
        format!("{}.{}", self.members().name, self.key)
    }

    /// The register, unless this is a level that stimuli add to.
    fn register(&self) -> Option<Register> {
        if let Written::Register(register) = self.written { Some(register).filter(|_| !self.is_noise()) } else { None }
    }

    /// What a member's value is multiplied by before it is encoded.
    fn share(&self, member: usize) -> f64 {
        match (self.written, &self.program.scales[self.population]) {
            (Written::Bias(form), Some(scale)) => scale.share(form, member),
            _ => 1.0,
        }
    }

    fn is_noise(&self) -> bool {
        matches!(self.written, Written::Register(Register::Noise))
    }

    /// A value as the register's bits or the drive's level, if it stays in range with `added` from stimuli.
    fn encode(&self, value: f64, added: f64) -> Result<f64> {
        let is_signed = self.format.is_some() && !["refractory", "leak", "noise"].contains(&self.key);
        if !value.is_finite() || value < 0.0 && !is_signed {
            let allowed = if is_signed { "a finite number" } else { "a finite number, 0 or more" };
            return Err(out_of_range(format!("`{}` is {value}", self.label()), allowed.to_owned()));
        }
        let Some(format) = &self.format else {
            let (members, tick_s) = (self.members(), self.program.tick_s);
            let most_rate = MAX_EVENTS_PER_TICK / (members.addresses.len() as f64 * tick_s);
            let most = if members.kind.is_binary() { 1.0 + 1e-9 } else { most_rate } - added;
            let allowed = || format!("0 to {}", Dimension::PLAIN.show(most));
            let refusal = || out_of_range(format!("`{}` is {value}", self.label()), allowed());
            return if value <= most { Ok(value) } else { Err(refusal()) };
        };
        format.check_reach(value, &self.label())?;
        let bits = format.nearest(value, &self.label())? as f64;
        if self.register().is_none() {
            let peak = if self.is_noise() { (bits * bits + added).sqrt() } else { (bits.abs() + added).copysign(bits) };
            format.nearest(format.law.decode(peak), &format!("{} with its stimuli", self.label()))?;
        }
        Ok(if self.is_noise() { bits * bits } else { bits })
    }

    fn decode(&self, stored: f64) -> f64 {
        let bits = if self.is_noise() { stored.sqrt() } else { stored };
        self.format.as_ref().map_or(stored, |format| format.law.decode(bits))
    }
}

impl Stimuli {
    /// Gives members of a population new values of `key`, just before the next tick. If one is refused, all are.
    pub fn write(&mut self, program: &Program, population: &str, key: &str, values: &[(u32, f64)]) -> Result<()> {
        let target = Target::find(program, population, key)?;
        let feed = &mut self.feeds[target.population];
        let added = feed.added_peaks[usize::from(target.is_noise())];
        let encode = |&(member, value): &(u32, f64)| {
            Ok((
                member as usize,
                address_of(target.members(), member)?,
                target.encode(value * target.share(member as usize), added)?,
            ))
        };
        let values = values.iter().map(encode).collect::<Result<Vec<_>>>()?;
        let per_core = program.image.geometry.neurons_per_core;
        for &(member, address, value) in &values {
            let Some(register) = target.register() else {
                feed.drive.rebase(member..member + 1, &[value], target.is_noise());
                continue;
            };
            let bits = program.devices_of(address).map_or(value as i32, |it| it.received(register, value as i32));
            push_write(&mut self.waiting_writes, (address, per_core), 1, register, bits);
        }
        if let (Outlet::Events(Source::Random(arrivals)), Kind::Poisson) = (&mut feed.outlet, target.members().kind) {
            let peak = values.iter().fold(0.0, |peak, &(.., value)| value.max(peak));
            arrivals.raise_ceiling(peak + added, target.members().addresses.len() as f64 * program.tick_s);
        }
        Ok(())
    }

    /// Each member's `key`, in the terms in which it is written: without stimuli, and without mismatch.
    pub fn read(&self, program: &Program, engine: &mut dyn Engine, population: &str, key: &str) -> Result<Vec<f64>> {
        let target = Target::find(program, population, key)?;
        let Some(register) = target.register() else {
            let drive = &self.feeds[target.population].drive;
            let levels = if target.is_noise() { &drive.noise_powers } else { &drive.levels };
            return Ok(levels
                .iter()
                .enumerate()
                .map(|(member, &level)| target.decode(level) / target.share(member))
                .collect());
        };
        // The membranes are read on every tick of a closed loop, so they go without a copy of the whole chip.
        let state = (register != Register::Potential).then(|| engine.state());
        let held = |&address: &Address| {
            let (core, slot) = program.slot(address).expect("a register's population is on the chip");
            match &state {
                Some(state) => bits_of(register, &state.cores[core.index()].registers[slot], &Neuron::default()),
                None => bits_of(register, &NeuronRegisters::default(), &engine.neuron(core, slot)),
            }
        };
        let addresses = &target.members().addresses;
        let mut bits: Vec<_> = addresses.iter().map(held).collect();
        for (address, value) in self.waiting_values(program, register) {
            if let Some((_, member)) = program.locate(address).filter(|&(owner, _)| owner == target.population) {
                bits[member] = value;
            }
        }
        let written = |(bits, &address)| program.devices_of(address).map_or(bits, |it| it.written(register, bits));
        Ok(bits.into_iter().zip(addresses).map(|held| target.decode(written(held).into())).collect())
    }

    /// What the next tick's live writes will put into `register`, in order.
    fn waiting_values(&self, program: &Program, wanted: Register) -> impl Iterator<Item = (Address, i32)> {
        let geometry = program.image.geometry;
        let runs = self.waiting_writes.iter().filter_map(move |write| match *write {
            Write::Neurons { core, first, count, register, value } if register == wanted => {
                Some((first..first + count).map(move |slot| (geometry.neuron_address(core, slot.into()), value)))
            }
            _ => None,
        });
        runs.flatten()
    }

    /// Switches a plastic projection's learning circuit, just before the next tick.
    pub fn set_learning(&mut self, program: &Program, name: &str, enabled: bool) -> Result<()> {
        let projection = program.find_projection(name)?;
        if !program.projections[projection].plastic {
            return Err(conflict(format!("`{name}` is fixed"), "a plastic projection", "add `plastic` to it"));
        }
        let banks = &program.projections[projection].banks;
        self.waiting_writes.extend(banks.iter().map(|&(core, bank)| Write::Learning { core, bank, enabled }));
        Ok(())
    }

    /// Sends spikes of an input's members into the port, each on its cycle. If one is refused, all are.
    pub fn inject(&mut self, program: &Program, name: &str, spikes: &[(u32, Cycle)]) -> Result<()> {
        let index = program.find_population(name)?;
        if ![Kind::Spikes, Kind::Poisson].contains(&program.populations[index].kind) {
            let allowed = "a population with `input = \"spikes\"` or `input = \"poisson\"`";
            return Err(conflict(format!("spikes cannot be injected into `{name}`"), allowed, "add one"));
        }
        self.queue(program.port_events(index, spikes)?)
    }

    /// Keeps events, each a cycle and an input of the port, until their tick.
    pub(super) fn queue(&mut self, events: Vec<(Cycle, u32)>) -> Result<()> {
        let now = self.next_tick * Cycle::from(self.tick_cycles);
        if let Some((cycle, _)) = events.iter().find(|&&(cycle, _)| cycle < now) {
            return Err(out_of_range(format!("cycle {cycle} has passed"), format!("cycle {now} or later")));
        }
        for (cycle, input) in events {
            self.waiting_events.entry(cycle).or_default().push(input);
        }
        Ok(())
    }
}

impl Program {
    /// The cycle and the port's input of each of an input population's spikes.
    pub(super) fn port_events(&self, population: usize, spikes: &[(u32, Cycle)]) -> Result<Vec<(Cycle, u32)>> {
        let (population, first_input) = (&self.populations[population], self.image.geometry.input_address(0));
        spikes.iter().map(|&(member, cycle)| Ok((cycle, address_of(population, member)?.0 - first_input.0))).collect()
    }

    /// The place of the population of this name, or a refusal that lists the names.
    pub fn find_population(&self, name: &str) -> Result<usize> {
        place_among("population", name, &self.populations.iter().map(|it| it.name.as_str()).collect::<Vec<_>>())
    }

    /// The same for a projection.
    pub fn find_projection(&self, name: &str) -> Result<usize> {
        place_among("projection", name, &self.projections.iter().map(|it| it.name.as_str()).collect::<Vec<_>>())
    }

    /// A population's two DPI gains as they were rounded, before the silicon's departures and mismatch.
    pub fn programmed_gains(&self, population: usize) -> Option<[f64; 2]> {
        let address = *self.populations[population].addresses.first()?;
        let (core, slot) = self.slot(address)?;
        let loaded = self.image.cores[core.index()].registers[slot].dpis.map(|dpi| dpi.gain);
        Some(self.devices_of(address).map_or(loaded, |devices| devices.gains).map(|gain| gain.to_num()))
    }

    fn devices_of(&self, address: Address) -> Option<Devices> {
        let (core, slot) = self.slot(address)?;
        self.devices.get(core.index())?.neurons[slot]
    }
}

fn bits_of(register: Register, registers: &NeuronRegisters, neuron: &Neuron) -> i32 {
    match register {
        Register::Threshold => registers.threshold,
        Register::Reset => registers.reset,
        Register::Barrier => registers.barrier,
        Register::Rest => registers.rest,
        Register::Refractory => registers.refractory_ticks as i32,
        Register::Leak => registers.leak,
        Register::Bias => registers.bias,
        Register::Noise => registers.noise.to_bits(),
        Register::Potential => neuron.potential,
    }
}

fn place_among(what: &str, name: &str, names: &[&str]) -> Result<usize> {
    names.iter().position(|&known| known == name).ok_or_else(|| {
        let remedy = suggest(name, names, "use one of the allowed names");
        Diagnostic::new(Problem::UnknownName, format!("`{name}` is no {what}"), listed(names), remedy)
    })
}

fn address_of(population: &Population, member: u32) -> Result<Address> {
    population.addresses.get(member as usize).copied().ok_or_else(|| {
        let allowed = format!("0 to {}", population.addresses.len() - 1);
        out_of_range(format!("`{}` has no neuron {member}", population.name), allowed)
    })
}

fn conflict(found: String, allowed: &str, remedy: &str) -> Diagnostic {
    Diagnostic::new(Problem::Conflict, found, allowed, remedy)
}

fn out_of_range(found: String, allowed: String) -> Diagnostic {
    Diagnostic::new(Problem::OutOfRange, found, allowed, "give one in that range")
}
