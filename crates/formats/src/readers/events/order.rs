//! Sorts a stream by time, holding back only the events that a later batch can precede.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::shared::event::Event;
use crate::{Error, Result};

/// The most events that may wait for an earlier one.
const MAX_HELD_EVENTS: usize = 1 << 23;

/// What the first pass saw of one batch.
#[derive(Clone, Copy, Debug)]
pub(super) struct BatchSpan {
    pub earliest_us: i64,
    pub latest_us: i64,
    events: usize,
}

impl BatchSpan {
    pub fn of(events: &[Event]) -> Self {
        let widen = |(low, high): (i64, i64), event: &Event| (low.min(event.time_us), high.max(event.time_us));
        let (earliest_us, latest_us) = events.iter().fold((i64::MAX, i64::MIN), widen);
        Self { earliest_us, latest_us, events: events.len() }
    }
}

pub(super) struct Sorter {
    /// For each batch to come, from the last: the earliest time in the batches after it.
    horizons_us: Vec<i64>,
    held: Vec<Event>,
    earliest_held_us: i64,
}

impl Sorter {
    /// Refuses a stream that would need too much memory, before any of it is read.
    pub fn new(batches: &[BatchSpan]) -> Result<Self> {
        let next_horizon =
            |horizon: &mut i64, batch: &BatchSpan| Some(std::mem::replace(horizon, batch.earliest_us.min(*horizon)));
        let horizons_us: Vec<i64> = batches.iter().rev().scan(i64::MAX, next_horizon).collect();
        let (mut waiting, mut held) = (BinaryHeap::new(), 0);
        for (batch, &horizon_us) in batches.iter().zip(horizons_us.iter().rev()) {
            waiting.push(Reverse((batch.latest_us, batch.events)));
            held += batch.events;
            if held > MAX_HELD_EVENTS {
                return Err(Error::new(format!(
                    "the events are so far out of order that over {MAX_HELD_EVENTS} would wait for an earlier one; \
                     sort them by time first"
                )));
            }
            while let Some(&Reverse((_, events))) = waiting.peek().filter(|next| next.0.0 <= horizon_us) {
                waiting.pop();
                held -= events;
            }
        }
        Ok(Self { horizons_us, held: Vec::new(), earliest_held_us: i64::MAX })
    }

    /// Takes the next batch, and leaves in its place the events whose turn has come.
    pub fn exchange(&mut self, events: &mut Vec<Event>) {
        let horizon_us = self.horizons_us.pop().unwrap_or(i64::MAX);
        self.earliest_held_us = self.earliest_held_us.min(BatchSpan::of(events).earliest_us);
        self.held.append(events);
        if self.earliest_held_us <= horizon_us {
            self.held.sort_by_key(|event| event.time_us);
            events.extend(self.held.drain(..self.held.partition_point(|event| event.time_us <= horizon_us)));
            self.earliest_held_us = self.held.first().map_or(i64::MAX, |event| event.time_us);
        }
    }
}
