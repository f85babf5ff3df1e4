//! Which features a run of blocks uses, and so which loop of the [`super::tick`] ticks it.

use spikewright_chip::Mode;

use super::parameters::{Drive, SharedParameters};
use crate::cores::incoming::Incoming;
use crate::cores::tallies::LAYERS;
use crate::simd::Vector;

/// What the blocks of a run have in common. What none of them uses is neither computed nor read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct RunKind {
    /// The place of their shared parameters.
    pub shared: u32,
    pub drive: Drive,
    /// Whether each has a drive and a noise amplitude of its own, or all have the first one's.
    pub has_own_drive: bool,
    /// Whether each has [`super::parameters::OwnParameters`] that differ from the first one's.
    pub has_own_parameters: bool,
    /// Whether a neuron may be refractory.
    pub waits: bool,
}

/// What a loop reads and computes. To do more than the blocks need costs time, but does no harm.
#[derive(Clone, Copy)]
pub(super) struct Features {
    pub mode: Mode,
    /// By side: whether any DPI has ever held charge, and how many layers of tallies may hold some.
    pub is_used: [bool; 2],
    pub layers: [usize; 2],
    /// Whether any lane of [`Incoming::charges`] may hold some.
    pub has_charges: bool,
    pub subtracts: bool,
    pub has_decay: bool,
    pub may_wait: bool,
    pub has_gain: bool,
    pub has_own_drive: bool,
    pub has_own_parameters: bool,
    pub is_noisy: bool,
    pub is_nonlinear: bool,
}

/// The sets of features that have a loop of their own, which tests for nothing. The quickest come first.
pub(super) const USUAL: [Features; 16] = [
    Features { is_used: [true, false], ..Features::PLAIN },
    Features { is_used: [true, false], ..Features::tallied([1, 0]) },
    Features::PLAIN,
    Features::tallied([1, 1]),
    Features::tallied([2, 1]),
    Features::tallied([2, 2]),
    Features { has_charges: true, ..Features::tallied([1, 1]) },
    Features { has_charges: true, ..Features::tallied([2, 2]) },
    Features::PLAIN.noisy(),
    Features::tallied([1, 1]).noisy(),
    Features { has_charges: true, ..Features::tallied([1, 1]).noisy() },
    Features::LEAKY,
    Features { has_own_drive: true, ..Features::LEAKY },
    Features::CONDUCTING,
    Features::PLAIN.mismatched(),
    Features::CONDUCTING.mismatched(),
];

impl Features {
    const PLAIN: Self = Self {
        mode: Mode::Current,
        is_used: [true; 2],
        layers: [0; 2],
        has_charges: true,
        subtracts: true,
        has_decay: false,
        may_wait: false,
        has_gain: false,
        has_own_drive: false,
        has_own_parameters: false,
        is_noisy: false,
        is_nonlinear: false,
    };
    const LEAKY: Self = Self { has_decay: true, may_wait: true, ..Self::PLAIN };
    const CONDUCTING: Self = Self { mode: Mode::Conductance, subtracts: false, ..Self::LEAKY };

    const fn mismatched(self) -> Self {
        Self { has_gain: true, has_own_parameters: true, ..self }
    }

    const fn noisy(self) -> Self {
        Self { is_noisy: true, has_own_drive: true, ..self }
    }

    const fn tallied(layers: [usize; 2]) -> Self {
        Self { layers, has_charges: false, ..Self::PLAIN }
    }

    #[inline(always)]
    pub fn of(mode: Mode, incoming: &Incoming, kind: RunKind, shared: &SharedParameters) -> Self {
        Self {
            mode,
            is_used: incoming.is_used,
            layers: incoming.tallies.layers(),
            has_charges: incoming.charge_bits > 0,
            subtracts: shared.subtracts != Vector::default(),
            has_decay: shared.has_decay,
            may_wait: kind.waits,
            has_gain: shared.has_gain,
            has_own_drive: kind.has_own_drive,
            has_own_parameters: kind.has_own_parameters,
            is_noisy: kind.drive.noisy,
            is_nonlinear: shared.is_nonlinear,
        }
    }

    /// A bit for each feature, the mode among them.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        let flags = [
            self.is_used[0],
            self.is_used[1],
            self.has_charges,
            self.subtracts,
            self.has_decay,
            self.may_wait,
            self.has_gain,
            self.has_own_drive,
            self.has_own_parameters,
            self.is_noisy,
            self.is_nonlinear,
        ];
        let mut bits = match self.mode {
            Mode::Current => 1,
            Mode::Conductance => 2,
            Mode::Binary => 4,
        };
        for flag in flags {
            bits = bits << 1 | u32::from(flag);
        }
        let [excitatory, inhibitory] = [!(u32::MAX << self.layers[0]), !(u32::MAX << self.layers[1])];
        (bits << LAYERS | excitatory) << LAYERS | inhibitory
    }
}
