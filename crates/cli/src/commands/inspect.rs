use std::path::PathBuf;

use super::done::Done;
use crate::arguments::RecordingArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// The recording or waveform file
    file: PathBuf,
    /// Save a recording's spikes or events, summed for each pixel, as a PNG picture
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
    /// Replace the picture if it exists
    #[arg(long, requires = "picture")]
    force: bool,
    #[command(flatten)]
    recording: RecordingArguments,
}

pub fn execute(Arguments { file, picture, force, recording }: Arguments) -> Done {
    let mut inspection = spikewright::inspect(&file, &recording.resolve()?)?;
    picture.map_or(Ok(()), |picture| inspection.save_picture(&picture, force))?;
    Ok(Box::new(inspection))
}
