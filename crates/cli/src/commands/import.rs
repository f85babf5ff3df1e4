use std::path::PathBuf;

use clap::ValueEnum;
use spikewright::{ImportOptions, Reset, parse_duration};

use super::done::Done;

#[derive(clap::Args)]
pub struct Arguments {
    /// The trained network, as a NIR file
    network: PathBuf,
    /// The folder for firmware.toml, its weights and its chip model
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace an earlier import
    #[arg(long)]
    force: bool,
    /// The time step that it was trained with, such as 1ms [default: from its time constants]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    dt: Option<String>,
    /// What a spike did to the membrane in training [default: value]
    #[arg(long, value_enum)]
    reset: Option<ResetName>,
    /// A built-in chip or a chip model's file [default: a new chip that holds the network]
    #[arg(long)]
    chip: Option<String>,
    /// The camera that feeds it, if its input is flat or its pixels are binned
    #[arg(long, value_name = "WxH", value_parser = crate::arguments::size)]
    sensor: Option<(u32, u32)>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ResetName {
    Value,
    Subtract,
}

pub fn execute(arguments: Arguments) -> Done {
    let mut options = ImportOptions::default();
    (options.out, options.force) = (Some(arguments.out), arguments.force);
    (options.chip, options.sensor) = (arguments.chip, arguments.sensor);
    options.dt_s = arguments.dt.map(|text| parse_duration("--dt", &text)).transpose()?;
    options.reset = arguments.reset.map(|name| match name {
        ResetName::Value => Reset::Value,
        ResetName::Subtract => Reset::Subtract,
    });
    Ok(Box::new(spikewright::import_nir(&arguments.network, options)?))
}
