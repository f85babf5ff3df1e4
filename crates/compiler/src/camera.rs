//! The camera port's registers, and what it watches when it is given nothing.

use spikewright_chip::camera::CameraRegisters;

use crate::firmware::camera::{Camera, CameraSpec, DefaultInput};
use crate::random::Seed;
use crate::{Problem, Result};

/// The settings for one run. On a sensor other than the firmware's, each bin keeps its share of the picture.
pub(crate) fn build(
    spec: &CameraSpec,
    sensor: Option<(u32, u32)>,
    duration_s: f64,
    seed: Seed,
) -> Result<(Camera, CameraRegisters)> {
    let (mut camera, seed) = (spec.camera.clone(), seed.named("camera"));
    let written = [camera.recording.width, camera.recording.height];
    let (width, height) = sensor.unwrap_or(written.into());
    let [column_edges, row_edges] = [(0, width), (1, height)].map(|(axis, pixels)| {
        let edges = (0..=spec.bins[axis]).map(|bin| u64::from(spec.corner[axis] + bin * spec.bin[axis]));
        edges.map(|edge| (edge * u64::from(pixels) / u64::from(written[axis])) as u32).collect::<Vec<_>>()
    });
    if ![&column_edges, &row_edges].iter().all(|edges| edges.first() < edges.last()) {
        let found = format!("a sensor of {width}x{height} pixels cannot fill {}x{} bins", spec.bins[0], spec.bins[1]);
        let remedy = format!("set `camera.sensor` to [{width}, {height}], with a `camera.bin` to suit");
        return Err(spec.origin.error(Problem::Conflict, found, "at least one pixel within the crop", remedy));
    }
    (camera.recording.width, camera.recording.height) = (width, height);
    if let Some(DefaultInput::Scene(scene)) = &mut camera.default_input {
        (scene.width, scene.height, scene.duration_s) = (width, height, duration_s);
        if !spec.scene_is_seeded {
            scene.seed = seed.named("scene").0;
        }
    }
    let (divider, mut random) = (camera.divider, seed.stream());
    let off_plane = camera.off_population.is_some();
    let phases = (0..(spec.bins[0] * spec.bins[1]) << u8::from(off_plane)).map(|_| random.below(divider)).collect();
    Ok((camera, CameraRegisters { width, height, column_edges, row_edges, off_plane, divider, phases }))
}
