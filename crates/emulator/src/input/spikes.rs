//! Spikes that the caller holds for an input population.

use std::fmt;
use std::sync::Arc;

use spikewright_chip::Cycle;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_compiler::Program;

/// The most spikes of one raster with its loops, which are all held in memory.
const MOST_SPIKES: u64 = 1 << 27;

/// A population's spikes in memory.
#[derive(Clone)]
pub enum HeldSpikes {
    /// An array's shape, with the steps first, and its counts.
    Raster(Vec<usize>, Arc<[u32]>),
    /// Each spike's time in seconds and its neuron, in any order.
    Listed(Arc<[(f64, u32)]>),
}

/// The contents would be too long to show.
impl fmt::Debug for HeldSpikes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Raster(shape, _) => write!(out, "raster {shape:?}"),
            Self::Listed(list) => write!(out, "{} spikes", list.len()),
        }
    }
}

impl HeldSpikes {
    /// The steps of a raster.
    pub(crate) fn steps(&self) -> Option<usize> {
        if let Self::Raster(shape, _) = self { shape.first().copied() } else { None }
    }

    /// Each spike's neuron and cycle, from cycle `start` on. A raster plays `loops` times, at `rate_hz` steps a second
    /// or else at one a tick.
    pub(crate) fn on_cycles(
        &self,
        program: &Program,
        population: &str,
        start: Cycle,
        rate_hz: Option<f64>,
        loops: u32,
    ) -> Result<Vec<(u32, Cycle)>> {
        let (shape, counts) = match self {
            Self::Raster(shape, counts) => (shape, counts),
            Self::Listed(list) => return list.iter().map(|&spike| timed(program, population, start, spike)).collect(),
        };
        check_shape(program, population, shape, counts.len())?;
        let total = counts.iter().map(|&count| u64::from(count)).sum::<u64>().saturating_mul(loops.into());
        if total > MOST_SPIKES {
            let cause = format!("the raster for `{population}` has {total} spikes, and at most {MOST_SPIKES} are held");
            return Err(Error::new(ErrorKind::Input, cause).with_remedy("feed it to the chip in parts"));
        }
        let step_cycles = step_cycles(program, rate_hz)?;
        let once = program.raster_spikes(population, start, step_cycles, counts)?;
        let pass_cycles = step_cycles.saturating_mul(shape[0] as u64);
        let offsets = (0..loops).take_while(|_| total > 0).map(|pass| pass_cycles.saturating_mul(pass.into()));
        Ok(offsets.flat_map(|by| once.iter().map(move |&(neuron, cycle)| (neuron, cycle.saturating_add(by)))).collect())
    }
}

fn timed(program: &Program, population: &str, start: Cycle, (time_s, neuron): (f64, u32)) -> Result<(u32, Cycle)> {
    if !(time_s >= 0.0 && time_s.is_finite()) {
        let cause = format!("a spike for `{population}` has the time {time_s}");
        return Err(Error::new(ErrorKind::Input, cause).with_remedy("give seconds, from 0 on"));
    }
    Ok((neuron, start.saturating_add((time_s * program.chip.clock_hz).round() as Cycle)))
}

/// After its steps, a raster has one axis or the population's own. A transposed sheet would be misread.
fn check_shape(program: &Program, population: &str, shape: &[usize], values: usize) -> Result<()> {
    let members = &program.populations[program.find_population(population)?];
    let (size, axes) = (members.addresses.len(), members.shape.axes());
    let long_axes = |axes: &[usize]| Vec::from_iter(axes.iter().copied().filter(|&length| length != 1));
    let fits = |(&steps, rest): (&usize, &[usize])| {
        let is_arranged = long_axes(rest) == long_axes(&[size]) || long_axes(rest) == long_axes(&axes);
        is_arranged && steps > 0 && steps.checked_mul(size) == Some(values)
    };
    if shape.split_first().is_some_and(fits) {
        return Ok(());
    }
    let cause = format!("the raster for `{population}` has the shape {shape:?}, with {values} counts");
    let remedy = format!("give one step or more on the first axis, and then the population's shape, {axes:?}");
    Err(Error::new(ErrorKind::Input, cause).with_remedy(remedy))
}

/// A step is whole cycles, so that a long raster doesn't drift against the ticks.
fn step_cycles(program: &Program, rate_hz: Option<f64>) -> Result<Cycle> {
    let Some(rate_hz) = rate_hz else { return Ok(program.image.tick_cycles.into()) };
    let cycles = program.chip.clock_hz / rate_hz;
    if (1.0..=f64::from(u32::MAX)).contains(&cycles) && (cycles - cycles.round()).abs() < 1e-6 * cycles {
        return Ok(cycles.round() as Cycle);
    }
    let cause = format!("at {rate_hz} steps a second, a raster's step would last {cycles} clock cycles");
    Err(Error::usage(cause).with_remedy("choose a frame rate that divides the chip's clock"))
}
