use spikewright::{RunOptions, parse_duration};

use super::done::Done;
use crate::arguments::{OutArguments, SetupArguments};
use crate::trace::TraceArguments;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupArguments,
    #[command(flatten)]
    out: OutArguments,
    /// Leave these populations out of spikes.npy, such as camera,inh. They are still counted and shown
    #[arg(long, value_name = "NAMES", value_delimiter = ',', requires = "out")]
    leave_out: Vec<String>,
    /// Carry on from the checkpoint in the --out folder, if it has one
    #[arg(long, help_heading = "Checkpoints")]
    resume: bool,
    /// The wall-clock time between checkpoints [default: 60s]
    #[arg(long, value_name = "TIME", help_heading = "Checkpoints")]
    checkpoint_every: Option<String>,
    /// Save a checkpoint at this chip time and stop, with exit status 130
    #[arg(long, value_name = "TIME", help_heading = "Checkpoints")]
    stop_at: Option<String>,
    #[command(flatten)]
    trace: TraceArguments,
}

pub fn execute(arguments: Arguments) -> Done {
    let time = |flag, text: Option<String>| text.map(|text| parse_duration(flag, &text)).transpose();
    let (setup, trace) = (arguments.setup.resolve()?, arguments.trace.resolve()?);
    let mut bar = crate::progress::stoppable(arguments.out.out.is_some());
    let mut options = RunOptions::default();
    (options.out, options.force, options.resume) = (arguments.out.out, arguments.out.force, arguments.resume);
    options.checkpoint_every_s = time("--checkpoint-every", arguments.checkpoint_every)?;
    options.stop_at_s = time("--stop-at", arguments.stop_at)?;
    options.left_out = arguments.leave_out;
    options.on_progress = Some(&mut bar);
    Ok(Box::new(match trace {
        Some(trace) => spikewright::run_traced(&setup, options, &trace)?,
        None => spikewright::run(&setup, options)?,
    }))
}
