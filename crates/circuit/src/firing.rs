//! Two spike trains side by side, where their times drift apart and only their pace can agree.

/// The interval that ends with each spike. The first spike has none, which is 0.
pub(super) fn intervals(spikes_s: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    (0..spikes_s.len()).map(|at| (spikes_s[at], spikes_s[at] - spikes_s[at.saturating_sub(1)]))
}

/// The length of the interval of `spikes_s` in which `time_s` lies.
///
/// Before the first spike and after the last, that is the nearest whole interval, unless the silence up to
/// that end of `span_s` is longer. So a neuron that starts late or stops early doesn't agree.
pub(super) fn interval_at(spikes_s: &[f64], time_s: f64, [from_s, until_s]: [f64; 2]) -> f64 {
    match (spikes_s, spikes_s.partition_point(|&spike_s| spike_s <= time_s)) {
        // Longer than any interval in the span, so that it is never taken for one.
        ([] | [_], _) => 2.0 * (until_s - from_s),
        ([first, second, ..], 0) => (second - first).max(first - from_s),
        ([.., before, last], next) if next == spikes_s.len() => (last - before).max(until_s - last),
        (_, next) => spikes_s[next] - spikes_s[next - 1],
    }
}
