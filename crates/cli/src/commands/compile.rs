use spikewright::CompileOptions;

use super::done::Done;
use crate::arguments::{OutArguments, SetupArguments};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupArguments,
    #[command(flatten)]
    out: OutArguments,
    /// Beside the image in the --out folder, write test vectors, the RTL and a testbench for Icarus
    #[arg(long)]
    vectors: bool,
}

pub fn execute(arguments: Arguments) -> Done {
    let mut bar = crate::progress::bar();
    let mut options = CompileOptions::default();
    (options.out, options.force, options.vectors) = (arguments.out.out, arguments.out.force, arguments.vectors);
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::compile_with(&arguments.setup.resolve()?, options)?))
}
