//! What reaches the chip: a recording, opened and played into the camera port, and the firmware's stimuli.

mod feed;
mod options;
mod player;
mod recording;
mod run_spikes;

pub use feed::Feed;
pub use options::RecordingOptions;
pub use recording::{Held, Recording, recording_files, require, write_assumptions};
pub use run_spikes::RunSpikes;
