use clap::value_parser;

use super::done::Done;

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    bench: super::compare::Arguments,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

pub fn execute(arguments: Arguments) -> Done {
    let mut bar = crate::progress::bar();
    let (mut bench, mut options) = arguments.bench.resolve();
    bench.threads = arguments.threads.map(usize::from);
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::calibrate(&bench, options)?))
}
