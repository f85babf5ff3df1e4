use std::path::PathBuf;

use super::done::Done;
use crate::arguments::OutArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shards' journals, or folders that hold them
    #[arg(required = true, value_name = "SHARDS")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    out: OutArguments,
}

pub fn execute(arguments: Arguments) -> Done {
    Ok(Box::new(spikewright::merge(&arguments.shards, arguments.out.out.as_deref(), arguments.out.force)?))
}
