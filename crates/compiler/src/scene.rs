//! Scene files: what the camera model watches.

use std::path::{Path as FilePath, PathBuf};

use spikewright_formats::dat::DatOptions;
use spikewright_formats::pictures::Pictures;
use spikewright_formats::scene::{Background, Brightness, Content, Object, Path, Scene, Shape};

use crate::document::{Node, Sign, Table};
use crate::{Dimension, Disk, Override, Problem, Result};

const COMMON_KEYS: &[&str] = &["sensor", "frame_rate", "duration", "seed", "threshold"];
const DRAWN_KEYS: &[&str] = &["background", "objects", "wrap"];
const PICTURE_KEYS: &[&str] = &["pictures", "picture_rate"];

const MAX_SENSOR_SIDE: u32 = 8192;

/// What a scene takes from the firmware whose camera watches it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inherited {
    pub sensor: [u32; 2],
    pub frame_rate_hz: f64,
    pub duration_s: f64,
}

/// Reads a scene file from the disk.
pub fn load_scene(path: &FilePath, overrides: &[Override]) -> Result<Scene> {
    read_alone(Node::load(path, &Disk)?, overrides)
}

/// Reads `text` as if it were the scene file at `path`.
pub fn parse_scene(text: &str, path: &FilePath, overrides: &[Override]) -> Result<Scene> {
    read_alone(Node::parse(text, path)?, overrides)
}

/// The pictures that a scene shows. One that is drawn has none.
pub fn scene_files(scene: &Scene) -> Vec<PathBuf> {
    match &scene.content {
        Content::Pictures { folder, .. } => Pictures::files(folder).unwrap_or_default(),
        Content::Drawn { .. } => Vec::new(),
    }
}

fn read_alone(mut root: Node, overrides: &[Override]) -> Result<Scene> {
    overrides.iter().try_for_each(|setting| setting.apply(&mut root))?;
    Ok(read(&root, None)?.0)
}

/// The scene, and whether it states a seed.
pub(crate) fn read(root: &Node, camera: Option<Inherited>) -> Result<(Scene, bool)> {
    let table = root.table(&[COMMON_KEYS, DRAWN_KEYS, PICTURE_KEYS].concat())?;
    let standard = DatOptions::default();
    let [width, height] = shared(table, "sensor", camera.map(|camera| camera.sensor), read_sensor)?
        .unwrap_or([standard.width, standard.height]);
    let frame_rate_hz = shared(table, "frame_rate", camera.map(|camera| camera.frame_rate_hz), read_frame_rate)?;
    let duration_s = match camera {
        Some(camera) => table.optional("duration", Node::duration).map(|_| camera.duration_s)?,
        None => table.require("duration", "\"100 ms\"")?.duration()?,
    };
    let seed = table.optional("seed", |node| node.integer(0..=u64::MAX))?;
    let scene = Scene {
        width,
        height,
        frame_rate_hz: frame_rate_hz.unwrap_or(standard.frame_rate_hz),
        duration_s,
        seed: seed.unwrap_or(0),
        threshold_s: table.require("threshold", "\"100 us\"")?.duration()?,
        content: read_content(table)?,
    };
    Ok((scene, seed.is_some()))
}

pub(crate) fn read_sensor(node: &Node) -> Result<[u32; 2]> {
    node.pair("[width, height]", |side| side.integer(1..=MAX_SENSOR_SIDE))
}

pub(crate) fn read_frame_rate(node: &Node) -> Result<f64> {
    node.quantity_in(Dimension::FREQUENCY, 1e-3..=1e9)
}

/// A setting on which a scene and its camera must agree.
fn shared<T: Copy + PartialEq + std::fmt::Debug>(
    table: Table<'_>,
    key: &str,
    cameras: Option<T>,
    read: impl Fn(&Node) -> Result<T>,
) -> Result<Option<T>> {
    let own = table.optional(key, |node| match (read(node)?, cameras) {
        (own, Some(cameras)) if own != cameras => {
            let remedy = format!("remove `{key}` from the scene, or set `camera.{key}` to match");
            Err(node.error(Problem::Conflict, format!("the camera's {key}, {cameras:?}"), remedy))
        }
        (own, _) => Ok(own),
    })?;
    Ok(own.or(cameras))
}

fn read_content(table: Table<'_>) -> Result<Content> {
    if let Some(folder) = table.get("pictures") {
        table.narrow(&[COMMON_KEYS, PICTURE_KEYS].concat(), "a scene of pictures")?;
        let picture_rate_hz = read_frame_rate(table.require("picture_rate", "\"1 kHz\"")?)?;
        return Ok(Content::Pictures { folder: folder.path()?, picture_rate_hz });
    }
    table.narrow(&[COMMON_KEYS, DRAWN_KEYS].concat(), "a scene without `pictures`")?;
    let objects = table.or("objects", Vec::new(), Node::named)?;
    Ok(Content::Drawn {
        background: table.or("background", Background::Uniform { level: 0.0 }, read_background)?,
        objects: objects.into_iter().map(|(_, node)| read_object(node)).collect::<Result<_>>()?,
        wrap: table.or("wrap", false, Node::switch)?,
    })
}

fn level(node: &Node) -> Result<f64> {
    node.quantity(Dimension::PLAIN, Sign::NotNegative)
}

fn extent(node: &Node) -> Result<f64> {
    node.quantity(Dimension::PLAIN, Sign::Positive)
}

fn number(node: &Node) -> Result<f64> {
    node.quantity(Dimension::PLAIN, Sign::Any)
}

fn point(node: &Node) -> Result<[f64; 2]> {
    node.pair("[x, y]", number)
}

fn read_background(node: &Node) -> Result<Background> {
    if !node.is_table() {
        return Ok(Background::Uniform { level: level(node)? });
    }
    let table = node.table(&["uniform", "redrawn"])?;
    let range = table.require("uniform", "[0, 1]")?;
    let [low, high] = range.pair("[low, high]", level)?;
    if low > high {
        return Err(range.error(Problem::OutOfRange, "[low, high], with low at most high", "swap the two"));
    }
    Ok(Background::Random { low, high, redrawn: table.or("redrawn", false, Node::switch)? })
}

fn read_object(node: &Node) -> Result<Object> {
    let table = node.table(&["radius", "size", "brightness", "position"])?;
    let shape = match table.one_of(&["radius", "size"], "0.1")? {
        ("radius", node) => Shape::Disc { radius: extent(node)? },
        (_, node) => node.pair("[width, height]", extent).map(|[width, height]| Shape::Rectangle { width, height })?,
    };
    let path = table.or("position", Path::Still { at: [0.5, 0.5] }, read_path)?;
    Ok(Object { shape, brightness: read_brightness(table.require("brightness", "1")?)?, path })
}

fn read_brightness(node: &Node) -> Result<Brightness> {
    const STEP_KEYS: &[&str] = &["level", "before", "at"];
    const SINE_KEYS: &[&str] = &["level", "amplitude", "period", "phase"];
    if !node.is_table() {
        return Ok(Brightness::Constant { level: level(node)? });
    }
    let table = node.table(&[STEP_KEYS, &SINE_KEYS[1..]].concat())?;
    let main = level(table.require("level", "1")?)?;
    match table.one_of(&["at", "period"], "\"50 ms\"")? {
        ("at", at) => {
            table.narrow(STEP_KEYS, "a step")?;
            Ok(Brightness::Step { before: table.or("before", 0.0, level)?, after: main, at_s: at.time()? })
        }
        (_, period) => {
            table.narrow(SINE_KEYS, "a sine")?;
            let amplitude = number(table.require("amplitude", "1")?)?;
            Ok(Brightness::Sine {
                mean: main,
                amplitude,
                period_s: period.duration()?,
                phase_rad: table.or("phase", 0.0, number)?,
            })
        }
    }
}

fn read_path(node: &Node) -> Result<Path> {
    const LINE_KEYS: &[&str] = &["from", "to", "start", "duration"];
    const CIRCLE_KEYS: &[&str] = &["centre", "radius", "period", "phase"];
    if !node.is_table() {
        return Ok(Path::Still { at: point(node)? });
    }
    let table = node.table(&[LINE_KEYS, CIRCLE_KEYS].concat())?;
    match table.one_of(&["from", "centre"], "[0.1, 0.5]")? {
        ("from", from) => {
            table.narrow(LINE_KEYS, "a line")?;
            Ok(Path::Line {
                from: point(from)?,
                to: point(table.require("to", "[0.9, 0.5]")?)?,
                start_s: table.or("start", 0.0, Node::time)?,
                duration_s: table.require("duration", "\"100 ms\"")?.duration()?,
            })
        }
        (_, centre) => {
            table.narrow(CIRCLE_KEYS, "a circle")?;
            Ok(Path::Circle {
                centre: point(centre)?,
                radius: level(table.require("radius", "0.25")?)?,
                period_s: table.require("period", "\"100 ms\"")?.duration()?,
                phase_rad: table.or("phase", 0.0, number)?,
            })
        }
    }
}
