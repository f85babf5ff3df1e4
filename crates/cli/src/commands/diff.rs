use std::path::PathBuf;

use spikewright::{DiffOptions, Setup};

use super::done::Done;
use crate::arguments::SetupArguments;

const SIDE: &str = "A firmware, or the folder of `run --out` or `check --out`";

#[derive(clap::Args)]
#[command(mut_arg("firmware", |first| first.value_name("A").index(1).help(SIDE)))]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupArguments,
    /// The same, to compare with A. The options apply to both firmwares
    #[arg(value_name = "B", index = 2)]
    other: PathBuf,
}

pub fn execute(arguments: Arguments) -> Done {
    let (a, mut b) = (arguments.setup.resolve()?, Setup::new(arguments.other));
    (b.overrides, b.seed, b.chip_seed, b.duration_s) = (a.overrides.clone(), a.seed, a.chip_seed, a.duration_s);
    (b.input, b.recording, b.loops) = (a.input.clone(), a.recording.clone(), a.loops);
    (b.keep_origin, b.engine, b.threads) = (a.keep_origin, a.engine, a.threads);

    let mut bar = crate::progress::bar();
    let mut options = DiffOptions::default();
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::diff(&a, &b, options)?))
}
