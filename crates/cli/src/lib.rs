//! The command line. It parses arguments, calls the library and prints; it has no logic of its own.

mod arguments;
mod commands;
mod progress;
mod signals;
mod trace;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::Parser;
use spikewright::{ErrorKind, Outcome};

use crate::commands::Command;
use crate::signals::INTERRUPTED;

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

/// A cycle-accurate emulator of a multi-core neuromorphic chip.
#[derive(Parser)]
#[command(name = "spikewright", bin_name = "spikewright", version)]
#[command(after_help = "Exit status: 0 done or passed, 1 a check or comparison failed, 2 bad input or usage.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object instead of text
    #[arg(long, global = true, display_order = 900)]
    json: bool,
}

/// Runs the program on its arguments, the program's name first, and gives the exit status.
#[doc(hidden)]
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<_> = arguments.into_iter().collect();
    let Arguments { command, json } = match Arguments::try_parse_from(&arguments) {
        Ok(parsed) => parsed,
        Err(usage) if usage.use_stderr() && arguments.iter().any(|argument| argument == "--json") => {
            return fail(usage.to_string().trim_end(), true, BAD_INPUT);
        }
        Err(usage) => {
            _ = usage.print();
            return if usage.use_stderr() { BAD_INPUT } else { 0 };
        }
    };
    signals::handle();
    match command.execute() {
        Ok(outcome) => show(&*outcome, json),
        Err(error) if error.kind() == ErrorKind::Interrupted => fail(&error.to_string(), json, INTERRUPTED),
        Err(error) => fail(&error.to_string(), json, BAD_INPUT),
    }
}

fn show(outcome: &dyn Outcome, json: bool) -> u8 {
    for warning in outcome.warnings() {
        _ = writeln!(io::stderr(), "warning: {}", printable(warning));
    }
    let text = if json { outcome.to_json() + "\n" } else { printable(&outcome.to_string()) };
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            fail(&format!("error: cannot write to standard output: {error}"), false, BAD_INPUT)
        }
        _ if outcome.passed() => 0,
        _ => FAILED,
    }
}

/// Nothing more can be said if the streams themselves fail, so their errors are dropped.
fn fail(message: &str, json: bool, status: u8) -> u8 {
    _ = writeln!(io::stderr(), "{}", printable(message));
    if json {
        _ = writeln!(io::stdout(), "{:#}", serde_json::json!({"error": message}));
    }
    status
}

/// Keeps a name or a file's line from giving orders to the terminal.
fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && !"\n\t".contains(letter), "\u{fffd}")
}
