//! The watcher that takes a run's spikes and probes to wherever they are kept.

use spikewright_command::Result;
use spikewright_compiler::Program;

use super::files::Files;
use super::options::RunOptions;
use crate::drive::Watcher;
use crate::emulator::{Emulator, Spike};
use crate::probes::{self, ProbeTrace};
use crate::totals::Totals;

/// What [`RunOptions::keep_traces`] keeps in memory.
pub(super) struct Kept {
    pub spikes: Vec<Spike>,
    pub probes: Vec<ProbeTrace>,
}

pub(super) struct Recorder {
    pub totals: Totals,
    pub kept: Option<Kept>,
    pub files: Option<Files>,
}

impl Recorder {
    pub fn new(program: &Program, options: &RunOptions<'_>, files: Option<Files>) -> Self {
        let probes = || program.probes.iter().map(ProbeTrace::new).collect();
        Self {
            totals: Totals::new(program, options.report || files.is_some()),
            kept: options.keep_traces.then(|| Kept { spikes: Vec::new(), probes: probes() }),
            files,
        }
    }
}

impl Watcher for Recorder {
    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        let Self { totals, kept, files } = self;
        totals.add_period(emulator);
        if totals.overview.is_none() && kept.is_none() {
            return Ok(());
        }
        kept.iter_mut().for_each(|kept| kept.spikes.extend(emulator.spikes()));
        files.iter_mut().try_for_each(|files| files.add_spikes(emulator.spikes()))?;
        let (tick, Emulator { program, engines, .. }) = (emulator.tick() - 1, emulator);
        for (place, probe) in program.probes.iter().enumerate() {
            let row = probes::sample(program, engines.current(), tick, probe);
            totals.overview.iter_mut().for_each(|overview| overview.add_sample(tick, place, &row));
            kept.iter_mut().for_each(|kept| kept.probes[place].values.extend_from_slice(&row));
            files.iter_mut().try_for_each(|files| files.add_sample(place, &row))?;
        }
        Ok(())
    }
}
