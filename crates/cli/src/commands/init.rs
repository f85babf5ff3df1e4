use std::path::PathBuf;

use super::done::Done;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write them to
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Replace files of the same names
    #[arg(long)]
    force: bool,
}

pub fn execute(arguments: Arguments) -> Done {
    Ok(Box::new(spikewright::init(&arguments.folder, arguments.force)?))
}
