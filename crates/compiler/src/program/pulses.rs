//! Pulse width as a gain: writes of a projection's width, and what its DACs deliver at each width.

use spikewright_chip::{Bank, CoreId, Tick, Write, dac};

use crate::firmware::write::{Change, WriteSpec};
use crate::quantise::{Quantiser, Timing};
use crate::stimuli::{Action, Stimuli};
use crate::wire::pulse_format;
use crate::{DAC_CODES, Diagnostic, Dimension, Problem, Program, Result};

impl Program {
    /// Each width in cycles that a projection has during the run, with the tick from which it has it.
    pub fn pulse_widths(&self, projection: usize) -> Vec<(Tick, u32)> {
        let written = self.stimuli.schedule.iter().filter_map(|(tick, action)| match *action {
            Action::Pulse { projection: of, cycles, .. } if of == projection && *tick < self.ticks => {
                Some((*tick, cycles))
            }
            _ => None,
        });
        let mut widths: Vec<_> = [(0, self.projections[projection].pulse_cycles)].into_iter().chain(written).collect();
        // Of several widths for one tick, the last holds.
        widths.reverse();
        widths.dedup_by_key(|&mut (tick, _)| tick);
        widths.reverse();
        widths
    }

    /// What each code of a projection delivers in a pulse of `cycles` on the nominal chip, in weight steps.
    pub fn dac_levels(&self, projection: usize, cycles: u32) -> [f64; DAC_CODES] {
        let levels = self.projections[projection].dac.levels(&self.chip, cycles);
        levels.unwrap_or(std::array::from_fn(|code| code as f64))
    }

    /// Adds the firmware's timed writes of widths to the stimuli.
    pub(crate) fn schedule_pulses(
        &mut self,
        specs: &[WriteSpec],
        timing: Timing,
        quantiser: &mut Quantiser,
    ) -> Result<()> {
        let mut schedule = self.stimuli.schedule.to_vec();
        for spec in specs {
            let Change::Bank { projection, pulse: Some(ref pulse), .. } = spec.change else { continue };
            let cycles = quantiser.one(pulse, &pulse_format(&self.chip))? as u32;
            let writes = self.pulse_writes(projection, cycles).map_err(|error| pulse.origin.claim(error))?;
            // The register holds the current, so a step is rounded anew for each width.
            let (asked, got) = self.steps_in(projection, cycles);
            quantiser.note(&[asked], std::iter::once(got), &pulse.origin, self.projections[projection].dimension);
            let tick = timing.ticks(0).round(spec.at.value, &spec.at.origin)? as Tick;
            schedule.push((tick, Action::Pulse { projection, cycles, writes }));
        }
        schedule.sort_by_key(|&(tick, _)| tick);
        self.stimuli.schedule = schedule.into();
        Ok(())
    }

    /// A weight step in a pulse of `cycles`: as the current gives it, and as the nominal bank's whole LSBs do.
    fn steps_in(&self, projection: usize, cycles: u32) -> (f64, f64) {
        let (projection, mut bank) = (&self.projections[projection], Bank::default());
        let exact = projection.dac.step_in(cycles);
        let has_table = projection.dac.load(&mut bank, &self.chip, projection.pulse_cycles).is_some();
        let whole = if has_table { exact } else { (bank.reference.to_num::<f64>() * f64::from(cycles)).floor() };
        let lsb = projection.step / projection.dac.step_lsb as f64;
        (exact * lsb, whole * lsb)
    }

    /// The writes that give each of a projection's banks this width, with the DAC table that goes with it.
    fn pulse_writes(&self, projection: usize, cycles: u32) -> Result<Vec<Write>> {
        let mut writes = Vec::new();
        for &(core, bank) in &self.projections[projection].banks {
            self.retime(projection, (core, bank), cycles, &mut writes)?;
        }
        Ok(writes)
    }

    fn retime(&self, index: usize, (core, bank): (CoreId, u8), asked: u32, writes: &mut Vec<Write>) -> Result<()> {
        let (projection, memory) = (&self.projections[index], &self.image.cores[core.index()]);
        let devices = self.devices.get(core.index()).map(|devices| &devices.banks[usize::from(bank)]);
        let cycles = devices.map_or(asked, |devices| devices.width(asked));
        let registers = Bank { pulse_cycles: cycles, ..memory.banks[usize::from(bank)] };
        let unit_lsb = if dac::in_range(&registers) { dac::charge(&registers, cycles.into()) } else { 0 };
        if unit_lsb == 0 {
            let show = |cycles: f64| Dimension::TIME.show(cycles / self.chip.clock_hz);
            let per_cycle = registers.reference.to_num::<f64>();
            let found = format!("the DAC of `{}` cannot count a pulse of {}", projection.name, show(asked.into()));
            let allowed =
                format!("{} to {}", show((1.0 / per_cycle).ceil()), show(f64::from(u32::MAX) / per_cycle.max(1.0)));
            let remedy = "lower the target's `full_scale` for shorter pulses, or raise it for longer ones";
            return Err(Diagnostic::new(Problem::OutOfRange, found, allowed, remedy));
        }
        writes.push(Write::PulseWidth { core, bank, cycles });
        if memory.transfer(bank).is_some() {
            let levels = self.dac_levels(index, cycles);
            let levels = devices.map_or(levels, |devices| devices.skewed(&levels));
            let units_per_step = projection.dac.step_in(cycles) / unit_lsb as f64;
            let level = |code: u8| (levels[usize::from(code)] * units_per_step).round() as u16;
            writes.extend((1..DAC_CODES as u8).map(|code| Write::DacLevel { core, bank, code, level: level(code) }));
        }
        Ok(())
    }
}

impl Stimuli {
    /// Gives a projection's pulses a new width, just before the next tick. Its DACs keep their current.
    pub fn set_pulse(&mut self, program: &Program, name: &str, width_s: f64) -> Result<()> {
        let index = program.find_projection(name)?;
        let projection = &program.projections[index];
        if program.populations[projection.from].kind.is_binary() {
            let found = format!("`{name}` comes from a binary source, whose pulses have one cycle");
            return Err(Diagnostic::new(Problem::Conflict, found, "a projection from spiking sources", "name one"));
        }
        let others = program.projections.iter().filter(|other| other.name != name);
        if let Some(other) = { others }.find(|other| other.banks.iter().any(|bank| projection.banks.contains(bank))) {
            let found = format!("`{name}` shares a weight bank with `{}`, whose pulses would change too", other.name);
            let remedy = format!("set `projections.{name}.own_bank` to true");
            return Err(Diagnostic::new(Problem::Conflict, found, "a projection with banks of its own", remedy));
        }
        let (format, key) = (pulse_format(&program.chip), format!("{name}.pulse"));
        let cycles = format.nearest(width_s, &key)? as u32;
        format.check_reach(width_s, &key)?;
        self.waiting_writes.extend(program.pulse_writes(index, cycles)?);
        self.pulse_cycles[index] = cycles;
        Ok(())
    }

    /// A projection's width as it was last written and rounded, without mismatch.
    pub fn pulse(&self, program: &Program, name: &str) -> Result<f64> {
        Ok(f64::from(self.pulse_cycles[program.find_projection(name)?]) / program.chip.clock_hz)
    }
}
