//! Plays a recording into the camera port, each frame or event on the cycle that holds its time.

use spikewright_chip::{Cycle, PixelEvent, Polarity, TickInput};
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_compiler::Program;
use spikewright_formats::events::{Event, EventSource, Events};
use spikewright_formats::recording::Source;
use spikewright_formats::{Frame, FrameSource};

use super::recording::Recording;

/// The most bytes of frames, and the most pixel events, in one period.
const MAX_PERIOD_BYTES: f64 = 256e6;
const MAX_PERIOD_EVENTS: usize = 1 << 23;

pub(super) struct Player {
    pub recording: Recording,
    /// Passes through the recording that are not over.
    passes: u32,
    clock_hz: f64,
    frames: FramePlace,
    events: EventPlace,
}

#[derive(Default)]
struct FramePlace {
    frame: Frame,
    played: u64,
}

#[derive(Default)]
struct EventPlace {
    /// The time stamp that falls on cycle 0, and the latest one.
    span_us: Option<(i64, i64)>,
    pass: Option<Events>,
    finished_passes: u32,
    /// Events that are read but not played, the next one last.
    waiting: Vec<Event>,
}

impl Player {
    pub fn new(program: &Program, recording: Recording, passes: u32) -> Result<Self> {
        let mut events = EventPlace { span_us: recording.span_us(), ..EventPlace::default() };
        match &recording.source {
            Source::Frames(frames) => {
                let count = frames.frame_rate_hz() * program.tick_s;
                let bytes = program.image.camera.as_ref().map_or(0, |camera| camera.frame_bytes());
                if count * bytes.max(8) as f64 > MAX_PERIOD_BYTES {
                    let remedy = "shorten the tick, or check the frame rate";
                    return Err(Error::usage(format_args!("one tick would hold {count:.0} frames\n  try: {remedy}")));
                }
            }
            Source::Events(source) => events.pass = Some(source.in_order()?),
        }
        Ok(Self { recording, passes, clock_hz: program.chip.clock_hz, frames: FramePlace::default(), events })
    }

    /// Adds what falls before cycle `end`.
    pub fn play(&mut self, end: Cycle, input: &mut TickInput) -> Result<()> {
        match &mut self.recording.source {
            Source::Frames(source) => self.frames.play(&mut **source, &mut self.passes, (self.clock_hz, end), input),
            Source::Events(source) => self.events.play(source, &mut self.passes, (self.clock_hz, end), input),
        }
    }
}

impl FramePlace {
    fn play(
        &mut self,
        source: &mut dyn FrameSource,
        passes: &mut u32,
        (clock_hz, end): (f64, Cycle),
        input: &mut TickInput,
    ) -> Result<()> {
        loop {
            let cycle = (self.played as f64 * clock_hz / source.frame_rate_hz()) as Cycle;
            if *passes == 0 || cycle >= end {
                return Ok(());
            }
            if source.next_into(&mut self.frame)? {
                input.frame_cycles.push(cycle);
                input.frame_bytes.extend_from_slice(self.frame.bytes());
                self.played += 1;
            } else {
                *passes = if self.played == 0 { 0 } else { *passes - 1 };
                source.rewind()?;
            }
        }
    }
}

impl EventPlace {
    /// Each pass starts a microsecond after the last one's latest event.
    fn play(
        &mut self,
        source: &EventSource,
        passes: &mut u32,
        (clock_hz, end): (f64, Cycle),
        input: &mut TickInput,
    ) -> Result<()> {
        let Some((origin_us, latest_us)) = self.span_us else { return Ok(()) };
        while let Some(pass) = &mut self.pass {
            let start_us = f64::from(self.finished_passes) * (latest_us - origin_us + 1) as f64;
            while let Some(&Event { time_us, x, y, on }) = self.waiting.last() {
                let cycle = ((start_us + (time_us - origin_us) as f64) * clock_hz / 1e6) as Cycle;
                if cycle >= end {
                    return Ok(());
                }
                if input.pixels.len() == MAX_PERIOD_EVENTS {
                    let remedy = "shorten the tick, or check the unit of time";
                    return Err(Error::usage(format_args!(
                        "one tick would hold over {MAX_PERIOD_EVENTS} events\n  try: {remedy}"
                    )));
                }
                input.pixels.push(PixelEvent { cycle, x, y, polarity: if on { Polarity::On } else { Polarity::Off } });
                self.waiting.pop();
            }
            self.waiting.extend(pass.next_batch()?.iter().rev());
            if self.waiting.is_empty() {
                (*passes, self.finished_passes) = (*passes - 1, self.finished_passes + 1);
                self.pass = (*passes > 0).then(|| source.in_order()).transpose()?;
            }
        }
        Ok(())
    }
}
