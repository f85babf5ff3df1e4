//! What the host will do in a run, known before it starts.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::{Address, Bank, CoreId, Register, Tick, Write};

use crate::document::Origin;
use crate::firmware::stimulus::Course;
use crate::stimuli::{Action, Term, Waveform};
use crate::{Firmware, Program};

impl Program {
    /// The mean bias of a population's neurons, in LSB a tick, with every step on and every sine at its middle.
    pub fn mean_bias(&self, population: usize) -> f64 {
        let drive = &self.stimuli.feeds[population].drive;
        let added = |term: &Term| match term.waveform {
            Waveform::Window { level, .. } | Waveform::Sine { level, .. } => level * term.gains.iter().sum::<f64>(),
            Waveform::Signal { .. } => 0.0,
        };
        let sum = drive.levels.iter().sum::<f64>() + drive.terms.iter().map(added).sum::<f64>();
        sum / drive.levels.len().max(1) as f64
    }

    /// Whether a bias, noise, stimulus or timed write can move a population's neurons toward their threshold.
    pub fn is_driven(&self, population: usize) -> bool {
        let drive = &self.stimuli.feeds[population].drive;
        let is_rebased =
            |(_, action): &(Tick, Action)| matches!(action, Action::Rebase { population: to, .. } if *to == population);
        let is_written = |(_, write)| match write {
            Write::Neurons { core, first, register: Register::Potential | Register::Threshold, .. } => {
                let address = self.image.geometry.neuron_address(core, first.into());
                self.locate(address).is_some_and(|(owner, _)| owner == population)
            }
            _ => false,
        };
        !drive.terms.is_empty()
            || drive.levels.iter().chain(&drive.noise_powers).any(|&level| level > 0.0)
            || self.stimuli.schedule.iter().any(is_rebased)
            || self.stimuli.timed_writes().any(is_written)
    }

    /// Shows `visit` each stretch of the run between timed writes, with a program whose neurons start as they are then.
    pub fn for_each_setting(&self, mut visit: impl FnMut(Range<Tick>, &Self)) {
        let (mut program, mut since) = (Cow::Borrowed(self), 0);
        for (tick, action) in self.stimuli.schedule.iter().filter(|(tick, _)| *tick < self.ticks) {
            if *tick > since {
                visit(since..*tick, &program);
                since = *tick;
            }
            match action {
                Action::Rebase { population, members, values, is_noise } => {
                    program.to_mut().stimuli.feeds[*population].drive.rebase(members.clone(), values, *is_noise);
                }
                Action::Send(writes) => writes.iter().for_each(|write| apply(write, &mut program)),
                Action::Pulse { .. } => {}
            }
        }
        visit(since..self.ticks, &program);
    }

    /// The last stretch of the run's ticks in which a projection learns, if there is one.
    pub fn learning_ticks(&self, projection: usize) -> Option<Range<Tick>> {
        self.learning_spans(projection).pop()
    }

    /// Every stretch of the run's ticks in which a projection learns.
    pub fn learning_spans(&self, projection: usize) -> Vec<Range<Tick>> {
        let Some((core, row)) = self.rows(projection).next() else { return Vec::new() };
        let memory = &self.image.cores[core.index()];
        let bank = memory.rows[row].bank;
        let switches = self.stimuli.timed_writes().filter_map(|(tick, write)| match write {
            Write::Learning { core: at, bank: of, enabled } if (at, of) == (core, bank) => Some((tick, enabled)),
            _ => None,
        });
        let (mut since, mut spans) = (memory.banks[usize::from(bank)].learning.then_some(0), Vec::new());
        for (tick, enabled) in switches.filter(|&(tick, _)| tick < self.ticks).chain([(self.ticks, false)]) {
            if enabled {
                since.get_or_insert(tick);
            } else if let Some(start) = since.take().filter(|&start| start < tick) {
                spans.push(start..tick);
            }
        }
        spans
    }

    /// The registers of a projection's first bank, unless it has no synapse.
    pub fn bank(&self, projection: usize) -> Option<&Bank> {
        let (core, row) = self.rows(projection).next()?;
        let memory = &self.image.cores[core.index()];
        Some(&memory.banks[usize::from(memory.rows[row].bank)])
    }

    /// A projection's rows, each as its core and its place there.
    pub fn rows(&self, projection: usize) -> impl Iterator<Item = (CoreId, usize)> {
        self.rows_from(projection, None)
    }

    /// The same, or only those of one source.
    pub(super) fn rows_from(&self, projection: usize, only: Option<Address>) -> impl Iterator<Item = (CoreId, usize)> {
        self.projections[projection].banks.chunk_by(|a, b| a.0 == b.0).flat_map(move |banks| {
            let core = banks[0].0;
            let (memory, owners) = (&self.image.cores[core.index()], &self.row_projections[core.index()]);
            let rows = only.map_or(0..owners.len(), |source| memory.rows_of(source));
            rows.filter(move |&row| owners[row] as usize == projection).map(move |row| (core, row))
        })
    }
}

/// Puts a write to neurons into the image.
fn apply(write: &Write, program: &mut Cow<'_, Program>) {
    let Write::Neurons { core, first, count, register, value } = *write else { return };
    let image = Arc::make_mut(&mut program.to_mut().image);
    let (rails, core) = (image.geometry.rails(), &mut image.cores[core.index()]);
    for slot in (first..first + count).map(usize::from) {
        register.write(value, rails, &mut core.registers[slot], &mut core.neurons[slot]);
    }
}

impl Firmware {
    /// Each time at which a timed write or a step stimulus changes something, with where it was written.
    pub fn scheduled_changes(&self) -> impl Iterator<Item = (f64, &Origin)> {
        let steps = self.stimuli.iter().flat_map(|stimulus| match &stimulus.course {
            Course::Step { at, until, .. } => [Some(at), until.as_ref()],
            _ => [None, None],
        });
        self.writes.iter().map(|write| &write.at).chain(steps.flatten()).map(|time| (time.value, &time.origin))
    }
}
