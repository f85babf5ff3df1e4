//! Spikes beside those of an emulator of the Loihi chip.
