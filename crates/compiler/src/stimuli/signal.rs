//! A smooth random signal that can be read at any time.

use std::sync::Arc;

use crate::firmware::stimulus::SignalSpec;
use crate::random::Seed;

/// Knots on each side that count. The kernel has fallen to 2e-8 there.
const REACH: i64 = 6;

/// White noise smoothed by a Gaussian kernel, with the encoders that feed it to a population.
///
/// The noise is one normal draw for each knot, and knots lie one kernel width apart. The squared
/// kernels then sum to `sqrt(pi)` within 0.02%, so the variance is the same at all times.
#[derive(Clone, Debug)]
pub struct Signal {
    encoders: Arc<[f64]>,
    pub(super) sd: f64,
    pub(super) smoothing_s: f64,
    pub(super) seed: Seed,
    /// The middle knot of `knots`.
    middle: Option<i64>,
    knots: Vec<f64>,
    /// The time of `value`.
    time_s: Option<f64>,
    value: Vec<f64>,
}

impl Signal {
    pub(super) fn new(spec: &SignalSpec, neurons: u32, seed: Seed) -> Self {
        let mut random = seed.named("encoders").stream();
        let unit_vector = |_| {
            let vector: Vec<_> = (0..spec.dimensions).map(|_| random.normal()).collect();
            let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
            vector.into_iter().map(move |part| part / length)
        };
        Self {
            encoders: spec.encoders.clone().unwrap_or_else(|| (0..neurons).flat_map(unit_vector).collect()).into(),
            sd: spec.sd,
            smoothing_s: spec.smoothing.value,
            seed: seed.named("knots"),
            middle: None,
            knots: Vec::new(),
            time_s: None,
            value: vec![0.0; spec.dimensions as usize],
        }
    }

    /// The number of its dimensions.
    pub fn dimensions(&self) -> usize {
        self.value.len()
    }

    /// The encoders, neuron by neuron, each of [`Self::dimensions`] numbers.
    pub fn encoders(&self) -> &[f64] {
        &self.encoders
    }

    /// The signal at a time. Any order gives the same values, and rising times are quickest.
    pub fn at(&mut self, time_s: f64) -> &[f64] {
        if self.time_s.replace(time_s) == Some(time_s) {
            return &self.value;
        }
        let (position, dimensions) = (time_s / self.smoothing_s, self.dimensions());
        let middle = position.round() as i64;
        let knots = (-REACH..=REACH).map(|offset| middle.wrapping_add(offset));
        if self.middle.replace(middle) != Some(middle) {
            self.knots.clear();
            for mut random in knots.clone().map(|knot| self.seed.numbered(knot as u64).stream()) {
                self.knots.extend((0..dimensions).map(|_| random.normal()));
            }
        }
        self.value.fill(0.0);
        let height = self.sd / std::f64::consts::PI.sqrt().sqrt();
        for (knot, draws) in knots.zip(self.knots.chunks(dimensions)) {
            let distance = position - knot as f64;
            let weight = height * libm::exp(-0.5 * distance * distance);
            self.value.iter_mut().zip(draws).for_each(|(value, draw)| *value += weight * draw);
        }
        &self.value
    }
}
