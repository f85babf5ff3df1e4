//! Firmware with convolutions, delays and read-outs.
