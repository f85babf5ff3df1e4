//! Measures of how spikes are spread over a population's neurons.

use spikewright_analysis::measures::{decoded_position, mean, pearson, torus_distance, variance};
use spikewright_compiler::Shape;

/// One population's spike counts in consecutive bins of time.
pub(super) struct Film<'a> {
    pub shape: Shape,
    /// Bin after bin, each with a count for every neuron.
    pub counts: &'a [f64],
}

impl Film<'_> {
    fn frames(&self) -> impl Iterator<Item = &[f64]> {
        self.counts.chunks_exact(self.shape.size() as usize)
    }

    /// A frame's mean count in each of a grid of blocks, row by row.
    fn in_blocks(&self, frame: &[f64], [columns, rows]: [u32; 2]) -> Vec<f64> {
        let [width, height, columns, rows] =
            [self.shape.width(), self.shape.height(), columns, rows].map(|it| it as usize);
        let mut blocks = vec![(0.0, 0.0); columns * rows];
        for (neuron, count) in frame.iter().enumerate() {
            let (sum, neurons) =
                &mut blocks[neuron / width * rows / height * columns + neuron % width * columns / width];
            (*sum, *neurons) = (*sum + count, *neurons + 1.0);
        }
        blocks.into_iter().map(|(sum, neurons)| sum / neurons).collect()
    }
}

/// The standard deviation of the counts over their mean.
pub(super) fn spread(counts: &[f64]) -> Option<f64> {
    Some(variance(counts)?.sqrt() / mean(counts).filter(|&mean| mean > 0.0)?)
}

pub(super) fn active_share(counts: &[f64]) -> f64 {
    counts.iter().filter(|&&count| count > 0.0).count() as f64 / counts.len() as f64
}

/// The share of all spikes that come from `neuron`, or else from the one that has the most.
pub(super) fn winners_share(counts: &[f64], neuron: Option<u32>) -> Option<f64> {
    let own = neuron.map_or(counts.iter().copied().fold(0.0, f64::max), |neuron| counts[neuron as usize]);
    Some(counts.iter().sum::<f64>()).filter(|&all| all > 0.0).map(|all| own / all)
}

/// The mean distance over the bins in which `against` has a bump. A bin in which `own` has none counts as the farthest.
pub(super) fn position_error(own: &Film<'_>, against: &Film<'_>, smoothing: f64) -> Option<f64> {
    let position = |film: &Film<'_>, frame| decoded_position(frame, film.shape.width() as usize, smoothing);
    let distances = own.frames().zip(against.frames()).filter_map(|(frame, other)| {
        let target = position(against, other)?;
        Some(position(own, frame).map_or(std::f64::consts::FRAC_1_SQRT_2, |found| torus_distance(found, target)))
    });
    mean(&distances.collect::<Vec<_>>())
}

/// The mean correlation over the bins in which `against` is not flat. A bin in which `own` is flat counts as 0.
pub(super) fn picture_correlation(own: &Film<'_>, against: &Film<'_>, blocks: [u32; 2]) -> Option<f64> {
    let correlations = own.frames().zip(against.frames()).filter_map(|(frame, other)| {
        let picture = against.in_blocks(other, blocks);
        pearson(&picture, &picture).map(|_| pearson(&own.in_blocks(frame, blocks), &picture).unwrap_or(0.0))
    });
    mean(&correlations.collect::<Vec<_>>())
}
