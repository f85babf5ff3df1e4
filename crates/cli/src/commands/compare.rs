use std::path::PathBuf;

use spikewright::{Bench, BenchOptions};

use super::done::Done;
use crate::arguments::{EngineName, OutArguments};

#[derive(clap::Args)]
pub struct Arguments {
    /// The bench file
    bench: PathBuf,
    /// The folder of the waveform files [default: the bench's `data`]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Replace a setting, such as tick=10us, chip.dpi.kappa=0.75 or bench.until=50ms
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Both engines give the same result
    #[arg(long, value_enum, default_value_t = EngineName::Fast)]
    engine: EngineName,
    #[command(flatten)]
    out: OutArguments,
}

impl Arguments {
    pub fn resolve<'a>(self) -> (Bench, BenchOptions<'a>) {
        let (mut bench, mut options) = (Bench::new(self.bench), BenchOptions::default());
        (bench.data, bench.overrides, bench.engine) = (self.data, self.overrides, self.engine.into());
        (options.out, options.force) = (self.out.out, self.out.force);
        (bench, options)
    }
}

pub fn execute(arguments: Arguments) -> Done {
    let mut bar = crate::progress::bar();
    let (bench, mut options) = arguments.resolve();
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::compare(&bench, options)?))
}
