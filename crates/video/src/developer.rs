//! Turns the spikes of each window into a rate for each pixel, in one pass, even where windows overlap.

use std::collections::VecDeque;
use std::ops::Range;

use spikewright_formats::Result;

use crate::clip::Clip;
use crate::cursor::{Cursor, PixelSpike};
use crate::options::Method;
use crate::schedule::Schedule;

/// Gives a clip's pictures in order.
pub(crate) struct Developer<'a> {
    cursor: Cursor<'a>,
    schedule: Schedule,
    steps_per_s: f64,
    meter: Meter,
    /// A run's OFF event is a binary neuron that turns off, and no spike.
    takes_off_events: bool,
    /// The numbers of the windows that the meter has open.
    open: Range<u64>,
}

impl<'a> Developer<'a> {
    pub fn new(clip: &'a mut Clip, method: Method, schedule: Schedule) -> Result<Self> {
        let (width, height) = clip.recording.size();
        let (pixels, steps_per_s) = (width as usize * height as usize, clip.steps_per_s);
        let counter = |off_plane| Counter { off_plane, totals: vec![0; off_plane + pixels], open: VecDeque::new() };
        let meter = match method {
            Method::Tfp => Meter::Counter(counter(0)),
            Method::OnOff => Meter::Counter(counter(pixels)),
            Method::Tfi => Meter::Timer(Timer { last: vec![None; pixels], open: VecDeque::new() }),
        };
        let takes_off_events = clip.run.is_none() || method == Method::OnOff;
        Ok(Self { cursor: Cursor::new(clip)?, schedule, steps_per_s, meter, takes_off_events, open: 0..0 })
    }

    /// The next picture's rates in hertz, row by row from the top left.
    pub fn next_picture(&mut self) -> Result<Vec<f64>> {
        let window = self.schedule.window(self.open.start, self.steps_per_s);
        self.cursor.skip(window.start)?;
        while self.open.end < self.schedule.pictures {
            let next = self.schedule.window(self.open.end, self.steps_per_s);
            let opening = self.meter.opening_step(&next);
            if opening >= window.end && !self.open.is_empty() {
                break;
            }
            self.advance(opening)?;
            self.meter.open(next);
            self.open.end += 1;
        }
        self.advance(window.end)?;
        self.open.start += 1;
        Ok(self.meter.close(window, self.steps_per_s))
    }

    fn advance(&mut self, end: u64) -> Result<()> {
        self.cursor.advance(end, |spike| match &mut self.meter {
            _ if !spike.on && !self.takes_off_events => {}
            Meter::Counter(counter) => counter.take(spike),
            Meter::Timer(timer) => timer.take(spike),
        })
    }
}

enum Meter {
    Counter(Counter),
    Timer(Timer),
}

/// Counts each pixel's spikes. A window's count is the difference of the totals at its two ends.
struct Counter {
    /// Where the totals of the OFF events start. At 0 they are counted with the ON events.
    off_plane: usize,
    totals: Vec<u32>,
    /// The totals at the start of each open window.
    open: VecDeque<Vec<u32>>,
}

/// Finds, for each pixel, the interval from its last spike up to a window's middle to its first spike after that.
struct Timer {
    /// The step of each pixel's last spike.
    last: Vec<Option<u64>>,
    /// The windows whose middles have passed, each with the intervals in steps that have been found, or else 0.
    open: VecDeque<(Range<u64>, Vec<f32>)>,
}

fn middle(window: &Range<u64>) -> u64 {
    window.start + (window.end - window.start) / 2
}

impl Counter {
    fn take(&mut self, spike: PixelSpike) {
        let total = &mut self.totals[if spike.on { spike.pixel } else { self.off_plane + spike.pixel }];
        *total = total.wrapping_add(1);
    }
}

impl Timer {
    fn take(&mut self, spike: PixelSpike) {
        let Some(before) = self.last[spike.pixel].replace(spike.step) else { return };
        let spanned = self.open.iter_mut().rev().take_while(|(window, _)| before <= middle(window));
        for (_, intervals) in spanned.filter(|(window, _)| window.start <= before) {
            intervals[spike.pixel] = (spike.step - before) as f32;
        }
    }
}

impl Meter {
    /// The step before whose spikes a window must be opened.
    fn opening_step(&self, window: &Range<u64>) -> u64 {
        match self {
            Self::Counter(_) => window.start,
            Self::Timer(_) => middle(window) + 1,
        }
    }

    fn open(&mut self, window: Range<u64>) {
        match self {
            Self::Counter(Counter { totals, open, .. }) => open.push_back(totals.clone()),
            Self::Timer(Timer { last, open }) => open.push_back((window, vec![0.0; last.len()])),
        }
    }

    /// Closes the oldest open window, and gives its rates.
    fn close(&mut self, window: Range<u64>, steps_per_s: f64) -> Vec<f64> {
        match self {
            Self::Counter(Counter { totals, open, .. }) => {
                let (at_start, steps) =
                    (open.pop_front().expect("a window is open"), (window.end - window.start) as f64);
                let counts = totals.iter().zip(at_start).map(|(total, at_start)| total.wrapping_sub(at_start));
                counts.map(|count| f64::from(count) * steps_per_s / steps).collect()
            }
            Self::Timer(Timer { open, .. }) => {
                let (_, intervals) = open.pop_front().expect("a window is open");
                let rate = |steps: f32| if steps > 0.0 { steps_per_s / f64::from(steps) } else { 0.0 };
                intervals.into_iter().map(rate).collect()
            }
        }
    }
}
