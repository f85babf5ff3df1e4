//! What a checkpoint holds.

use spikewright_chip::{State, Tick};
use spikewright_formats::npy::Mark;

use super::identity::Identity;
use crate::totals::Totals;

pub struct Checkpoint {
    pub identity: Identity,
    /// `None` before the first tick, where the firmware says it all.
    pub snapshot: Option<Snapshot>,
}

/// A run between two ticks.
pub struct Snapshot {
    pub tick: Tick,
    /// The digest of all input up to here.
    pub inputs: u128,
    pub run_seconds: f64,
    pub marks: Marks,
    pub totals: Totals,
    pub state: State,
    /// The waveform's and then the packet trace's, of those that the run has.
    pub traces: Vec<TraceMark>,
}

/// How far the growing `.npy` files had come.
#[derive(Debug, Default)]
pub struct Marks {
    pub spikes: Mark,
    pub probes: Vec<Mark>,
}

/// How far a waveform or a packet trace had come.
#[derive(Debug, PartialEq)]
pub struct TraceMark {
    /// The file's length, and the XXH3 of those bytes.
    pub bytes: u64,
    pub checksum: u64,
    /// What the file's writer remembers of earlier cycles.
    pub memory: Vec<u64>,
}
