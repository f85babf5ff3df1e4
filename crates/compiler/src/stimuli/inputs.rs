//! The events of input populations.

use std::sync::Arc;

use spikewright_chip::{Cycle, InputEvent, Polarity, Tick};

use super::drive::Drive;
use super::words::{self, Words};
use crate::random::Random;

/// The most events that one input population may draw in a tick.
pub(crate) const MAX_EVENTS_PER_TICK: f64 = (1 << 20) as f64;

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

    /// A hash of what never changes during a run.
    pub(super) fn fingerprint(&self) -> u64 {
        match self {
            // The rate of updates of a binary input is fixed, while a Poisson input's rate can be raised.
            Self::Random(arrivals) => arrivals.states.as_ref().map_or(1, |_| arrivals.per_tick.to_bits()),
            Self::Listed(Train { spikes, repeat, .. }) => {
                words::hash(spikes.iter().flat_map(|&(cycle, input)| [cycle, input.into()]).chain(*repeat))
            }
        }
    }

    pub(super) fn save(&self, out: &mut Vec<u64>) {
        match self {
            Self::Random(Arrivals { per_tick, ceiling, wait, random, states, .. }) => {
                out.extend(words::of_numbers(&[*per_tick, *ceiling, *wait]).chain(random.0));
                out.extend(states.iter().flatten().map(|&is_on| u64::from(is_on)));
            }
            Self::Listed(train) => out.extend([train.next as u64, train.offset]),
        }
    }

    /// Reads what [`Self::save`] wrote at the cycle `now`.
    pub(super) fn restore(&mut self, words: &mut Words<'_>, now: Cycle) -> Option<()> {
        match self {
            Self::Random(arrivals) => {
                arrivals.per_tick = words.number().filter(|count| (0.0..=2.0 * MAX_EVENTS_PER_TICK).contains(count))?;
                arrivals.ceiling = words.number()?;
                arrivals.wait = words.number().filter(|&wait| wait >= 0.0)?;
                arrivals.random = Random([words.next()?, words.next()?, words.next()?, words.next()?]);
                for state in arrivals.states.iter_mut().flatten() {
                    *state = words.switch()?;
                }
                (arrivals.random.0 != [0; 4]).then_some(())
            }
            Self::Listed(train) => {
                train.next = words.next().filter(|&next| next <= train.spikes.len())?;
                train.offset = words.next().filter(|&offset| offset <= now + train.repeat.unwrap_or(0))?;
                train
                    .spikes
                    .get(train.next)
                    .is_none_or(|(cycle, _)| train.offset.saturating_add(*cycle) >= now)
                    .then_some(())
            }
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
