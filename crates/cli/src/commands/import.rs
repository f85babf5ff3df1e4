use spikewright_command::{Error, ErrorInternals};

use super::done::Done;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn execute(_: Arguments) -> Done {
    Err(Error::usage("`import` is not built yet"))
}
