//! Chosen signals as a VCD file.

use std::io::Write;
use std::sync::Arc;

use spikewright_chip::{CoreId, Cycle, Image, Reference, Spike};
use wildmatch::WildMatch;

use super::observer::{Observer, Resumable};
use super::signals::{self, Passing, Probe, Stored};
use crate::vcd_file::{Level, VcdFile};
use crate::{Error, Result};

/// The most signals in one waveform.
const MOST_SIGNALS: usize = 1 << 20;

/// What a waveform shows.
pub struct WaveformOptions<'a> {
    /// Patterns for names below the top module, in which `*` is any text and `?` any character.
    pub patterns: &'a [String],
    /// The clock's period in picoseconds. It need not be whole.
    pub cycle_ps: f64,
    /// What one LSB of a core's neuron is worth, in the units to show: of its DPIs' charge if true, else of its membrane.
    pub unit: &'a dyn Fn(CoreId, usize, bool) -> f64,
}

/// An observer that writes VCD. Give it a buffered writer.
pub struct Waveform<W: Write> {
    image: Arc<Image>,
    file: VcdFile<W>,
    cycle_ps: f64,
    /// Each with its place in the file, and the stored ones with their unit.
    stored: Vec<(usize, Stored, f64)>,
    passing: Vec<(usize, Passing)>,
}

impl<W: Write> Waveform<W> {
    /// Chooses the signals and writes the header. A pattern that matches nothing is an error.
    pub fn new(out: W, image: &Arc<Image>, options: &WaveformOptions) -> Result<Self> {
        if !(1.0..f64::INFINITY).contains(&options.cycle_ps) {
            return Err(Error::Signals(format!("a waveform needs a cycle of 1 ps or more, not {}", options.cycle_ps)));
        }
        let mut patterns: Vec<_> = options.patterns.iter().map(|text| (WildMatch::new(text), false)).collect();
        let (mut declared, mut stored, mut passing) = (Vec::new(), Vec::new(), Vec::new());
        signals::each(image, &mut |name, shape, probe| {
            let mut chosen = false;
            for (_, used) in patterns.iter_mut().filter(|(pattern, _)| pattern.matches(name)) {
                (*used, chosen) = (true, true);
            }
            if !chosen || declared.len() > MOST_SIGNALS {
                return;
            }
            match probe {
                Probe::Passing(signal) => passing.push((declared.len(), signal)),
                Probe::Stored(signal) => {
                    let is_charge = matches!(signal, Stored::Charge(..));
                    let unit = signal.neuron().map_or(1.0, |(core, slot)| (options.unit)(core, slot, is_charge));
                    stored.push((declared.len(), signal, unit));
                }
            }
            declared.push((format!("spikewright.{name}"), shape));
        });
        if let Some((text, _)) = options.patterns.iter().zip(&patterns).find(|(_, (_, used))| !used) {
            return Err(Error::Signals(format!(
                "no signal matches {text:?}; names look like `row[0].column[0].core.neurons.v[0]`, \
                 so try `*.neurons.v[*]` or `*.router.*`"
            )));
        }
        if !(1..=MOST_SIGNALS).contains(&declared.len()) {
            return Err(Error::Signals(format!("a waveform's patterns must choose from 1 to {MOST_SIGNALS} signals")));
        }
        let file = VcdFile::new(out, vcd::TimescaleUnit::PS, declared)?;
        Ok(Self { image: image.clone(), file, cycle_ps: options.cycle_ps, stored, passing })
    }

    /// The number of signals chosen.
    pub fn signals(&self) -> usize {
        self.stored.len() + self.passing.len()
    }

    fn advance(&mut self, cycle: Cycle) -> Result<()> {
        Ok(self.file.advance((cycle as f64 * self.cycle_ps).round() as u64)?)
    }

    fn write_stored(&mut self, reference: &Reference, spikes: &[Spike]) -> Result<()> {
        let state = reference.current();
        self.advance(state.cycle)?;
        for &(place, signal, unit) in &self.stored {
            self.file.set(place, signal.level(&self.image, state, spikes, unit))?;
        }
        Ok(())
    }
}

impl<W: Write> Observer for Waveform<W> {
    fn begin(&mut self, reference: &Reference) -> Result<()> {
        let state = reference.current();
        self.advance(state.cycle)?;
        // The state doesn't say who fired on a tick just before the window.
        let after_tick = state.cycle.checked_sub(1).is_some_and(|before| self.image.is_tick(before));
        for &(place, signal, unit) in &self.stored {
            let unknown = after_tick && matches!(signal, Stored::Fired(_));
            self.file.set(place, if unknown { Level::Unknown } else { signal.level(&self.image, state, &[], unit) })?;
        }
        Ok(())
    }

    fn after_cycle(&mut self, reference: &Reference, spikes: &[Spike]) -> Result<()> {
        let cycle = reference.current().cycle - 1;
        self.advance(cycle)?;
        for &(place, signal) in &self.passing {
            self.file.set(place, signal.level(&self.image, reference, cycle))?;
        }
        self.write_stored(reference, spikes)
    }

    fn finish(&mut self) -> Result<()> {
        Ok(self.file.flush()?)
    }
}

impl Resumable for Waveform<Vec<u8>> {
    fn take_text(&mut self) -> Vec<u8> {
        std::mem::take(self.file.output())
    }

    fn memory(&self) -> Vec<u64> {
        self.file.memory()
    }

    fn recall(&mut self, memory: &[u64]) -> Option<()> {
        self.file.recall(memory)
    }
}
