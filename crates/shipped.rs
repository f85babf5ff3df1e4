//! The files of the repository that are built into the program.
//!
//! This package's manifest is the one at the repository's root, because a package can only hold what lies below it.

/// Each file's name and text.
pub type Texts = [(&'static str, &'static str)];

macro_rules! embed {
    ($folder:literal, $ending:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name, $ending)))),*]
    };
}

/// The built-in chip models.
pub static CHIPS: &Texts = embed!("hw-models/chips", ".toml":
    "mesh-1x1",
    "mesh-2x2",
    "mesh-4x4",
    "mesh-6x6",
    "mesh-8x5",
    "sky130-6x6",
);

/// The built-in scenes.
pub static SCENES: &Texts = embed!("traces", ".toml": "moving-disc");

/// The firmware of `init` and of the published experiments.
pub static FIRMWARE: &Texts = embed!("firmware-configs", ".toml":
    "balanced-tracking",
    "camera-tracking",
    "coba",
    "ebn-learning",
    "fusi-mattia",
    "multilayer",
    "noise-structure",
    "plastic-synapse",
    "synaptic-scaling",
    "tracker",
    "winner-take-all",
);

/// The chip's SystemVerilog.
pub static RTL: &Texts = embed!("hw-models/rtl", "":
    "camera_port.sv",
    "core.sv",
    "dac_pkg.sv",
    "dpi_pkg.sv",
    "fifo.sv",
    "input_port.sv",
    "learning_pkg.sv",
    "link.sv",
    "map_pkg.sv",
    "neuron_array.sv",
    "neuron_pkg.sv",
    "noise_pkg.sv",
    "reader.sv",
    "route_table.sv",
    "router.sv",
    "sender.sv",
    "spikewright.sv",
    "synapse_array.sv",
    "timer.sv",
);

/// The C++ program that clocks the RTL under Verilator.
pub static RTL_HARNESS: &str = include_str!("../hw-models/rtl/bench/harness.cpp");

/// The testbench that replays test vectors.
pub static RTL_TESTBENCH: &str = include_str!("../hw-models/rtl/bench/testbench.sv");

/// The text of the file of this name.
///
/// # Panics
/// If it is not among `files`.
pub fn text(files: &Texts, name: &str) -> &'static str {
    files.iter().find(|file| file.0 == name).expect("the file is built in").1
}
