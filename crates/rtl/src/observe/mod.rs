//! Watches the reference engine through a window of cycles.
//!
//! Run any engine up to the period in which the window starts, resume a [`Reference`] from its
//! state, and call [`step`] in place of `Engine::step` until the window has passed. Then finish
//! each observer.

mod observer;
mod packets;
mod signals;
mod waveform;

use std::ops::Range;

pub use observer::{Observer, Resumable};
pub use packets::PacketTrace;
use spikewright_chip::{Cycle, Image, Reference, Spike, TickInput};
pub use waveform::{Waveform, WaveformOptions};

use crate::Result;

/// Runs one period as `Engine::step` does, and shows the observers its cycles that lie in `window`.
pub fn step(
    (image, reference): (&Image, &mut Reference),
    input: &TickInput,
    spikes: &mut Vec<Spike>,
    window: &Range<Cycle>,
    observers: &mut [&mut dyn Observer],
) -> Result<()> {
    for _ in 0..image.tick_cycles {
        let (now, earlier) = (reference.current().cycle, spikes.len());
        let watched = window.contains(&now);
        if watched && now == window.start {
            observers.iter_mut().try_for_each(|observer| observer.begin(reference))?;
        }
        reference.cycle(input, spikes);
        if watched {
            observers.iter_mut().try_for_each(|observer| observer.after_cycle(reference, &spikes[earlier..]))?;
        }
    }
    Ok(())
}
