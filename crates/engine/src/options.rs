//! How the engine may use the host, and how it shares the cores among threads.

use std::ops::Range;

use spikewright_chip::{CoreImage, Image};

use crate::simd::Simd;

/// The least work for which the fabric gets a thread, and the least in a thread's group of cores. See [`work_of`].
const LEAST_FOR_A_FABRIC_THREAD: usize = 1000;
const LEAST_IN_A_GROUP: usize = 16_000;
/// About how many plain neurons take as long as one with nonlinear DPIs.
const COST_OF_NONLINEAR: usize = 8;
/// About how many rows with long pulses take as long as a plain neuron, at usual rates.
const TIMED_ROWS_PER_NEURON: usize = 2;

/// How the engine uses the host. None of it changes a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// The most threads to use, the caller's included.
    pub threads: usize,
    /// The instruction set. One that the host lacks means the portable path.
    pub simd: Simd,
    /// Uses the threads even where that is slower, as tests must.
    pub always_share: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { threads: 1, simd: Simd::best(), always_share: false }
    }
}

impl Options {
    /// The threads to start beside the caller's.
    pub(crate) fn helpers(&self, image: &Image) -> usize {
        let work: usize = image.cores.iter().map(|core| work_of(core, image)).sum();
        if self.always_share || work >= LEAST_FOR_A_FABRIC_THREAD { self.threads.saturating_sub(1) } else { 0 }
    }

    /// How many threads share the cores.
    pub(crate) fn owners(&self, image: &Image) -> usize {
        let total: usize = image.cores.iter().map(|core| work_of(core, image)).sum();
        // Tests meet a helper with both a group and the fabric on two threads, and helpers with one job each on more.
        let wanted = if self.always_share { 2.max(self.threads.saturating_sub(1)) } else { total / LEAST_IN_A_GROUP };
        wanted.min(self.threads).max(1)
    }

    /// Cuts the cores into groups of about equal work, which the threads take in turn.
    pub(crate) fn groups(&self, image: &Image) -> Vec<Range<usize>> {
        let work = Vec::from_iter(image.cores.iter().map(|core| work_of(core, image)));
        let (total, owners): (usize, _) = (work.iter().sum(), self.owners(image));
        // Behind a camera the work follows the picture, so each thread gets groups from different parts of it.
        let count = if owners > 1 && image.camera.is_some() { 2 * owners } else { owners };
        let (mut starts, mut before) = (vec![0], 0);
        for (id, work) in work.into_iter().enumerate() {
            if id > 0 && starts.len() < count && before * count >= starts.len() * total {
                starts.push(id);
            }
            before += work;
        }
        starts.push(image.cores.len());
        starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}

/// An estimate of a core's work in each period, in updates of a plain neuron.
fn work_of(core: &CoreImage, image: &Image) -> usize {
    let nonlinear = core.registers.iter().filter(|neuron| neuron.dpis.iter().any(|dpi| dpi.nonlinear.is_some()));
    let timed = core.rows.iter().filter(|row| core.banks[usize::from(row.bank)].pulse_cycles >= image.tick_cycles);
    core.neurons.len() + (COST_OF_NONLINEAR - 1) * nonlinear.count() + timed.count() / TIMED_ROWS_PER_NEURON
}
