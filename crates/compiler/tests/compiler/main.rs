//! The compiler, from text to what the chip then does.

mod analog;
mod biases;
mod camera;
mod currents;
mod dead_zone;
mod delays;
mod errors;
mod layers;
mod loading;
mod mismatch;
mod mutation;
mod neurons;
mod patterns;
mod placement;
mod repacking;
mod reuse;
mod silicon;
mod stimuli;
mod synapses;
mod workloads;

use spikewright_chip::{Engine, NeuronRegisters, Spike, TickInput};
use spikewright_compiler::{Firmware, Options, Overlay, Override, Program, Result, compile};
use spikewright_engine::Fast;

/// Four lines, so a body's first line is line 5. A tick is 10,000 cycles.
const HEAD: &str = "format = 1\nchip = \"mesh-4x4\"\ntick = \"100 us\"\nduration = \"100 ms\"\n";

fn overrides(settings: &[&str]) -> Result<Vec<Override>> {
    settings.iter().map(|setting| setting.parse()).collect()
}

fn in_memory(files: &[(&str, &str)]) -> Overlay {
    Overlay(files.iter().map(|&(path, text)| (path.into(), text.as_bytes().into())).collect())
}

fn firmware(body: &str, settings: &[&str], files: &[(&str, &str)]) -> Result<Firmware> {
    Firmware::parse(&format!("{HEAD}{body}"), "net.toml".as_ref(), &in_memory(files), &overrides(settings)?)
}

fn try_build(body: &str, settings: &[&str], files: &[(&str, &str)]) -> Result<Program> {
    compile(&firmware(body, settings, files)?, &Options::default())
}

fn build(body: &str, settings: &[&str]) -> Program {
    build_with(body, settings, &[])
}

fn build_with(body: &str, settings: &[&str], files: &[(&str, &str)]) -> Program {
    try_build(body, settings, files).unwrap_or_else(|error| panic!("{error}"))
}

struct Run<'a> {
    program: &'a Program,
    engine: Fast,
    spikes: Vec<Spike>,
}

fn run(program: &Program) -> Run<'_> {
    run_with(program, |_, _| {})
}

/// `add` can put camera frames into each tick's input.
fn run_with(program: &Program, mut add: impl FnMut(u64, &mut TickInput)) -> Run<'_> {
    let mut engine = Fast::new(program.image.clone(), Default::default());
    let (mut stimuli, mut input, mut spikes) = (program.stimuli(), TickInput::default(), Vec::new());
    for tick in 0..program.ticks {
        input.clear();
        stimuli.fill(tick, &mut input);
        add(tick, &mut input);
        engine.step(&input, &mut spikes);
    }
    Run { program, engine, spikes }
}

impl Run<'_> {
    /// A population's events, each with its member.
    fn events(&self, name: &str) -> impl Iterator<Item = (usize, Spike)> {
        self.spikes.iter().filter_map(move |&spike| {
            let (population, member) = self.program.locate(spike.source).expect("an idle slot fired");
            (self.program.populations[population].name == name).then_some((member, spike))
        })
    }

    fn counts(&self, name: &str) -> Vec<u32> {
        let mut counts = vec![0; self.program.population(name).unwrap().addresses.len()];
        self.events(name).for_each(|(member, _)| counts[member] += 1);
        counts
    }

    fn rate_hz(&self, name: &str) -> f64 {
        mean(self.counts(name).into_iter().map(f64::from)) / self.program.duration_s()
    }

    /// The final membranes, in their unit.
    fn potentials(&mut self, name: &str) -> Vec<f64> {
        let population = self.program.population(name).unwrap();
        let slots = population.addresses.iter().map(|&address| self.program.slot(address).unwrap());
        let lsb = population.membrane.unwrap().lsb;
        slots.map(|(core, slot)| f64::from(self.engine.neuron(core, slot).potential) * lsb).collect()
    }

    fn late_and_dropped(&mut self) -> [u64; 2] {
        let counters = self.engine.counters();
        [counters.total(|core| core.service.late), counters.total_sent(|source| source.dropped)]
    }
}

fn registers(program: &Program, name: &str, member: usize) -> NeuronRegisters {
    let (core, slot) = program.slot(program.population(name).unwrap().addresses[member]).unwrap();
    program.image.cores[core.index()].registers[slot]
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

#[track_caller]
fn assert_near(got: f64, expected: f64, tolerance: f64) {
    assert!((got - expected).abs() <= tolerance, "got {got}, expected {expected} within {tolerance}");
}
