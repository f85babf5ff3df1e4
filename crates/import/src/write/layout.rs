//! Each layer's name and shape in the firmware, and whether the input is a camera.

use spikewright_command::{Error, ErrorInternals, Result};

use super::draft::Names;
use crate::fold::{Map, Network};
use crate::notes::Notes;

/// It leaves room for a projection's name to hold two.
const LONGEST_NAME: usize = 18;
/// A flat input of this size may well be a picture.
const FEWEST_PIXELS: usize = 256;

pub(super) struct Layout {
    /// For each layer.
    pub names: Vec<String>,
    /// For each layer, its channels, rows and columns, unless it is a list.
    pub planes: Vec<Option<[usize; 3]>>,
    /// The camera, if it is the first layer.
    pub camera: Option<Camera>,
    /// The name of the input that starts the biases.
    pub starter: String,
}

pub(super) struct Camera {
    /// Its width and height.
    pub sensor: [usize; 2],
    /// Each channel's population: one, or OFF and then ON.
    pub channels: Vec<String>,
}

impl Layout {
    pub fn new(network: &Network, sensor: Option<(u32, u32)>, notes: &mut Notes) -> Result<Self> {
        let mut taken = Names::default();
        let names: Vec<_> = network.layers.iter().map(|it| taken.take(&it.node, &it.kind, LONGEST_NAME)).collect();
        let mut planes = vec![None; names.len()];
        let mut camera = None;
        if let Some(([channels, rows, columns], sensor)) = picture(&network.layers[0].shape, sensor)? {
            planes[0] = Some([channels, rows, columns]);
            let mut named = |ending| taken.take(&format!("{}_{ending}", names[0]), "", LONGEST_NAME + 4);
            let channels = if channels == 2 { vec![named("off"), named("on")] } else { vec![names[0].clone()] };
            let polarity = if channels.len() == 2 { "OFF events in channel 0" } else { "ON and OFF events alike" };
            let (node, [width, height]) = (&network.layers[0].node, sensor);
            notes.assume(format!(
                "that `{node}` is a camera of {width}x{height} pixels, with {polarity} and rows before columns"
            ));
            camera = Some(Camera { sensor, channels });
        } else if network.layers[0].size() >= FEWEST_PIXELS {
            let node = &network.layers[0].node;
            notes.assume(format!("that `{node}` takes rasters; for a camera's recordings, give --sensor WxH"));
        }
        for link in &network.links {
            if let Map::Convolution(convolution) = &link.map {
                planes[link.from].get_or_insert(convolution.input());
                planes[link.to].get_or_insert(convolution.output());
            }
        }
        for (planes, layer) in planes.iter_mut().zip(&network.layers) {
            *planes = planes.or(planes_of(&layer.shape));
        }
        let starter = taken.take("start", "", LONGEST_NAME);
        Ok(Self { names, planes, camera, starter })
    }

    /// The populations that a layer became. They share its members equally, in order.
    pub fn populations(&self, layer: usize) -> &[String] {
        self.camera.as_ref().filter(|_| layer == 0).map_or(&self.names[layer..=layer], |camera| &camera.channels)
    }
}

fn planes_of(shape: &[usize]) -> Option<[usize; 3]> {
    match *shape {
        [ref before @ .., rows, columns] if rows > 1 => Some([before.iter().product(), rows, columns]),
        _ => None,
    }
}

/// The camera's channels, rows and columns, and its sensor. An input is one if it has the shape of one or two pictures.
fn picture(shape: &[usize], sensor: Option<(u32, u32)>) -> Result<Option<([usize; 3], [usize; 2])>> {
    let own = planes_of(shape).filter(|&[channels, _, columns]| shape.len() > 2 && channels <= 2 && columns > 1);
    let Some((width, height)) = sensor.map(|(width, height)| (width as usize, height as usize)) else {
        return Ok(own.map(|planes @ [_, rows, columns]| (planes, [columns, rows])));
    };
    let size: usize = shape.iter().product();
    let is_binned = |&[_, rows, columns]: &[usize; 3]| width.is_multiple_of(columns) && height.is_multiple_of(rows);
    let flat = size.checked_div(width * height).filter(|_| own.is_none()).map(|channels| [channels, height, width]);
    let fits = |planes: &[usize; 3]| planes[0] <= 2 && planes.iter().product::<usize>() == size;
    match own.filter(is_binned).or(flat.filter(fits)) {
        Some(planes) => Ok(Some((planes, [width, height]))),
        None => Err(Error::usage(format_args!(
            "a sensor of {width}x{height} pixels doesn't suit an input of shape {shape:?}"
        ))
        .with_remedy("give the picture that the network was trained on, or a whole multiple of its width and height")),
    }
}
