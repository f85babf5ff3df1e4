use std::path::PathBuf;

use clap::{ArgMatches, Args, Command, FromArgMatches};
use spikewright::{CosimOptions, RandomCases};

use super::done::Done;
use crate::arguments::{OutArguments, SetupArguments};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// Your own RTL, with the same top-level ports [default: the built-in design]
    #[arg(long, value_name = "DIR")]
    rtl: Option<PathBuf>,
    /// Also run N random cases: on the firmware's chip, or without a firmware on two small chips
    #[arg(long, value_name = "N")]
    random: Option<u32>,
    #[command(flatten)]
    out: OutArguments,
    /// For the benchmark: time the RTL alone, and compare nothing
    #[arg(long, hide = true, conflicts_with_all = ["out", "random"])]
    time_only: bool,
}

/// The usual arguments for a firmware, which --random can do without. It then takes only the seed and the threads.
struct Subject {
    setup: Option<SetupArguments>,
    seed: Option<u64>,
    threads: Option<u16>,
}

impl Args for Subject {
    fn augment_args(command: Command) -> Command {
        SetupArguments::augment_args(command).mut_args(|argument| match argument.get_id().as_str() {
            "firmware" => argument
                .required(false)
                .required_unless_present("random")
                .help("The firmware, an image or a saved case"),
            "seed" => argument.help("Replace the firmware's seed, and choose the random cases"),
            "threads" | "engine" | "json" => argument,
            _ => argument.requires("firmware"),
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Subject {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let setup = matches.contains_id("firmware").then(|| SetupArguments::from_arg_matches(matches)).transpose()?;
        Ok(Self { setup, seed: matches.get_one("seed").copied(), threads: matches.get_one("threads").copied() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|subject| *self = subject)
    }
}

pub fn execute(arguments: Arguments) -> Done {
    let Subject { setup, seed, threads } = arguments.subject;
    let setup = setup.map(SetupArguments::resolve).transpose()?;
    if let Some(setup) = setup.as_ref().filter(|_| arguments.time_only) {
        return spikewright::time_rtl(setup, arguments.rtl.as_deref());
    }
    let mut bar = crate::progress::bar();
    let mut options = CosimOptions::default();
    (options.rtl, options.out, options.force) = (arguments.rtl, arguments.out.out, arguments.out.force);
    options.on_progress = Some(&mut bar);
    Ok(Box::new(match (setup, arguments.random) {
        (Some(setup), None) => spikewright::cosim(&setup, options)?,
        (setup, count) => {
            let mut cases = RandomCases::new(count.unwrap_or_default());
            (cases.seed, cases.threads) = (seed.unwrap_or_default(), threads.map(usize::from));
            spikewright::cosim_random(setup.as_ref(), &cases, options)?
        }
    }))
}
