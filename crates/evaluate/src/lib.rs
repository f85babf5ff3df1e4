//! `evaluate`: how accurate a trained network is on each chip.
