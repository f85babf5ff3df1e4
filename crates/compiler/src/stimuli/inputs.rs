//! The events of input populations.

use std::sync::Arc;

use spikewright_chip::{Cycle, InputEvent, Polarity, Tick};

use super::drive::Drive;
use crate::random::Random;

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Random(Arrivals),
    Listed(Train),
}

impl Source {
    pub fn emit(&mut self, tick: Tick, tick_cycles: u32, drive: &Drive, events: &mut Vec<InputEvent>) {
        let start = tick * Cycle::from(tick_cycles);
        match self {
            Self::Random(arrivals) => arrivals.emit(start, tick_cycles, drive, events),
            Self::Listed(train) => train.emit(start + Cycle::from(tick_cycles), events),
        }
    }
}

/// One Poisson process for a whole population. Each arrival picks a member, who is then on with a
/// chance of its level over `ceiling`: a Poisson input fires, and a binary one takes that state.
#[derive(Clone, Debug)]
pub(crate) struct Arrivals {
    first_input: u32,
    per_tick: f64,
    ceiling: f64,
    /// Each member's state, for a binary input.
    states: Option<Vec<bool>>,
    /// Ticks from the start of the coming period to the next arrival.
    wait: f64,
    random: Random,
}

impl Arrivals {
    pub fn new(first_input: u32, per_tick: f64, ceiling: f64, states: Option<Vec<bool>>, mut random: Random) -> Self {
        Self { first_input, per_tick, ceiling, states, wait: random.exponential() / per_tick, random }
    }

    /// Makes room for rates up to `ceiling`. The process has no memory, so its wait can be drawn again.
    pub fn raise_ceiling(&mut self, ceiling: f64, member_ticks: f64) {
        if ceiling > self.ceiling {
            (self.ceiling, self.per_tick) = (ceiling, member_ticks * ceiling);
            self.wait = self.random.exponential() / self.per_tick;
        }
    }

    /// A period's arrivals are squeezed into its first half, so that they can be served before its end.
    fn emit(&mut self, start: Cycle, tick_cycles: u32, drive: &Drive, events: &mut Vec<InputEvent>) {
        while self.wait < 1.0 {
            let member = self.random.below(drive.levels.len() as u32);
            let is_on = self.random.uniform() * self.ceiling < drive.level(member as usize);
            let is_event = match &mut self.states {
                Some(states) => std::mem::replace(&mut states[member as usize], is_on) != is_on,
                None => is_on,
            };
            if is_event {
                let cycle = start + (self.wait * f64::from(tick_cycles / 2)) as Cycle;
                let polarity = if is_on { Polarity::On } else { Polarity::Off };
                events.push(InputEvent { cycle, input: self.first_input + member, polarity });
            }
            self.wait += self.random.exponential() / self.per_tick;
        }
        self.wait -= 1.0;
    }
}

/// Spikes at given cycles.
#[derive(Clone, Debug)]
pub(crate) struct Train {
    /// Each one's cycle and input, in order, and none after `repeat`.
    spikes: Arc<[(Cycle, u32)]>,
    repeat: Option<Cycle>,
    next: usize,
    offset: Cycle,
}

impl Train {
    pub fn new(spikes: Arc<[(Cycle, u32)]>, repeat: Option<Cycle>) -> Self {
        Self { spikes, repeat, next: 0, offset: 0 }
    }

    fn emit(&mut self, end: Cycle, events: &mut Vec<InputEvent>) {
        while let Some(&(cycle, input)) = self.spikes.get(self.next).filter(|(cycle, _)| self.offset + cycle < end) {
            events.push(InputEvent { cycle: self.offset + cycle, input, polarity: Polarity::On });
            self.next += 1;
            if let Some(repeat) = self.repeat.filter(|_| self.next == self.spikes.len()) {
                (self.next, self.offset) = (0, self.offset + repeat);
            }
        }
    }
}
