//! Delay lines, which hold a bank's charge back for whole ticks before it reaches a DPI.

use crate::CoreImage;
use crate::neuron::Neuron;

/// The delay lines of one core's DPIs. A core without a delayed bank has no stage.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DelayLines {
    /// Charge in LSB by stage, neuron and side. 32 bits, saturating. The first stage is that of a delay of one tick.
    pub stages: Vec<Vec<[u32; 2]>>,
}

impl DelayLines {
    /// Empty lines, as long as the core's longest delay. The silicon's further stages would stay empty.
    pub fn new(image: &CoreImage) -> Self {
        Self { stages: vec![vec![[0; 2]; image.neurons.len()]; image.longest_delay().into()] }
    }

    /// Takes charge from the DAC of a bank whose `delay_ticks` is at least 1.
    pub(crate) fn receive(&mut self, delay_ticks: u8, (neuron, side): (usize, usize), charge: u64) {
        let held = &mut self.stages[usize::from(delay_ticks) - 1][neuron][side];
        *held = held.saturating_add(u32::try_from(charge).unwrap_or(u32::MAX));
    }

    /// Moves all charge on by one stage, just after a tick has emptied the DPIs' `incoming`.
    pub(crate) fn advance(&mut self, neurons: &mut [Neuron]) {
        let Some(first) = self.stages.first_mut() else { return };
        for (neuron, charges) in neurons.iter_mut().zip(first) {
            for (dpi, charge) in neuron.dpis.iter_mut().zip(charges) {
                dpi.incoming = std::mem::take(charge);
            }
        }
        self.stages.rotate_left(1);
    }
}
