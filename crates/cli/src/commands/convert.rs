use std::path::PathBuf;

use super::done::Done;
use crate::arguments::RecordingArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// The recording, or the folder of a run
    file: PathBuf,
    /// The file to write: .dat, .npy, .csv, .aedat or .aedat4
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    recording: RecordingArguments,
}

pub fn execute(Arguments { file, out, force, recording }: Arguments) -> Done {
    Ok(Box::new(spikewright::convert(&file, &out, &recording.resolve()?, force)?))
}
