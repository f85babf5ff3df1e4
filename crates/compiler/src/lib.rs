//! The compiler: a chip model and a firmware become the integers that the chip runs on.
//!
//! [`Firmware::load`] reads the files through a [`document`] tree and checks each value once.
//! [`compile`] then places the populations on cores, rounds their settings to registers, draws and
//! routes the synapses, and gives a [`Program`]: the image, the maps between the firmware's names
//! and the chip's addresses, and the [`Stimuli`] that feed a run tick by tick. Every refusal is a
//! [`Diagnostic`].
//!
//! ```
//! use spikewright_chip::{Engine, Reference, TickInput};
//! use spikewright_compiler::{Disk, Firmware, Options, compile};
//!
//! let text = r#"
//!     format = 1
//!     chip = "mesh-1x1"
//!     tick = "10 us"
//!     duration = "1 ms"
//!     populations.cell = { size = 1, threshold = 1, bias = "4.5 /ms" }
//! "#;
//! let program = compile(&Firmware::parse(text, "cell.toml".as_ref(), &Disk, &[])?, &Options::default())?;
//! let (mut engine, mut stimuli) = (Reference::new(program.image.clone()), program.stimuli());
//! let (mut input, mut spikes) = (TickInput::default(), Vec::new());
//! for tick in 0..program.ticks {
//!     input.clear();
//!     stimuli.fill(tick, &mut input);
//!     engine.step(&input, &mut spikes);
//! }
//! assert_eq!(spikes.len(), 4);
//! # Ok::<(), spikewright_compiler::Diagnostic>(())
//! ```

mod array;
mod biases;
mod calibration;
mod camera;
mod chip;
mod compile;
mod context;
mod data_file;
mod diagnostic;
pub mod document;
mod dpis;
mod files;
mod firmware;
mod gain_test;
mod mismatch;
mod mutants;
mod neurons;
mod place;
mod program;
mod quantise;
mod quantity;
mod random;
mod repack;
mod resources;
mod route;
mod scale;
mod scene;
mod shape;
mod spread;
mod stimuli;
mod wire;

pub use biases::Bias;
pub use calibration::load_calibration;
pub use chip::dac::{DAC_CODES, DacModel, DacTable, dac_transfer};
pub use chip::dead_zone::DeadZone;
pub use chip::generator::BiasGenerator;
pub use chip::model::{Capacity, ChipModel};
pub use chip::ratings::{Costs, Limits};
pub use chip::spreads::Mismatch;
pub use compile::{Options, compile, compile_trimmed};
pub use diagnostic::{Details, Diagnostic, Location, Problem, Result, nearest};
pub use document::Override;
pub use files::{Disk, Files, Noted, Overlay, size as file_size};
pub use firmware::Firmware;
pub use firmware::camera::{Camera, DefaultInput};
pub use firmware::classifier::{Accuracy, Classifier, Reading};
pub use firmware::expectation::{Expectation, Leader, Measure, Statistic};
pub use firmware::sign_off::{BalancedPair, Fault, SignOff, Waiver};
pub use gain_test::GainTest;
pub use mutants::Mutant;
pub use program::{Label, Population, Probe, ProbeTarget, Program, SheetProbe, Synapse, Weights};
pub use quantise::Quantisation;
pub use quantity::{Dimension, Quantity, parse_duration, parse_frequency};
pub use resources::{CoreUse, Resource, ResourceUse};
pub use scale::Membrane;
pub use scene::{load_scene, parse_scene, scene_files};
pub use shape::{Kind, Shape};
pub use spikewright_shipped::{CHIPS as SHIPPED_CHIPS, SCENES as SHIPPED_SCENES};
pub use stimuli::{Signal, Stimuli};
pub use wire::{Projection, Trim};
