//! Resetting a chip, taking a snapshot of it and loading new weights.
