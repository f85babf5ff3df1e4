//! Turns a period's frames, pixel events and host events into the list of events that reach the port.

use spikewright_chip::camera::Camera;
use spikewright_chip::counters::PortCounters;
use spikewright_chip::{Geometry, Image, Polarity, Spike, State, TickInput};

use crate::camera::Binner;
use crate::simd::Isa;

#[derive(Clone)]
pub(crate) struct Input {
    /// The current period's events, in order of arrival.
    pub events: Vec<Spike>,
    camera: Option<Binner>,
    /// Only the camera's two counters are kept up to date here.
    counters: PortCounters,
    geometry: Geometry,
    isa: Isa,
}

impl Input {
    pub fn new(image: &Image, state: &State, isa: Isa) -> Self {
        let camera = image.camera.as_ref().map(|registers| Binner::new(registers, &state.camera));
        Self { events: Vec::new(), camera, counters: state.counters.port.clone(), geometry: image.geometry, isa }
    }

    /// Lists the events of the next period.
    pub fn take(&mut self, input: &TickInput) {
        let (events, geometry) = (&mut self.events, &self.geometry);
        events.clear();
        let event = |cycle, input, polarity| Spike { cycle, source: geometry.input_address(input), polarity };
        if let Some(camera) = &mut self.camera {
            // Frames and pixel events share the dividers, so they are taken in order of arrival.
            let (mut pixels, counters) = (input.pixels.iter().peekable(), &mut self.counters);
            for frame in input.frames().map(Some).chain([None]) {
                while let Some(pixel) = pixels.next_if(|pixel| frame.is_none_or(|(cycle, _)| pixel.cycle < cycle)) {
                    let address = camera.take_pixel(pixel, counters);
                    events.extend(address.map(|address| event(pixel.cycle, address, Polarity::On)));
                }
                if let Some((cycle, frame)) = frame {
                    let emit = |address| events.push(event(cycle, address, Polarity::On));
                    camera.take(self.isa, frame, counters, emit);
                }
            }
        }
        let from_camera = !events.is_empty();
        events.extend(input.events.iter().map(|host| event(host.cycle, host.input, host.polarity)));
        if from_camera && !input.events.is_empty() {
            events.sort_by_key(|event| event.cycle);
        }
    }

    /// Fills in the camera's counters.
    pub fn count(&self, port: &mut PortCounters) {
        (port.pixel_spikes, port.camera_events) = (self.counters.pixel_spikes, self.counters.camera_events);
    }

    pub fn camera(&self) -> Camera {
        self.camera.as_ref().map(|camera| camera.state.clone()).unwrap_or_default()
    }
}
