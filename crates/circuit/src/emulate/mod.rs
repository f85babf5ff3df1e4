//! The chip's side of a run: the firmware, compiled and run on an engine, driven by the circuit's signals.

mod drive;
mod injection;
mod watch;

use std::sync::Arc;
use std::time::Instant;

use spikewright_command::Result;
use spikewright_command::text::si;
use spikewright_compiler::{Firmware, Options, Override, Problem, Program, compile};
use spikewright_emulator::input::Feed;
use spikewright_emulator::{Emulator, EmulatorInternals, Prepared, SetupInternals, Watcher};

use self::drive::Drive;
use crate::plan::{Plan, RunPlan};
use crate::recorded::Recorded;

pub(super) use self::watch::{Decision, Watch};

/// Every tick's samples are kept, so a run's length is bounded.
const MAX_TICKS: u64 = 10_000_000;

/// A finished run of the chip.
pub(super) struct Emulated {
    pub program: Arc<Program>,
    /// One for each check.
    pub watches: Vec<Watch>,
    /// The end of the compared span, on the circuit's clock.
    pub until_s: f64,
    /// The host's time for the ticks and their probes.
    pub run_seconds: f64,
    pub warnings: Vec<String>,
}

/// Runs the firmware with `fitted` settings, to the end of the run or to `stop_s` if that is sooner.
pub(super) fn emulate(
    plan: &Plan,
    run: &RunPlan,
    recorded: &Recorded,
    fitted: &[Override],
    stop_s: f64,
) -> Result<Emulated> {
    let (mut program, until_s) = prepare(plan, run, fitted)?;
    recorded.check_covers([run.start_s, until_s], program.tick_s)?;
    let mut warnings = Vec::new();
    if run.until_s.is_none() && recorded.end_s() > until_s + program.tick_s {
        let [end, until] = [recorded.end_s(), until_s].map(|time_s| si(time_s, "s"));
        warnings.push(format!("the waveforms go on to {end}, and are compared only to the firmware's end at {until}"));
    }
    // One more period shows the edges that fall on the very end.
    let ticks = program.ticks.min(((stop_s - run.start_s) / program.tick_s).ceil() as u64) + 1;
    let drive = Drive::new(plan, recorded, &program, run.start_s, ticks, &mut warnings)?;
    drive.open_loops(Arc::make_mut(&mut program.image));
    let watches = plan.checks.iter().map(|check| {
        drive.check_is_free(&check.tap, &program)?;
        Watch::new(check, &program, run.start_s)
    });
    let watches = watches.collect::<Result<Vec<_>, _>>()?;

    let (began, program) = (Instant::now(), Arc::new(program));
    let prepared = Prepared { feed: Feed::new(&program, None, 1)?, program: Arc::clone(&program), inputs: Vec::new() };
    let mut emulator = Emulator::load(&plan.setup, prepared)?;
    let mut rig = Rig { program: &program, drive, watches };
    spikewright_emulator::drive(&mut emulator, ticks, &mut [&mut rig], || false)?;
    let (counters, watches) = (emulator.engine().counters(), rig.watches);
    let run_seconds = began.elapsed().as_secs_f64();

    let troubles = [
        (counters.total(|core| core.saturations.membrane + core.saturations.dpi), "saturations: raise `full_scale`"),
        (counters.total_sent(|source| source.dropped), "dropped events"),
    ];
    let troubles = troubles.into_iter().filter(|&(count, _)| count > 0);
    warnings.extend(troubles.map(|(count, what)| format!("the chip counted {count} {what}")));
    Ok(Emulated { program, watches, until_s, run_seconds, warnings })
}

/// Connects the circuit's signals to the chip's inputs, and the chip's probes to the checks.
struct Rig<'a> {
    program: &'a Program,
    drive: Drive,
    watches: Vec<Watch>,
}

impl Watcher for Rig<'_> {
    fn before_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        let tick = emulator.tick() - 1;
        self.drive.fill(tick, emulator.input());
        if let Some(state) = self.drive.with_weights(tick, emulator.engine()) {
            emulator.set_state(state);
            self.watches.iter_mut().for_each(|watch| watch.see_weight(emulator.engine()));
        }
        Ok(())
    }

    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        let (tick, spikes) = (emulator.tick() - 1, emulator.events().to_vec());
        self.watches.iter_mut().for_each(|watch| watch.see(tick, self.program, emulator.engine(), &spikes));
        Ok(())
    }
}

/// The program, and the time at which the run ends.
fn prepare(plan: &Plan, run: &RunPlan, fitted: &[Override]) -> Result<(Program, f64)> {
    let firmware = Firmware::load(plan.setup.path(), &[&plan.settings, fitted, &run.settings].concat())?;
    if firmware.camera().is_some() {
        let (found, remedy) = ("the firmware has a [camera]", "drive an input population from a signal instead");
        return Err(plan.origin.error(Problem::Conflict, found, "a firmware without one", remedy).into());
    }
    let until_s = run.until_s.unwrap_or(run.start_s + firmware.duration_s());
    let options = Options { duration_s: Some(firmware.whole_ticks_s(until_s - run.start_s)), ..Options::default() };
    let program = compile(&firmware, &options)?;
    if until_s <= run.from_s {
        let found =
            format!("`{}` is compared from {}, and ends at {}", run.name, si(run.from_s, "s"), si(until_s, "s"));
        let remedy = "lower `from`, or raise `until` or the firmware's `duration`";
        return Err(run.origin.error(Problem::OutOfRange, found, "a span of time to compare", remedy).into());
    }
    if program.ticks > MAX_TICKS {
        let (found, allowed) = (format!("`{}` has {} ticks", run.name, program.ticks), format!("at most {MAX_TICKS}"));
        return Err(run.origin.error(Problem::OutOfRange, found, allowed, "lower `until`, or raise `tick`").into());
    }
    Ok((program, until_s))
}
