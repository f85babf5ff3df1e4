//! Makes up for the totals that an earlier version's checkpoint lacks, from the spikes that its run has written.

use std::iter::Peekable;
use std::path::Path;

use spikewright_chip::{Polarity, Spike};
use spikewright_formats::npy::{SpikeFile, SpikeRecord};

use crate::emulator::Emulator;
use crate::totals::Totals;

/// The spikes that are still to be gone through.
pub(super) struct CatchUp(Peekable<Box<dyn Iterator<Item = SpikeRecord>>>);

impl CatchUp {
    /// Damage only ends the spikes early here. The file is checked, and refused, when it is opened to grow again.
    pub fn new(spikes: &Path) -> Self {
        let records = SpikeFile::open(spikes).ok().flatten().and_then(|file| file.spikes().ok());
        let records: Box<dyn Iterator<Item = _>> = Box::new(records.into_iter().flatten().map_while(Result::ok));
        Self(records.peekable())
    }

    /// Takes the period whose input has just been played again.
    pub fn add_period(&mut self, emulator: &mut Emulator, totals: &mut Totals) {
        let end = emulator.cycle();
        emulator.events.clear();
        while let Some(SpikeRecord { cycle, population, neuron, on }) = self.0.next_if(|spike| spike.cycle < end) {
            let population = emulator.program.populations.get(usize::from(population));
            let source = population.and_then(|population| population.addresses.get(neuron as usize));
            let polarity = if on { Polarity::On } else { Polarity::Off };
            emulator.events.extend(source.map(|&source| Spike { cycle, source, polarity }));
        }
        totals.add_to_additions(emulator);
    }
}
