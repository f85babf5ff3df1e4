use spikewright::{Sweep, SweepOptions};

use super::done::Done;
use crate::arguments::{OutArguments, SetupArguments};

const SET_HELP: &str = "Replace a setting, or sweep it: tick=10us,20us or seed=5..8 or tick=10us..50us:20us";

#[derive(clap::Args)]
#[command(mut_arg("overrides", |set| set.help(SET_HELP)))]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupArguments,
    #[command(flatten)]
    out: OutArguments,
    /// Run each point with the seeds 1 to N
    #[arg(long, value_name = "N", help_heading = "Sweep")]
    seeds: Option<usize>,
    /// Run each point on the mismatched chips with the chip seeds 1 to N
    #[arg(long, value_name = "N", help_heading = "Sweep")]
    chips: Option<usize>,
    /// Run each point at every corner of the chip model
    #[arg(long, help_heading = "Sweep")]
    corners: bool,
    /// Add each point's sign-off verdict, and what its expectations measure
    #[arg(long, help_heading = "Sweep")]
    check: bool,
    /// Run only the points that the journal in the --out folder lacks
    #[arg(long, help_heading = "Sweep")]
    resume: bool,
    /// Run every Nth point from the Ith, for `merge` to join; I starts at 1
    #[arg(long, value_name = "I/N", value_parser = shard, help_heading = "Sweep")]
    shard: Option<(usize, usize)>,
}

pub fn execute(arguments: Arguments) -> Done {
    let mut sweep = Sweep::new(&arguments.setup.resolve()?)?;
    if arguments.corners {
        sweep = sweep.with_corners()?;
    }
    if let Some(count) = arguments.seeds {
        sweep = sweep.with_seeds(count)?;
    }
    if let Some(count) = arguments.chips {
        sweep = sweep.with_chips(count)?;
    }
    if arguments.check {
        sweep = sweep.with_check();
    }
    let mut bar = crate::progress::stoppable(arguments.out.out.is_some());
    let mut options = SweepOptions::default();
    (options.out, options.force) = (arguments.out.out, arguments.out.force);
    (options.resume, options.shard) = (arguments.resume, arguments.shard);
    options.on_progress = Some(&mut bar);
    Ok(Box::new(spikewright::sweep(&sweep, options)?))
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text.split_once('/').and_then(|(which, of)| which.parse().ok().zip(of.parse().ok()));
    parts.ok_or("write it like 2/8, for the second of eight")
}
