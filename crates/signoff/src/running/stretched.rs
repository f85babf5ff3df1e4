//! Spikes that fall within the pulse of the one before.

use spikewright_chip::Cycle;
use spikewright_compiler::Program;
use spikewright_emulator::stretching::{self, NOTABLE_SHARE};
use spikewright_emulator::{Emulator, Run, RunInternals};

use crate::finding::{Finding, percent};
use crate::rules::Rule;

/// A spike at a random time within a pulse loses half its charge, so this share of the spikes is a tenth of the charge.
pub(super) const MAX_SHARE: f64 = 0.2;

/// Counts, for each projection and source, the spikes that were born less than a pulse after the last.
///
/// The chip counts stretched pulses for a whole core. These counts tell which projections they belong to.
pub(super) struct CloseSpikes {
    /// For each population, the cycle of each member's last spike.
    last: Vec<Vec<Option<Cycle>>>,
    /// For each population, the projections from it with their widest pulse.
    outgoing: Vec<Vec<(usize, Cycle)>>,
    close: Vec<Vec<u64>>,
}

impl CloseSpikes {
    pub fn new(program: &Program) -> Self {
        let (populations, projections) = (&program.populations, &program.projections);
        let mut outgoing = vec![Vec::new(); populations.len()];
        for (index, projection) in projections.iter().enumerate() {
            let widest = program.pulse_widths(index).into_iter().map(|(_, cycles)| cycles).max().unwrap_or(0);
            outgoing[projection.from].push((index, widest.into()));
        }
        Self {
            last: populations.iter().map(|it| vec![None; it.addresses.len()]).collect(),
            close: projections.iter().map(|it| vec![0; populations[it.from].addresses.len()]).collect(),
            outgoing,
        }
    }

    pub fn watch(&mut self, emulator: &Emulator) {
        for spike in emulator.spikes() {
            let (population, member) = (usize::from(spike.population), spike.neuron as usize);
            let Some(last) = self.last[population][member].replace(spike.cycle) else { continue };
            for &(projection, pulse) in &self.outgoing[population] {
                self.close[projection][member] += u64::from(spike.cycle - last < pulse);
            }
        }
    }

    pub fn findings(&self, run: &Run) -> impl Iterator<Item = Finding> {
        let shares = stretching::shares_by(run, |projection, member| self.close[projection][member] as f64);
        run.program().projections.iter().zip(shares).filter(|&(_, share)| share > NOTABLE_SHARE).map(|(it, share)| {
            let message = format!(
                "{} of the spikes of `{}` fell within a pulse of `{}` and only stretched it, which loses charge and a learning step",
                percent(share),
                run.populations[it.from].name,
                it.name,
            );
            let remedy = "shorten its `pulse`, or keep each source's events further apart, as a larger `camera.divider` does";
            Finding::about(Rule::Stretched, (&it.name, &it.origin), message, remedy).error_if(share > MAX_SHARE)
        })
    }
}
