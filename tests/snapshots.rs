//! An emulator that is reset, fed, given new weights, and restored from a snapshot.

mod feeding;
mod restoring;
mod reusing;

use spikewright::{Emulator, Setup, Spike};

use crate::program::shipped;

/// The firmware with packets in flight, long pulses, noise, learning, a timed write at tick 120 and a camera.
fn busy() -> Setup {
    Setup::new(shipped("tests/samples/busy.toml"))
}

/// Three inputs, each of whose spikes adds 1 to a cell of its own. The cells don't leak or fire.
fn counter() -> Setup {
    let firmware = r#"
        format = 1
        chip = "mesh-1x1"
        tick = "100 us"
        duration = "1 ms"
        populations.host = { input = "poisson", size = 3, rate = "2 kHz" }
        populations.cells = { size = 3, threshold = 4096 }
        projections.feed = { from = "host", to = "cells", pattern = "one-to-one", weight = 1, pulse = "2 us" }
    "#;
    Setup::from_text("counter.toml", firmware)
}

fn step(chip: &mut Emulator, ticks: u64) -> Vec<Spike> {
    let mut spikes = Vec::new();
    for _ in 0..ticks {
        chip.step().unwrap();
        spikes.extend(chip.spikes());
    }
    spikes
}

fn refusal<T>(result: spikewright::Result<T>) -> String {
    result.err().expect("it is refused").to_string()
}
