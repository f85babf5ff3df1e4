//! A checkpoint's contents in their stored form. `spikewright_stored` explains how a field is added.

use spikewright_stored::{State, frozen};

use super::{contents, identity};
use crate::{overview, totals};

frozen! {
    pub struct Checkpoint = contents::Checkpoint { identity: Identity, snapshot: Option<Snapshot> }

    struct Identity = identity::Identity {
        version: String,
        seed: u64,
        ticks: u64,
        image: u128,
        layout: u128,
        names: [Vec<String>; 3],
    } added {
        trace: Option<u128> = "run.trace",
        sheet_probes: Vec<(u64, u64)> = "run.sheet_probes",
        left_out: Vec<String> = "run.left_out",
    }

    struct Snapshot = contents::Snapshot {
        tick: u64,
        inputs: u128,
        run_seconds: f64,
        marks: Marks,
        totals: Totals,
        state: State,
    } added {
        traces: Vec<TraceMark> = "run.trace_marks",
    }

    struct Marks = contents::Marks { spikes: (u64, u64), probes: Vec<(u64, u64)> }

    struct TraceMark = contents::TraceMark { bytes: u64, checksum: u64, memory: Vec<u64> }

    struct Totals = totals::Totals { digest: u128, counts: Vec<u64>, overview: Option<Overview> } added {
        inflow: Inflow = "run.inflow",
        losses: Vec<u64> = "run.losses",
    }

    struct Inflow = totals::Inflow {
        periods: u64,
        events: u64,
        packets: u64,
        largest_burst: u64,
        empty_at: u64,
        busy_since: u64,
        longest_queue: (u64, u64),
        bounded_empty_at: u64,
        dropped: u64,
    }

    struct Overview = overview::Overview {
        rate_bins: Bins,
        exposures: Vec<(u64, u64)>,
        populations: Vec<PopulationView>,
        pictures: Vec<Picture>,
        probe_bins: Bins,
        probes: Vec<Vec<Vec<(f64, f64)>>>,
    } added {
        reel: Reel = "run.reel",
    }

    struct Reel = overview::Reel { bins: Bins, moments: Vec<Moment> }

    struct Moment = overview::Moment { sensor: Option<Picture>, spikes: Vec<Vec<u32>>, membranes: Vec<Vec<f64>> }

    struct Bins = overview::Bins { width: u64, end: u64 }

    struct PopulationView = overview::PopulationView {
        binned: Vec<u64>,
        stride: u32,
        raster: Vec<(u64, u32)>,
        raster_from: u64,
        snapshots: Vec<Vec<u32>>,
    }

    struct Picture = overview::Picture {
        sensor: (u32, u32),
        cell: u32,
        spikes: Vec<u32>,
        periods: u64,
        offered: u64,
        summed: u64,
    }
}
