//! What one linear node does to values of a known shape.

use spikewright_command::Result;
use spikewright_command::text::si;

use super::map::Map;
use super::matrix::{Budget, Matrix, TooLarge};
use super::time_step::TimeStep;
use super::windows;
use crate::nir::{Array, Kind, Node};
use crate::notes::Notes;

pub(super) enum Operation {
    Map(Map),
    /// A factor for each value.
    Scale(Vec<f64>),
    /// The steps by which each value is delayed.
    Delay(Vec<u32>),
}

pub(super) struct Stage {
    pub operation: Operation,
    /// What it adds to each output on every step. It may be empty.
    pub bias: Vec<f64>,
    pub output: Vec<usize>,
}

/// The refusal of a network that has outgrown its [`Budget`] at this node.
pub(super) fn too_large(node: &Node) -> impl Fn(TooLarge) -> spikewright_command::Error {
    |TooLarge| {
        node.refuse(format_args!(
            "makes the network too large to import: working out its weights takes over {} numbers",
            Budget::ENTRIES
        ))
    }
}

impl Stage {
    pub fn new(node: &Node, input: &[usize], step: TimeStep, budget: &mut Budget, notes: &mut Notes) -> Result<Self> {
        let size = node.size_of(input)?;
        let plain = |operation, output| Self { operation, bias: Vec::new(), output };
        let stage = match node.kind {
            Kind::Dense => dense(node, input, budget)?,
            Kind::Convolution(dimensions) => convolution(node, dimensions, input)?,
            Kind::SumPool | Kind::AveragePool => {
                let pool = windows::pool(node, input)?;
                let output = pool.output().to_vec();
                plain(Operation::Map(Map::Convolution(pool)), output)
            }
            Kind::Scale => plain(Operation::Scale(node.each("scale", input)?), input.to_vec()),
            Kind::Delay => plain(Operation::Delay(delays(node, input, step, notes)?), input.to_vec()),
            Kind::Flatten => plain(Operation::Map(Map::Identity(size)), flattened(node, input)),
            _ => plain(Operation::Map(Map::Identity(size)), input.to_vec()),
        };
        budget.hold(size + node.size_of(&stage.output)?).map_err(too_large(node))?;
        Ok(stage)
    }
}

/// Takes the whole input as one vector if it has the matrix's width, and otherwise each of its last axis's vectors.
fn dense(node: &Node, input: &[usize], budget: &mut Budget) -> Result<Stage> {
    let (Array { shape, values }, size) = (node.array("weight")?, node.size_of(input)?);
    let misfit = || node.refuse(format_args!("has weights of shape {shape:?}, and gets values of shape {input:?}"));
    let &[.., height, width] = &shape[..] else { return Err(misfit()) };
    let (matrices, vectors) = (values.len() / (height * width), size / width);
    let output = match input {
        _ if size == width && matrices == 1 => vec![height],
        [before @ .., last] if *last == width && [1, vectors].contains(&matrices) => [before, &[height]].concat(),
        _ => return Err(misfit()),
    };
    let row = |row: usize| {
        let (vector, weights) = (row / height, &values[row % (matrices * height) * width..][..width]);
        (vector * width..).zip(weights.iter().copied())
    };
    let matrix = Matrix::build([node.size_of(&output)?, size], budget, row).map_err(too_large(node))?;
    Ok(Stage { operation: Operation::Map(Map::Matrix(matrix)), bias: node.each_or("bias", &output, 0.0)?, output })
}

fn convolution(node: &Node, dimensions: usize, input: &[usize]) -> Result<Stage> {
    let convolution = windows::convolution(node, dimensions, input)?;
    let [channels, rows, columns] = convolution.output();
    let output = if dimensions == 1 { vec![channels, columns] } else { vec![channels, rows, columns] };
    let area = node.size_of(&output)? / channels;
    let bias = node.each_or("bias", &[channels], 0.0)?.into_iter().flat_map(|bias| std::iter::repeat_n(bias, area));
    Ok(Stage { operation: Operation::Map(Map::Convolution(convolution)), bias: bias.collect(), output })
}

fn delays(node: &Node, input: &[usize], step: TimeStep, notes: &mut Notes) -> Result<Vec<u32>> {
    let moves =
        node.array("delay")?.values.iter().map(|delay| delay / step.in_file).map(|steps| (steps - steps.round()).abs());
    let furthest = moves.fold(0.0, f64::max);
    if furthest > 0.01 {
        notes.warn(format!("the delays of `{}` are rounded to whole ticks, by up to {furthest:.2} of one", node.name));
    }
    let steps = |delay: f64| match (delay / step.in_file).round() {
        steps if (0.0..=f64::from(u16::MAX)).contains(&steps) => Ok(steps as u32),
        _ => Err(node.refuse(format_args!("has a delay of {}, which no chip can do", si(delay, "s")))),
    };
    node.each("delay", input)?.into_iter().map(steps).collect()
}

/// The order of the values never changes. So where the axes that the node names don't exist, all are joined.
fn flattened(node: &Node, input: &[usize]) -> Vec<usize> {
    let axis = |key| {
        let axis = *node.arrays.get(key)?.values.first()?;
        let axis = if axis < 0.0 { axis + input.len() as f64 } else { axis };
        (0.0..input.len() as f64).contains(&axis).then_some(axis as usize)
    };
    match (axis("start_dim"), axis("end_dim")) {
        (Some(start), Some(end)) if start <= end => {
            [&input[..start], &[input[start..=end].iter().product()], &input[end + 1..]].concat()
        }
        _ => vec![input.iter().product()],
    }
}
