//! Bounded global minimisation of a cost that may have steps, as one with a learning rule has.
//!
//! The search is `genoxide`'s L-SHADE, a differential evolution whose population shrinks as the budget is spent.

use genoxide::prelude::{Algorithm, De, Fitness, Real};

/// A search of the unit cube.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    /// The cube's axes, at least 1.
    pub dimensions: usize,
    /// How often to call the cost, at least 1. The last generation is finished, so it can be a few more.
    pub evaluations: u64,
    /// The same seed and costs give the same result.
    pub seed: u64,
}

/// The best point of a search.
#[derive(Clone, Debug, PartialEq)]
pub struct Minimum {
    /// Each coordinate, from 0 to 1.
    pub point: Vec<f64>,
    /// How often the cost was called.
    pub evaluations: u64,
}

impl Search {
    /// Finds the point of least cost. A point without a cost loses to any with one.
    ///
    /// `costs` gets the number of evaluations so far and a generation's points, and gives each point's cost. Its error
    /// stops the search.
    ///
    /// # Panics
    /// Without a dimension or an evaluation.
    pub fn minimise<E>(
        &self,
        mut costs: impl FnMut(u64, Vec<Vec<f64>>) -> Result<Vec<Option<f64>>, E>,
    ) -> Result<Minimum, E> {
        let fitness = |cost: Option<f64>| cost.filter(|cost| cost.is_finite()).map_or(Fitness::invalid(), Fitness::new);
        let cube = Real::uniform(self.dimensions, 0.0..=1.0).expect("there is a dimension");
        let search = De::l_shade(cube, self.evaluations).minimize().seed(self.seed).build();
        let mut search = search.expect("there is an evaluation");
        while search.evaluations() < self.evaluations {
            let points: Vec<Vec<f64>> = search.ask().iter().map(|point| point.to_vec()).collect();
            let fitnesses: Vec<_> = costs(search.evaluations(), points)?.into_iter().map(fitness).collect();
            search.tell(&fitnesses).expect("each point has a fitness");
        }
        let best = search.best().expect("a generation has run");
        Ok(Minimum { point: best.genome().to_vec(), evaluations: search.evaluations() })
    }
}
