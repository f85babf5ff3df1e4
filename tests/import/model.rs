//! NIR's equations in floating point, stepped node by node as a trainer does. It shares nothing with the importer.

use std::collections::BTreeMap;

use super::graphs::{DT, Graph, Node};

/// Values with the shape (channels, rows, columns).
#[derive(Clone, Default)]
struct Tensor(Vec<f64>, [usize; 3]);

#[derive(Default)]
struct State {
    output: Tensor,
    membranes: Vec<f64>,
    currents: Vec<f64>,
    /// All earlier inputs.
    history: Vec<Vec<f64>>,
}

/// Each node's output on each step: spikes, or the membranes of neurons that never fire.
pub fn simulate(graph: &Graph, raster: &[u32], subtracts: bool) -> BTreeMap<&'static str, Vec<Vec<f64>>> {
    let shape: Vec<_> = graph.nodes[0].1.get("shape").unwrap().1.iter().map(|&length| length as usize).collect();
    let shape = match shape[..] {
        [size] => [size, 1, 1],
        [channels, columns] => [channels, 1, columns],
        _ => [shape[0], shape[1], shape[2]],
    };
    let mut states: BTreeMap<_, _> = graph.nodes.iter().map(|(name, _)| (*name, State::default())).collect();
    let mut traces = BTreeMap::<_, Vec<_>>::new();
    for counts in raster.chunks(shape.iter().product()) {
        states.get_mut("input").unwrap().output = Tensor(counts.iter().map(|&count| count.into()).collect(), shape);
        for (name, node) in &graph.nodes[1..] {
            // A node that comes later still holds its last step's output, which is how a trainer closes a loop.
            let mut input = Tensor::default();
            for Tensor(values, shape) in
                graph.edges.iter().filter(|edge| edge[1] == *name).map(|edge| &states[edge[0]].output)
            {
                if input.0.is_empty() {
                    input = Tensor(vec![0.0; values.len()], *shape);
                }
                input.0.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
            }
            let state = states.get_mut(name).unwrap();
            state.output = step(node, input, state, subtracts);
            traces.entry(*name).or_default().push(state.output.0.clone());
        }
    }
    traces
}

fn value(node: &Node, key: &str, place: usize, default: f64) -> f64 {
    node.get(key).map_or(default, |(_, values)| values[place % values.len()])
}

fn step(node: &Node, Tensor(input, shape): Tensor, state: &mut State, subtracts: bool) -> Tensor {
    let each = |function: &mut dyn FnMut(usize) -> f64| Tensor((0..input.len()).map(function).collect(), shape);
    match node.kind {
        "Linear" | "Affine" => {
            let (size, weights) = node.get("weight").unwrap();
            let sum = |(row, weights): (_, &[f64])| {
                weights.iter().zip(&input).map(|(weight, x)| weight * x).sum::<f64>() + value(node, "bias", row, 0.0)
            };
            Tensor(weights.chunks(size[1]).enumerate().map(sum).collect(), [size[0], 1, 1])
        }
        "Conv1d" | "Conv2d" | "SumPool2d" | "AvgPool2d" => slide(node, &input, shape),
        "Scale" => each(&mut |place| input[place] * value(node, "scale", place, 1.0)),
        "Delay" => {
            state.history.push(input.clone());
            let past = |place| state.history.iter().rev().nth((value(node, "delay", place, 0.0) / DT).round() as usize);
            each(&mut |place| past(place).and_then(|values| values.get(place)).copied().unwrap_or(0.0))
        }
        "Flatten" | "Output" => each(&mut |place| input[place]),
        _ => {
            if state.membranes.is_empty() {
                state.membranes = each(&mut |place| value(node, "v_leak", place, 0.0)).0;
                state.currents = vec![0.0; input.len()];
            }
            each(&mut |place| neuron(node, place, input[place], state, subtracts))
        }
    }
}

fn neuron(node: &Node, place: usize, input: f64, state: &mut State, subtracts: bool) -> f64 {
    let (own, v, current) =
        (|key| value(node, key, place, 0.0), &mut state.membranes[place], &mut state.currents[place]);
    if node.kind.starts_with("Cuba") {
        *current += DT / own("tau_syn") * (own("w_in") * input - *current);
        *v += DT / own("tau_mem") * (own("v_leak") - *v + own("r") * *current);
    } else if node.kind.starts_with('L') {
        *v += DT / own("tau") * (own("v_leak") - *v + own("r") * input);
    } else {
        *v += own("r") * input;
    }
    if !node.kind.ends_with('F') {
        return *v;
    }
    let fires = *v > own("v_threshold");
    if fires {
        *v = own("v_reset") + if subtracts { *v - own("v_threshold") } else { 0.0 };
    }
    fires.into()
}

/// A convolution or a pool, by its definition.
fn slide(node: &Node, input: &[f64], [channels, rows, columns]: [usize; 3]) -> Tensor {
    let pair = |key, default: f64| {
        [0, 1].map(|axis| if axis == 0 && rows == 1 { default } else { value(node, key, axis, default) } as usize)
    };
    let (kernel, outputs, per_group) = match node.get("weight") {
        Some((&[outputs, inputs, length], _)) => ([1, length], outputs, inputs),
        Some((shape, _)) => ([shape[2], shape[3]], shape[0], shape[1]),
        None => (pair("kernel_size", 1.0), channels, 1),
    };
    let (stride, dilation) = (pair("stride", 1.0), pair("dilation", 1.0));
    let reach = [0, 1].map(|axis| dilation[axis] * (kernel[axis] - 1));
    let padding = if node.padding == Some("same") { reach } else { pair("padding", 0.0).map(|side| 2 * side) };
    let [height, width] =
        [(0, rows), (1, columns)].map(|(axis, size)| (size + padding[axis] - reach[axis] - 1) / stride[axis] + 1);
    let (area, pooled) =
        (kernel[0] * kernel[1], if node.kind == "AvgPool2d" { 1.0 / (kernel[0] * kernel[1]) as f64 } else { 1.0 });
    let output = |place: usize| {
        let (channel, y, x) = (place / (height * width), place / width % height, place % width);
        let first = channel / (outputs * per_group / channels) * per_group;
        let term = |tap: usize| {
            let from_y = (y * stride[0] + tap % area / kernel[1] * dilation[0]).checked_sub(padding[0] / 2)?;
            let from_x = (x * stride[1] + tap % kernel[1] * dilation[1]).checked_sub(padding[1] / 2)?;
            let weight = value(node, "weight", channel * per_group * area + tap, pooled);
            (from_y < rows && from_x < columns)
                .then(|| weight * input[((first + tap / area) * rows + from_y) * columns + from_x])
        };
        (0..per_group * area).filter_map(term).sum::<f64>() + value(node, "bias", channel, 0.0)
    };
    Tensor((0..outputs * height * width).map(output).collect(), [outputs, height, width])
}
