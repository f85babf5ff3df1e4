//! The state of a run's stimuli, and their advance by one tick.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::{Address, Cycle, InputEvent, Polarity, Tick, TickInput, Write};

use super::Signal;
use super::drive::{self, Change, Drive};
use super::inputs::Source;

/// A run's register writes and host events. Its memory does not depend on the run's length, and a
/// clone carries on from the same point.
#[derive(Clone, Debug)]
pub struct Stimuli {
    /// One for each population.
    pub(crate) feeds: Vec<Feed>,
    /// In order of tick.
    pub(crate) schedule: Arc<[(Tick, Action)]>,
    pub(crate) next_action: usize,
    pub(crate) next_tick: Tick,
    pub(crate) tick_cycles: u32,
    /// Each projection's width as last written, without mismatch.
    pub(crate) pulse_cycles: Vec<u32>,
    /// Live writes, for the next tick.
    pub(crate) waiting_writes: Vec<Write>,
    /// The inputs of injected spikes, by their cycle.
    pub(crate) waiting_events: BTreeMap<Cycle, Vec<u32>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Feed {
    pub(crate) drive: Drive,
    pub(crate) outlet: Outlet,
    /// The most that stimuli can add to a level and to a noise power.
    pub(crate) added_peaks: [f64; 2],
    /// A hash of the levels and noise powers at the start, by which a saved state is told from that of other firmware.
    pub(crate) first_levels: u64,
}

#[derive(Clone, Debug)]
pub(crate) enum Outlet {
    /// The drive is the neurons' bias and noise.
    Registers(drive::Writer),
    /// The drive is the inputs' rate or activity.
    Events(Source),
    Camera,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Send(Vec<Write>),
    /// Gives a projection a new width, by these writes.
    Pulse {
        projection: usize,
        cycles: u32,
        writes: Vec<Write>,
    },
    /// Replaces what stimuli are added to. One value stands for all members.
    Rebase {
        population: usize,
        members: Range<usize>,
        values: Vec<f64>,
        is_noise: bool,
    },
}

impl Stimuli {
    /// Adds the writes and host events of period `tick` to `input`. Camera frames are the caller's.
    ///
    /// # Panics
    /// Unless ticks come in order from 0, each once. They may go on past the program's duration.
    pub fn fill(&mut self, tick: Tick, input: &mut TickInput) {
        assert_eq!(tick, self.next_tick, "stimuli are streamed tick by tick");
        self.next_tick += 1;
        input.writes.append(&mut self.waiting_writes);
        let end = self.next_tick * Cycle::from(self.tick_cycles);
        while let Some(due) = self.waiting_events.first_entry().filter(|first| *first.key() < end) {
            let (cycle, inputs) = due.remove_entry();
            input.events.extend(inputs.into_iter().map(|input| InputEvent { cycle, input, polarity: Polarity::On }));
        }
        while let Some((_, action)) = self.schedule.get(self.next_action).filter(|(at, _)| *at == tick) {
            match action {
                Action::Send(writes) => input.writes.extend_from_slice(writes),
                Action::Pulse { projection, cycles, writes } => {
                    self.pulse_cycles[*projection] = *cycles;
                    input.writes.extend_from_slice(writes);
                }
                Action::Rebase { population, members, values, is_noise } => {
                    self.feeds[*population].drive.rebase(members.clone(), values, *is_noise);
                }
            }
            self.next_action += 1;
        }
        for Feed { drive, outlet, .. } in &mut self.feeds {
            let change = drive.advance(tick);
            match outlet {
                Outlet::Registers(writer) => writer.update(drive, change, &mut input.writes),
                Outlet::Events(source) => source.emit(tick, self.tick_cycles, drive, &mut input.events),
                Outlet::Camera => {}
            }
        }
        input.events.sort_by_key(|event| event.cycle);
    }

    pub(crate) fn signal(&self, name: &str) -> Option<&Signal> {
        self.feeds.iter().find_map(|feed| feed.drive.signal(name))
    }

    /// Makes each neuron's bias register hold its level times `gain`, and gives the writes for the first tick.
    pub(crate) fn scale_biases(&mut self, gain: impl Fn(Address) -> f64) -> Vec<Write> {
        let mut writes = Vec::new();
        for Feed { drive, outlet, .. } in &mut self.feeds {
            if let Outlet::Registers(writer) = outlet {
                writer.scale_biases(&gain);
                writer.update(drive, Change::Base, &mut writes);
            }
        }
        writes
    }

    /// Replaces each timed write by those that `change` gives for it.
    pub(crate) fn rewrite(&mut self, change: impl Fn(Write) -> Vec<Write>) {
        let rewritten = self.schedule.iter().map(|(tick, action)| match action {
            Action::Send(writes) => (*tick, Action::Send(writes.iter().copied().flat_map(&change).collect())),
            other => (*tick, other.clone()),
        });
        self.schedule = rewritten.collect();
    }

    pub(crate) fn timed_writes(&self) -> impl Iterator<Item = (Tick, Write)> {
        self.schedule.iter().flat_map(|(tick, action)| {
            let writes = if let Action::Send(writes) = action { &writes[..] } else { &[] };
            writes.iter().map(|&write| (*tick, write))
        })
    }
}
