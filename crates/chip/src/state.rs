//! Everything that changes while the chip runs, as plain data.

use crate::camera::Camera;
use crate::counters::Counters;
use crate::neuron::Neuron;
use crate::port::Port;
use crate::receiver::Receiver;
use crate::router::Router;
use crate::sender::Sender;
use crate::synapse::Synapses;
use crate::{Cycle, Image, NeuronRegisters};

/// One core.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Core {
    /// The neurons' registers, as last written.
    pub registers: Vec<NeuronRegisters>,
    /// The neurons.
    pub neurons: Vec<Neuron>,
    /// The synapses.
    pub synapses: Synapses,
    /// Spikes going out.
    pub sender: Sender,
    /// Packets coming in.
    pub receiver: Receiver,
}

/// The chip as a cycle begins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    /// The cycle that comes next.
    pub cycle: Cycle,
    /// The cores.
    pub cores: Vec<Core>,
    /// Their routers.
    pub routers: Vec<Router>,
    /// The camera port's dividers.
    pub camera: Camera,
    /// The input port.
    pub port: Port,
    /// What has been counted.
    pub counters: Counters,
}

impl State {
    /// The chip at cycle 0, with `image` loaded.
    pub fn new(image: &Image) -> Self {
        let cores = image.cores.iter().map(|core| Core {
            registers: core.registers.clone(),
            neurons: core.neurons.clone(),
            synapses: Synapses::new(core),
            sender: Sender::default(),
            receiver: Receiver::default(),
        });
        Self {
            cycle: 0,
            cores: cores.collect(),
            routers: vec![Router::default(); image.cores.len()],
            camera: Camera { counts: image.camera.as_ref().map(|camera| camera.phases.clone()).unwrap_or_default() },
            port: Port::default(),
            counters: Counters::new(&image.geometry),
        }
    }

    /// Whether no event waits or travels anywhere.
    pub fn is_drained(&self) -> bool {
        self.port.fifo.is_empty()
            && self.cores.iter().all(|core| core.sender.waiting.is_empty() && core.receiver.fifo.is_empty())
            && self.routers.iter().flat_map(|router| &router.inputs).all(|input| input.occupancy() == 0)
    }
}
