use std::path::PathBuf;

use super::done::Done;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene file
    scene: PathBuf,
    /// The .dat file to write
    #[arg(short, long, value_name = "FILE")]
    out: PathBuf,
    /// Replace a setting of the scene, such as duration=1s
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn execute(Arguments { scene, out, overrides, force }: Arguments) -> Done {
    Ok(Box::new(spikewright::record(&scene, &overrides, &out, force)?))
}
