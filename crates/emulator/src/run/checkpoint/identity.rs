//! What makes a run the same run as the one that saved a checkpoint.

use spikewright_chip::Tick;
use spikewright_compiler::{ProbeTarget, Program};
use spikewright_stored::{hash, hash_image};

/// All that decides a run's results, apart from its input.
#[derive(Clone)]
pub struct Identity {
    /// Of the program that saved it. Another version may resume it, if it compiles the same image.
    pub version: String,
    pub seed: u64,
    pub ticks: Tick,
    pub image: u128,
    /// What the image doesn't hold: the clock, the populations' shapes and units, and what the probes watch.
    pub layout: u128,
    /// Of the populations, the probes and the plastic projections.
    pub names: [Vec<String>; 3],
    /// A hash of what the waveform and the packet trace show, if the run has either.
    pub trace: Option<u128>,
    /// For each probe of a whole sheet, its population and the ticks between its frames.
    pub sheet_probes: Vec<(u64, u64)>,
    /// The populations whose spikes are not written, in order of name.
    pub left_out: Vec<String>,
}

impl Identity {
    pub fn of(program: &Program, trace: Option<u128>) -> Self {
        let Program { populations, probes, projections, .. } = program;
        let shapes = populations.iter().map(|it| {
            let addresses: Vec<u32> = it.addresses.iter().map(|address| address.0).collect();
            (it.shape.axes(), addresses, it.membrane.map(|scale| (scale.lsb, scale.charge_lsb)))
        });
        let targets = probes.iter().map(|probe| match probe.target {
            ProbeTarget::Neuron { core, slot, .. } => (core.0, None, slot),
            ProbeTarget::Synapse { core, row, synapse, .. } => (core.0, Some(row), synapse),
        });
        Self {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            seed: program.seed,
            ticks: program.ticks,
            image: hash_image(&program.image),
            layout: hash::of(&(program.chip.clock_hz, shapes.collect::<Vec<_>>(), targets.collect::<Vec<_>>())),
            names: [
                populations.iter().map(|it| it.name.clone()).collect(),
                crate::probes::files(program).map(|(name, _)| name.to_owned()).collect(),
                projections.iter().filter(|it| it.plastic).map(|it| it.name.clone()).collect(),
            ],
            trace,
            sheet_probes: program.sheet_probes.iter().map(|it| (it.population as u64, it.every_ticks)).collect(),
            left_out: Vec::new(),
        }
    }

    /// Why a checkpoint with this identity doesn't serve the run `now`.
    pub fn difference(&self, now: &Self) -> Option<String> {
        let what = if self.seed != now.seed {
            format!("its seed is {}, and this run's is {}", self.seed, now.seed)
        } else if self.image != now.image {
            "the network, the chip or the camera port differs".to_owned()
        } else if self.ticks != now.ticks {
            format!("its duration is {} ticks, and this run's is {}", self.ticks, now.ticks)
        } else if (self.layout, &self.names, &self.sheet_probes) != (now.layout, &now.names, &now.sheet_probes) {
            "the clock, a probe, or a population's name, shape or scale differs".to_owned()
        } else if self.left_out != now.left_out {
            let names = if self.left_out.is_empty() { "no population".to_owned() } else { self.left_out.join(", ") };
            return Some(format!("it leaves {names} out of its spikes, and --leave-out says otherwise"));
        } else if self.trace.is_some() && self.trace != now.trace {
            return Some("it has a waveform or a packet trace with another name, window or signals".to_owned());
        } else {
            return None;
        };
        let version =
            if self.version == now.version { String::new() } else { format!(", or from version {}", self.version) };
        Some(format!("it is from other firmware{version}: {what}"))
    }
}
