//! Pictures over time, from recordings and runs.
