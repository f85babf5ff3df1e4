//! Reads the HDF5 groups of a NIR file, and opens its nested graphs into one.
//!
//! A graph is a group with a `type`, a list of `edges`, and a group under `nodes` for each node. Only the nodes that
//! edges name are read.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::path::Path;

use spikewright_command::{Error, ErrorInternals, ErrorKind, Result};
use spikewright_formats::hdf5::Hdf5File;

use super::node::{Array, Kind, Node};

const MOST_NODES: usize = 4096;
const MOST_EDGES: usize = 16_384;
const DEEPEST_NESTING: usize = 16;
/// The most numbers in all nodes together.
const MOST_VALUES: usize = 1 << 26;
const GRAPH: &str = "NIRGraph";

/// Every key that a node of any kind can have.
#[rustfmt::skip]
const KEYS: [&str; 21] = [
    "shape", "weight", "bias", "scale", "input_shape", "stride", "padding", "dilation", "groups", "kernel_size",
    "start_dim", "end_dim", "delay", "r", "tau", "tau_mem", "tau_syn", "w_in", "v_leak", "v_threshold", "v_reset",
];

/// A network without nesting.
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    /// The places of each edge's two nodes. What reaches one node adds up.
    pub edges: BTreeSet<(usize, usize)>,
    /// The time step, if the file's metadata states one.
    pub dt_s: Option<f64>,
}

impl Graph {
    pub fn read(path: &Path) -> Result<Self> {
        let mut reader = Reader {
            file: Hdf5File::open(path)?,
            label: path.display().to_string(),
            graph: Self { nodes: Vec::new(), edges: BTreeSet::new(), dt_s: None },
            places: BTreeMap::new(),
            ports: BTreeMap::new(),
            values: 0,
        };
        let top = Group { path: "node".to_owned(), name: String::new(), depth: 0 };
        match reader.kind_name(&top)? {
            Some(kind) if kind == GRAPH => reader.open(&top)?,
            Some(kind) => return Err(reader.refuse(format_args!("it holds a lone {kind} node, and no graph"))),
            None => {
                let refusal = reader.refuse("this HDF5 file is not NIR, as it has no `node/type`");
                return Err(refusal.with_remedy("save the network with `nir.write`"));
            }
        }
        const DT: &str = "node/metadata/dt";
        if reader.file.has(DT) && !reader.file.is_text(DT)? {
            reader.graph.dt_s = reader.array(DT)?.values.first().copied().filter(|&dt| dt > 0.0);
        }
        reader.graph.pass_inner_ports();
        Ok(reader.graph)
    }

    /// An exporter that opens nested graphs itself may leave their Input and Output nodes in the middle of the network.
    fn pass_inner_ports(&mut self) {
        let has_last_output = self.of_kind(Kind::Output).into_iter().any(|place| self.after(place).next().is_none());
        for &(from, to) in &self.edges {
            if self.nodes[to].kind == Kind::Input {
                self.nodes[to].kind = Kind::Identity;
            }
            if self.nodes[from].kind == Kind::Output && has_last_output {
                self.nodes[from].kind = Kind::Identity;
            }
        }
    }

    /// The nodes that `node` feeds.
    pub fn after(&self, node: usize) -> impl Iterator<Item = usize> {
        self.edges.range((node, 0)..(node + 1, 0)).map(|&(_, to)| to)
    }

    /// The places of the nodes of one kind, in order of name.
    pub fn of_kind(&self, kind: Kind) -> Vec<usize> {
        let mut places: Vec<_> = (0..self.nodes.len()).filter(|&place| self.nodes[place].kind == kind).collect();
        places.sort_by_key(|&place| &self.nodes[place].name);
        places
    }
}

/// A node or a graph in the file.
struct Group {
    path: String,
    name: String,
    /// The graphs around it.
    depth: usize,
}

impl Group {
    fn child(&self, name: &str) -> Self {
        Self {
            path: format!("{}/nodes/{name}", self.path),
            name: if self.depth == 0 { name.to_owned() } else { format!("{}.{name}", self.name) },
            depth: self.depth + 1,
        }
    }
}

struct Reader {
    file: Hdf5File,
    label: String,
    graph: Graph,
    /// The place of each node that has been read, by its path.
    places: BTreeMap<String, usize>,
    /// The Input and Output nodes of each graph that has been opened, by its path.
    ports: BTreeMap<String, BTreeSet<usize>>,
    /// The numbers read so far.
    values: usize,
}

impl Reader {
    fn refuse(&self, cause: impl Display) -> Error {
        Error::new(ErrorKind::Input, format_args!("{}: {cause}", self.label))
    }

    fn kind_name(&self, group: &Group) -> Result<Option<String>> {
        let path = format!("{}/type", group.path);
        Ok(if self.file.has(&path) { self.file.strings(&path)?.into_iter().next() } else { None })
    }

    /// Adds a graph's edges and their nodes, unless it has been opened before.
    fn open(&mut self, graph: &Group) -> Result<()> {
        if self.ports.contains_key(&graph.path) {
            return Ok(());
        }
        if graph.depth > DEEPEST_NESTING {
            return Err(self.refuse(format_args!("graphs are nested more than {DEEPEST_NESTING} deep")));
        }
        self.ports.insert(graph.path.clone(), BTreeSet::new());
        let path = format!("{}/edges", graph.path);
        match self.file.shape(&path)?[..] {
            [count @ (1..), 2] if count <= MOST_EDGES.saturating_sub(self.graph.edges.len()) => {}
            [(1..), 2] => return Err(self.refuse(format_args!("the network has more than {MOST_EDGES} edges"))),
            _ => return Err(self.refuse(format_args!("`{path}` is no list of pairs of nodes"))),
        }
        for pair in self.file.strings(&path)?.chunks_exact(2) {
            let edge = (self.find(graph, &pair[0], "Output")?, self.find(graph, &pair[1], "Input")?);
            self.graph.edges.insert(edge);
        }
        Ok(())
    }

    /// The node that an edge of `graph` names. A nested graph stands for its one `port`, and `a.b` for its node `b`.
    fn find(&mut self, graph: &Group, name: &str, port: &str) -> Result<usize> {
        let group = graph.child(name);
        if let Some(&place) = self.places.get(&group.path) {
            return Ok(place);
        }
        match self.kind_name(&group)? {
            Some(kind) if kind == GRAPH => return self.port_of(&group, port),
            Some(kind) => return self.add(graph, group, kind),
            None => {}
        }
        for (dot, _) in name.match_indices('.').take(DEEPEST_NESTING) {
            let inner = graph.child(&name[..dot]);
            if self.kind_name(&inner)?.is_some_and(|kind| kind == GRAPH) {
                self.open(&inner)?;
                return self.find(&inner, &name[dot + 1..], port);
            }
        }
        Err(self.refuse(format_args!("an edge names `{}`, and there is no such node", group.name)))
    }

    fn port_of(&mut self, graph: &Group, port: &str) -> Result<usize> {
        self.open(graph)?;
        let ports = self.ports[&graph.path].iter().copied();
        match ports.filter(|&place| self.graph.nodes[place].kind_name == port).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            ref all => {
                let (name, count) = (&graph.name, all.len());
                let refusal =
                    self.refuse(format_args!("an edge names the graph `{name}`, which has {count} {port} nodes"));
                Err(refusal.with_remedy(format_args!("name one of its nodes in the edge, as `{name}.NODE`")))
            }
        }
    }

    fn add(&mut self, graph: &Group, group: Group, kind_name: String) -> Result<usize> {
        let place = self.graph.nodes.len();
        if place == MOST_NODES {
            return Err(self.refuse(format_args!("the network has more than {MOST_NODES} nodes")));
        }
        let Some(&(_, mut kind)) = Kind::NAMED.iter().find(|(name, _)| *name == kind_name) else {
            let refusal = self.refuse(format_args!("the chip cannot do the {kind_name} node `{}`", group.name));
            let known = Kind::NAMED.map(|(name, _)| name).join(", ");
            return Err(refusal.with_remedy(format_args!("build the network from {known}")));
        };
        if graph.depth > 0 && matches!(kind, Kind::Input | Kind::Output) {
            kind = Kind::Identity;
            self.ports.entry(graph.path.clone()).or_default().insert(place);
        }
        let file = self.label.clone();
        let mut node = Node { name: group.name, kind_name, kind, file, arrays: BTreeMap::new(), padding: None };
        for key in KEYS {
            let path = format!("{}/{key}", group.path);
            if !self.file.has(&path) {
                continue;
            }
            if key == "padding" && self.file.is_text(&path)? {
                node.padding = self.file.strings(&path)?.into_iter().next();
                continue;
            }
            let array = self.array(&path)?;
            if let Some(value) = array.values.iter().find(|value| !value.is_finite()) {
                return Err(node.refuse(format_args!("has {value} in `{key}`, which takes finite numbers")));
            }
            if !array.values.is_empty() {
                node.arrays.insert(key.to_owned(), array);
            }
        }
        self.graph.nodes.push(node);
        self.places.insert(group.path, place);
        Ok(place)
    }

    fn array(&mut self, path: &str) -> Result<Array> {
        let shape = self.file.shape(path)?;
        let size = shape.iter().fold(1, |size: usize, &length| size.saturating_mul(length));
        self.values = self.values.saturating_add(size);
        if self.values > MOST_VALUES {
            return Err(self.refuse(format_args!("with `{path}`, the network has more than {MOST_VALUES} numbers")));
        }
        match if size == 0 { Vec::new() } else { self.file.numbers(path)? } {
            values if values.len() == size => Ok(Array { shape, values }),
            values => Err(self.refuse(format_args!("`{path}` has {} numbers and the shape {shape:?}", values.len()))),
        }
    }
}
