//! What the writers of event files share.

use std::io;

use crate::shared::event::Event;

/// The error for events that a format cannot hold.
pub(super) fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, message)
}

/// The fields in little-endian order, and three bytes of padding.
pub(super) fn record(Event { time_us, x, y, on }: Event) -> [u8; 16] {
    (u128::from(time_us as u64) | u128::from(x) << 64 | u128::from(y) << 80 | u128::from(on) << 96).to_le_bytes()
}
