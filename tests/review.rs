//! The record that `check --out` leaves for a tape-out review.
