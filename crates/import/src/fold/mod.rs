//! Folds the graph into layers and the links between them.
//!
//! The chip has only neurons and synapses. So each Input or neuron node becomes a [`Layer`], and all the linear nodes
//! between two layers are multiplied out into one [`Link`] for each delay.

mod convolution;
mod graph;
mod lags;
mod map;
mod matrix;
mod network;
mod neurons;
mod stage;
mod time_step;
mod windows;

pub(crate) use convolution::Convolution;
pub(crate) use graph::fold;
pub(crate) use map::Map;
pub(crate) use matrix::{Budget, Matrix, TooLarge};
pub(crate) use network::{Bias, Layer, Network};
pub(crate) use neurons::Neurons;
pub(crate) use time_step::TimeStep;
