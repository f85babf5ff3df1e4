//! What reaches the chip: a recording, opened and played into the camera port, and the firmware's stimuli.

mod feed;
mod live;
mod options;
mod player;
mod recording;
mod run_spikes;
mod spikes;

pub use feed::Feed;
pub(crate) use live::LiveCamera;
pub use options::RecordingOptions;
pub use recording::{Held, Recording, recording_files, require, write_assumptions};
pub use run_spikes::RunSpikes;
pub use spikes::HeldSpikes;
