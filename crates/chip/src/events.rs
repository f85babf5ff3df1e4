//! What goes into the chip and what comes out.

use crate::{Address, CoreId, Cycle, Polarity, Register};

/// A register write. It takes effect just before the tick of the period that it comes with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Write {
    /// One register of consecutive neurons.
    Neurons {
        /// Their core.
        core: CoreId,
        /// The first one's slot.
        first: u16,
        /// How many.
        count: u16,
        /// Which register.
        register: Register,
        /// Its new bits.
        value: i32,
    },
    /// The switch of a bank's learning circuit.
    Learning {
        /// The bank's core.
        core: CoreId,
        /// The bank.
        bank: u8,
        /// Whether it learns from now on.
        enabled: bool,
    },
    /// A bank's pulse width. Its unit current stays, so the charge of a pulse follows the width.
    ///
    /// A pulse that is high keeps its count. The next trigger loads the new width, even if that ends the pulse sooner.
    PulseWidth {
        /// The bank's core.
        core: CoreId,
        /// The bank.
        bank: u8,
        /// The new width, which is clamped to 1 and [`crate::dac::widest_pulse`].
        cycles: u32,
    },
    /// One level of a bank's DAC transfer table. It applies at once, to pulses that are high too.
    ///
    /// It is ignored if the core has no tables, or if the code is not from 1 to 63.
    DacLevel {
        /// The bank's core.
        core: CoreId,
        /// The bank.
        bank: u8,
        /// The weight's magnitude.
        code: u8,
        /// Its current from now on, in units of the bank's reference.
        level: u16,
    },
}

impl Write {
    /// The core that it changes.
    #[inline]
    pub fn core(&self) -> CoreId {
        match *self {
            Self::Neurons { core, .. }
            | Self::Learning { core, .. }
            | Self::PulseWidth { core, .. }
            | Self::DacLevel { core, .. } => core,
        }
    }
}

/// An address event that the host puts into the input port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InputEvent {
    /// When.
    pub cycle: Cycle,
    /// Which of the port's inputs, from 0.
    pub input: u32,
    /// `Off` only for a binary source.
    pub polarity: Polarity,
}

/// One event of an event camera.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelEvent {
    /// When.
    pub cycle: Cycle,
    /// The column, from the left.
    pub x: u16,
    /// The row, from the top.
    pub y: u16,
    /// `On` if the pixel grew brighter.
    pub polarity: Polarity,
}

/// Everything that reaches the chip in one tick period.
///
/// Cycles lie within the period and never fall, and all indices exist in the image. On one cycle,
/// frames enter the port first, then pixel events, then the host's events.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TickInput {
    /// Register writes, applied in order.
    pub writes: Vec<Write>,
    /// The host's address events.
    pub events: Vec<InputEvent>,
    /// The cycle of each camera frame.
    pub frame_cycles: Vec<Cycle>,
    /// The frames, one after another, each as [`crate::camera::CameraRegisters::frame_bytes`] says.
    pub frame_bytes: Vec<u8>,
    /// An event camera's events.
    pub pixels: Vec<PixelEvent>,
}

impl TickInput {
    /// Empties it for the next period, keeping its memory.
    pub fn clear(&mut self) {
        self.writes.clear();
        self.events.clear();
        self.frame_cycles.clear();
        self.frame_bytes.clear();
        self.pixels.clear();
    }

    /// Each frame with its cycle.
    pub fn frames(&self) -> impl Iterator<Item = (Cycle, &[u8])> {
        let size = self.frame_bytes.len().checked_div(self.frame_cycles.len()).unwrap_or(1);
        self.frame_cycles.iter().copied().zip(self.frame_bytes.chunks_exact(size))
    }
}

/// An event at its source: a neuron's spike or an input's address event, dropped or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spike {
    /// When.
    pub cycle: Cycle,
    /// Who.
    pub source: Address,
    /// `Off` only from a binary source.
    pub polarity: Polarity,
}
