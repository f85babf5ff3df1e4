//! The one loop that steps a chip.

use std::ops::Range;

use spikewright_chip::{Cycle, Tick};
use spikewright_command::Result;
use spikewright_rtl::observe::{self, Observer};

use crate::emulator::Emulator;
use crate::rtl_error::rtl_error;

/// Something that takes part in every tick period of a run. A closure watches after each.
pub trait Watcher {
    /// Sees the period's input before the chip does, and may change it or the chip.
    fn before_period(&mut self, _emulator: &mut Emulator) -> Result<()> {
        Ok(())
    }

    /// Asks to see single cycles of this period. Only one watcher of a run may do so.
    fn window(&mut self, _period: &Range<Cycle>) -> Option<Window<'_>> {
        None
    }

    /// Sees the chip when the period has run.
    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()>;
}

impl<F: FnMut(&mut Emulator) -> Result<()>> Watcher for F {
    fn after_period(&mut self, emulator: &mut Emulator) -> Result<()> {
        self(emulator)
    }
}

/// A span of cycles, and who observes them. The reference engine runs the periods that it touches.
pub struct Window<'a> {
    pub(crate) cycles: Range<Cycle>,
    pub(crate) observers: Vec<&'a mut dyn Observer>,
}

/// Steps the chip up to tick `until`, or until `wants_pause` says so after a period.
pub fn drive(
    emulator: &mut Emulator,
    until: Tick,
    watchers: &mut [&mut dyn Watcher],
    mut wants_pause: impl FnMut() -> bool,
) -> Result<()> {
    while emulator.tick() < until {
        let start = emulator.cycle();
        emulator.feed.advance()?;
        watchers.iter_mut().try_for_each(|watcher| watcher.before_period(emulator))?;

        let period = start..emulator.cycle();
        let Emulator { program, feed, engines, events, .. } = emulator;
        events.clear();
        match watchers.iter_mut().find_map(|watcher| watcher.window(&period)) {
            None => engines.chosen().step(&feed.input, events),
            Some(Window { cycles, mut observers }) => {
                observe::step((&program.image, engines.observed()), &feed.input, events, &cycles, &mut observers)
                    .map_err(rtl_error)?;
            }
        }

        watchers.iter_mut().try_for_each(|watcher| watcher.after_period(emulator))?;
        if wants_pause() {
            break;
        }
    }
    Ok(())
}

impl Emulator {
    /// Runs one tick, and the cycles up to the next. It can go on past the firmware's duration.
    pub fn step(&mut self) -> Result<()> {
        self.feed.keep_digest();
        drive(self, self.tick() + 1, &mut [], || false)
    }
}
