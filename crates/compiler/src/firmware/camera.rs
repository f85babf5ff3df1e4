//! `[camera]`.

use std::path::PathBuf;

use spikewright_formats::dat::DatOptions;
use spikewright_formats::scene::Scene;

use super::population::{PopulationSpec, Role};
use crate::document::{Node, Origin, Table};
use crate::scene::{self, Inherited};
use crate::{Files, Problem, Result, SHIPPED_SCENES, Shape, files};

const KEYS: &[&str] = &[
    "population",
    "off_population",
    "sensor",
    "frame_rate",
    "crop",
    "bin",
    "divider",
    "flip",
    "row_padding",
    "raw_addresses",
    "scene",
    "recording",
];

/// The camera port's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    /// The name of the population of its addresses.
    pub population: String,
    /// The name of the population of an event camera's OFF events, if they are kept apart.
    pub off_population: Option<String>,
    /// The sensor's size and frame rate, and how its `.dat` files are laid out.
    pub recording: DatOptions,
    /// Whether AEDAT 1.0 and 2.0 are read as stored, and not as jAER shows them.
    pub raw_addresses: bool,
    /// Pixel spikes per address event.
    pub divider: u32,
    /// What it watches unless the caller has something else.
    pub default_input: Option<DefaultInput>,
}

/// The input that a firmware names.
#[derive(Clone, Debug, PartialEq)]
pub enum DefaultInput {
    /// A scene for the camera model. It has the camera's sensor, and lasts as long as the run.
    Scene(Scene),
    /// A recording.
    Recording(PathBuf),
}

#[derive(Clone, Debug)]
pub(crate) struct CameraSpec {
    pub camera: Camera,
    pub origin: Origin,
    /// The top left pixel of the first bin.
    pub corner: [u32; 2],
    /// A bin's width and height.
    pub bin: [u32; 2],
    /// The bins across and down.
    pub bins: [u32; 2],
    /// Whether the default scene has a seed of its own.
    pub scene_is_seeded: bool,
}

impl CameraSpec {
    pub fn read(node: &Node, duration_s: f64, files: &dyn Files) -> Result<Self> {
        let (table, standard) = (node.table(KEYS)?, DatOptions::default());
        let sensor = table.or("sensor", [standard.width, standard.height], scene::read_sensor)?;
        let frame_rate_hz = table.or("frame_rate", standard.frame_rate_hz, scene::read_frame_rate)?;
        let (corner, window) = table.or("crop", ([0, 0], sensor), |node| read_crop(node, sensor))?;
        let bin = table.or("bin", [1, 1], |node| read_bin(node, window))?;
        let inherited = Inherited { sensor, frame_rate_hz, duration_s };
        let (default_input, scene_is_seeded) = read_input(table, inherited, files)?;
        let camera = Camera {
            population: table.or("population", "camera", Node::name)?.to_owned(),
            off_population: table.optional("off_population", Node::name)?.map(str::to_owned),
            recording: DatOptions {
                width: sensor[0],
                height: sensor[1],
                frame_rate_hz,
                flip: table.or("flip", standard.flip, Node::switch)?,
                row_padding: table.or("row_padding", standard.row_padding, |node| node.integer(0..=1024))?,
            },
            raw_addresses: table.or("raw_addresses", false, Node::switch)?,
            divider: table.or("divider", 1, |node| node.integer(1..=(1 << 31) - 1))?,
            default_input,
        };
        let bins = [0, 1].map(|axis| window[axis] / bin[axis]);
        Ok(Self { camera, origin: node.origin().clone(), corner, bin, bins, scene_is_seeded })
    }

    /// One population for each plane of addresses, in the port's order.
    pub fn populations(&self) -> impl Iterator<Item = PopulationSpec> {
        std::iter::once(&self.camera.population).chain(&self.camera.off_population).map(|name| PopulationSpec {
            name: name.clone(),
            origin: self.origin.clone(),
            size_origin: self.origin.clone(),
            shape: Shape::Sheet { width: self.bins[0], height: self.bins[1] },
            role: Role::Camera,
        })
    }
}

fn read_crop(node: &Node, sensor: [u32; 2]) -> Result<([u32; 2], [u32; 2])> {
    let table = node.table(&["at", "size"])?;
    let at = table.require("at", "[0, 0]")?.list_of(2, "[x, y]")?;
    let size = table.require("size", "[200, 200]")?.list_of(2, "[width, height]")?;
    let corner = [at[0].integer(0..=sensor[0] - 1)?, at[1].integer(0..=sensor[1] - 1)?];
    Ok((corner, [size[0].integer(1..=sensor[0] - corner[0])?, size[1].integer(1..=sensor[1] - corner[1])?]))
}

fn read_bin(node: &Node, [width, height]: [u32; 2]) -> Result<[u32; 2]> {
    let items = node.list_of(2, "[width, height]")?;
    let bin = [items[0].integer(1..=width)?, items[1].integer(1..=height)?];
    if width % bin[0] == 0 && height % bin[1] == 0 {
        return Ok(bin);
    }
    let found = format!("bins of {}x{} leave pixels of the {width}x{height} window over", bin[0], bin[1]);
    let remedy =
        format!("add crop = {{ at = [0, 0], size = [{}, {}] }}", width - width % bin[0], height - height % bin[1]);
    Err(node.origin().error(Problem::Conflict, found, "bins that tile the window", remedy))
}

fn read_input(table: Table<'_>, inherited: Inherited, files: &dyn Files) -> Result<(Option<DefaultInput>, bool)> {
    match table.at_most_one_of(&["scene", "recording"])? {
        None => Ok((None, false)),
        Some(("scene", node)) => {
            let root = if node.is_table() { node.clone() } else { node.linked(SHIPPED_SCENES, files)? };
            let (scene, is_seeded) = scene::read(&root, Some(inherited))?;
            Ok((Some(DefaultInput::Scene(scene)), is_seeded))
        }
        Some((_, node)) => {
            files::size(files, &node.path()?).map_err(|error| node.origin().claim(error))?;
            Ok((Some(DefaultInput::Recording(node.path()?)), false))
        }
    }
}
