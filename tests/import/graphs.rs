//! NIR graphs for tests, and their files.

use std::path::Path;

use rust_hdf5::{H5File, H5Group};

/// The step that these networks are trained with.
pub const DT: f64 = 1e-3;

#[derive(Clone, Default)]
pub struct Node {
    pub kind: &'static str,
    /// Each array's key, shape and values.
    pub arrays: Vec<(&'static str, Vec<usize>, Vec<f64>)>,
    pub padding: Option<&'static str>,
    pub inner: Option<Graph>,
}

impl Node {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Adds an array, or replaces it.
    pub fn array(mut self, key: &'static str, shape: &[usize], values: Vec<f64>) -> Self {
        self.arrays.retain(|array| array.0 != key);
        self.arrays.push((key, shape.to_vec(), values));
        self
    }

    pub fn list(self, key: &'static str, values: &[f64]) -> Self {
        self.array(key, &[values.len()], values.to_vec())
    }

    pub fn scalar(self, key: &'static str, value: f64) -> Self {
        self.array(key, &[], vec![value])
    }

    pub fn get(&self, key: &str) -> Option<(&[usize], &[f64])> {
        self.arrays.iter().find(|array| array.0 == key).map(|(_, shape, values)| (&shape[..], &values[..]))
    }
}

#[derive(Clone, Default)]
pub struct Graph {
    /// In the order in which a trainer would work them out within a step.
    pub nodes: Vec<(&'static str, Node)>,
    pub edges: Vec<[&'static str; 2]>,
}

impl Graph {
    /// `input`, then `nodes` one after another, and `output`.
    pub fn chain(shape: &[usize], nodes: impl IntoIterator<Item = (&'static str, Node)>) -> Self {
        let input = Node::new("Input").list("shape", &Vec::from_iter(shape.iter().map(|&length| length as f64)));
        let nodes: Vec<_> =
            [("input", input)].into_iter().chain(nodes).chain([("output", Node::new("Output"))]).collect();
        Self { edges: nodes.windows(2).map(|pair| [pair[0].0, pair[1].0]).collect(), nodes }
    }

    /// Adds a node on a way of its own from `from` to `to`. It is worked out just before `to`.
    pub fn beside(mut self, from: &'static str, (name, node): (&'static str, Node), to: &'static str) -> Self {
        self.nodes.insert(self.nodes.iter().position(|node| node.0 == to).unwrap(), (name, node));
        self.edges.extend([[from, name], [name, to]]);
        self
    }

    pub fn save(&self, path: &Path) {
        let file = H5File::create(path).unwrap();
        self.write(&file.create_group("node").unwrap());
        file.close_no_sync().unwrap();
    }

    fn write(&self, group: &H5Group) {
        group.write_vlen_strings("type", &["NIRGraph"]).unwrap();
        group.write_vlen_strings_nd("edges", self.edges.as_flattened(), &[self.edges.len() as u64, 2]).unwrap();
        let nodes = group.create_group("nodes").unwrap();
        for (name, node) in &self.nodes {
            let group = nodes.create_group(name).unwrap();
            if let Some(inner) = &node.inner {
                inner.write(&group);
                continue;
            }
            for (key, word) in [("type", Some(node.kind)), ("padding", node.padding)] {
                word.into_iter().for_each(|word| _ = group.write_vlen_strings(key, &[word]).unwrap());
            }
            for (key, shape, values) in &node.arrays {
                let (array, shape) = (group.new_dataset::<f64>(), Vec::from_iter(shape.iter().map(|&it| it as u64)));
                let array = if shape.is_empty() { array.scalar() } else { array.shape(shape) };
                array.create(key).unwrap().write_raw(values).unwrap();
            }
        }
    }
}

/// Seeded numbers.
pub struct Draw(pub u64);

impl Draw {
    /// From 0 up to 1.
    pub fn share(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn between(&mut self, count: usize, low: f64, high: f64) -> Vec<f64> {
        (0..count).map(|_| low + (high - low) * self.share()).collect()
    }

    /// Weights that the chip holds exactly: sixteenths, from -6 to 8 of them.
    pub fn weights(&mut self, kind: &'static str, shape: &[usize]) -> Node {
        let values = self.between(shape.iter().product(), -6.0, 9.0).into_iter().map(|steps| steps.floor() / 16.0);
        Node::new(kind).array("weight", shape, values.collect())
    }

    /// Spikes with the chance 0.3.
    pub fn spikes(&mut self, count: usize) -> Vec<u32> {
        (0..count).map(|_| (self.share() < 0.3).into()).collect()
    }
}

/// Neurons with one value of each parameter, whose input is added to the membrane unscaled, as in snnTorch.
pub fn neurons(kind: &'static str) -> Node {
    let node = match kind {
        "IF" | "I" => Node::new(kind).scalar("r", 1.0),
        "LIF" | "LI" => Node::new(kind).scalar("tau", 8.0 * DT).scalar("r", 8.0).scalar("v_leak", 0.0),
        _ => {
            Node::new(kind).scalar("tau_mem", 5.0 * DT).scalar("r", 5.0).scalar("tau_syn", 3.0 * DT).scalar("w_in", 1.5)
        }
    };
    if kind.ends_with('F') { node.scalar("v_threshold", 1.0) } else { node }
}
