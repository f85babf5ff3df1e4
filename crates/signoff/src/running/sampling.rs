//! When to look at a chip that is too large to read on every tick.

/// `count` ticks within `ticks`, rising. The golden ratio spaces them, so that no rhythm hides between them.
pub(super) fn sampling_ticks(ticks: std::ops::Range<u64>, count: u32) -> Vec<u64> {
    let share = |index| (f64::from(index) * 0.618_033_988_749_895).fract();
    let mut chosen: Vec<_> =
        (0..count).map(|index| ticks.end - (share(index) * (ticks.end - ticks.start) as f64) as u64).collect();
    chosen.sort_unstable();
    chosen
}
