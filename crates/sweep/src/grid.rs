//! Every combination of the values that a sweep varies.

/// The most points of a sweep. Its table is held in memory.
pub(crate) const MOST_POINTS: usize = 100_000;
pub(crate) const SEED: &str = "seed";
pub(crate) const CHIP_SEED: &str = "chip_seed";

/// What varies.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Grid {
    pub axes: Vec<Axis>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub key: String,
    pub values: Vec<String>,
}

impl Axis {
    /// Whether its points repeat one experiment, rather than change it.
    pub fn is_repeat(&self) -> bool {
        [SEED, CHIP_SEED].contains(&self.key.as_str())
    }
}

impl Grid {
    pub fn len(&self) -> usize {
        self.axes.iter().fold(1, |points, axis| points.saturating_mul(axis.values.len()))
    }

    /// A point's place along each axis.
    pub fn places(&self, point: usize) -> impl Iterator<Item = usize> {
        let mut stride = self.len();
        self.axes.iter().map(move |axis| {
            stride /= axis.values.len();
            point / stride % axis.values.len()
        })
    }

    pub fn settings(&self, point: usize) -> Vec<(String, String)> {
        self.axes.iter().zip(self.places(point)).map(|(axis, at)| (axis.key.clone(), axis.values[at].clone())).collect()
    }
}
