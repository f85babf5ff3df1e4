//! Input that the host gives an [`Emulator`] between ticks: camera frames, camera events and rasters.

use spikewright_chip::{Cycle, PixelEvent, Polarity};
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_formats::Frame;
use spikewright_formats::dat::DatOptions;
use spikewright_formats::recording::Source;

use crate::emulator::Emulator;
use crate::input::{Held, HeldSpikes};

impl Emulator {
    /// Gives the camera port frames, as [`crate::Setup::with_frames`] takes them. They follow those that still wait,
    /// or else start with the next frame time. So a recording that is fed in parts plays as the whole one does.
    ///
    /// The first frames or events that are fed end the chip's recording or scene, until [`Self::reset`].
    pub fn feed_frames(&mut self, shape: [usize; 3], spikes: &[u8]) -> Result<()> {
        let sensor = self.sensor()?;
        if shape[1..] != [sensor.height as usize, sensor.width as usize] {
            let cause = format!("the frames have the shape {shape:?}");
            let remedy = format!("give (frames, {}, {}), or set `camera.sensor`", sensor.height, sensor.width);
            return Err(Error::new(ErrorKind::Input, cause).with_remedy(remedy));
        }
        let recording = Held::Frames(shape, spikes.into()).open(&self.setup.recording, sensor)?;
        let Source::Frames(mut frames) = recording.source else { unreachable!("an array of frames opens as frames") };
        let (now, rates_hz, mut frame) = (self.cycle(), (self.clock_hz(), frames.frame_rate_hz()), Frame::default());
        let live = self.feed.go_live();
        while frames.next_into(&mut frame)? {
            live.add_frame(frame.bytes(), now, rates_hz);
        }
        Ok(())
    }

    /// Gives the camera port events, as [`crate::Setup::with_events`] takes them. Their times are the chip's own, in
    /// microseconds since its start, and may not have passed. If one is refused, none is sent.
    ///
    /// Like [`Self::feed_frames`], it ends the chip's recording or scene.
    pub fn feed_events(&mut self, events: impl IntoIterator<Item = (i64, u16, u16, bool)>) -> Result<()> {
        let (DatOptions { width, height, .. }, now, clock_hz) = (self.sensor()?, self.cycle(), self.clock_hz());
        let refusal = |cause: String, remedy: String| Err(Error::new(ErrorKind::Input, cause).with_remedy(remedy));
        let pixel = |(time_us, x, y, on): (i64, u16, u16, bool)| {
            let cycle = (time_us as f64 * clock_hz / 1e6) as Cycle;
            if time_us < 0 || cycle < now {
                let remedy =
                    format!("feed events before the chip passes them; it is at {}", si(now as f64 / clock_hz, "s"));
                return refusal(format!("the time of an event, {time_us} us, has passed"), remedy);
            }
            if u32::from(x) >= width || u32::from(y) >= height {
                let cause = format!("an event at ({x}, {y}) lies outside the sensor of {width}x{height} pixels");
                return refusal(cause, "set `camera.sensor`".to_owned());
            }
            Ok(PixelEvent { cycle, x, y, polarity: if on { Polarity::On } else { Polarity::Off } })
        };
        let pixels = events.into_iter().map(pixel).collect::<Result<_>>()?;
        self.feed.go_live().add_pixels(pixels);
        Ok(())
    }

    /// Sends a raster, as [`crate::Setup::with_raster`] takes it, from the next tick on. Like those of
    /// [`Self::inject`], its spikes join the population's own.
    pub fn feed_raster(&mut self, population: &str, shape: &[usize], counts: &[u32]) -> Result<()> {
        let (raster, rate_hz) = (HeldSpikes::Raster(shape.to_vec(), counts.into()), self.setup.recording.frame_rate_hz);
        self.inject(population, &raster.on_cycles(&self.program, population, self.cycle(), rate_hz, 1)?)
    }

    /// The size and the frame rate that the camera port is set to.
    fn sensor(&self) -> Result<DatOptions> {
        let missing = || Error::usage("the firmware has no camera port to feed").with_remedy("add a [camera] table");
        Ok(self.program.camera.as_ref().ok_or_else(missing)?.recording)
    }
}
