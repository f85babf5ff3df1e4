//! `diff`, on firmwares and on runs.
