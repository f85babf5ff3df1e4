//! Smooth fits in the unit cube: a Levenberg-Marquardt descent, and the confidence of its result.
//!
//! Both ask for residuals in batches of points, which the caller may share among threads. A point
//! that cannot be evaluated has none.

use crate::fitting::Minimum;

/// The residuals of each point of a batch.
pub type Batch = Vec<Option<Vec<f64>>>;

/// Slopes are taken this far to each side, which is wide enough to pass over the rounding of registers.
const REACH: f64 = 0.01;
/// The dampings that each step tries, as shares of the mean curvature.
const DAMPINGS: [f64; 5] = [1e-7, 1e-5, 1e-3, 0.03, 1.0];
/// The descent ends when a step gains less than this share of the sum of squares.
const LEAST_GAIN: f64 = 1e-3;
/// An axis whose variance the others inflate by more than this is not told apart from them.
const MAX_INFLATION: f64 = 1e4;
/// The standard deviations to each side that hold 95% of a normal distribution.
const NORMAL_95: f64 = 1.96;

/// Descends from `start`, until nothing more is gained or `evaluations` are spent.
/// `evaluate` also hears how many points came before its batch.
pub fn descend<E>(
    start: Vec<f64>,
    evaluations: u64,
    mut evaluate: impl FnMut(u64, Vec<Vec<f64>>) -> Result<Batch, E>,
) -> Result<Minimum, E> {
    let mut best = Minimum { point: start, evaluations: 0 };
    while best.evaluations < evaluations {
        let points = around(&best.point);
        let (count, batch) = (points.len() as u64, evaluate(best.evaluations, points)?);
        best.evaluations += count;
        let Some(tangent) = Tangent::new(&best.point, batch) else { break };
        let trials: Vec<_> = DAMPINGS.iter().map(|&damping| tangent.step(&best.point, damping)).collect();
        let sums = evaluate(best.evaluations, trials.clone())?.into_iter().map(|it| it.map(|it| dot(&it, &it)));
        best.evaluations += trials.len() as u64;
        let before = dot(&tangent.residuals, &tangent.residuals);
        let better = sums.zip(trials).filter_map(|(sum, trial)| Some((sum.filter(|&sum| sum < before)?, trial)));
        let Some((after, point)) = better.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        best.point = point;
        if after > before * (1.0 - LEAST_GAIN) {
            break;
        }
    }
    Ok(best)
}

/// Half the width of each axis' 95% interval at the best `point`. It is infinite for an axis that others can
/// stand in for, and `None` for one that moves no residual.
///
/// Neighbouring residuals of a waveform are far from independent. They count as fewer by the
/// factor `(1 - r) / (1 + r)`, where `r` is their correlation.
pub fn half_widths<E>(
    point: &[f64],
    evaluate: impl FnOnce(Vec<Vec<f64>>) -> Result<Batch, E>,
) -> Result<Vec<Option<f64>>, E> {
    let Some(Tangent { residuals, curvature, .. }) = Tangent::new(point, evaluate(around(point))?) else {
        return Ok(vec![None; point.len()]);
    };
    let (count, sum) = (residuals.len() as f64, dot(&residuals, &residuals));
    let correlation = if sum > 0.0 { (dot(&residuals, &residuals[1..]) / sum).max(0.0) } else { 0.0 };
    let independent = count * (1.0 - correlation) / (1.0 + correlation);
    let variance = sum / (independent - point.len() as f64).max(1.0);
    // With a unit diagonal, the inverse's diagonal is the factor by which the other axes inflate each variance.
    let sizes: Vec<_> = (0..point.len()).map(|axis| curvature[axis][axis].sqrt()).collect();
    let entry = |row: usize, column: usize| match sizes[row] * sizes[column] {
        _ if row == column => 1.0 + 1e-9,
        0.0 => 0.0,
        size => curvature[row][column] / size,
    };
    let matrix: Vec<Vec<_>> = (0..point.len()).map(|row| (0..point.len()).map(|it| entry(row, it)).collect()).collect();
    let half_width = |(axis, &size): (usize, &f64)| {
        let inflation = solve(matrix.clone(), (0..point.len()).map(|it| f64::from(it == axis)).collect())[axis];
        let width = NORMAL_95 * (variance * inflation).sqrt() / size;
        (size > 0.0).then_some(if inflation <= MAX_INFLATION { width } else { f64::INFINITY })
    };
    Ok(sizes.iter().enumerate().map(half_width).collect())
}

/// The point, and then its neighbours below and above on each axis.
fn around(point: &[f64]) -> Vec<Vec<f64>> {
    let moved = |axis: usize, by: f64| {
        let mut moved = point.to_vec();
        moved[axis] = (moved[axis] + by).clamp(0.0, 1.0);
        moved
    };
    let neighbours = (0..point.len()).flat_map(|axis| [moved(axis, -REACH), moved(axis, REACH)]);
    std::iter::once(point.to_vec()).chain(neighbours).collect()
}

/// The residuals at a point, and the normal equations of their slopes.
struct Tangent {
    residuals: Vec<f64>,
    curvature: Vec<Vec<f64>>,
    gradient: Vec<f64>,
}

impl Tangent {
    /// From the residuals of [`around`]. The point itself stands in for a neighbour that has none.
    fn new(point: &[f64], batch: Batch) -> Option<Self> {
        let (places, residuals) = (around(point), batch.first()?.clone().filter(|it| !it.is_empty())?);
        let slope = |axis: usize| -> Vec<f64> {
            let [(low, below), (high, above)] = [2 * axis + 1, 2 * axis + 2].map(|at| match &batch[at] {
                Some(found) if found.len() == residuals.len() => (places[at][axis], found),
                _ => (point[axis], &residuals),
            });
            below.iter().zip(above).map(|(below, above)| (above - below) / (high - low).max(1e-12)).collect()
        };
        let slopes: Vec<_> = (0..point.len()).map(slope).collect();
        let curvature = slopes.iter().map(|row| slopes.iter().map(|column| dot(row, column)).collect()).collect();
        Some(Self { gradient: slopes.iter().map(|slope| dot(slope, &residuals)).collect(), curvature, residuals })
    }

    /// Where a damped Gauss-Newton step leads. An axis that presses against its bound stays there.
    fn step(&self, point: &[f64], damping: f64) -> Vec<f64> {
        let mean = (0..point.len()).map(|axis| self.curvature[axis][axis]).sum::<f64>() / point.len() as f64;
        let mut matrix = self.curvature.clone();
        for (axis, row) in matrix.iter_mut().enumerate() {
            let is_held = point[axis] == if self.gradient[axis] > 0.0 { 0.0 } else { 1.0 };
            row[axis] += mean.max(1e-200) * if is_held { 1e12 } else { damping };
        }
        point.iter().zip(solve(matrix, self.gradient.clone())).map(|(at, by)| (at - by).clamp(0.0, 1.0)).collect()
    }
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting.
fn solve(mut matrix: Vec<Vec<f64>>, mut right: Vec<f64>) -> Vec<f64> {
    for pivot in 0..right.len() {
        let (pivot_row, pivot_right) = (matrix[pivot].clone(), right[pivot]);
        for (_, (row, right)) in matrix.iter_mut().zip(&mut right).enumerate().filter(|&(at, _)| at != pivot) {
            let share = row[pivot] / pivot_row[pivot];
            row.iter_mut().zip(&pivot_row).for_each(|(entry, above)| *entry -= share * above);
            *right -= share * pivot_right;
        }
    }
    right.iter().enumerate().map(|(axis, right)| right / matrix[axis][axis]).collect()
}
