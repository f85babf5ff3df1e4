//! An event camera's events, and the limits on them.

/// The most events that a header may claim.
pub const MAX_EVENTS: u64 = 1 << 36;
/// Times lie within this of 0, which is over a thousand years.
pub const MAX_TIME_US: i64 = 1 << 55;

/// One pixel's change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// When, on the recording's own clock.
    pub time_us: i64,
    /// The column.
    pub x: u16,
    /// The row.
    pub y: u16,
    /// Whether the pixel grew brighter.
    pub on: bool,
}
