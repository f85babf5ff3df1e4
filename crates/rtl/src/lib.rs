//! The chip as hardware teams meet it. `docs/rtl.md` is the manual.
//!
//! - [`cosim`] runs the SystemVerilog of `hw-models/rtl` under Verilator beside both engines, and
//!   [`time`] runs it alone, as fast as it goes.
//! - [`export`] writes an image and its test vectors for `$readmemh`.
//! - [`observe`] turns the reference engine's cycles into waveforms and packet traces.
//!
//! The first two speak one language: an image and its input become a list of commands (`stimulus`),
//! and what the chip does becomes a list of records (`record`, `expected`).
//!
//! Every image must be valid, and every input valid for its image.

mod cosim;
mod coverage;
mod difference;
mod error;
mod expected;
mod export;
mod modes;
pub mod observe;
mod parameters;
mod random;
mod record;
mod simulator;
mod sources;
mod stimulus;
mod timing;
mod vcd_file;
mod verilator;

pub use cosim::{Outcome, cosim};
pub use coverage::Coverage;
pub use difference::{Difference, Model};
pub use error::{Error, Result};
pub use export::{Exported, FORMAT_VERSION, export, export_image, layout};
pub use modes::{Modes, check_omissions};
pub use parameters::{Capacities, chip_parameters};
pub use random::{Random, SMALL_CHIPS};
pub use sources::Sources;
pub use timing::{Timing, time};
pub use verilator::{Optimise, Options};
