//! The `spikewright` program, used as a user would, by subject.

mod bad_input;
mod check;
mod checkpoints;
mod circuits;
mod controls;
mod hostile_names;
mod learning;
mod outputs;
mod program;
mod recordings;
mod replay;
mod reproduce;
mod results;
mod rtl;
mod sky130;
mod starting;
mod stored_formats;
mod sweep;
mod traced_checkpoints;
