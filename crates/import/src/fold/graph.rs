//! Follows the graph from its inputs: first the shapes, and then the weights.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};

use super::lags;
use super::map::Map;
use super::matrix::{Budget, Matrix, TooLarge};
use super::network::{Bias, Layer, Link, Network};
use super::neurons::Neurons;
use super::stage::{Operation, Stage, too_large};
use super::time_step::TimeStep;
use crate::nir::{Graph, Kind, Node};
use crate::notes::Notes;

/// Where a part of a node's values comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    /// The constant 1, which biases multiply.
    One,
    Layer(usize),
}

/// A node's values, as a sum with a term for each source and delay in steps.
type Sum = BTreeMap<(Source, u32), Map>;

/// What a node is, once the shape of its input is known.
enum Part {
    Layer(usize),
    Stage(Stage),
}

struct Folder<'a> {
    graph: &'a Graph,
    budget: &'a mut Budget,
    layers: Vec<Layer>,
    /// For each node.
    parts: BTreeMap<usize, Part>,
    /// The nodes in the order in which they were reached.
    order: Vec<usize>,
}

pub(crate) fn fold(graph: &Graph, step: TimeStep, budget: &mut Budget, notes: &mut Notes) -> Result<Network> {
    let [inputs, outputs] = [Kind::Input, Kind::Output].map(|kind| graph.of_kind(kind));
    if inputs.is_empty() || outputs.is_empty() {
        let file = graph.nodes.first().map_or("", |node| &node.file);
        return Err(Error::new(ErrorKind::Input, format_args!("{file}: the graph needs an Input and an Output node")));
    }
    for (all, role) in [(&inputs, "takes the samples"), (&outputs, "gives the class")] {
        if all.len() > 1 {
            notes.assume(format!("that `{}` {role}; [classifier] sets it", graph.nodes[all[0]].name));
        }
    }
    let mut folder = Folder { graph, budget, layers: Vec::new(), parts: BTreeMap::new(), order: Vec::new() };
    folder.find_shapes(&inputs, step, notes)?;
    let mut sums = folder.find_sums()?;
    let mut network =
        Network { layers: Vec::new(), links: Vec::new(), biases: Vec::new(), output: 0, is_recurrent: false };
    for &place in folder.order.clone().iter().filter(|&&place| graph.nodes[place].kind != Kind::Input) {
        let (node, sum) = (&graph.nodes[place], sums.remove(&place).unwrap_or_default());
        let layer = match &folder.parts[&place] {
            Part::Layer(layer) => *layer,
            Part::Stage(_) if node.kind != Kind::Output => continue,
            Part::Stage(_) if let Some(layer) = folder.shown_as_it_is(&sum) => {
                network.output = if place == outputs[0] { layer } else { network.output };
                continue;
            }
            Part::Stage(Stage { output, .. }) => {
                notes.assume(format!("that `{}` is the sum over time of what reaches it", node.name));
                folder.layers.push(layer_of(node, output.clone(), Some(Neurons::counters(node.size_of(output)?))));
                folder.layers.len() - 1
            }
        };
        network.output = if place == outputs[0] { layer } else { network.output };
        folder.connect(node, layer, sum, &mut network)?;
    }
    network.layers = folder.layers;
    lags::align(&mut network, notes);
    Ok(network)
}

fn layer_of(node: &Node, shape: Vec<usize>, neurons: Option<Neurons>) -> Layer {
    Layer { node: node.name.clone(), kind: node.kind_name.clone(), shape, neurons, lag: 0 }
}

impl Folder<'_> {
    /// Gives each node the shape of the first values that reach it. What the file states of shapes is often wrong.
    fn find_shapes(&mut self, inputs: &[usize], step: TimeStep, notes: &mut Notes) -> Result<()> {
        let nodes = &self.graph.nodes;
        let mut waiting = VecDeque::new();
        for &input in inputs {
            let shape = nodes[input].counts("shape", 1)?.ok_or_else(|| nodes[input].refuse("has no `shape`"))?;
            waiting.push_back((input, shape, input));
        }
        let mut sizes = BTreeMap::new();
        while let Some((place, mut shape, sender)) = waiting.pop_front() {
            let (node, size) = (&nodes[place], nodes[place].size_of(&shape)?);
            if let Some(&earlier) = sizes.get(&place) {
                if earlier != size {
                    let sender = &nodes[sender].name;
                    return Err(
                        node.refuse(format_args!("has {earlier} values, and cannot take {size} from `{sender}`"))
                    );
                }
                continue;
            }
            sizes.insert(place, size);
            let part = if node.kind.is_layer() {
                self.budget.hold(4 * size).map_err(too_large(node))?;
                if let Some(own) =
                    node.arrays.get("r").filter(|r| r.values.len() == size && r.shape.len() > shape.len())
                {
                    shape.clone_from(&own.shape);
                }
                self.layers.push(layer_of(node, shape.clone(), Neurons::new(node, &shape, step, notes)?));
                Part::Layer(self.layers.len() - 1)
            } else {
                let stage = Stage::new(node, &shape, step, self.budget, notes)?;
                shape.clone_from(&stage.output);
                Part::Stage(stage)
            };
            self.parts.insert(place, part);
            self.order.push(place);
            waiting.extend(self.graph.after(place).map(|next| (next, shape.clone(), place)));
        }
        let unreached = (0..nodes.len()).find(|place| !sizes.contains_key(place));
        unreached.map_or(Ok(()), |place| Err(nodes[place].refuse("is not reached from any Input")))
    }

    /// What reaches each layer and each Output. A linear node is worked out once all that feeds it has been.
    fn find_sums(&mut self) -> Result<BTreeMap<usize, Sum>> {
        let nodes = &self.graph.nodes;
        let mut missing = vec![0; nodes.len()];
        self.graph.edges.iter().for_each(|&(_, to)| missing[to] += 1);
        let mut ready: Vec<_> = self.order.iter().copied().filter(|&place| nodes[place].kind.is_layer()).collect();
        let mut sums = BTreeMap::<usize, Sum>::new();
        while let Some(place) = ready.pop() {
            let output = match &self.parts[&place] {
                Part::Layer(layer) => {
                    Sum::from([((Source::Layer(*layer), 0), Map::Identity(self.layers[*layer].size()))])
                }
                Part::Stage(stage) => {
                    let output = pass(&sums[&place], stage, self.budget).map_err(too_large(&nodes[place]))?;
                    sums.retain(|&other, _| other != place || nodes[place].kind == Kind::Output);
                    output
                }
            };
            for next in self.graph.after(place) {
                let sum = sums.entry(next).or_default();
                let copy = |(&key, map): (_, &Map)| add(sum, key, map.copy(self.budget)?, self.budget);
                output.iter().try_for_each(copy).map_err(too_large(&nodes[next]))?;
                missing[next] -= 1;
                if missing[next] == 0 && !nodes[next].kind.is_layer() {
                    ready.push(next);
                }
            }
        }
        let stuck = self.order.iter().find(|&&place| missing[place] > 0);
        stuck.map_or(Ok(sums), |&place| {
            Err(nodes[place].refuse("lies in a loop without neurons, which the chip cannot do"))
        })
    }

    /// The layer of neurons whose output `sum` is, unchanged.
    fn shown_as_it_is(&self, sum: &Sum) -> Option<usize> {
        match sum.first_key_value().filter(|_| sum.len() == 1)? {
            (&(Source::Layer(layer), 0), Map::Identity(_)) => self.layers[layer].neurons.is_some().then_some(layer),
            _ => None,
        }
    }

    /// Turns each term that reaches a layer into a link or a bias.
    fn connect(&mut self, node: &Node, to: usize, sum: Sum, network: &mut Network) -> Result<()> {
        let Some(neurons) = &self.layers[to].neurons else { return Ok(()) };
        for ((source, delay), map) in sum {
            let map = map.scaled(&neurons.gain, self.budget).map_err(too_large(node))?;
            if map.weights().iter().any(|weight| weight.abs() > 1e20 || weight.is_nan()) {
                return Err(node.refuse("gets weights beyond 1e20, which no register holds"));
            }
            match source {
                _ if map.weights().iter().all(|&weight| weight == 0.0) => {}
                Source::One => {
                    let column = map.matrix(self.budget).map_err(too_large(node))?;
                    let values = (0..column.height()).map(|row| column.row(row).next().map_or(0.0, |(_, value)| value));
                    network.biases.push(Bias { to, from_step: delay, values: values.collect() });
                }
                Source::Layer(from) => {
                    self.require_spikes(from, node)?;
                    network.links.push(Link { from, to, delay, map });
                }
            }
        }
        Ok(())
    }

    fn require_spikes(&self, from: usize, to: &Node) -> Result<()> {
        let Layer { node, kind, neurons, .. } = &self.layers[from];
        if neurons.as_ref().is_some_and(|neurons| neurons.threshold.is_none()) {
            let refusal = to.refuse(format_args!(
                "takes the membranes of the {kind} node `{node}`, and the chip sends only spikes"
            ));
            return Err(refusal.with_remedy("let neurons that never fire feed only an Output"));
        }
        Ok(())
    }
}

fn add(sum: &mut Sum, key: (Source, u32), map: Map, budget: &mut Budget) -> Result<(), TooLarge> {
    let total = match sum.remove(&key) {
        Some(earlier) => earlier.plus(&map, budget)?,
        None => map,
    };
    sum.insert(key, total);
    Ok(())
}

/// What comes out of a linear node when `input` goes in.
fn pass(input: &Sum, stage: &Stage, budget: &mut Budget) -> Result<Sum, TooLarge> {
    let mut output = Sum::new();
    for (&(source, delay), map) in input {
        match &stage.operation {
            Operation::Map(next) => add(&mut output, (source, delay), map.then(next, budget)?, budget)?,
            Operation::Scale(factors) => add(&mut output, (source, delay), map.scaled(factors, budget)?, budget)?,
            Operation::Delay(delays) => {
                for &steps in delays.iter().collect::<BTreeSet<_>>() {
                    budget.hold(delays.len())?;
                    let chosen: Vec<f64> = delays.iter().map(|&own| f64::from(own == steps)).collect();
                    let part = if chosen.contains(&0.0) { map.scaled(&chosen, budget)? } else { map.copy(budget)? };
                    add(&mut output, (source, delay + steps), part, budget)?;
                }
            }
        }
    }
    if stage.bias.iter().any(|&bias| bias != 0.0) {
        let column = Matrix::build([stage.bias.len(), 1], budget, |row| [(0, stage.bias[row])])?;
        add(&mut output, (Source::One, 0), Map::Matrix(column), budget)?;
    }
    Ok(output)
}
