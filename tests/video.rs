//! Pictures over time, and the player in a report.
