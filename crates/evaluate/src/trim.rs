//! Trimming: measures one chip's neurons as a lab would, and corrects the weights onto each.
//!
//! The chip is a black box here. It gets a test firmware and test spikes, and only the spikes that come out are read.
//! In that firmware each neuron adds up a steady bias without a leak, so its rate is its input over its threshold.
//! Test spikes onto the excitatory DPI raise that rate, and those onto the inhibitory one lower it. The change, beside
//! the nominal chip's, is the factor by which that neuron's weights of that sign are off.

use std::borrow::Cow;
use std::sync::Arc;

use spikewright_chip::{InputEvent, Polarity};
use spikewright_command::progress::asks_to_stop;
use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::{Firmware, GainTest, Options, Program, Trim, compile, compile_trimmed};
use spikewright_emulator::input::Feed;
use spikewright_emulator::{Emulator, EmulatorInternals, Prepared, Setup, SetupInternals, Watcher, drive};

/// The test spikes over which a rate is measured. That gives a gain to about 0.3%.
const TEST_SPIKES: u64 = 1000;
/// A neuron that is further off than this is corrected only so far, since the largest factor sets the weights' step.
const GREATEST_FACTOR: f64 = 3.0;

/// For each population, each neuron's excitatory and inhibitory gain. A population that isn't measured has none.
type Gains = Vec<Vec<[f64; 2]>>;

/// The firmware with this chip's corrections, and what the user should know of them. The test spikes come from
/// the population `input`.
pub(crate) fn trimmed(
    setup: &Setup,
    firmware: &Firmware,
    input: usize,
    options: &Options,
    mut listener: Listener<'_>,
) -> Result<(Program, Vec<String>)> {
    let nominal_options = Options { chip_seed: None, ..*options };
    let design = compile(firmware, &nominal_options)?;
    let typical = without_corner(setup, firmware)?;
    let wanted =
        measure(setup, &design, |sign| typical.gain_test(&design, input, &nominal_options, sign), &mut listener)?;
    let found = measure(setup, &design, |sign| firmware.gain_test(&design, input, options, sign), &mut listener)?;

    let correction = |(wanted, found): (&[f64; 2], &[f64; 2])| {
        let factors = [0, 1].map(|side| wanted[side] / found[side]);
        factors.map(|factor| if factor > 0.0 { factor.clamp(1.0 / GREATEST_FACTOR, GREATEST_FACTOR) } else { 1.0 })
    };
    let (mut factors, mut warnings) = (Vec::new(), Vec::new());
    for projection in &design.projections {
        let (wanted, found) = (&wanted[projection.to], &found[projection.to]);
        let is_trimmed = !projection.plastic && !found.is_empty();
        factors.push(wanted.iter().zip(found).filter(|_| is_trimmed).map(correction).collect());
        if !is_trimmed && !projection.plastic {
            warnings.push(format!("`{}` is not trimmed, as its target is not in current mode", projection.name));
        }
    }
    Ok((compile_trimmed(firmware, options, &Trim { factors, headroom: 0.0, fit: true })?, warnings))
}

/// The firmware on the chip model's typical silicon.
fn without_corner<'a>(setup: &Setup, firmware: &'a Firmware) -> Result<Cow<'a, Firmware>> {
    if firmware.chip().corner.is_none() {
        return Ok(Cow::Borrowed(firmware));
    }
    let mut typical = setup.clone();
    typical.overrides.retain(|setting| setting.split('=').next().map(str::trim) != Some("chip.corner"));
    typical.load().map(Cow::Owned)
}

fn measure(
    setup: &Setup,
    design: &Program,
    test_of: impl Fn(f64) -> spikewright_compiler::Result<GainTest>,
    listener: &mut Listener<'_>,
) -> Result<Gains> {
    let (excitatory, inhibitory) = (test_of(1.0)?, test_of(-1.0)?);
    let resting = rates(setup, &excitatory, false, listener)?;
    let driven = [rates(setup, &excitatory, true, listener)?, rates(setup, &inhibitory, true, listener)?];
    let gains = design.populations.iter().zip(&excitatory.is_tested).map(|(population, &is_tested)| {
        let gain = |address: &spikewright_chip::Address| {
            // A read-out has a threshold only in the test, so its gain is taken against the bias.
            let resting = resting[address.index()];
            let unit = if population.is_readout { resting } else { 1.0 };
            [0, 1].map(|side| (driven[side][address.index()] - resting).abs() / unit)
        };
        population.addresses.iter().filter(|_| is_tested).map(gain).collect()
    });
    Ok(gains.collect())
}

/// Each address's spikes in a tick, once the DPIs have settled.
fn rates(setup: &Setup, test: &GainTest, has_spikes: bool, listener: &mut Listener<'_>) -> Result<Vec<f64>> {
    let program = Arc::clone(&test.program);
    let mut rig = Rig { test, has_spikes, trains: vec![Train::default(); program.image.routes.ends.len()] };
    let (feed, mut setup) = (Feed::new(&program, None, 1)?, setup.clone());
    setup.threads = Some(1);
    let mut emulator = Emulator::load(&setup, Prepared { program, feed, inputs: Vec::new() })?;
    let end = test.settling_ticks + TEST_SPIKES * test.period_ticks;
    drive(&mut emulator, end, &mut [&mut rig], || asks_to_stop(Some(listener), 0, end))?;
    if emulator.tick() < end {
        return Err(Error::stopped("while measuring a chip"));
    }
    Ok(rig
        .trains
        .iter()
        .map(|train| train.spikes.saturating_sub(1) as f64 / (train.last - train.first).max(1) as f64)
        .collect())
}

/// Sends the test spikes, and times those that come back.
struct Rig<'a> {
    test: &'a GainTest,
    has_spikes: bool,
    /// For each address.
    trains: Vec<Train>,
}

/// A neuron's spikes, and the ticks of the first and the last.
#[derive(Clone, Copy, Default)]
struct Train {
    spikes: u64,
    first: u64,
    last: u64,
}

impl Watcher for Rig<'_> {
    fn before_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        let (tick, tick_cycles) = (emulator.tick() - 1, u64::from(self.test.program.image.tick_cycles));
        let event = InputEvent { cycle: tick * tick_cycles, input: self.test.input, polarity: Polarity::On };
        let events = &mut emulator.input().events;
        events.clear();
        events.extend((self.has_spikes && tick.is_multiple_of(self.test.period_ticks)).then_some(event));
        Ok(())
    }

    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        let tick = emulator.tick();
        for spike in emulator.events().iter().filter(|_| tick > self.test.settling_ticks) {
            let train = &mut self.trains[spike.source.index()];
            *train = Train {
                spikes: train.spikes + 1,
                first: if train.spikes == 0 { tick } else { train.first },
                last: tick,
            };
        }
        Ok(())
    }
}
