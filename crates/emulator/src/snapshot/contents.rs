//! What a snapshot holds, and the stored form of that. `spikewright_stored` explains how a field is added.

use std::collections::BTreeMap;

use spikewright_chip::{State, Tick};
use spikewright_compiler::Program;
use spikewright_stored::{hash, hash_image};

use crate::input::LiveCamera;

pub(super) struct Contents {
    pub origin: Origin,
    pub tick: Tick,
    /// The codes of `LoadedCodes`, as bytes.
    pub loaded: BTreeMap<String, Vec<u8>>,
    /// As `Stimuli::save` gives them.
    pub stimuli: Vec<u64>,
    /// The hash of what has been played of the recording.
    pub played: u128,
    pub live: Option<LiveCamera>,
    pub state: State,
}

/// Which chip a snapshot is of. The duration, the probes and the engine play no part.
pub(super) struct Origin {
    /// The firmware's name and the program's version, for messages alone.
    pub name: String,
    pub version: String,
    pub seed: u64,
    pub chip_seed: Option<u64>,
    pub image: u128,
    /// What the image doesn't hold: the clock, and the populations' names, shapes and units.
    pub layout: u128,
}

impl Origin {
    pub fn of(name: &str, program: &Program) -> Self {
        let populations = program.populations.iter().map(|it| {
            let first = it.addresses.first().map(|address| address.0);
            (&it.name, it.shape.axes(), first, it.membrane.map(|scale| scale.lsb))
        });
        Self {
            name: name.to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            seed: program.seed,
            chip_seed: program.chip_seed,
            image: hash_image(&program.image),
            layout: hash::of(&(program.chip.clock_hz, populations.collect::<Vec<_>>())),
        }
    }

    /// Why a snapshot from this chip doesn't serve the chip `now`.
    pub fn difference(&self, now: &Self) -> Option<String> {
        let chip = |origin: &Self| origin.chip_seed.map_or("the nominal chip".into(), |it| format!("chip seed {it}"));
        Some(if self.seed != now.seed {
            format!("its seed is {}, and this chip's is {}", self.seed, now.seed)
        } else if self.chip_seed != now.chip_seed {
            format!("it is of {}, and this is {}", chip(self), chip(now))
        } else if self.image != now.image {
            "the network, the chip or the camera port differs".to_owned()
        } else if self.layout != now.layout {
            "the clock, or a population's name, shape or scale differs".to_owned()
        } else {
            return None;
        })
    }
}

spikewright_stored::frozen! {
    pub(super) struct FrozenContents = Contents {
        origin: FrozenOrigin,
        tick: u64,
        loaded: Vec<(String, Vec<u8>)>,
        stimuli: Vec<u64>,
        played: u128,
        live: Option<FrozenCamera>,
        state: spikewright_stored::State,
    }

    struct FrozenOrigin = Origin {
        name: String,
        version: String,
        seed: u64,
        chip_seed: Option<u64>,
        image: u128,
        layout: u128,
    }

    struct FrozenCamera = LiveCamera { frames: Vec<(u64, Vec<u8>)>, next_frame: u64, pixels: Vec<FrozenPixel> }

    struct FrozenPixel = spikewright_chip::PixelEvent { cycle: u64, x: u16, y: u16, polarity: FrozenPolarity }

    enum FrozenPolarity = spikewright_chip::Polarity { On, Off }
}
