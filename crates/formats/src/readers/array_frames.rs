//! A spike camera's frames from an array with three axes.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::shared::array::Array;
use crate::shared::dat_options::USUAL_SIZES;
use crate::shared::event::MAX_EVENTS;
use crate::shared::frame::check_size;
use crate::shared::notes::Notes;
use crate::shared::options::{Axes, ReadOptions};
use crate::{Error, Frame, FrameSource, Result};

/// Where time is stored fastest, each pass over the array collects this many bytes of frames.
const WINDOW_BYTES: u64 = 1 << 27;
const CHUNK_VALUES: usize = 1 << 16;

pub(crate) struct ArrayFrames {
    path: PathBuf,
    array: Array,
    size: (u32, u32),
    frame_rate_hz: f64,
    flip: bool,
    /// The length of the time axis.
    steps: u64,
    /// Frames in one value: 8 where they are packed along time, and otherwise 1.
    depth: u64,
    frames: u64,
    time_is_slowest: bool,
    /// The data after the window, where time is slowest.
    data: Option<Box<dyn Read + Send>>,
    /// The frames in `bytes`.
    window: Range<u64>,
    bytes: Vec<u8>,
    next: u64,
}

impl ArrayFrames {
    /// `packed_frames` is the number of frames, if they are packed eight to a value.
    pub fn open(
        path: &Path,
        array: Array,
        packed_frames: Option<u64>,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (&[a, b, c], None) = (&array.shape[..], &array.names) else {
            return Err(Error::new("frames must be an array of plain numbers with three axes"));
        };
        let axes = options.axes.unwrap_or_else(|| guess_axes([a, b, c], options, notes));
        let (steps, height, width) = if axes == Axes::TimeFirst { (a, b, c) } else { (c, a, b) };
        let size @ (width, height) = (width.try_into().unwrap_or(u32::MAX), height.try_into().unwrap_or(u32::MAX));
        check_size(width, height)?;
        if let Some((w, h)) = options.sensor.filter(|&given| given != size) {
            return Err(Error::new(format!("the frames are {width}x{height}, not the {w}x{h} given; check `--axes`")));
        }
        let (frames, depth) = packed_frames.map_or((steps, 1), |frames| (frames, 8));
        if !(1..=MAX_EVENTS).contains(&frames) || frames.div_ceil(depth) > steps {
            return Err(Error::new(format!("{frames} frames in an array of shape {:?} are no recording", array.shape)));
        }
        let mut source = Self {
            path: path.to_owned(),
            time_is_slowest: (axes == Axes::TimeFirst) != array.fortran_order,
            array,
            size,
            frame_rate_hz: options.frame_rate(notes),
            flip: options.flip == Some(true),
            steps,
            depth,
            frames,
            data: None,
            window: 0..0,
            bytes: Vec::new(),
            next: 0,
        };
        source.load()?;
        Ok(source)
    }

    fn stride(&self) -> usize {
        self.size.0.div_ceil(8) as usize
    }

    fn frame_bytes(&self) -> usize {
        self.stride() * self.size.1 as usize
    }

    /// Fills the window that starts at the next frame.
    fn load(&mut self) -> Result<()> {
        let (first, step_bytes) = (self.next / self.depth, self.frame_bytes() * self.depth as usize);
        let count =
            if self.time_is_slowest { 1 } else { (WINDOW_BYTES / step_bytes as u64).clamp(1, self.steps - first) };
        self.window = 0..0;
        self.bytes.clear();
        self.bytes.resize(step_bytes * count as usize, 0);
        let mut data = self.data.take().map_or_else(|| self.array.store.bytes_from(0), Ok)?;
        let pixels = u64::from(self.size.0) * u64::from(self.size.1);
        let values = if self.time_is_slowest { pixels } else { pixels * self.steps };
        let (scalar, mut chunk) = (self.array.scalars[0], Vec::new());
        for start in (0..values).step_by(CHUNK_VALUES) {
            chunk.resize((values - start).min(CHUNK_VALUES as u64) as usize * scalar.bytes, 0);
            data.read_exact(&mut chunk)?;
            for (index, bytes) in
                (start..).zip(chunk.chunks_exact(scalar.bytes)).filter(|(_, bytes)| bytes.iter().any(|&byte| byte != 0))
            {
                let (pixel, step) =
                    if self.time_is_slowest { (index, first) } else { (index / self.steps, index % self.steps) };
                if (first..first + count).contains(&step) {
                    self.mark(pixel as u32, (step - first) as usize, scalar.value(bytes))?;
                }
            }
        }
        self.data = self.time_is_slowest.then_some(data);
        self.window = first * self.depth..(first + count) * self.depth;
        Ok(())
    }

    fn mark(&mut self, pixel: u32, step: usize, value: f64) -> Result<()> {
        let (width, height) = self.size;
        let (x, y) =
            if self.array.fortran_order { (pixel / height, pixel % height) } else { (pixel % width, pixel / width) };
        let mut spikes = value as u8;
        if f64::from(spikes) != value || u32::from(spikes) >> self.depth != 0 {
            return Err(Error::new(format!("the array holds {value} at pixel ({x}, {y}), and spikes are 0 or 1")));
        }
        let (row, frame_bytes) = (if self.flip { height - 1 - y } else { y }, self.frame_bytes());
        let at = step * self.depth as usize * frame_bytes + row as usize * self.stride() + x as usize / 8;
        while spikes != 0 {
            self.bytes[at + spikes.trailing_zeros() as usize * frame_bytes] |= 1 << (x % 8);
            spikes &= spikes - 1;
        }
        Ok(())
    }
}

fn guess_axes([a, b, c]: [u64; 3], options: &ReadOptions, notes: &mut Notes) -> Axes {
    let is_among =
        |sizes: &[(u32, u32)], height, width| sizes.iter().any(|&(w, h)| (w.into(), h.into()) == (width, height));
    let expected = options.sensor.or(options.expected_sensor());
    let signs = [
        (is_among(expected.as_slice(), b, c), is_among(expected.as_slice(), a, b), "that gives the expected sensor"),
        (is_among(&USUAL_SIZES, b, c), is_among(&USUAL_SIZES, a, b), "that gives a spike camera's usual size"),
        (b == c, a == b, "that gives square frames"),
    ];
    let (time_first, _, why) =
        signs.into_iter().find(|sign| sign.0 != sign.1).unwrap_or((true, false, "that is the usual order"));
    let (axes, names) =
        if time_first { (Axes::TimeFirst, "time, row, column") } else { (Axes::TimeLast, "row, column, time") };
    notes.assume(format!("the axes of shape ({a}, {b}, {c}) are ({names}), as {why}; `--axes` sets them"));
    axes
}

impl FrameSource for ArrayFrames {
    fn size(&self) -> (u32, u32) {
        self.size
    }

    fn frame_rate_hz(&self) -> f64 {
        self.frame_rate_hz
    }

    fn frames(&self) -> Option<u64> {
        Some(self.frames)
    }

    fn next_into(&mut self, frame: &mut Frame) -> Result<bool> {
        if self.next == self.frames {
            return Ok(false);
        }
        if !self.window.contains(&self.next) {
            self.load().map_err(|error| error.in_file(&self.path))?;
        }
        let stored = &self.bytes[(self.next - self.window.start) as usize * self.frame_bytes()..];
        let rows = frame.overwrite(self.size.0, self.size.1);
        rows.zip(stored.chunks_exact(self.stride())).for_each(|(row, stored)| row.copy_from_slice(stored));
        self.next += 1;
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        if self.window.start > 0 {
            (self.window, self.data) = (0..0, None);
        }
        self.next = 0;
        Ok(())
    }

    fn warnings(&self) -> &[String] {
        &[]
    }
}
