//! What a user can say about a trained network.

use std::path::PathBuf;

/// What a spike does to its neuron's membrane. A NIR file cannot say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reset {
    /// It is set to `v_reset`.
    Value,
    /// It is lowered by `v_threshold - v_reset`, and so keeps its overshoot.
    Subtract,
}

impl Reset {
    /// Its name in firmware.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Subtract => "subtract",
        }
    }
}

/// How to import a network. `None` leaves a choice to the importer, which lists what it assumed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The folder for the firmware. Without one, it is only held in memory.
    pub out: Option<PathBuf>,
    /// Whether to replace earlier files there.
    pub force: bool,
    /// The time step that the network was trained with.
    pub dt_s: Option<f64>,
    /// The reset that it was trained with.
    pub reset: Option<Reset>,
    /// A built-in chip, or the path of a chip model. Without one, a chip is sized for the network.
    pub chip: Option<String>,
    /// The width and height of the camera that feeds it, where the input's shape doesn't tell.
    pub sensor: Option<(u32, u32)>,
}
