//! The registers and small values that both an image and a state hold.

use spikewright_chip as chip;

crate::frozen! {
    pub enum Polarity = chip::Polarity { On, Off }

    pub enum Mode = chip::Mode { Current, Conductance, Binary }

    pub enum ResetMode = chip::ResetMode { Value, Subtract }

    pub struct Rectangle = chip::Rectangle { west: u8, east: u8, north: u8, south: u8 }

    pub struct Nonlinear = chip::dpi::Nonlinear { knee: u32, floor: u32, bend: u32 }

    pub struct DpiRegisters = chip::dpi::DpiRegisters { keep: u32, gain: i32, nonlinear: Option<Nonlinear> }

    pub struct NeuronRegisters = chip::NeuronRegisters {
        mode: Mode,
        reset_mode: ResetMode,
        threshold: i32,
        reset: i32,
        barrier: i32,
        rest: i32,
        refractory_ticks: u32,
        leak: i32,
        bias: i32,
        noise: i32,
        leak_rate: i32,
        leak_reversal: i32,
        dpis: [DpiRegisters; 2],
        reversals: [i32; 2],
        update_chance: u32,
    } added { is_readout: bool = "neuron.is_readout" }

    pub struct Bank = chip::Bank {
        reference: u64,
        pulse_cycles: u32,
        plastic: bool,
        learning: bool,
        feedback: i32,
        stop_band: u32,
    } added { delay_ticks: u8 = "bank.delay_ticks" }

    pub struct Dpi = chip::dpi::Dpi { incoming: u32, stored: u32 }

    pub struct Neuron = chip::neuron::Neuron {
        potential: i32,
        refractory_ticks: u32,
        dpis: [Dpi; 2],
        noise: u32,
        active: bool,
    }
}
