//! What the compiler gives.

use std::sync::Arc;

use spikewright_chip::{Address, CoreId, Image, Tick};

use crate::document::Origin;
use crate::firmware::camera::CameraSpec;
use crate::mismatch::CoreDevices;
use crate::scale::Scale;
use crate::spread::Setting;
use crate::{
    Bias, Camera, ChipModel, Classifier, CoreUse, Kind, Membrane, Projection, Quantisation, ResourceUse, Result, Shape,
    Signal, Stimuli,
};

/// A compiled firmware: the image, and all that is needed to feed a run and to read its results.
#[derive(Clone, Debug)]
pub struct Program {
    /// What the engines run. It is valid.
    pub image: Arc<Image>,
    /// The chip, with its clock.
    pub chip: ChipModel,
    /// The tick, as the whole cycles that it became.
    pub tick_s: f64,
    /// The length of the run, at least 1.
    pub ticks: u64,
    /// The seed that was used.
    pub seed: u64,
    /// The seed of the device mismatch, unless the chip is nominal.
    pub chip_seed: Option<u64>,
    /// The camera's population, if any, and then the others in the file's order.
    pub populations: Vec<Population>,
    /// The enabled projections, in the file's order.
    pub projections: Vec<Projection>,
    /// The camera port, if it is on. The caller adds its frames.
    pub camera: Option<Camera>,
    /// The probes on one neuron or synapse, in the file's order.
    pub probes: Vec<Probe>,
    /// The probes on all the neurons of a population, in the file's order.
    pub sheet_probes: Vec<SheetProbe>,
    /// The input and the output, if the firmware classifies samples.
    pub classifier: Option<Classifier>,
    /// What each core uses.
    pub cores: Vec<CoreUse>,
    /// The greatest use of each resource, beside its capacity.
    pub resources: Vec<ResourceUse>,
    /// Each core's biases.
    pub biases: Vec<Vec<Bias>>,
    /// What the known currents among those carry over the whole run, in nanocoulombs. A shared one counts once.
    pub bias_charge_nc: f64,
    /// Every setting that the registers cannot hold exactly.
    pub quantisations: Vec<Quantisation>,
    /// Each address's population and place in it.
    pub(crate) owners: Vec<Option<(u32, u32)>>,
    /// For each core, each row's projection.
    pub(crate) row_projections: Vec<Vec<u32>>,
    pub(crate) stimuli: Stimuli,
    /// Each population's register formats.
    pub(crate) scales: Vec<Option<Scale>>,
    /// Each core's mismatch. It is empty on the nominal chip.
    pub(crate) devices: Vec<CoreDevices>,
    pub(crate) rerun: Rerun,
}

/// What a program keeps of its firmware, so that it can be fitted to another input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rerun {
    pub duration: Option<Setting>,
    pub camera: Option<CameraSpec>,
    /// The sum of the known bias currents in nanoamperes, with the tick from which it flows.
    pub bias_na: Vec<(Tick, f64)>,
}

impl Rerun {
    /// What those currents carry in a run of `ticks`.
    pub fn bias_charge_nc(&self, ticks: Tick, tick_s: f64) -> f64 {
        let ends = self.bias_na.iter().skip(1).map(|&(tick, _)| tick.min(ticks)).chain([ticks]);
        let charges = self.bias_na.iter().zip(ends).map(|(&(start, na), end)| na * end.saturating_sub(start) as f64);
        charges.fold(0.0, |sum, charge| sum + charge) * tick_s
    }
}

impl Program {
    /// The length of the run.
    pub fn duration_s(&self) -> f64 {
        self.ticks as f64 * f64::from(self.image.tick_cycles) / self.chip.clock_hz
    }

    /// The population of this name.
    pub fn population(&self, name: &str) -> Option<&Population> {
        self.populations.iter().find(|population| population.name == name)
    }

    /// The projection of this name.
    pub fn projection(&self, name: &str) -> Option<&Projection> {
        self.projections.iter().find(|projection| projection.name == name)
    }

    /// Whose address this is: the population's place in [`Self::populations`], and the member's in it.
    #[inline]
    pub fn locate(&self, address: Address) -> Option<(usize, usize)> {
        let (population, member) = (*self.owners.get(address.index())?)?;
        Some((population as usize, member as usize))
    }

    /// The core and slot of an address, unless it is an input's.
    pub fn slot(&self, address: Address) -> Option<(CoreId, usize)> {
        let per_core = self.image.geometry.neurons_per_core as usize;
        let core = address.index() / per_core;
        (core < self.image.cores.len()).then_some((CoreId(core as u16), address.index() % per_core))
    }

    /// The writes and host events of a run, from its start.
    pub fn stimuli(&self) -> Stimuli {
        self.stimuli.clone()
    }

    /// The same from the point at which [`Stimuli::save`] gave `saved`. Those of other firmware are refused.
    pub fn restore_stimuli(&self, saved: &[u64]) -> Result<Stimuli> {
        self.stimuli().restored(saved, &self.image)
    }

    /// The signal and the encoders of the `kind = "signal"` stimulus of this name.
    pub fn signal(&self, name: &str) -> Option<Signal> {
        self.stimuli.signal(name).cloned()
    }
}

/// A population as it lies on the chip.
#[derive(Clone, Debug)]
pub struct Population {
    /// Its name, which is safe in a file name.
    pub name: String,
    /// Where it was written.
    pub origin: Origin,
    /// Its arrangement.
    pub shape: Shape,
    /// What its members are.
    pub kind: Kind,
    /// Whether its neurons never fire.
    pub is_readout: bool,
    /// The scale of its registers. An input has none.
    pub membrane: Option<Membrane>,
    /// The gains that the firmware asks of its first neuron's excitatory and inhibitory DPI.
    pub asked_gains: [f64; 2],
    /// Each member's address.
    pub addresses: Vec<Address>,
}

/// A named place to record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Probe {
    /// Its name, which is safe in a file name.
    pub name: String,
    /// What it watches.
    pub target: ProbeTarget,
}

/// A probe on the membranes of a whole population.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SheetProbe {
    /// Its name, which is safe in a file name.
    pub name: String,
    /// The place in [`Program::populations`].
    pub population: usize,
    /// The ticks from one frame to the next, at least 1.
    pub every_ticks: u64,
}

/// What a probe watches, in the terms of [`spikewright_chip::Engine`] and of the firmware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProbeTarget {
    /// A neuron's membrane and DPIs.
    Neuron {
        /// The place in [`Program::populations`].
        population: usize,
        /// The place in that population.
        neuron: u32,
        /// Its core.
        core: CoreId,
        /// Its slot.
        slot: usize,
    },
    /// A synapse's pulse, weight, INC and SL.
    Synapse {
        /// The place in [`Program::projections`].
        projection: usize,
        /// The place in the source population.
        source: u32,
        /// The place in the target population.
        target: u32,
        /// Its core.
        core: CoreId,
        /// Its row.
        row: usize,
        /// Its place in the core's memory.
        synapse: usize,
    },
}
