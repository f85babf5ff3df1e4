use clap::value_parser;
use spikewright::ReproduceOptions;

use super::done::Done;
use crate::arguments::OutArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// One of fusi-mattia, noise-structure, balanced-tracking, camera-tracking, coba, multilayer, winner-take-all,
    /// ebn-learning, plastic-synapse and synaptic-scaling; or of the design curves weight-resolution, tracking-delay,
    /// winner-delay, spatial-balance and fan-in [default: all]
    name: Option<String>,
    /// Replace the firmware's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replace a setting in every run, such as chip.clock=10MHz
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    out: OutArguments,
}

pub fn execute(arguments: Arguments) -> Done {
    let mut bar = crate::progress::bar();
    let mut options = ReproduceOptions::default();
    (options.seed, options.overrides) = (arguments.seed, arguments.overrides);
    (options.out, options.force) = (arguments.out.out, arguments.out.force);
    options.threads = arguments.threads.map(usize::from);
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::reproduce(arguments.name.as_deref(), options)?))
}
