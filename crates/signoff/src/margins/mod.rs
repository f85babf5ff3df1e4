//! How much room a passing firmware has: the slowest clock and the shallowest FIFOs that pass, and the fabric's headroom.

mod bound;
mod headroom;

use spikewright_command::{Listener, Result};
use spikewright_emulator::{Run, RunInternals, Setup};

pub(crate) use self::bound::LatencyBound;
use self::headroom::{InputHeadroom, Peak};
use crate::judge::{Judge, Verdict};
use crate::running::Fabric;

/// Each limit is found with everything else as in the firmware.
pub(super) struct Margins {
    pub slowest_clock_hz: f64,
    /// The clock that has one cycle fewer in a tick, which fails.
    pub failing_clock_hz: f64,
    pub tick_cycles: u32,
    /// The least depth of each of [`Fabric::fifos`].
    pub depths: [u32; 3],
    /// Whether the check passes with all three at once.
    pub depths_pass_together: bool,
    pub input: Option<InputHeadroom>,
    pub peak: Peak,
    pub latency_bound: LatencyBound,
}

impl Margins {
    /// `run` is that of `setup`, which passes.
    pub fn find(setup: &Setup, judge: &Judge, run: &Run, listener: Listener<'_>) -> Result<Self> {
        let mut passes = |setup: Setup| Ok(judge.verdict(&setup, &mut *listener)? == Verdict::Passed);
        let (program, fabric) = (run.program(), Fabric::of(run));
        let (period, clock_hz) = (program.image.tick_cycles, program.chip.clock_hz);
        // Whole cycles in the same tick, so that nothing changes but the time that the fabric has.
        let clock = |cycles: u32| clock_hz * f64::from(cycles) / f64::from(period);
        let needed = fabric.worst_latency.min(period.into()) as u32;
        let tick_cycles =
            least(period, needed, |cycles| passes(setup.clone().with("chip.clock", hertz(clock(cycles)))))?;

        let (mut depths, mut together) = ([0; 3], setup.clone());
        for (depth, fifo) in depths.iter_mut().zip(&fabric.fifos) {
            *depth = least(fifo.depth, fifo.high_water, |depth| passes(setup.clone().with(fifo.key, depth)))?;
            together = together.with(fifo.key, *depth);
        }
        Ok(Self {
            slowest_clock_hz: clock(tick_cycles),
            failing_clock_hz: clock(tick_cycles - 1),
            tick_cycles,
            depths,
            depths_pass_together: passes(together)?,
            input: InputHeadroom::find(setup, listener)?,
            peak: Peak::find(setup, listener)?,
            latency_bound: LatencyBound::of(program),
        })
    }
}

/// A frequency as `--set` takes it, with every digit.
pub(super) fn hertz(frequency_hz: f64) -> String {
    format!("{frequency_hz}Hz")
}

/// A value that passes where the one below it fails, or is 0. `known` passes, and `guess` is tried first.
///
/// Passing need not be monotonic. The search keeps one value that was seen to fail below one that
/// was seen to pass, and ends when they are neighbours.
fn least(known: u32, guess: u32, mut passes: impl FnMut(u32) -> Result<bool>) -> Result<u32> {
    let (mut failing, mut passing) = (0, known);
    let (mut next, mut stride) = (guess, 1u32);
    while passing - failing > 1 {
        let value = next.clamp(failing + 1, passing - 1);
        // Strides grow away from the guess, until halving what is left is quicker.
        if passes(value)? {
            passing = value;
            next = value.saturating_sub(stride).max(failing.midpoint(passing));
        } else {
            failing = value;
            next = value.saturating_add(stride).min(failing.midpoint(passing));
        }
        stride = stride.saturating_mul(8);
    }
    Ok(passing)
}
