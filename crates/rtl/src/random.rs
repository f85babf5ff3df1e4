//! The random cases of `cosim --random`.

use spikewright_cases::Case;
use spikewright_cases::rtl::{Aim, Design};
use spikewright_chip::{Geometry, limits};

use crate::{Capacities, Modes, Options};

const SQUARE: Geometry = Geometry {
    width: 3,
    height: 3,
    neurons_per_core: 5,
    router_fifo_depth: 3,
    core_fifo_depth: 3,
    port_fifo_depth: 64,
    link_latency: 1,
    synapses_per_cycle: 2,
    membrane_bits: 32,
};

/// Shallow FIFOs and narrow rails, so that a few hundred cycles meet every corner.
const CRAMPED: Geometry = Geometry {
    width: 2,
    height: 2,
    neurons_per_core: 6,
    router_fifo_depth: 2,
    core_fifo_depth: 2,
    port_fifo_depth: 4,
    link_latency: 2,
    synapses_per_cycle: 4,
    membrane_bits: 16,
};

/// The chips that the cases run on unless another is named, each with the stages of its delay lines.
pub const SMALL_CHIPS: [(Geometry, u32); 2] = [(SQUARE, 5), (CRAMPED, limits::MAX_DELAY_TICKS as u32)];

/// An endless list of random cases. Each chip gets one case of every aim, and then the next chip does.
#[derive(Clone, Debug)]
pub struct Random {
    /// Each chip, with the stages of its delay lines.
    pub chips: Vec<(Geometry, u32)>,
    /// Chooses the list.
    pub seed: u64,
}

impl Random {
    /// The case at `place`, its aim, and `options` with the modes that its chip and the design both have.
    pub fn case(&self, place: u32, options: &Options) -> (Case, Aim, Options) {
        let (round, aim) = (place as usize / Aim::ALL.len(), Aim::ALL[place as usize % Aim::ALL.len()]);
        let (geometry, delay_stages) = self.chips[round % self.chips.len()];
        let modes = Modes::all(delay_stages).offered_by(&options.sources);
        let Modes { leak_rate, readout, dac_tables, synapse_gains, delay_stages } = modes;
        let design =
            Design { geometry, leak_rate, readout, dac_tables, synapse_gains, delay_ticks: delay_stages as u8 };
        let case = Case::for_rtl(self.seed.rotate_left(32) ^ u64::from(place), &design, aim);
        (case, aim, Options { capacities: Capacities { modes, ..options.capacities }, ..options.clone() })
    }
}
