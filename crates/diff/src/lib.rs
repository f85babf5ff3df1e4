//! `diff`: what changed between two firmwares, or two runs.
