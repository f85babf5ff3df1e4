//! Fits a compiled program to another input, without compiling it again.

use std::sync::Arc;

use spikewright_chip::Tick;

use crate::quantise::{Quantiser, Timing};
use crate::random::Seed;
use crate::spread::Setting;
use crate::{Camera, Program, Result, camera};

impl Program {
    /// What compiling gives for a run of `ticks` on this `sensor`. Each is the firmware's own if it is `None`.
    pub fn for_input(&self, ticks: Option<Tick>, sensor: Option<(u32, u32)>) -> Result<Self> {
        let mut program = Self { ticks: ticks.unwrap_or(self.ticks), ..self.clone() };
        if let Some(own) = &self.rerun.duration {
            let timing = Timing { clock_hz: self.chip.clock_hz, tick_cycles: self.image.tick_cycles };
            let duration =
                Setting { value: ticks.map_or(own.value, |ticks| ticks as f64 * self.tick_s), ..own.clone() };
            let mut quantiser = Quantiser::default();
            program.ticks = quantiser.one(&duration, &timing.ticks(1))? as Tick;
            let notes = &mut program.quantisations;
            notes.retain(|note| note.origin.key() != own.origin.key());
            let place = notes.iter().take_while(|note| note.origin.key() == "tick").count();
            notes.splice(place..place, quantiser.errors);
            program.bias_charge_nc = self.rerun.bias_charge_nc(program.ticks, self.tick_s);
        }
        if let Some(spec) = &self.rerun.camera {
            let (camera, registers) = camera::build(spec, sensor, program.ticks as f64 * self.tick_s, Seed(self.seed))?;
            program.camera = Some(camera);
            if program.image.camera.as_ref() != Some(&registers) {
                Arc::make_mut(&mut program.image).camera = Some(registers);
            }
        }
        Ok(program)
    }

    /// The camera port's settings as the firmware has them, before they were fitted to an input.
    pub fn written_camera(&self) -> Option<&Camera> {
        self.rerun.camera.as_ref().map(|spec| &spec.camera).or(self.camera.as_ref())
    }
}
