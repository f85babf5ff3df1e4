//! Which sources' events were dropped. The chip has no such counters, so they are no part of its state.

use crate::Address;

/// Counts of dropped events.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Losses {
    /// The dropped events by address, up to the last address that lost any.
    pub by_address: Vec<u64>,
}

impl Losses {
    /// Counts `events` more dropped events of `source`.
    #[cold]
    pub fn add(&mut self, source: Address, events: u64) {
        if self.by_address.len() <= source.index() {
            self.by_address.resize(source.index() + 1, 0);
        }
        self.by_address[source.index()] += events;
    }
}
