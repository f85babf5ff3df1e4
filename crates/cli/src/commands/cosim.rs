use std::path::PathBuf;

use spikewright::CosimOptions;

use super::done::Done;
use crate::arguments::{OutArguments, SetupArguments};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupArguments,
    /// Your own RTL, with the same top-level ports [default: the built-in design]
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
    #[command(flatten)]
    out: OutArguments,
    /// For the benchmark: time the RTL alone, and compare nothing
    #[arg(long, hide = true, conflicts_with = "out")]
    time_only: bool,
}

pub fn execute(arguments: Arguments) -> Done {
    let setup = arguments.setup.resolve()?;
    if arguments.time_only {
        return spikewright::time_rtl(&setup, arguments.rtl.as_deref());
    }
    let mut bar = crate::progress::bar();
    let mut options = CosimOptions::default();
    (options.rtl, options.out, options.force) = (arguments.rtl, arguments.out.out, arguments.out.force);
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::cosim(&setup, options)?))
}
