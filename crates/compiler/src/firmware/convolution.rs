//! The patterns `"convolution"` and `"pool"`: a window that slides over a sheet, as PyTorch's layers have it.

use super::delay;
use super::population::PopulationSpec;
use crate::array::Array;
use crate::document::{Node, Table};
use crate::{Dimension, Files, Problem, Result};

/// The greatest window, stride, padding and dilation along one axis.
const MAX_SIDE: u32 = 1 << 16;

/// How a window slides along one axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slide {
    /// The window's taps.
    pub taps: u32,
    stride: u32,
    /// The padding before the first source.
    padding: u32,
    dilation: u32,
    sources: u32,
    pub targets: u32,
}

/// Which sources each target listens to, and with which weights.
#[derive(Clone, Debug)]
pub(crate) struct Convolution {
    /// Along the columns, and along the rows.
    pub slides: [Slide; 2],
    /// The source's and the target's channels in one group.
    pub group_channels: [u32; 2],
    groups: u32,
    /// As PyTorch orders them, or one window that all pairs of channels share. A pool has none.
    pub weights: Vec<f64>,
    /// In ticks, beside `weights`. Empty if they aren't listed.
    pub delays: Vec<u32>,
    /// Whether a weight of zero makes a synapse.
    pub keeps_zeros: bool,
}

impl Slide {
    /// Each target whose window covers `source`, rising, with the tap that lies on it.
    pub fn listeners(self, source: u32) -> impl Iterator<Item = (u32, u32)> {
        let [stride, dilation] = [self.stride, self.dilation].map(u64::from);
        let padded = u64::from(source) + u64::from(self.padding);
        let first = padded.saturating_sub(dilation * u64::from(self.taps - 1)).div_ceil(stride);
        let targets = first..(padded / stride + 1).min(self.targets.into());
        let offsets = targets.map(move |target| (target as u32, padded - target * stride));
        offsets
            .filter(move |(_, offset)| offset % dilation == 0)
            .map(move |(at, offset)| (at, (offset / dilation) as u32))
    }

    /// The number of targets for which `tap` lies on a source, and not on the padding.
    fn uses(self, tap: u32) -> f64 {
        let (stride, offset) = (u64::from(self.stride), u64::from(tap) * u64::from(self.dilation));
        let first_from = |padded: u64| padded.saturating_sub(offset).div_ceil(stride).min(self.targets.into());
        (first_from(u64::from(self.padding) + u64::from(self.sources)) - first_from(self.padding.into())) as f64
    }
}

impl Convolution {
    /// The items of a list of weights measure `dimension`.
    pub fn read(table: Table<'_>, ends: [&PopulationSpec; 2], dimension: Dimension, files: &dyn Files) -> Result<Self> {
        let channels = ends.map(|end| end.shape.channels());
        let groups = table.or("groups", 1, |node| match node.integer(1..=channels[0])? {
            groups if channels.iter().all(|count| count % groups == 0) => Ok(groups),
            _ => {
                let allowed = format!("a divisor of both {} and {} channels", channels[0], channels[1]);
                Err(node.error(Problem::WrongShape, allowed, "change it, or the channels in a `shape`"))
            }
        })?;
        let kernel = Array::read(table.one_of(&["weights", "codes"], "\"kernel.npy\"")?.1, dimension, files)?;
        let taps = kernel_taps(&kernel, [channels[1], channels[0] / groups])?;
        Ok(Self {
            slides: read_slides(table, taps, [1, 1], ends, channels[1])?,
            group_channels: channels.map(|count| count / groups),
            groups,
            delays: delay::read_listed(table, &kernel.shape, files)?,
            weights: kernel.values,
            keeps_zeros: table.get("plastic").is_some(),
        })
    }

    /// Each channel listens to its own, with one weight.
    pub fn read_pool(table: Table<'_>, ends: [&PopulationSpec; 2]) -> Result<Self> {
        let (taps, groups) = (read_sides(table.require("kernel", "[2, 2]")?, 1)?, ends[0].shape.channels());
        let slides = read_slides(table, taps, taps, ends, groups)?;
        Ok(Self { slides, group_channels: [1, 1], groups, weights: Vec::new(), delays: Vec::new(), keeps_zeros: false })
    }

    /// The weights of one pair of channels.
    pub fn window(&self) -> usize {
        self.slides[0].taps as usize * self.slides[1].taps as usize
    }

    /// The synapses that it makes, counted without making them.
    pub fn synapses(&self) -> f64 {
        let [across, down] = self.slides.map(|slide| (0..slide.taps).map(|tap| slide.uses(tap)).collect::<Vec<_>>());
        let pairs = f64::from(self.groups) * f64::from(self.group_channels[0]) * f64::from(self.group_channels[1]);
        if self.weights.is_empty() {
            return pairs * across.iter().sum::<f64>() * down.iter().sum::<f64>();
        }
        let taps = self.weights.iter().enumerate().filter(|&(_, &weight)| self.keeps_zeros || weight != 0.0);
        let uses = taps.map(|(place, _)| across[place % across.len()] * down[place / across.len() % down.len()]);
        uses.sum::<f64>() * pairs / (self.weights.len() / self.window()) as f64
    }
}

/// The columns and rows of a kernel that joins `inputs` channels to each of `outputs`.
fn kernel_taps(kernel: &Array, [outputs, inputs]: [u32; 2]) -> Result<[u32; 2]> {
    let (channels, taps) = kernel.shape.split_at(kernel.shape.len().saturating_sub(2));
    let full = [outputs as usize, inputs as usize];
    let has_channels = channels.is_empty() || channels == full || inputs == 1 && channels == &full[..1];
    match *taps {
        [rows, columns] if has_channels && taps.iter().all(|side| (1..=MAX_SIDE as usize).contains(side)) => {
            Ok([columns as u32, rows as u32])
        }
        _ => Err(kernel.shape_error(
            format!("[{outputs}, {inputs}, rows, columns], or [rows, columns] for all channels alike"),
            "put the target's channels first, and then the source's channels of one group",
        )),
    }
}

/// `[x, y]`, or one number for both.
fn read_sides(node: &Node, least: u32) -> Result<[u32; 2]> {
    let side = |node: &Node| node.integer(least..=MAX_SIDE);
    if node.is_list() { node.pair("[x, y]", side) } else { Ok([side(node)?; 2]) }
}

/// Refuses a target that lacks the shape which the window gives, with so many `channels`.
fn read_slides(
    table: Table<'_>,
    taps: [u32; 2],
    default_stride: [u32; 2],
    [from, to]: [&PopulationSpec; 2],
    channels: u32,
) -> Result<[Slide; 2]> {
    let stride = table.or("stride", default_stride, |node| read_sides(node, 1))?;
    let dilation = table.or("dilation", [1, 1], |node| read_sides(node, 1))?;
    let spans = [0, 1].map(|axis| u64::from(dilation[axis]) * u64::from(taps[axis] - 1));
    let both_paddings = table.or("padding", [0, 0], |node| match node.text() {
        Ok(_) if stride == [1, 1] => node.among(&["same"]).map(|_| spans),
        Ok(_) => Err(node.error(Problem::Conflict, "a number or [x, y], beside a `stride`", "give the padding")),
        Err(_) => Ok(read_sides(node, 0)?.map(|side| 2 * u64::from(side))),
    })?;
    let (sources, targets) = (from.shape.plane(), to.shape.plane());
    let positions = |axis: usize| {
        let room = (u64::from(sources[axis]) + both_paddings[axis]).checked_sub(spans[axis] + 1)?;
        Some(room / u64::from(stride[axis]) + 1)
    };
    let Some((width, height)) = positions(0).zip(positions(1)) else {
        let found = format!("a window of {}x{} is larger than `{}`", spans[0] + 1, spans[1] + 1, from.name);
        let allowed = format!("a window within its {}x{} members and the padding", sources[0], sources[1]);
        return Err(table.origin().error(
            Problem::WrongShape,
            found,
            allowed,
            "give the source a `shape`, or add `padding`",
        ));
    };
    // A list can stand for channels of one neuron each, as it does after a pool over the whole sheet.
    let given = [targets[0], targets[1], to.shape.channels()].map(u64::from);
    let is_flat = [width, height] == [1, 1] && !to.shape.is_sheet() && to.size() == channels;
    if given != [width, height, channels.into()] && !is_flat {
        let shape = format!("[{width}, {height}, {channels}]");
        let found = format!("`{}` gives the shape {shape}, and `{}` has {given:?}", table.origin().key(), to.name);
        let remedy = format!("give it `shape = {shape}`, or change `stride` or `padding`");
        return Err(table.origin().error(Problem::WrongShape, found, "a target of that shape", remedy));
    }
    Ok([(0, width), (1, height)].map(|(axis, targets)| Slide {
        taps: taps[axis],
        stride: stride[axis],
        padding: (both_paddings[axis] / 2) as u32,
        dilation: dilation[axis],
        sources: sources[axis],
        targets: targets as u32,
    }))
}
