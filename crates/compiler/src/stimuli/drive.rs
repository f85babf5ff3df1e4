//! The sum of a population's own level and its stimuli, and the writes that keep its registers at it.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::{Address, Register, Tick, Write};

use super::{Signal, push_write};

/// A stimulus over time.
#[derive(Clone, Debug)]
pub(crate) enum Waveform {
    /// `level` during `ticks`, and `outside` otherwise.
    Window {
        outside: f64,
        level: f64,
        ticks: Range<Tick>,
    },
    Sine {
        level: f64,
        amplitude: f64,
        period_ticks: f64,
        phase_rad: f64,
    },
    /// `dx/dt + decay x`, over each tick.
    Signal {
        name: String,
        signal: Signal,
        decay_hz: f64,
        tick_s: f64,
    },
}

/// One stimulus.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub waveform: Waveform,
    /// For each member, what one unit of each of the waveform's dimensions adds to its level.
    pub gains: Arc<[f64]>,
    /// The noise power that comes with one unit of level.
    pub noise_ratio: f64,
    /// The waveform's dimensions on this tick.
    pub now: Vec<f64>,
}

impl Term {
    /// Moves to `tick`, and tells whether that changed anything.
    fn advance(&mut self, tick: Tick) -> bool {
        let value = match &mut self.waveform {
            Waveform::Window { outside, level, ticks } => *if ticks.contains(&tick) { level } else { outside },
            Waveform::Sine { level, amplitude, period_ticks, phase_rad } => {
                *level + *amplitude * libm::sin(TAU * (tick as f64 / *period_ticks).fract() + *phase_rad)
            }
            Waveform::Signal { signal, decay_hz, tick_s, .. } => {
                self.now.copy_from_slice(signal.at(tick as f64 * *tick_s));
                for (value, next) in self.now.iter_mut().zip(signal.at((tick + 1) as f64 * *tick_s)) {
                    *value = (next - *value) / *tick_s + *decay_hz * *value;
                }
                return true;
            }
        };
        std::mem::replace(&mut self.now[0], value) != value
    }

    fn gains_of(&self, member: usize) -> &[f64] {
        &self.gains[member * self.now.len()..][..self.now.len()]
    }

    fn level(&self, member: usize) -> f64 {
        self.gains_of(member).iter().zip(&self.now).map(|(gain, value)| gain * value).sum()
    }
}

/// What a tick changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Nothing,
    Stimuli,
    /// The members' own levels, so members that were alike may no longer be.
    Base,
}

/// Each member's level and noise power. For neurons those are the bits of the bias register and
/// the square of the noise register's; for inputs, the level is a rate in hertz or an activity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Drive {
    pub levels: Vec<f64>,
    pub noise_powers: Vec<f64>,
    pub terms: Vec<Term>,
    pub is_rebased: bool,
}

impl Drive {
    pub fn rebase(&mut self, members: Range<usize>, values: &[f64], is_noise: bool) {
        let base = if is_noise { &mut self.noise_powers } else { &mut self.levels };
        base[members].iter_mut().zip(values.iter().cycle()).for_each(|(base, &value)| *base = value);
        self.is_rebased = true;
    }

    pub fn advance(&mut self, tick: Tick) -> Change {
        let moved = self.terms.iter_mut().fold(false, |moved, term| term.advance(tick) | moved);
        match (std::mem::take(&mut self.is_rebased), moved) {
            (true, _) => Change::Base,
            (false, true) => Change::Stimuli,
            (false, false) => Change::Nothing,
        }
    }

    pub fn level(&self, member: usize) -> f64 {
        self.levels[member] + self.terms.iter().map(|term| term.level(member)).sum::<f64>()
    }

    pub fn signal(&self, wanted: &str) -> Option<&Signal> {
        self.terms.iter().find_map(|term| match &term.waveform {
            Waveform::Signal { name, signal, .. } if name == wanted => Some(signal),
            _ => None,
        })
    }

    fn noise_power(&self, member: usize) -> f64 {
        self.noise_powers[member]
            + self.terms.iter().map(|term| term.noise_ratio * term.level(member).abs()).sum::<f64>()
    }

    fn are_alike(&self, a: usize, b: usize) -> bool {
        self.levels[a] == self.levels[b]
            && self.noise_powers[a] == self.noise_powers[b]
            && self.terms.iter().all(|term| term.gains_of(a) == term.gains_of(b))
    }
}

/// Consecutive slots of one core whose bias and noise are always equal.
#[derive(Clone, Debug)]
struct Run {
    member: usize,
    address: Address,
    count: u16,
    /// The bias and the noise that they hold.
    held: Option<[i32; 2]>,
}

/// Writes a population's bias and noise registers when their values change.
#[derive(Clone, Debug)]
pub(crate) struct Writer {
    /// Each address with its member, rising.
    members: Arc<[(Address, usize)]>,
    per_core: u32,
    runs: Vec<Run>,
    /// Each member's mismatch of its bias. Empty if there is none.
    bias_gains: Vec<f64>,
}

impl Writer {
    pub fn new(addresses: &[Address], per_core: u32) -> Self {
        let mut members: Vec<_> = addresses.iter().copied().zip(0..).collect();
        members.sort_unstable();
        Self { members: members.into(), per_core, runs: Vec::new(), bias_gains: Vec::new() }
    }

    pub fn scale_biases(&mut self, gain: impl Fn(Address) -> f64) {
        self.bias_gains = vec![1.0; self.members.len()];
        self.members.iter().for_each(|&(address, member)| self.bias_gains[member] = gain(address));
    }

    pub fn update(&mut self, drive: &Drive, change: Change, writes: &mut Vec<Write>) {
        match change {
            Change::Nothing => return,
            Change::Stimuli => {}
            Change::Base => self.regroup(drive),
        }
        for run in &mut self.runs {
            let bias = drive.level(run.member) * self.bias_gains.get(run.member).unwrap_or(&1.0);
            let values = [bias, drive.noise_power(run.member).sqrt()].map(|value| value.round() as i32);
            for (place, register) in [Register::Bias, Register::Noise].into_iter().enumerate() {
                if run.held.is_none_or(|held| held[place] != values[place]) {
                    push_write(writes, (run.address, self.per_core), run.count, register, values[place]);
                }
            }
            run.held = Some(values);
        }
    }

    fn regroup(&mut self, drive: &Drive) {
        let continues = |&(a, first): &(Address, usize), &(b, second): &(Address, usize)| {
            let is_unbiased = drive.terms.is_empty() && drive.levels[first] == 0.0;
            let gains_agree = is_unbiased || self.bias_gains.get(first) == self.bias_gains.get(second);
            b.0 == a.0 + 1 && b.0 % self.per_core != 0 && gains_agree && drive.are_alike(first, second)
        };
        let run =
            |run: &[(Address, usize)]| Run { member: run[0].1, address: run[0].0, count: run.len() as u16, held: None };
        self.runs = self.members.chunk_by(continues).map(run).collect();
    }
}
