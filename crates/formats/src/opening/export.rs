//! Writes any recording in any format that can hold it.

use std::io::{self, BufWriter, Write};
use std::ops::Range;

use crate::opening::recording::Source;
use crate::readers::dat::DatWriter;
use crate::readers::events::EventSource;
use crate::readers::events::write::{EventFormat, EventWriter, Plan};
use crate::readers::npy::header;
use crate::shared::dat_options::DatOptions;
use crate::shared::event::Event;
use crate::{Error, Frame, FrameSource, Result, Summary};

/// Frames made from events may take this much: a long, sparse recording would fill a disk.
const MAX_BINNED_BYTES: u64 = 1 << 34;

/// What to write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// A plain spike-camera file. Events are gathered into frames of this rate.
    Dat {
        /// Frames a second.
        frame_rate_hz: f64,
    },
    /// A list of events, except that frames stay frames in `.npy`, as `uint8` of shape (time, row, column).
    List(EventFormat),
}

/// The stretch of time that a source covers, where that is not the one from its own start to its own end.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent {
    /// For frames, their numbers in the recording that they are cut from. For events, a range of their times.
    pub steps: Range<i64>,
    /// Frames a second, or the unit of the events' times. Only a `.dat` file can be made from events in another unit
    /// than microseconds.
    pub steps_per_s: f64,
}

/// What was written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Written {
    /// Events, or pixel spikes.
    pub events: u64,
    /// Frames, if the file has them.
    pub frames: Option<u64>,
    /// What the file could not hold.
    pub warnings: Vec<String>,
}

fn unwritten(cause: io::Error) -> Error {
    Error::new(cause.to_string())
}

/// Whether AEDAT 2.0 can hold a recording of this size and length.
pub fn fits_aedat2((width, height): (u32, u32), duration_s: f64) -> bool {
    width <= 640 && height <= 480 && duration_s * 1e6 <= i32::MAX.into()
}

/// Writes a recording from its start, with its events in order of time. An error that names no file is the output's.
pub fn export(source: &mut Source, target: Target, out: impl Write) -> Result<Written> {
    export_within(source, None, target, out)
}

/// Does what [`export`] does. Events made from frames keep their times in the `extent`, and frames made from events fill it.
pub fn export_within(source: &mut Source, extent: Option<Extent>, target: Target, out: impl Write) -> Result<Written> {
    match (source, target) {
        (Source::Events(events), Target::List(format)) => events_as_list(events, format, out),
        (Source::Events(events), Target::Dat { frame_rate_hz }) => {
            let (earliest_us, latest_us) = events.span_us().unwrap_or_default();
            let extent = extent.unwrap_or(Extent { steps: earliest_us..latest_us + 1, steps_per_s: 1e6 });
            events_as_dat(events, &extent, frame_rate_hz, out)
        }
        (Source::Frames(frames), Target::List(EventFormat::Npy)) => frames_as_array(&mut **frames, out),
        (Source::Frames(frames), Target::List(format)) => {
            frames_as_list(&mut **frames, extent.map_or(0, |extent| extent.steps.start), format, out)
        }
        (Source::Frames(frames), Target::Dat { .. }) => {
            let mut writer = dat_writer(frames.size(), frames.frame_rate_hz(), out)?;
            let written = for_each_frame(&mut **frames, |_, frame| writer.write(frame))?;
            writer.finish().map(|_| written).map_err(unwritten)
        }
    }
}

/// The start of a `.npy` file, which the array's little-endian `float32` values are to follow.
pub fn float_array_header(shape: &[u64]) -> Vec<u8> {
    header::encode("'<f4'", shape)
}

fn dat_writer<W: Write>((width, height): (u32, u32), frame_rate_hz: f64, out: W) -> Result<DatWriter<W>> {
    DatWriter::new(out, DatOptions { width, height, frame_rate_hz, ..DatOptions::default() })
}

fn for_each_frame(
    source: &mut dyn FrameSource,
    mut write: impl FnMut(u64, &Frame) -> io::Result<()>,
) -> Result<Written> {
    let (mut frame, mut frames, mut events) = (Frame::default(), 0, 0);
    source.rewind()?;
    while source.next_into(&mut frame)? {
        write(frames, &frame).map_err(unwritten)?;
        (frames, events) = (frames + 1, events + frame.spikes());
    }
    Ok(Written { events, frames: Some(frames), warnings: Vec::new() })
}

fn for_each_event(source: &EventSource, mut write: impl FnMut(Event) -> io::Result<()>) -> Result<()> {
    let mut events = source.in_order()?;
    while let batch @ [_, ..] = events.next_batch()? {
        batch.iter().copied().try_for_each(&mut write).map_err(unwritten)?;
    }
    Ok(())
}

fn frames_as_array(source: &mut dyn FrameSource, out: impl Write) -> Result<Written> {
    let (frames, (width, height)) =
        (source.frames().map_or_else(|| Summary::of(source).map(|all| all.frames), Ok)?, source.size());
    let (mut out, mut pixels) = (BufWriter::new(out), vec![0; width as usize * height as usize]);
    out.write_all(&header::encode("'|u1'", &[frames, height.into(), width.into()])).map_err(unwritten)?;
    let written = for_each_frame(source, |_, frame| {
        pixels.fill(0);
        frame.for_each_spike(|x, y| pixels[(y * width + x) as usize] = 1);
        out.write_all(&pixels)
    })?;
    out.flush().map(|()| written).map_err(unwritten)
}

fn frames_as_list(source: &mut dyn FrameSource, first: i64, format: EventFormat, out: impl Write) -> Result<Written> {
    let (plan, rate_hz) = (Plan { size: source.size(), events: Summary::of(source)?.events }, source.frame_rate_hz());
    let mut writer = EventWriter::new(out, format, plan).map_err(unwritten)?;
    let written = for_each_frame(source, |index, frame| {
        let (time_us, mut result) = (((first + index as i64) as f64 * 1e6 / rate_hz).round() as i64, Ok(()));
        frame.for_each_spike(|x, y| {
            if result.is_ok() {
                result = writer.push(Event { time_us, x: x as u16, y: y as u16, on: true });
            }
        });
        result
    })?;
    writer.finish().map(|_| Written { frames: None, ..written }).map_err(unwritten)
}

fn events_as_list(source: &EventSource, format: EventFormat, out: impl Write) -> Result<Written> {
    let (earliest_us, latest_us) = source.span_us().unwrap_or_default();
    let is_moved = matches!(format, EventFormat::Aedat2 | EventFormat::Aedat2Raw)
        && (earliest_us < 0 || latest_us > i32::MAX.into());
    let origin_us = if is_moved { earliest_us } else { 0 };
    let mut writer =
        EventWriter::new(out, format, Plan { size: source.size(), events: source.events() }).map_err(unwritten)?;
    for_each_event(source, |event| writer.push(Event { time_us: event.time_us - origin_us, ..event }))?;
    writer.finish().map_err(unwritten)?;
    let moved =
        is_moved.then(|| format!("times count from the first event, at {origin_us} us, to fit AEDAT 2.0's 31 bits"));
    Ok(Written { events: source.events(), frames: None, warnings: moved.into_iter().collect() })
}

fn events_as_dat(source: &EventSource, extent: &Extent, rate_hz: f64, out: impl Write) -> Result<Written> {
    let size @ (width, height) = source.size();
    let mut writer = dat_writer(size, rate_hz, out)?;
    // A rate such as 1 / 30 us is rounded, which must not move an event at a frame's very start into the one before.
    let frame_of = |time: i64| ((time - extent.steps.start) as f64 * rate_hz / extent.steps_per_s + 1e-6) as u64;
    let (mut frame, frames) = (Frame::new(width, height), frame_of(extent.steps.end - 1).saturating_add(1));
    if frames.saturating_mul(frame.bytes().len() as u64) > MAX_BINNED_BYTES {
        let limit = format!("more than the limit of {MAX_BINNED_BYTES} bytes; give a lower `--frame-rate`");
        return Err(Error::new(format!("{frames} frames of {width}x{height} would take {limit}")));
    }
    let (mut index, mut spikes) = (0, 0);
    let mut write_up_to = |end: u64, frame: &mut Frame| {
        while index < end {
            writer.write(frame)?;
            frame.overwrite(width, height).for_each(|row| row.fill(0));
            index += 1;
        }
        Ok(())
    };
    for_each_event(source, |event| {
        write_up_to(frame_of(event.time_us), &mut frame)?;
        spikes += u64::from(!frame.get(event.x.into(), event.y.into()));
        frame.set(event.x.into(), event.y.into());
        Ok(())
    })?;
    write_up_to(frames, &mut frame).and_then(|()| writer.finish()).map_err(unwritten)?;
    let merged = source.events() - spikes;
    let loss = format!(
        "frames keep no polarity, and no time finer than 1/{rate_hz} s; \
         events merged with another of their pixel and frame: {merged}"
    );
    Ok(Written { events: spikes, frames: Some(frames), warnings: vec![loss] })
}
