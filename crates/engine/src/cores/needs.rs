//! Which features a run of blocks uses, and so which loop of the [`super::kernel`] ticks it.

use spikewright_chip::Mode;

use super::blocks::Incoming;
use super::parameters::{Drive, Parameters};
use super::tallies::LAYERS;
use crate::simd::Vector;

/// What the blocks of a run have in common. What none of them uses is neither computed nor read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Kind {
    /// The place of their parameters.
    pub parameters: u32,
    pub drive: Drive,
    /// Whether each has a drive and a noise amplitude of its own, or all have the first one's.
    pub has_own_drive: bool,
    /// Likewise for their [`super::parameters::Trims`].
    pub has_own_trims: bool,
    /// Whether a neuron may be refractory.
    pub waits: bool,
}

/// What a loop reads and computes. To do more than the blocks need costs time, but does no harm.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub mode: Mode,
    /// As in [`Incoming`].
    pub is_used: [bool; 2],
    pub layers: [usize; 2],
    pub has_charges: bool,
    /// Whether one of those may be out of the kernel's range.
    pub has_large_charges: bool,
    pub subtracts: bool,
    pub has_decay: bool,
    pub may_wait: bool,
    pub has_gain: bool,
    pub has_own_drive: bool,
    pub has_own_trims: bool,
    pub is_noisy: bool,
}

/// The needs that have a loop of their own, which tests for nothing. The quickest come first.
pub(super) const USUAL: [Needs; 11] = [
    Needs { is_used: [true, false], ..Needs::PLAIN },
    Needs { is_used: [true, false], ..Needs::tallied([1, 0]) },
    Needs::PLAIN,
    Needs::tallied([1, 1]),
    Needs::tallied([2, 1]),
    Needs::tallied([2, 2]),
    Needs { has_charges: true, ..Needs::tallied([1, 1]) },
    Needs::LEAKY,
    Needs::CONDUCTING,
    Needs::PLAIN.mismatched(),
    Needs::CONDUCTING.mismatched(),
];

impl Needs {
    const PLAIN: Self = Self {
        mode: Mode::Current,
        is_used: [true; 2],
        layers: [0; 2],
        has_charges: true,
        has_large_charges: false,
        subtracts: true,
        has_decay: false,
        may_wait: false,
        has_gain: false,
        has_own_drive: false,
        has_own_trims: false,
        is_noisy: false,
    };
    const LEAKY: Self = Self { has_decay: true, may_wait: true, ..Self::PLAIN };
    const CONDUCTING: Self = Self { mode: Mode::Conductance, subtracts: false, ..Self::LEAKY };

    const fn mismatched(self) -> Self {
        Self { has_gain: true, has_own_trims: true, ..self }
    }

    const fn tallied(layers: [usize; 2]) -> Self {
        Self { layers, has_charges: false, ..Self::PLAIN }
    }

    #[inline(always)]
    pub fn of(mode: Mode, incoming: &Incoming, (kind, with): (Kind, &Parameters), quarter: i32) -> Self {
        Self {
            mode,
            is_used: incoming.is_used,
            layers: incoming.tallies.layers(),
            has_charges: incoming.charge_bits > 0,
            has_large_charges: incoming.charge_bits >= quarter as u32,
            subtracts: with.subtracts != Vector::default(),
            has_decay: with.has_decay,
            may_wait: kind.waits,
            has_gain: with.has_gain,
            has_own_drive: kind.has_own_drive,
            has_own_trims: kind.has_own_trims,
            is_noisy: kind.drive.noisy,
        }
    }

    /// A bit for each thing that is needed, the mode among them.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        let flags = [
            self.is_used[0],
            self.is_used[1],
            self.has_charges,
            self.has_large_charges,
            self.subtracts,
            self.has_decay,
            self.may_wait,
            self.has_gain,
            self.has_own_drive,
            self.has_own_trims,
            self.is_noisy,
        ];
        let mut bits = 1 << self.mode as u8;
        for flag in flags {
            bits = bits << 1 | u32::from(flag);
        }
        let [excitatory, inhibitory] = [!(u32::MAX << self.layers[0]), !(u32::MAX << self.layers[1])];
        (bits << LAYERS | excitatory) << LAYERS | inhibitory
    }
}
