//! The network as the chip will hold it.

use super::map::Map;
use super::neurons::Neurons;

pub(crate) struct Network {
    /// The inputs come first.
    pub layers: Vec<Layer>,
    pub links: Vec<Link>,
    pub biases: Vec<Bias>,
    /// The layer whose neurons stand for the classes.
    pub output: usize,
    pub is_recurrent: bool,
}

pub(crate) struct Layer {
    /// Its node's name, and NIR's name for that node's kind.
    pub node: String,
    pub kind: String,
    pub shape: Vec<usize>,
    /// An input has none.
    pub neurons: Option<Neurons>,
    /// The trainer's step `n` is the chip's tick `n + lag` in this layer.
    pub lag: u32,
}

impl Layer {
    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }
}

/// Synapses with one delay, whose weights are what a spike adds to the membrane in all.
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub delay: u32,
    pub map: Map,
}

/// What each membrane of a layer gains on every step, once the synaptic current has settled.
pub(crate) struct Bias {
    pub to: usize,
    /// The trainer's step on which it starts.
    pub from_step: u32,
    pub values: Vec<f64>,
}
