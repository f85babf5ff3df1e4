use std::path::PathBuf;

use clap::value_parser;
use spikewright::{Dataset, EvaluateOptions};

use super::done::Done;
use crate::arguments::{OutArguments, SetupArguments};

#[derive(clap::Args)]
pub struct Arguments {
    /// A CSV file with the columns file and label. Its paths start from its own folder
    #[arg(long, value_name = "LABELS.csv")]
    dataset: PathBuf,
    /// Also evaluate N mismatched chips, with the chip seeds 1 to N
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    chips: Option<u32>,
    /// Also evaluate every corner of the chip model, each with the --chips
    #[arg(long)]
    corners: bool,
    /// Also measure each chip with test spikes, correct its weights, and evaluate it again
    #[arg(long)]
    trim: bool,
    #[command(flatten)]
    out: OutArguments,
    #[command(flatten)]
    setup: SetupArguments,
}

pub fn execute(arguments: Arguments) -> Done {
    let (setup, dataset) = (arguments.setup.resolve()?, Dataset::open(&arguments.dataset)?);
    let mut bar = crate::progress::bar();
    let mut options = EvaluateOptions::default();
    (options.chips, options.corners, options.trim) = (arguments.chips.unwrap_or(0), arguments.corners, arguments.trim);
    (options.out, options.force) = (arguments.out.out, arguments.out.force);
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::evaluate(&setup, &dataset, options)?))
}
