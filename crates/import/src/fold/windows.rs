//! The nodes that slide a window over their input: convolutions and pools.

use spikewright_command::Result;

use super::convolution::{Axis, Convolution};
use crate::nir::{Array, Kind, Node};

/// A Conv1d or Conv2d node with `dimensions` axes, on an input of this shape. Conv1d's input is one row.
pub(super) fn convolution(node: &Node, dimensions: usize, input: &[usize]) -> Result<Convolution> {
    let Array { shape, values } = node.array("weight")?;
    let (outputs, per_group, kernel) = match (dimensions, &shape[..]) {
        (1, &[outputs, per_group, columns]) => (outputs, per_group, [1, columns]),
        (2, &[outputs, per_group, rows, columns]) => (outputs, per_group, [rows, columns]),
        _ => return Err(node.refuse(format_args!("has weights of shape {shape:?}, and needs {} axes", dimensions + 2))),
    };
    let groups = node.pair("groups", 1)?.map_or(1, |[groups, _]| groups);
    if outputs % groups != 0 {
        return Err(node.refuse(format_args!("cannot share {outputs} output channels among {groups} groups")));
    }
    let (channels, size) = (per_group * groups, node.size_of(input)?);
    let plane = |shape: &[usize]| match (dimensions, shape) {
        (1, &[.., columns]) => Some([1, columns]),
        (2, &[.., rows, columns]) => Some([rows, columns]),
        _ => None,
    };
    let planes = [plane(input), node.counts("input_shape", 1)?.and_then(|stated| plane(&stated))];
    let fits = |&[rows, columns]: &[usize; 2]| channels.checked_mul(rows * columns) == Some(size);
    let misfit = || node.refuse(format_args!("takes {channels} channels, and gets values of shape {input:?}"));
    let plane = planes.into_iter().flatten().find(fits).ok_or_else(misfit)?;
    let mut axes = axes(node, plane, kernel, [1, 1])?;
    if dimensions == 1 {
        axes[0] = Axis::plain(1);
    }
    Ok(Convolution { channels: [channels, outputs], groups, axes, kernel: values.clone() })
}

/// A SumPool2d or AvgPool2d node. An average counts the padding too, as PyTorch's does by default.
pub(super) fn pool(node: &Node, input: &[usize]) -> Result<Convolution> {
    let &[.., rows, columns] = input else {
        return Err(node.refuse(format_args!("needs rows and columns, and gets values of shape {input:?}")));
    };
    let kernel = node.pair("kernel_size", 1)?.ok_or_else(|| node.refuse("has no `kernel_size`"))?;
    let channels = node.size_of(input)? / (rows * columns);
    let weight = if node.kind == Kind::AveragePool { 1.0 / (kernel[0] * kernel[1]) as f64 } else { 1.0 };
    Ok(Convolution {
        channels: [channels; 2],
        groups: channels,
        axes: axes(node, [rows, columns], kernel, kernel)?,
        kernel: vec![weight; node.size_of(&[channels, kernel[0], kernel[1]])?],
    })
}

fn axes(node: &Node, plane: [usize; 2], kernel: [usize; 2], default_stride: [usize; 2]) -> Result<[Axis; 2]> {
    let stride = node.pair("stride", 1)?.unwrap_or(default_stride);
    let (padding, dilation) = (node.pair("padding", 0)?.unwrap_or([0, 0]), node.pair("dilation", 1)?.unwrap_or([1, 1]));
    let axis = |at: usize| {
        let (kernel, stride, padding, dilation) = (kernel[at], stride[at], padding[at], dilation[at]);
        let axis = Axis { input: plane[at], output: plane[at], kernel, stride, padding, dilation };
        match node.padding.as_deref() {
            None | Some("valid") => Ok(Axis { output: axis.even_output(), ..axis }),
            // A kernel of even span gets its odd zero at the far end.
            Some("same") if stride == 1 => Ok(Axis { padding: (axis.span() - 1) / 2, ..axis }),
            Some(word) => Err(node.refuse(format_args!("has the padding `{word}` with a stride of {stride}"))),
        }
    };
    Ok([axis(0)?, axis(1)?])
}
