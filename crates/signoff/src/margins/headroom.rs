//! How close the fabric is to its limit: its load in the worst tick, and how much faster the input could come.

use std::sync::Arc;

use spikewright_chip::{Cycle, TickInput};
use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::{Firmware, Program};
use spikewright_emulator::input::Feed;
use spikewright_emulator::{
    Emulator, EmulatorInternals, Prepared, RunOptions, Setup, SetupInternals, Watcher, run_watched,
};

use crate::load::{Block, Demand, steps_of};
use crate::running::congestion;

/// The input's rate is tried in so many steps to an octave, up to so many octaves.
const STEPS_PER_OCTAVE: u32 = 4;
const OCTAVES: u32 = 6;

/// How far the input's rate can rise before an event is late or dropped.
#[derive(Clone, Copy)]
pub(crate) struct InputHeadroom {
    /// A factor that was run without either.
    pub factor: f64,
    /// The next one, which was run and had one. `None` if even the greatest had none.
    pub failing_factor: Option<f64>,
}

impl InputHeadroom {
    /// `None` for a firmware whose inputs reach nothing, and for one that is congested as it is.
    pub fn find(setup: &Setup, listener: Listener<'_>) -> Result<Option<Self>> {
        let firmware = setup.load()?;
        let program = setup.prepare_loaded(&firmware)?.program;
        let factor = |step: u32| libm::exp2(f64::from(step) / f64::from(STEPS_PER_OCTAVE));
        let mut keeps_up = |step| keeps_up(setup, &firmware, &program, factor(step), listener);
        if !program.projections.iter().any(|it| program.populations[it.from].kind.is_input()) || !keeps_up(0)? {
            return Ok(None);
        }
        let beyond = STEPS_PER_OCTAVE * OCTAVES + 1;
        let (mut passing, mut failing) = (0, beyond);
        while failing - passing > 1 {
            let step = passing.midpoint(failing);
            *(if keeps_up(step)? { &mut passing } else { &mut failing }) = step;
        }
        Ok(Some(Self { factor: factor(passing), failing_factor: (failing < beyond).then(|| factor(failing)) }))
    }
}

/// Whether a whole run has no late or dropped event, with the input played `factor` times as fast, in a loop.
fn keeps_up(
    setup: &Setup,
    firmware: &Firmware,
    program: &Arc<Program>,
    factor: f64,
    listener: Listener<'_>,
) -> Result<bool> {
    let open = || setup.open_feed(firmware, program);
    let mut rush =
        Rush { source: open()?, open: &open, factor, played: 0, waiting: TickInput::default(), is_congested: false };
    let prepared = Prepared { program: Arc::clone(program), feed: Feed::new(program, None, 1)?, inputs: Vec::new() };
    let mut options = RunOptions::default();
    options.on_progress = Some(listener);
    match run_watched(Emulator::load(setup, prepared)?, options, &mut rush) {
        Err(_) if rush.is_congested => Ok(false),
        outcome => outcome.map(|_| true),
    }
}

/// Replaces a chip's events and frames by those of a feed that is played faster. Stimuli and writes keep their pace.
struct Rush<'a> {
    source: Feed,
    open: &'a dyn Fn() -> Result<Feed>,
    factor: f64,
    /// The cycles of the source that have been read, in all its passes.
    played: Cycle,
    /// What has been read and is not due yet, on the chip's cycles.
    waiting: TickInput,
    is_congested: bool,
}

impl Rush<'_> {
    fn read_period(&mut self, program: &Program) -> Result<()> {
        if self.source.tick == program.ticks {
            self.source = (self.open)()?;
        }
        let period = Cycle::from(program.image.tick_cycles);
        let (pass_start, factor) = (self.played - self.source.tick * period, self.factor);
        let rushed = |cycle: &mut Cycle| *cycle = ((pass_start + *cycle) as f64 / factor) as Cycle;
        self.source.advance()?;
        self.played += period;
        let TickInput { writes: _, events, frame_cycles, frame_bytes, pixels } = &mut self.source.input;
        events.iter_mut().for_each(|event| rushed(&mut event.cycle));
        pixels.iter_mut().for_each(|pixel| rushed(&mut pixel.cycle));
        frame_cycles.iter_mut().for_each(rushed);
        self.waiting.events.append(events);
        self.waiting.pixels.append(pixels);
        self.waiting.frame_cycles.append(frame_cycles);
        self.waiting.frame_bytes.append(frame_bytes);
        Ok(())
    }
}

impl Watcher for Rush<'_> {
    fn before_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        let (program, end) = (Arc::clone(emulator.program()), emulator.cycle());
        while (self.played as f64 / self.factor) < end as f64 {
            self.read_period(&program)?;
        }
        let (input, waiting) = (emulator.input(), &mut self.waiting);
        input.events = waiting.events.extract_if(.., |event| event.cycle < end).collect();
        input.pixels = waiting.pixels.extract_if(.., |pixel| pixel.cycle < end).collect();
        input.frame_cycles = waiting.frame_cycles.extract_if(.., |cycle| *cycle < end).collect();
        let frame_bytes = program.image.camera.as_ref().map_or(0, |camera| camera.frame_bytes());
        input.frame_bytes = waiting.frame_bytes.drain(..input.frame_cycles.len() * frame_bytes).collect();
        Ok(())
    }

    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        self.is_congested = congestion::now_and_then(emulator).next().is_some();
        if self.is_congested { Err(Error::stopped("by congestion")) } else { Ok(()) }
    }
}

/// The block that one tick period's events ask the most of.
pub(crate) struct Peak {
    pub block: String,
    /// As a share of a period.
    pub load: f64,
    pub time_s: f64,
}

impl Peak {
    pub fn find(setup: &Setup, listener: Listener<'_>) -> Result<Self> {
        let emulator = Emulator::new(setup)?;
        let program = Arc::clone(emulator.program());
        let mut steps = vec![None; program.image.routes.ends.len()];
        let (mut demand, mut worst) = (Demand::new(&program.image.geometry), (Block::Port, 0.0, 0));
        let mut options = RunOptions::default();
        options.on_progress = Some(listener);
        run_watched(emulator, options, &mut |emulator: &mut Emulator| {
            if !emulator.events().is_empty() {
                demand.clear();
                for event in emulator.events() {
                    demand
                        .add(steps[event.source.index()].get_or_insert_with(|| steps_of(&program, event.source)), 1.0);
                }
                let (block, cycles) = demand.busiest();
                worst = if cycles > worst.1 { (block, cycles, emulator.tick() - 1) } else { worst };
            }
            Ok(())
        })?;
        let (block, cycles, tick) = worst;
        Ok(Self {
            block: block.name(&program.image.geometry),
            load: cycles / f64::from(program.image.tick_cycles),
            time_s: tick as f64 * program.tick_s,
        })
    }
}
