//! Input that a host hands over whole: rasters of counts, and lists of spikes.

use spikewright_chip::{CoreId, Cycle, Tick};

use crate::stimuli::{MAX_EVENTS_PER_TICK, Outlet, Source, Stimuli, Train};
use crate::{Diagnostic, Dimension, Kind, Problem, Program, Result};

impl Program {
    /// The member and the cycle of each spike of a raster, in order of time.
    ///
    /// `counts` has a row for each step of `row_cycles`, with a count for each member. A row's spikes are spread
    /// over its first half. A member's repeats are kept a pulse apart, so that each delivers a whole weight.
    pub fn raster_spikes(
        &self,
        name: &str,
        first_cycle: Cycle,
        row_cycles: u64,
        counts: &[u32],
    ) -> Result<Vec<(u32, Cycle)>> {
        let index = self.spike_input(name)?;
        let (size, window) = (self.populations[index].addresses.len(), (row_cycles / 2).max(1));
        if !counts.len().is_multiple_of(size) {
            let found = format!("a raster of {} counts is given for `{name}`", counts.len());
            let remedy = "give it the shape (steps, members)";
            return Err(Diagnostic::new(Problem::WrongShape, found, format!("rows of {size} counts"), remedy));
        }
        let (pulse_cycles, mut spikes) = (self.widest_pulse_from(index), Vec::new());
        for (row, counts) in (0..).zip(counts.chunks(size)) {
            self.check_row(name, (row, counts), window, pulse_cycles)?;
            let active: Vec<_> = (0..).zip(counts.iter().copied()).filter(|&(_, count)| count > 0).collect();
            let (start, first) = (first_cycle.saturating_add(row_cycles.saturating_mul(row)), spikes.len());
            for (turn, &(member, count)) in (0..).zip(&active) {
                let gap = window / u64::from(count);
                let lead = (u128::from(gap) * turn / active.len() as u128) as u64;
                spikes.extend((0..u64::from(count)).map(|repeat| (member, start.saturating_add(lead + repeat * gap))));
            }
            spikes[first..].sort_by_key(|&(_, cycle)| cycle);
        }
        Ok(spikes)
    }

    /// Makes an input play these spikes, each a member and a cycle, in place of its own.
    pub fn replace_input(&mut self, name: &str, spikes: Vec<(u32, Cycle)>) -> Result<()> {
        let index = self.spike_input(name)?;
        let mut events = self.port_events(index, &spikes)?;
        events.sort_by_key(|&(cycle, _)| cycle);
        self.stimuli.feeds[index].outlet = Outlet::Events(Source::Listed(Train::new(events.into(), None)));
        Ok(())
    }

    /// The place of the population of this name, if a host can make its spikes.
    fn spike_input(&self, name: &str) -> Result<usize> {
        let index = self.find_population(name)?;
        if [Kind::Spikes, Kind::Poisson, Kind::Camera].contains(&self.populations[index].kind) {
            return Ok(index);
        }
        let allowed = "the camera, or a population with `input = \"spikes\"` or `input = \"poisson\"`";
        Err(Diagnostic::new(Problem::Conflict, format!("spikes cannot be fed into `{name}`"), allowed, "name one"))
    }

    /// The longest pulse that a population's spikes start on this chip, in cycles.
    fn widest_pulse_from(&self, population: usize) -> u64 {
        let banks = self.projections.iter().filter(|it| it.from == population).flat_map(|it| &it.banks);
        let width = |&(core, bank): &(CoreId, u8)| self.image.cores[core.index()].banks[usize::from(bank)].pulse_cycles;
        banks.map(width).max().unwrap_or(1).into()
    }

    fn check_row(&self, name: &str, (row, counts): (u64, &[u32]), window: u64, pulse_cycles: u64) -> Result<()> {
        let most = (window / pulse_cycles).max(1);
        if let Some(member) = counts.iter().position(|&count| u64::from(count) > most) {
            let found = format!("member {member} of `{name}` has a count of {} in step {row}", counts[member]);
            let pulse = Dimension::TIME.show(pulse_cycles as f64 / self.chip.clock_hz);
            let allowed = format!("at most {most}: no more pulses of {pulse} fit into half a step");
            return Err(Diagnostic::new(Problem::OutOfRange, found, allowed, "shorten the `pulse` of its projections"));
        }
        let total: f64 = counts.iter().copied().map(f64::from).sum();
        if total > MAX_EVENTS_PER_TICK {
            let (found, allowed) =
                (format!("`{name}` has {total} spikes in step {row}"), format!("at most {MAX_EVENTS_PER_TICK}"));
            return Err(Diagnostic::new(Problem::OutOfRange, found, allowed, "use shorter steps"));
        }
        Ok(())
    }
}

impl Stimuli {
    /// Sends a raster with one row for each tick from `first_tick` on, as [`Program::raster_spikes`] lays it out.
    pub fn inject_raster(&mut self, program: &Program, name: &str, first_tick: Tick, counts: &[u32]) -> Result<()> {
        let tick_cycles = Cycle::from(self.tick_cycles);
        let spikes = program.raster_spikes(name, first_tick.saturating_mul(tick_cycles), tick_cycles, counts)?;
        self.queue(program.port_events(program.find_population(name)?, &spikes)?)
    }
}
