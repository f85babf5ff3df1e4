//! Design curves: how a published result changes with something that the chip's designer must choose.

pub(super) mod fan_in;
pub(super) mod spatial_balance;
pub(super) mod tracking_delay;
pub(super) mod weight_resolution;
pub(super) mod winner_delay;

use spikewright_analysis::measures::linear_fit;
use spikewright_report::Series;

use crate::traces::or_nan;

/// The slope of the straight line that fits some points best.
fn slope(points: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let (x, y): (Vec<_>, Vec<_>) = points.into_iter().unzip();
    or_nan(linear_fit(&x, &y).map(|line| line.slope))
}

/// Measured points, joined by lines.
fn measured(name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    Series::line(name, points).with_points()
}
