//! What a package says beside its register writes: the chip that they are for, and the names of its neurons.
//!
//! These structs are format 1 of the file, in bincode. A change to them needs a new format beside this one.

use serde::{Deserialize, Serialize};

use crate::sizes::Sizes;

/// The chip, the run and the names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    /// The version of Spikewright that wrote it.
    pub version: String,
    /// The firmware's name.
    pub firmware: String,
    /// The seed that it was compiled with.
    pub seed: u64,
    /// The seed of the device mismatch, unless the chip is nominal.
    pub chip_seed: Option<u64>,
    /// The ticks for which the package holds the input.
    pub ticks: u64,
    /// The chip.
    pub chip: Chip,
    /// The port's input addresses that are in use.
    pub inputs: u32,
    /// The sensor, if the camera port is on.
    pub camera: Option<Camera>,
    /// The populations, in the firmware's order.
    pub populations: Vec<Population>,
}

/// What a run needs of the chip model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Chip {
    /// Its name.
    pub name: String,
    /// The corner that the image was compiled for.
    pub corner: Option<String>,
    /// Its clock.
    pub clock_hz: f64,
    /// What it builds.
    pub sizes: Sizes,
    /// The cost of each operation, by its key under `[energy]`.
    pub costs: Vec<(String, f64)>,
    /// Whether the firmware's energy also counts the currents of the analog circuits.
    pub has_supply: bool,
}

/// The sensor in front of the camera port.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Camera {
    /// Its columns and rows.
    pub sensor: [u32; 2],
    /// The bins across and down.
    pub bins: [u32; 2],
    /// Its frames a second.
    pub frame_rate_hz: f64,
    /// Whether its `.dat` files store the bottom row first.
    pub flip: bool,
    /// The unused bits after each row of those files.
    pub row_padding: u32,
    /// Whether its AEDAT 1.0 and 2.0 files are read as stored.
    pub raw_addresses: bool,
    /// What it watches unless it is given a recording.
    pub view: View,
}

/// What the camera watches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum View {
    /// Nothing.
    Dark,
    /// The frames or events that the package holds.
    Held,
    /// A scene for the camera model.
    Scene {
        /// Its scene file.
        text: String,
        /// Its seed.
        seed: u64,
    },
}

/// A named group of neurons or inputs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Population {
    /// Its name.
    pub name: String,
    /// The axes of an array of its shape.
    pub axes: Vec<u32>,
    /// What its members are.
    pub members: Members,
    /// Each member's address.
    pub addresses: Vec<u32>,
}

/// What a population's members are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Members {
    /// Neurons, whose registers have their mode.
    Neurons {
        /// The unit of their membranes: `mV`, `nA` or none.
        unit: String,
        /// One LSB of the membrane, in that unit.
        lsb: f64,
        /// One LSB of a DPI's charge.
        charge_lsb: f64,
    },
    /// The camera port's addresses.
    Camera,
    /// Poisson trains from the host.
    Poisson,
    /// Spikes from the host at given times.
    Spikes,
    /// Binary units on the host.
    BinaryInput,
}
