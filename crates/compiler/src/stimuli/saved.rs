//! The state of a run's stimuli as words that can be stored, and read back in another process.

use spikewright_chip::{Cycle, Image};

use super::drive::{Change, Term, Waveform};
use super::stream::{Action, Feed, Outlet, Stimuli};
use super::words::{self, Words};
use crate::{Diagnostic, Problem, Result};

/// The first word. The layout that follows it never changes.
const VERSION: u64 = 1;

impl Stimuli {
    /// All that has changed since the run began, for [`crate::Program::restore_stimuli`].
    pub fn save(&self) -> Vec<u64> {
        let mut out = vec![VERSION, self.fingerprint(), self.next_tick];
        out.extend(self.pulse_cycles.iter().copied().map(u64::from));
        out.push(self.waiting_writes.len() as u64);
        out.extend(self.waiting_writes.iter().flat_map(words::of_write));
        out.push(self.waiting_events.values().map(Vec::len).sum::<usize>() as u64);
        for (&cycle, inputs) in &self.waiting_events {
            out.extend(inputs.iter().flat_map(|&input| [cycle, input.into()]));
        }
        for Feed { drive, outlet, .. } in &self.feeds {
            out.push(drive.is_rebased.into());
            let levels =
                [&drive.levels, &drive.noise_powers].into_iter().chain(drive.terms.iter().map(|term| &term.now));
            out.extend(levels.flat_map(|levels| words::of_numbers(levels)));
            if let Outlet::Events(source) = outlet {
                source.save(&mut out);
            }
        }
        out
    }

    /// Takes stimuli that are at their start to the point at which `saved` was made.
    pub(crate) fn restored(mut self, saved: &[u64], image: &Image) -> Result<Self> {
        let (found, remedy) = match *saved {
            [version, ..] if version > VERSION => ("is from a later version", "use the version that saved it"),
            [VERSION, fingerprint, ..] if fingerprint != self.fingerprint() => (
                "has other inputs, stimuli or timed writes",
                "use the firmware and the settings that it was saved with",
            ),
            [VERSION, _, ref rest @ ..] if self.read_words(&mut Words(rest), image).is_some() => return Ok(self),
            _ => ("is damaged", "save it again"),
        };
        Err(Diagnostic::new(Problem::Conflict, format!("the saved state {found}"), "a state of this firmware", remedy))
    }

    fn read_words(&mut self, words: &mut Words<'_>, image: &Image) -> Option<()> {
        self.next_tick = words.next()?;
        let now = self.next_tick.checked_mul(self.tick_cycles.into()).filter(|&now| now < Cycle::MAX / 2)?;
        self.next_action = self.schedule.partition_point(|(tick, _)| *tick < self.next_tick);
        self.pulse_cycles.iter_mut().try_for_each(|cycles| words.next().map(|saved| *cycles = saved))?;
        for _ in 0..words.next::<u64>()? {
            self.waiting_writes.push(words.write(image)?);
        }
        for _ in 0..words.next::<u64>()? {
            let cycle = words.next().filter(|&cycle| cycle >= now)?;
            self.waiting_events.entry(cycle).or_default().push(words.next().filter(|&input| input < image.inputs)?);
        }
        for Feed { drive, outlet, .. } in &mut self.feeds {
            drive.is_rebased = words.switch()?;
            words.fill(&mut drive.levels)?;
            words.fill(&mut drive.noise_powers)?;
            drive.terms.iter_mut().try_for_each(|term| words.fill(&mut term.now))?;
            match outlet {
                // The chip's own state has these values already, so the writes go nowhere.
                Outlet::Registers(writer) => writer.update(drive, Change::Base, &mut Vec::new()),
                Outlet::Events(source) => source.restore(words, now)?,
                Outlet::Camera => {}
            }
        }
        words.0.is_empty().then_some(())
    }

    /// A hash of all that never changes during a run.
    fn fingerprint(&self) -> u64 {
        let mut parts = vec![self.tick_cycles.into(), self.pulse_cycles.len() as u64];
        for Feed { drive, outlet, first_levels, .. } in &self.feeds {
            let source = if let Outlet::Events(source) = outlet { source.fingerprint() } else { 0 };
            parts.extend([*first_levels, source].into_iter().chain(drive.terms.iter().map(of_term)));
        }
        parts.extend(self.schedule.iter().flat_map(|(tick, action)| [*tick, of_action(action)]));
        words::hash(parts)
    }
}

fn of_term(term: &Term) -> u64 {
    let waveform = match term.waveform {
        Waveform::Window { outside, level, ref ticks } => [outside.to_bits(), level.to_bits(), ticks.start, ticks.end],
        Waveform::Sine { level, amplitude, period_ticks, phase_rad } => {
            [level, amplitude, period_ticks, phase_rad].map(f64::to_bits)
        }
        Waveform::Signal { ref signal, decay_hz, .. } => {
            [signal.seed.0, signal.sd.to_bits(), signal.smoothing_s.to_bits(), decay_hz.to_bits()]
        }
    };
    words::hash(waveform.into_iter().chain([term.noise_ratio.to_bits()]).chain(words::of_numbers(&term.gains)))
}

fn of_action(action: &Action) -> u64 {
    match action {
        Action::Send(writes) | Action::Pulse { writes, .. } => words::hash(writes.iter().flat_map(words::of_write)),
        Action::Rebase { population, members, values, is_noise } => {
            let place = [*population, members.start, members.end, (*is_noise).into()].map(|part| part as u64);
            words::hash(place.into_iter().chain(words::of_numbers(values)))
        }
    }
}
