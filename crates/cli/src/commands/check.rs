use std::path::PathBuf;

use clap::value_parser;
use spikewright::CheckOptions;

use super::done::Done;
use crate::arguments::{OutArguments, SetupArguments};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupArguments,
    /// Also run N mismatched chips, with the chip seeds 1 to N, and give the yield
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    chips: Option<u32>,
    /// Also judge every corner of the chip model, each with the --chips
    #[arg(long)]
    corners: bool,
    /// Also find the slowest clock and the shallowest FIFOs that pass, and the fabric's headroom
    #[arg(long)]
    margins: bool,
    /// Also break the firmware in each standard way, and fail if a mutant still passes
    #[arg(long)]
    mutants: bool,
    /// Write the result as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    out: OutArguments,
}

pub fn execute(arguments: Arguments) -> Done {
    let mut bar = crate::progress::bar();
    let mut options = CheckOptions::default();
    (options.chips, options.margins) = (arguments.chips.unwrap_or(0), arguments.margins);
    (options.out, options.junit, options.force) = (arguments.out.out, arguments.junit, arguments.out.force);
    (options.mutants, options.corners) = (arguments.mutants, arguments.corners);
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::check(&arguments.setup.resolve()?, options)?))
}
