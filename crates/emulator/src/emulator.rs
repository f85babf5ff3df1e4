//! A chip that runs a tick at a time.

use std::path::PathBuf;
use std::sync::Arc;

use spikewright_chip::{self as chip, Polarity, State, TickInput};
use spikewright_command::Result;
use spikewright_compiler::{Population, Program};

use crate::blueprint::Blueprint;
use crate::engines::{Engines, FirstState};
use crate::input::Feed;
use crate::packets::Packets;
use crate::prepare::{Prepared, SetupInternals};
use crate::probes::neuron_values;
use crate::setup::Setup;
use crate::warnings;

/// An event at its source, whether or not the fabric went on to drop it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spike {
    /// The clock cycle.
    pub cycle: u64,
    /// The population's place in the firmware, after the camera's.
    pub population: u16,
    /// The place in the population. A sheet is numbered row by row from the top left.
    pub neuron: u32,
    /// False when a binary neuron or input turns off.
    pub on: bool,
}

/// A chip with its firmware loaded and its input connected.
///
/// ```
/// # mod spikewright { pub use {spikewright_command::Error, spikewright_emulator::*}; }
/// let firmware = r#"
///     format = 1
///     chip = "mesh-1x1"
///     tick = "10 us"
///     duration = "1 ms"
///     populations.host = { input = "poisson", size = 1 }
///     populations.cells = { size = 2, threshold = "8 mV" }
///     projections.feed = { from = "host", to = "cells", pattern = "all-to-all", weight = "2 mV" }
/// "#;
/// let mut chip = spikewright::Emulator::new(&spikewright::Setup::from_text("loop.toml", firmware))?;
/// chip.write("cells", "threshold", &[(1, 2.0)])?;
/// chip.inject("host", &[(0, chip.cycle())])?;
/// chip.step()?;
/// chip.step()?;
/// assert_eq!(chip.spikes().map(|spike| spike.neuron).collect::<Vec<_>>(), [1]);
/// assert_eq!(chip.read("cells", "potential")?, [2.0, 0.0]);
/// # Ok::<(), spikewright::Error>(())
/// ```
pub struct Emulator {
    pub(crate) program: Arc<Program>,
    pub(crate) feed: Feed,
    pub(crate) engines: Engines,
    /// The last period's events, by address.
    pub(crate) events: Vec<chip::Spike>,
    /// The firmware's name.
    pub(crate) name: String,
    /// The files that the firmware and the recording are read from.
    pub(crate) inputs: Vec<PathBuf>,
    /// What it starts again from, with the input of `setup`.
    pub(crate) blueprint: Blueprint,
    pub(crate) setup: Setup,
}

/// What the internal crates may do with an [`Emulator`].
pub trait EmulatorInternals: Sized {
    /// A chip with a program that the caller has compiled, on the engine and threads of `setup`.
    fn load(setup: &Setup, prepared: Prepared) -> Result<Self>;

    /// The compiled firmware.
    fn program(&self) -> &Arc<Program>;

    /// The engine, for reading the chip between periods.
    fn engine(&mut self) -> &mut dyn chip::Engine;

    /// Replaces the chip's whole state.
    fn set_state(&mut self, state: State);

    /// The last period's events, by address.
    fn events(&self) -> &[chip::Spike];

    /// The input of the period that is about to run, or has just run.
    fn input(&mut self) -> &mut TickInput;

    /// What the user should know of the recording.
    fn input_warnings(&self) -> &[String];

    /// What the recording's reader assumed.
    fn input_assumptions(&self) -> &[String];
}

impl EmulatorInternals for Emulator {
    fn load(setup: &Setup, prepared: Prepared) -> Result<Self> {
        Self::load_from(setup, prepared, None)
    }

    fn program(&self) -> &Arc<Program> {
        &self.program
    }

    fn engine(&mut self) -> &mut dyn chip::Engine {
        self.engines.current()
    }

    fn set_state(&mut self, state: State) {
        self.engines.load(state);
    }

    fn events(&self) -> &[chip::Spike] {
        &self.events
    }

    fn input(&mut self) -> &mut TickInput {
        &mut self.feed.input
    }

    fn input_warnings(&self) -> &[String] {
        &self.feed.warnings
    }

    fn input_assumptions(&self) -> &[String] {
        self.feed.assumptions()
    }
}

impl Emulator {
    /// As [`EmulatorInternals::load`], and with an engine that may be copied from `kept`.
    pub(crate) fn load_from(setup: &Setup, prepared: Prepared, kept: Option<&FirstState>) -> Result<Self> {
        let Prepared { program, feed, inputs } = prepared;
        let engines = Engines::new(&program.image, setup.engine, setup.thread_count(), kept)?;
        let (blueprint, name) = (Blueprint::sharing(setup, Arc::clone(&program)), setup.name());
        Ok(Self { program, feed, engines, events: Vec::new(), name, inputs, blueprint, setup: setup.clone() })
    }

    /// Compiles the firmware, and gives the chip before its first tick.
    pub fn new(setup: &Setup) -> Result<Self> {
        if let Some(prepared) = setup.prepare_image()? {
            return Self::load(setup, prepared);
        }
        let (compiled, prepared) = setup.prepare_keeping(&setup.load()?)?;
        Ok(Self { blueprint: Blueprint::sharing(setup, compiled), ..Self::load(setup, prepared)? })
    }

    /// The last step's spikes, in order of cycle.
    pub fn spikes(&self) -> impl Iterator<Item = Spike> {
        self.events.iter().filter_map(|event| {
            let (population, neuron) = self.program.locate(event.source)?;
            let on = event.polarity == Polarity::On;
            Some(Spike { cycle: event.cycle, population: population as u16, neuron: neuron as u32, on })
        })
    }

    /// The populations' names, in the order of [`Spike::population`].
    pub fn populations(&self) -> impl Iterator<Item = &str> {
        self.program.populations.iter().map(|population| population.name.as_str())
    }

    /// A population's `[size]`, or a sheet's `[height, width]`.
    pub fn shape(&self, population: &str) -> Result<Vec<usize>> {
        Ok(self.program.populations[self.program.find_population(population)?].shape.axes())
    }

    /// A register of each neuron of a population, as [`Self::write`] takes it: without what stimuli and mismatch
    /// add. `excitatory` and `inhibitory` give the DPIs' currents, as a probe does.
    pub fn read(&mut self, population: &str, register: &str) -> Result<Vec<f64>> {
        let (program, place) = (Arc::clone(&self.program), self.program.find_population(population)?);
        let Population { kind, addresses, .. } = &program.populations[place];
        let dpi = ["excitatory", "inhibitory"].iter().position(|&name| name == register);
        let Some(dpi) = dpi.filter(|_| !kind.is_input()) else {
            return Ok(self.feed.stimuli.read(&program, self.engines.current(), population, register)?);
        };
        let slots = addresses.iter().filter_map(|&address| program.slot(address));
        Ok(slots.map(|slot| neuron_values(&program, self.engine(), place, slot)[1 + dpi]).collect())
    }

    /// Gives each of some neurons a value, just before the next tick. If one is refused, none is written.
    ///
    /// `register` is a key of the firmware's `[[writes]]`, such as `threshold`, `bias`, `potential` or an input's
    /// `rate`. Values are in millivolts, nanoamperes and seconds, so a bias may be in mV/s.
    pub fn write(&mut self, population: &str, register: &str, values: &[(u32, f64)]) -> Result<()> {
        Ok(self.feed.stimuli.write(&self.program, population, register, values)?)
    }

    /// Switches a plastic projection's learning on or off, just before the next tick.
    pub fn set_learning(&mut self, projection: &str, enabled: bool) -> Result<()> {
        Ok(self.feed.stimuli.set_learning(&self.program, projection, enabled)?)
    }

    /// Gives a projection's pulses a new width in seconds, just before the next tick. Its DACs keep their current, so
    /// the width scales all its weights. It is refused if the projection shares a weight bank: see `own_bank`.
    pub fn set_pulse(&mut self, projection: &str, seconds: f64) -> Result<()> {
        Ok(self.feed.stimuli.set_pulse(&self.program, projection, seconds)?)
    }

    /// The width of a projection's pulses in seconds, as it was last written and rounded, without mismatch.
    pub fn pulse(&self, projection: &str) -> Result<f64> {
        Ok(self.feed.stimuli.pulse(&self.program, projection)?)
    }

    /// Sends spikes of a `spikes` or `poisson` input into the port. Each is a neuron, and a cycle from
    /// [`Self::cycle`] on. If one is refused, none is sent.
    pub fn inject(&mut self, population: &str, spikes: &[(u32, u64)]) -> Result<()> {
        Ok(self.feed.stimuli.inject(&self.program, population, spikes)?)
    }

    /// What has become of the packets so far.
    pub fn packets(&mut self) -> Packets {
        Packets::of(&self.engine().counters())
    }

    /// What the user should know of the firmware and its input.
    pub fn warnings(&self) -> Vec<String> {
        self.feed.warnings.iter().cloned().chain(warnings::of_firmware(&self.program)).collect()
    }

    /// The cycle on which the next step begins.
    pub fn cycle(&self) -> u64 {
        self.feed.tick * u64::from(self.program.image.tick_cycles)
    }

    /// The ticks that have run.
    pub fn tick(&self) -> u64 {
        self.feed.tick
    }

    /// The ticks in the firmware's duration.
    pub fn ticks(&self) -> u64 {
        self.program.ticks
    }

    /// The time from one tick to the next.
    pub fn tick_s(&self) -> f64 {
        self.program.tick_s
    }

    /// The chip's clock.
    pub fn clock_hz(&self) -> f64 {
        self.program.chip.clock_hz
    }
}
