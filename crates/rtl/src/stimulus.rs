//! The commands that a bench obeys, and a run's input as such commands.

use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::{Cycle, Image, InputEvent, Polarity, Register, TickInput, Weight, Write, dac};
use spikewright_image::{RegisterWrite, map, parts};

use crate::parameters::Parameters;
use crate::{Error, Result};

#[derive(Clone, Copy)]
enum Operation {
    Write = 1,
    FrameWord,
    Frames,
    Event,
    Run,
    ProbeNeurons,
    ProbeRow,
    Mark,
}

/// One stimulus record: operation, register and core; index; data.
#[derive(Clone, Copy, Debug)]
pub struct Command(pub [u32; 3]);

impl Command {
    /// Asks the Verilator harness to flush its records and report its totals.
    pub const MARK: Self = Self::new(Operation::Mark, 0, 0);

    const fn new(operation: Operation, index: u32, data: u32) -> Self {
        Self([(operation as u32) << 24, index, data])
    }

    pub fn write(core: u16, register: u8, index: u32, data: u32) -> Self {
        Self([(Operation::Write as u32) << 24 | u32::from(register) << 16 | u32::from(core), index, data])
    }
}

/// The writes that load `image` into a chip that has just been reset.
pub fn load(image: &Image, parameters: &Parameters) -> Vec<Command> {
    let writes = parts(image, parameters.layout(image)).flat_map(|part| part.writes);
    writes.map(|RegisterWrite { core, register, index, data }| Command::write(core, register, index, data)).collect()
}

/// The commands that read back every row.
pub fn probe_all_rows(image: &Image) -> Vec<Command> {
    let probe = |core: u32, row: usize| Command([(Operation::ProbeRow as u32) << 24 | core, row as u32, 0]);
    (0..).zip(&image.cores).flat_map(|(id, core)| (0..core.rows.len()).map(move |row| probe(id, row))).collect()
}

/// Turns one period after another into commands.
pub struct Stimulus<'a> {
    image: &'a Image,
    parameters: Parameters,
    cycle: Cycle,
    /// What the bench's `frames` port holds, so that only changed words are sent.
    frame_words: Vec<u32>,
}

impl<'a> Stimulus<'a> {
    pub fn new(image: &'a Image, parameters: Parameters) -> Self {
        let sizes = &parameters.capacities;
        let words = sizes.frames * sizes.sensor_height * (sizes.sensor_width / 32);
        Self { image, parameters, cycle: 0, frame_words: vec![0; words as usize] }
    }

    /// The cycles that the commands so far run.
    pub fn cycles(&self) -> Cycle {
        self.cycle
    }

    /// Appends the next period's commands.
    pub fn period(&mut self, input: &TickInput, commands: &mut Vec<Command>) -> Result<()> {
        let TickInput { writes, events, frame_cycles: _, frame_bytes: _, pixels } = input;
        if let Some(pixel) = pixels.first() {
            return Err(Error::PixelEvents { cycle: pixel.cycle });
        }
        writes.iter().for_each(|write| timed_write(self.image, write, commands));
        let frames: Vec<_> = input.frames().collect();
        let (mut frames, mut events) = (&frames[..], &events[..]);
        let (tick, end) = (self.cycle, self.image.tick_after(self.cycle));
        while self.cycle < end {
            let now = self.cycle;
            let due;
            (due, frames) = frames.split_at(frames.partition_point(|&(cycle, _)| cycle <= now));
            if let (Some(camera), false) = (&self.image.camera, due.is_empty()) {
                self.frames(camera, due, commands)?;
            }
            let due;
            (due, events) = events.split_at(events.partition_point(|event| event.cycle <= now));
            self.events(due, commands)?;

            let probes = now == tick && self.parameters.observe;
            let next = [frames.first().map(|frame| frame.0), events.first().map(|event| event.cycle)];
            self.cycle = if probes { now + 1 } else { next.into_iter().flatten().fold(end, Cycle::min) };
            commands.push(Command::new(Operation::Run, 0, (self.cycle - now) as u32));
            if probes {
                commands.push(Command::new(Operation::ProbeNeurons, 0, 0));
            }
        }
        Ok(())
    }

    fn check_burst(&self, what: &'static str, parameter: &'static str, count: usize, most: u32) -> Result<()> {
        if count > most as usize {
            Err(Error::Burst { what, parameter, cycle: self.cycle, count, most })
        } else {
            Ok(())
        }
    }

    fn frames(&mut self, camera: &CameraRegisters, due: &[(Cycle, &[u8])], commands: &mut Vec<Command>) -> Result<()> {
        let sizes = self.parameters.capacities;
        self.check_burst("frames", "FRAMES", due.len(), sizes.frames)?;
        for (lane, (_, frame)) in due.iter().enumerate() {
            for (y, row) in frame.chunks(camera.stride()).enumerate() {
                let first = (lane * sizes.sensor_height as usize + y) * (sizes.sensor_width as usize / 32);
                for (place, bytes) in (first..).zip(row.chunks(4)) {
                    let word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
                    if std::mem::replace(&mut self.frame_words[place], word) != word {
                        commands.push(Command::new(Operation::FrameWord, place as u32, word));
                    }
                }
            }
        }
        commands.push(Command::new(Operation::Frames, 0, due.len() as u32));
        Ok(())
    }

    fn events(&self, due: &[InputEvent], commands: &mut Vec<Command>) -> Result<()> {
        self.check_burst("host events", "HOST_EVENTS", due.len(), self.parameters.capacities.host_events)?;
        let bits = |event: &InputEvent| u32::from(event.polarity == Polarity::Off) << 31 | event.input;
        commands.extend(due.iter().map(|event| Command::new(Operation::Event, 0, bits(event))));
        Ok(())
    }
}

fn timed_write(image: &Image, write: &Write, commands: &mut Vec<Command>) {
    match *write {
        Write::Neurons { core, first, count, register, value } => {
            let register = match register {
                Register::Threshold => map::THRESHOLD,
                Register::Reset => map::RESET,
                Register::Barrier => map::BARRIER,
                Register::Rest => map::REST,
                Register::Refractory => map::REFRACTORY_TICKS,
                Register::Leak => map::LEAK,
                Register::Bias => map::BIAS,
                Register::Noise => map::NOISE,
                Register::Potential => map::V,
            };
            let slots = first..first + count;
            commands.extend(slots.map(|slot| Command::write(core.0, register, slot.into(), value.cast_unsigned())));
        }
        Write::Learning { core, bank, enabled } => {
            commands.push(Command::write(core.0, map::LEARNING, bank.into(), enabled.into()));
        }
        Write::PulseWidth { core, bank, cycles } => {
            // The register takes any width, so the host keeps it within the range that the datasheet gives.
            let widest = dac::widest_pulse(&image.cores[core.index()].banks[usize::from(bank)]);
            commands.push(Command::write(core.0, map::PULSE_CYCLES, bank.into(), cycles.clamp(1, widest)));
        }
        Write::DacLevel { core, bank, code, level } => {
            // A larger code would reach into the next bank's table.
            if code <= Weight::MAX_MAGNITUDE && image.cores[core.index()].transfer(bank).is_some() {
                let index = u32::from(bank) << 6 | u32::from(code);
                commands.push(Command::write(core.0, map::DAC_LEVEL, index, level.into()));
            }
        }
    }
}
