//! `import`: trained networks from NIR.

mod agreement;
mod choices;
mod graphs;
mod model;
mod published;
mod refusals;
