//! The watcher that takes a run's spikes and probes to wherever they are kept.

use spikewright_command::Result;
use spikewright_compiler::Program;

use super::files::Files;
use super::options::RunOptions;
use crate::drive::Watcher;
use crate::emulator::{Emulator, Spike};
use crate::probes::{self, ProbeTrace, SheetTrace};
use crate::totals::Totals;

/// What [`RunOptions::keep_traces`] keeps in memory.
#[derive(Default)]
pub(super) struct Kept {
    pub spikes: Vec<Spike>,
    pub probes: Vec<ProbeTrace>,
    pub sheet_probes: Vec<SheetTrace>,
}

pub(super) struct Recorder {
    pub totals: Totals,
    pub kept: Option<Kept>,
    pub files: Option<Files>,
    /// Whether another engine may take the chip over after any period, as for a waveform.
    pub engine_may_change: bool,
    /// For each population, whether its spikes go into the file and into memory.
    keeps_spikes: Vec<bool>,
}

impl Recorder {
    pub fn new(program: &Program, options: &RunOptions<'_>, files: Option<Files>) -> Self {
        let kept = || Kept {
            spikes: Vec::new(),
            probes: program.probes.iter().map(ProbeTrace::new).collect(),
            sheet_probes: program.sheet_probes.iter().map(|probe| SheetTrace::new(program, probe)).collect(),
        };
        Self {
            totals: Totals::new(program, options.report || files.is_some()),
            kept: options.keep_traces.then(kept),
            files,
            engine_may_change: false,
            keeps_spikes: program.populations.iter().map(|it| !options.left_out.contains(&it.name)).collect(),
        }
    }
}

impl Watcher for Recorder {
    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        let Self { totals, kept, files, engine_may_change, keeps_spikes } = self;
        totals.add_period(emulator);
        if *engine_may_change {
            totals.collect_losses(emulator);
        }
        if totals.overview.is_none() && kept.is_none() {
            return Ok(());
        }
        let spikes = || emulator.spikes().filter(|spike| keeps_spikes[usize::from(spike.population)]);
        kept.iter_mut().for_each(|kept| kept.spikes.extend(spikes()));
        files.iter_mut().try_for_each(|files| files.add_spikes(spikes()))?;
        let (tick, Emulator { program, engines, .. }) = (emulator.tick() - 1, emulator);
        for (place, probe) in program.probes.iter().enumerate() {
            let row = probes::sample(program, engines.current(), tick, probe);
            totals.overview.iter_mut().for_each(|overview| overview.add_sample(tick, place, &row));
            kept.iter_mut().for_each(|kept| kept.probes[place].values.extend_from_slice(&row));
            files.iter_mut().try_for_each(|files| files.add_sample(place, &row))?;
        }
        for (place, probe) in program.sheet_probes.iter().enumerate() {
            if (tick + 1).is_multiple_of(probe.every_ticks) {
                let frame = program.membranes(probe.population, engines.current());
                totals.overview.iter_mut().for_each(|overview| overview.reel.add_frame(program, tick, place, &frame));
                kept.iter_mut().for_each(|kept| kept.sheet_probes[place].values.extend_from_slice(&frame));
                files.iter_mut().try_for_each(|files| files.add_sample(program.probes.len() + place, &frame))?;
            }
        }
        Ok(())
    }
}
