//! Opens the image that a setup names in place of a firmware.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use spikewright_chip::Image;
use spikewright_chip::camera::CameraRegisters;
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_compiler::{Camera, DefaultInput, Kind, Program};
use spikewright_formats::dat::DatOptions;
use spikewright_image::description::View;
use spikewright_image::periods::Player;
use spikewright_image::{Description, Package, find};

use super::{labels, scene};
use crate::input::{Feed, Recording, recording_files};
use crate::setup::Setup;

/// An image's program, its input, and the files that those are read from.
type Opened = (Arc<Program>, Feed, Vec<PathBuf>);

/// Gives `None` if the setup names a firmware.
pub(crate) fn open(setup: &Setup) -> Result<Option<Opened>> {
    let Some((file, hex)) = find(&setup.firmware) else { return Ok(None) };
    refuse_changes(setup)?;
    let Package { description, image, host, camera } = Package::open(&file, hex.as_deref()).map_err(|cause| {
        Error::new(ErrorKind::Input, format_args!("cannot load the image `{}`: {cause}", setup.firmware.display()))
            .with_remedy("restore it from a copy, or write it again with `compile FIRMWARE --out DIR`")
    })?;
    let mut program = labels::program(&description, image)?;
    program.camera = camera_of(&description, &program)?;

    let recording = setup.open_recording(program.camera.as_ref())?;
    program.ticks = ticks(setup, &program, recording.as_ref())?;
    let duration_s = program.duration_s();
    if let Some(Camera { default_input: Some(DefaultInput::Scene(scene)), .. }) = &mut program.camera {
        scene.duration_s = duration_s;
    }
    let refitted = recording.as_ref().map(|it| fit_bins(&mut program.image, it.size())).transpose()?.flatten();

    let plays_camera = recording.is_none() && !camera.is_empty();
    let is_outrun = program.ticks > description.ticks && (plays_camera || !host.is_empty());
    let mut feed = setup.feed_of(&program, recording)?;
    feed.held_host = Some(Player::new(Arc::clone(&program.image), host));
    if plays_camera {
        feed.held_camera = Some(Player::new(Arc::clone(&program.image), camera));
    }
    if description.camera.as_ref().is_some_and(|camera| camera.view == View::Held) {
        feed.expect_no_recording();
    }
    feed.warnings.extend(refitted);
    if is_outrun {
        let held = si(description.ticks as f64 * program.tick_s, "s");
        feed.warnings.push(format!(
            "the image's input events and timed writes end at {held}; compile it with a longer --duration for more"
        ));
    }
    if description.chip.has_supply {
        feed.warnings.push("an image holds no currents, so its energy leaves out the DACs, DPIs and biases".to_owned());
    }
    let recordings = setup.input.iter().flat_map(|path| recording_files(path));
    Ok(Some((Arc::new(program), feed, [file].into_iter().chain(hex).chain(recordings).collect())))
}

/// Refuses an image where only its firmware will do.
pub(crate) fn refuse_as_firmware(path: &Path) -> Result<()> {
    find(path).map_or(Ok(()), |_| {
        let cause = format!("`{}` is an image, and this needs the firmware that it was compiled from", path.display());
        Err(Error::usage(cause).with_remedy("name the firmware; `run`, `cosim` and `compile` take an image"))
    })
}

/// Refuses the options that act in the compiler.
fn refuse_changes(setup: &Setup) -> Result<()> {
    let changes = [
        (setup.seed.is_some(), "--seed"),
        (setup.chip_seed.is_some(), "--chip-seed"),
        (setup.overrides.iter().any(|setting| setting.starts_with("chip.corner=")), "--corner"),
        (!setup.overrides.is_empty(), "--set"),
        (!setup.spikes.is_empty(), "a population's spikes"),
    ];
    changes.into_iter().find(|&(is_given, _)| is_given).map_or(Ok(()), |(_, option)| {
        let cause = format!("`{}` is an image, which {option} cannot change", setup.firmware.display());
        Err(Error::usage(cause).with_remedy(format_args!("compile the firmware with {option}, and run that image")))
    })
}

fn camera_of(description: &Description, program: &Program) -> Result<Option<Camera>> {
    let Some((camera, registers)) = description.camera.as_ref().zip(program.image.camera.as_ref()) else {
        return Ok(None);
    };
    let default_input = match &camera.view {
        View::Scene { text, seed } => Some(scene::read(text, *seed, program.duration_s())?),
        View::Dark | View::Held => None,
    };
    let ([width, height], frame_rate_hz) = (camera.sensor, camera.frame_rate_hz);
    if default_input.as_ref().is_some_and(|scene| [scene.width, scene.height] != camera.sensor) {
        return Err(Error::new(ErrorKind::Input, "the image's scene doesn't fit its sensor"));
    }
    let mut planes = program.populations.iter().filter(|it| it.kind == Kind::Camera).map(|it| it.name.clone());
    Ok(Some(Camera {
        population: planes.next().unwrap_or_default(),
        off_population: planes.next(),
        recording: DatOptions { width, height, frame_rate_hz, flip: camera.flip, row_padding: camera.row_padding },
        raw_addresses: camera.raw_addresses,
        divider: registers.divider,
        default_input: default_input.map(DefaultInput::Scene),
    }))
}

/// The length of the run: as it was asked for, or else the recording's, or else the image's own.
fn ticks(setup: &Setup, program: &Program, recording: Option<&Recording>) -> Result<u64> {
    let ticks = match (setup.duration_s, setup.input_length_s(recording, program.tick_s)) {
        (Some(duration_s), _) => (duration_s / program.tick_s).round(),
        (None, Some(length_s)) => (length_s / program.tick_s - 1e-6).ceil().max(1.0),
        (None, None) => return Ok(program.ticks),
    };
    let most = (1_u64 << 62) / u64::from(program.image.tick_cycles);
    if (1.0..=most as f64).contains(&ticks) {
        return Ok(ticks as u64);
    }
    let [shortest, longest] = [1, most].map(|ticks| si(ticks as f64 * program.tick_s, "s"));
    Err(Error::usage("the run cannot have that length")
        .with_remedy(format_args!("a --duration of {shortest} to {longest}")))
}

/// On another sensor each bin keeps its share of the picture, as in the compiler. Gives a warning if any was moved.
fn fit_bins(image: &mut Arc<Image>, (width, height): (u32, u32)) -> Result<Option<String>> {
    let Some(own) = image.camera.clone().filter(|own| (own.width, own.height) != (width, height)) else {
        return Ok(None);
    };
    let scaled = |edges: &[u32], from: u32, to: u32| {
        edges.iter().map(|&edge| (u64::from(edge) * u64::from(to) / u64::from(from)) as u32).collect()
    };
    let (column_edges, row_edges) =
        (scaled(&own.column_edges, own.width, width), scaled(&own.row_edges, own.height, height));
    let sizes =
        format!("the image is for a sensor of {}x{}, and the input has {width}x{height}", own.width, own.height);
    Arc::make_mut(image).camera = Some(CameraRegisters { width, height, column_edges, row_edges, ..own });
    image.validate().map_err(|_| Error::usage(&sizes).with_remedy("compile the firmware with that --input"))?;
    Ok(Some(format!("{sizes}, so the camera's bins were rewritten; compile with that --input to run the very bits")))
}
