//! What the report's plots share.

use crate::result::Run;

/// The label of a time axis, and the factor that turns seconds into its unit.
pub(super) fn time_axis(run: &Run) -> (&'static str, f64) {
    if run.chip_seconds >= 5.0 { ("Time (s)", 1.0) } else { ("Time (ms)", 1e3) }
}
