//! What the engine keeps of a row and of a bank.

use bytemuck::{Pod, Zeroable};
use spikewright_chip::pulse::Pulse;
use spikewright_chip::{Bank, Cycle, Polarity, dac};

/// Where a row's synapses lie among the [`super::pieces`].
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Layout {
    pub first_piece: u32,
    pub pieces: u16,
    /// Which list of pieces they are in.
    pub form: u16,
    /// What a level of one in those pieces stands for.
    pub scale: u16,
    /// No synapse's level is above this, whatever it learns.
    pub highest: u16,
}

/// A row whose pulse is low, and whose charge has all been paid.
pub(super) const CLOSED: u16 = 0;
/// A row that is visited at the end of each period.
pub(super) const OPEN: u16 = 1;
/// A row that is among the [`super::steady`] ones.
pub(super) const STEADY: u16 = 2;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Row {
    /// As in [`Pulse`], for the last pulse that a timed event raised. It is not reset by a tick.
    pub low_from: Cycle,
    pub layout: Layout,
    /// Its place among the group's banks.
    pub bank: u32,
    /// Its place among the open rows or the steady ones.
    pub entry: u32,
    /// [`CLOSED`], [`OPEN`] or [`STEADY`].
    pub status: u16,
    /// 1 if the pulse's polarity is `Off`, and otherwise 0.
    pub is_off: u16,
}

impl Row {
    /// The cycles that the pulse stays high, `now` included.
    #[inline(always)]
    pub fn remaining(&self, now: Cycle) -> u64 {
        self.low_from.saturating_sub(now)
    }

    pub fn pulse(&self) -> Pulse {
        Pulse { low_from: self.low_from, polarity: if self.is_off == 0 { Polarity::On } else { Polarity::Off } }
    }
}

/// One bank of one core.
#[derive(Clone, Copy)]
pub(super) struct GroupBank {
    /// As last written.
    pub registers: Bank,
    /// The charge of a whole pulse, for a level of one.
    pub whole_charge: u64,
    /// Its core's place in the group.
    pub core: u32,
    /// The first of that core's vectors of incoming charge.
    pub first_vector: u32,
}

impl GroupBank {
    pub fn new(registers: Bank, core: u32, first_vector: u32) -> Self {
        Self { registers, whole_charge: dac::charge(&registers, registers.pulse_cycles.into()), core, first_vector }
    }

    /// The charge of a pulse's last `cycles` cycles, for a level of one.
    #[inline(always)]
    pub fn charge(&self, cycles: u64) -> u64 {
        dac::charge(&self.registers, cycles)
    }
}
