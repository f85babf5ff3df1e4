//! A run's input, as the iterator that the RTL's benches take.

use spikewright_chip::TickInput;
use spikewright_command::progress::{Pace, asks_to_stop};
use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_emulator::input::Feed;
use spikewright_emulator::rtl_error;

/// Gives `work` each period's input. If the input fails or the listener stops it, what `work` made is void.
pub(super) fn with_periods<T>(
    feed: &mut Feed,
    total: u64,
    mut listener: Option<&mut Listener<'_>>,
    work: impl FnOnce(&mut dyn Iterator<Item = TickInput>) -> spikewright_rtl::Result<T>,
) -> Result<T> {
    let (mut failure, mut pace) = (None, Pace::default());
    let mut next = |done| {
        if pace.is_due() && asks_to_stop(listener.as_deref_mut(), done, total) {
            return Err(Error::stopped(format_args!("at tick {done} of {total}")));
        }
        feed.advance().map(|()| std::mem::take(&mut feed.input))
    };
    let made = work(&mut (0..total).map_while(|done| next(done).map_err(|error| failure = Some(error)).ok()).fuse());
    failure.map_or_else(|| made.map_err(rtl_error), Err)
}
