use std::path::PathBuf;

use super::convert::ViewArguments;
use super::done::Done;
use crate::arguments::RecordingArguments;

#[derive(clap::Args)]
#[command(mut_group("look", |group| group.requires("picture")))]
pub struct Arguments {
    /// The recording or waveform file
    file: PathBuf,
    /// Save a PNG picture of a recording: by default, the sum of each pixel's spikes or events
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
    /// Replace the picture if it exists
    #[arg(long, requires = "picture")]
    force: bool,
    #[command(flatten)]
    view: ViewArguments,
    #[command(flatten)]
    recording: RecordingArguments,
}

pub fn execute(Arguments { file, picture, force, view, recording }: Arguments) -> Done {
    let mut inspection = spikewright::inspect_with(&file, &recording.resolve()?, &view.resolve()?)?;
    picture.map_or(Ok(()), |picture| inspection.save_picture(&picture, force))?;
    Ok(Box::new(inspection))
}
