//! What the engine keeps of a row and of a bank.

use bytemuck::{Pod, Zeroable};
use spikewright_chip::pulse::Pulse;
use spikewright_chip::{Bank, Cycle, Polarity, dac};

use super::layout::Layout;

/// A bank's rows join the steady charge if their pulses last this many periods. For fewer, joining and leaving cost too much.
const LEAST_STEADY_PERIODS: u32 = 4;

/// What keeps account of a row's pulse: see [`super::pulses`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keeper {
    /// A table, while the pulse reaches past the period. Otherwise nothing does.
    Table,
    /// Likewise, and the pulse is in the steady charge.
    Steady,
    /// The list of pulses that pay behind.
    List,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Row {
    /// The last pulse that a timed event raised. No tick resets it.
    ///
    /// ```text
    /// bits 63..3  the first cycle on which it is low again
    /// bits 2..1   its keeper
    /// bit  0      whether its polarity is Off
    /// ```
    pulse: u64,
    pub layout: Layout,
    /// Its place among the group's banks.
    pub bank: u32,
    /// For a table, the pulse's number there. For the list, what the pulse has still to pay.
    pub note: u32,
}

const KEEPER_BITS: u64 = 0b110;

impl Row {
    pub fn new(layout: Layout, bank: u32) -> Self {
        Self { pulse: 0, layout, bank, note: 0 }
    }

    #[inline(always)]
    pub fn set_pulse(&mut self, low_from: Cycle, is_off: bool) {
        self.pulse = low_from << 3 | self.pulse & KEEPER_BITS | u64::from(is_off);
    }

    #[inline(always)]
    pub fn keep(&mut self, keeper: Keeper, note: u32) {
        (self.pulse, self.note) = (self.pulse & !KEEPER_BITS | (keeper as u64) << 1, note);
    }

    #[inline(always)]
    pub fn keeper(&self) -> Keeper {
        match (self.pulse & KEEPER_BITS) >> 1 {
            0 => Keeper::Table,
            1 => Keeper::Steady,
            _ => Keeper::List,
        }
    }

    #[inline(always)]
    pub fn is_off(&self) -> bool {
        self.pulse & 1 == 1
    }

    /// The cycles that the pulse stays high, `now` included.
    #[inline(always)]
    pub fn remaining(&self, now: Cycle) -> u64 {
        (self.pulse >> 3).saturating_sub(now)
    }

    pub fn pulse(&self) -> Pulse {
        Pulse { low_from: self.pulse >> 3, polarity: if self.is_off() { Polarity::Off } else { Polarity::On } }
    }
}

/// One bank of one core. Its charges are those of a level of one.
#[derive(Clone, Copy)]
pub(super) struct GroupBank {
    /// As last written.
    pub registers: Bank,
    /// The charge of a whole pulse.
    pub whole_charge: u32,
    /// The most charge that a pulse gives in one period.
    pub most_in_a_period: u32,
    /// What a steady row has in the steady charge: the mean charge of a period, rounded to the nearest.
    pub steady_unit: u32,
    /// Whether its pulses are long enough to join the steady charge.
    pub is_steady: bool,
    /// Its core's place in the group.
    pub core: u32,
    /// The first of the vectors that take its charge: the core's own, or those of its delay's inlet.
    pub first_vector: u32,
}

impl GroupBank {
    pub fn new(registers: Bank, core: u32, first_vector: u32, tick_cycles: u32) -> Self {
        let in_a_period = u128::from(registers.reference.to_bits()) * u128::from(tick_cycles);
        let is_steady = registers.pulse_cycles / LEAST_STEADY_PERIODS >= tick_cycles;
        Self {
            registers,
            whole_charge: dac::charge(&registers, registers.pulse_cycles.into()) as u32,
            most_in_a_period: in_a_period.div_ceil(1 << 32).try_into().unwrap_or(u32::MAX),
            steady_unit: ((in_a_period + (1 << 31)) >> 32) as u32,
            is_steady,
            core,
            first_vector,
        }
    }

    /// The charge of a pulse's last `cycles` cycles.
    #[inline(always)]
    pub fn charge(&self, cycles: u64) -> u32 {
        dac::charge(&self.registers, cycles) as u32
    }
}
