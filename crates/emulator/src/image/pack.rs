//! Puts a program's image and its run's input into a package.

use std::mem::take;
use std::sync::Arc;

use spikewright_chip::{Image, Tick, TickInput};
use spikewright_command::progress::{Pace, asks_to_stop};
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_compiler::{DefaultInput, Program};
use spikewright_image::Package;
use spikewright_image::description::View;
use spikewright_image::periods::{MOST_BYTES, Recorder};

use super::{labels, scene};
use crate::input::Feed;
use crate::setup::Setup;

/// Even periods without input take time to go through, so a package holds at most this many.
const MOST_TICKS: Tick = 1 << 26;

/// The package of the firmware `name`, with what `feed` gives from its start, and warnings of what didn't fit.
pub fn pack(
    (setup, name): (&Setup, &str),
    program: &Program,
    mut feed: Feed,
    mut listener: Option<&mut Listener<'_>>,
) -> Result<(Package, Vec<String>)> {
    let scene = drawn_scene(setup, program);
    if scene.is_some() {
        feed.go_live();
    }
    let (mut host, mut camera) = (Recorder::new(&program.image), Some(Recorder::new(&program.image)));
    let (total, mut pace, mut warnings) = (program.ticks.min(MOST_TICKS), Pace::default(), Vec::new());
    while host.ticks() < total {
        if pace.is_due() && asks_to_stop(listener.as_deref_mut(), host.ticks(), total) {
            return Err(Error::stopped(format_args!("at tick {} of {total}", host.ticks())));
        }
        feed.advance()?;
        let seen = take_camera(&mut feed.input);
        if !host.add(&feed.input) {
            break;
        }
        if camera.as_mut().is_some_and(|camera| !camera.add(&seen)) {
            let most = MOST_BYTES >> 20;
            warnings.push(format!(
                "the image leaves out the camera's input, which is over {most} MiB; run it with --input"
            ));
            camera = None;
            feed.go_live();
        }
    }
    let ticks = host.ticks().max(1);
    if ticks < program.ticks {
        let [held, all] = [ticks, program.ticks].map(|ticks| si(ticks as f64 * program.tick_s, "s"));
        warnings.push(format!("the image has room for only the first {held} of the input's {all}, and runs that long"));
    }
    let camera = camera.map(Recorder::finish).unwrap_or_default();
    let view = scene.unwrap_or(if camera.is_empty() { View::Dark } else { View::Held });
    let description = labels::describe(program, name, ticks, view);
    Ok((Package { description, image: Arc::clone(&program.image), host: host.finish(), camera }, warnings))
}

/// The firmware's own scene, if the camera watches that and it needs no other file.
fn drawn_scene(setup: &Setup, program: &Program) -> Option<View> {
    let DefaultInput::Scene(scene) = program.camera.as_ref()?.default_input.as_ref()? else { return None };
    if setup.input.is_some() || setup.held.is_some() || setup.bypasses(program.camera.as_ref()) {
        return None;
    }
    Some(View::Scene { text: scene::write(scene)?, seed: scene.seed })
}

/// Leaves only what the host sends.
fn take_camera(input: &mut TickInput) -> TickInput {
    let TickInput { frame_cycles, frame_bytes, pixels, .. } = input;
    TickInput {
        frame_cycles: take(frame_cycles),
        frame_bytes: take(frame_bytes),
        pixels: take(pixels),
        ..Default::default()
    }
}

/// The package of an image and its input that no firmware made, for a chip with delay lines of `delay_ticks` stages.
///
/// # Panics
/// If the input is larger than a package can hold.
pub fn pack_case(name: &str, image: Arc<Image>, inputs: Vec<TickInput>, delay_ticks: u32) -> Package {
    let (mut host, mut camera) = (Recorder::new(&image), Recorder::new(&image));
    for mut input in inputs {
        assert!(camera.add(&take_camera(&mut input)) && host.add(&input), "the case is too long");
    }
    let description = labels::describe_case(name, &image, delay_ticks, host.ticks());
    Package { description, image, host: host.finish(), camera: camera.finish() }
}
