//! The first pass over an event recording.

use std::collections::BTreeMap;

use super::clock::CLOCK_STEP_US;
use super::decoder::{Batch, Decoder, Remark};
use super::order::BatchSpan;
use crate::shared::event::{Event, MAX_TIME_US};
use crate::shared::notes::Notes;
use crate::shared::options::{Format, ReadOptions};
use crate::{Error, Result};

/// So many steps back of the clock are no longer the odd reset.
const MANY_STEPS: u64 = 8;

#[derive(Debug, Default)]
pub(super) struct Survey {
    pub events: u64,
    pub on_events: u64,
    pub first_and_last_us: Option<(i64, i64)>,
    pub span_us: Option<(i64, i64)>,
    /// The smallest sensor that holds every event.
    pub extent: (u32, u32),
    pub late_events: u64,
    /// How far the latest-running event is behind.
    worst_lateness_us: i64,
    /// Steps back from one event to the next that are too long for jitter.
    pub clock_steps: u64,
    pub batches: Vec<BatchSpan>,
    remarks: BTreeMap<Remark, u64>,
}

impl Survey {
    pub fn of(decoder: &mut dyn Decoder) -> Result<Self> {
        let (mut survey, mut batch) = (Self::default(), Batch::default());
        while batch.refill(decoder)? {
            survey.add(&batch.events)?;
        }
        Ok(Self { remarks: batch.remarks, ..survey })
    }

    fn add(&mut self, events: &[Event]) -> Result<()> {
        let span = BatchSpan::of(events);
        if let Some(time) =
            [span.earliest_us, span.latest_us].iter().find(|time| time.unsigned_abs() > MAX_TIME_US as u64)
        {
            return Err(Error::new(format!("a time of {time} us is past the limit of {MAX_TIME_US} us")));
        }
        let start = (events[0].time_us, events[0].time_us);
        let (first, mut last) = self.first_and_last_us.unwrap_or(start);
        let (earliest, mut latest) = self.span_us.unwrap_or(start);
        for event in events {
            if event.time_us < latest {
                self.late_events += 1;
                self.worst_lateness_us = self.worst_lateness_us.max(latest - event.time_us);
                self.clock_steps += u64::from(last - event.time_us > CLOCK_STEP_US);
            }
            (last, latest) = (event.time_us, latest.max(event.time_us));
            self.on_events += u64::from(event.on);
            self.extent = (self.extent.0.max(u32::from(event.x) + 1), self.extent.1.max(u32::from(event.y) + 1));
        }
        self.events += events.len() as u64;
        self.first_and_last_us = Some((first, last));
        self.span_us = Some((earliest.min(span.earliest_us), latest));
        self.batches.push(span);
        Ok(())
    }

    /// Nearly any bytes decode to events, but not to events that a camera would send.
    pub fn check_plausible(&self, format: Format, options: &ReadOptions) -> Result<()> {
        let (events, steps) = (self.events, self.clock_steps);
        let misfits = self.remarks.get(&Remark::Misfit).copied().unwrap_or(0);
        let sign = if misfits > events {
            format!("{misfits} of its {} event records don't fit that layout", misfits + events)
        } else if steps >= MANY_STEPS && steps > events / 100 {
            format!("time jumps back {steps} times in {events} events")
        } else if options.clock_steps.is_none() && self.is_scrambled(format) {
            let late = self.late_events;
            format!("{late} of its {events} events are out of order (`--clock-steps sort` replays them all the same)")
        } else {
            return Ok(());
        };
        Err(Error::new(format!("this doesn't read as {format}: {sign}; it is damaged, or needs another `--format`")))
    }

    /// Whether nearly every event is stored after a later one. An early reset of the clock has that effect too, but
    /// Prophesee's cameras don't reset theirs.
    fn is_scrambled(&self, format: Format) -> bool {
        let can_reset = !matches!(format, Format::Evt2 | Format::Evt21 | Format::Evt3);
        let is_reset = can_reset && (1..MANY_STEPS).contains(&self.clock_steps);
        !is_reset && self.events >= 16 && self.late_events > self.events / 4 * 3
    }

    pub fn clock_question(&self) -> String {
        format!(
            "the clock steps back by up to {} us (steps: {}), as after a reset; to replay it, give \
             `--clock-steps splice` for one part after the other, or `--clock-steps sort` for all in order of time",
            self.worst_lateness_us, self.clock_steps
        )
    }

    pub fn report(&self, in_doubt: bool, notes: &mut Notes) {
        for (remark, count) in &self.remarks {
            match remark {
                Remark::Note(what) => notes.assume(format!("{what}: {count}")),
                Remark::Warning(what) => notes.warn(format!("{what}: {count}")),
                Remark::Misfit => notes.warn(format!("records left out because they don't fit the layout: {count}")),
            }
        }
        if in_doubt {
            notes.warn(self.clock_question());
        } else if self.late_events > 0 {
            let (late, worst) = (self.late_events, self.worst_lateness_us);
            notes.warn(format!(
                "events stored out of order, by up to {worst} us, and replayed in order of time: {late}"
            ));
        }
        if self.events == 0 {
            notes.warn("the recording holds no events");
        }
    }
}
