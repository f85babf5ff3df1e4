//! The work that one event makes for each block of the fabric.

use spikewright_chip::mesh::neighbour;
use spikewright_chip::router::{Side, leaves_by};
use spikewright_chip::{Address, CoreId, Geometry, Position, Rectangle};
use spikewright_compiler::Program;

/// The names of a router's sides, in the order of [`Side::ALL`].
pub(crate) const SIDES: [&str; 5] = ["north", "east", "south", "west", "local"];

/// Something that handles one packet at a time. Of equally busy blocks, the earliest in this order is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Block {
    Port,
    /// The link from the port into a row of the mesh.
    Entry(u8),
    Reader(CoreId),
    Sender(CoreId),
    /// The link that leaves a router, by its place in [`SIDES`].
    Link(CoreId, usize),
}

impl Block {
    pub fn name(self, geometry: &Geometry) -> String {
        match self {
            Self::Port => "the input port".to_owned(),
            Self::Entry(row) => format!("the link from the port into row {row}"),
            Self::Reader(core) => format!("the reader of core {}", at(geometry, core)),
            Self::Sender(core) => format!("the sender of core {}", at(geometry, core)),
            Self::Link(router, side) => format!("the link {} from router {}", SIDES[side], at(geometry, router)),
        }
    }

    /// How long `steps` keep it busy. A link whose FIFO is shallower than a credit's round trip must pause.
    pub fn busy_cycles(self, steps: f64, geometry: &Geometry) -> f64 {
        match self {
            Self::Entry(_) | Self::Link(..) => {
                steps * f64::max(1.0, f64::from(geometry.link_latency + 1) / f64::from(geometry.router_fifo_depth))
            }
            _ => steps,
        }
    }
}

/// A core's place, for a message.
pub(crate) fn at(geometry: &Geometry, core: CoreId) -> String {
    let position = geometry.position(core);
    format!("({}, {})", position.x, position.y)
}

/// Each block that an event of `source` passes, with its steps there: a reader's cycles, or else one packet.
pub(crate) fn steps_of(program: &Program, source: Address) -> Vec<(Block, u32)> {
    let (geometry, mut steps) = (&program.image.geometry, Vec::new());
    for &to in program.image.routes.of(source) {
        let (router, input) = match program.slot(source) {
            Some((core, _)) => {
                steps.push((Block::Sender(core), 1));
                (core, Side::Local)
            }
            None => {
                steps.extend([(Block::Port, 1), (Block::Entry(to.entry_row()), 1)]);
                (geometry.core_at(Position { x: 0, y: to.entry_row() }), Side::West)
            }
        };
        add_tree(program, (source, to), router, input, &mut steps);
    }
    steps
}

/// Follows a packet, and every copy of it, from one router's input.
fn add_tree(
    program: &Program,
    packet: (Address, Rectangle),
    router: CoreId,
    input: Side,
    steps: &mut Vec<(Block, u32)>,
) {
    let (geometry, (source, to)) = (&program.image.geometry, packet);
    for output in Side::ALL.into_iter().filter(|&output| leaves_by(geometry.position(router), input, to, output)) {
        if output == Side::Local {
            let memory = &program.image.cores[router.index()];
            steps.push((Block::Reader(router), memory.service_cycles(memory.rows_of(source), geometry)));
        } else {
            steps.push((Block::Link(router, output as usize), 1));
            add_tree(program, packet, neighbour(geometry, router, output), output.opposite(), steps);
        }
    }
}

/// The steps that the blocks have been asked for.
pub(crate) struct Demand<'a> {
    geometry: &'a Geometry,
    /// By block: the port, and then seven for each core, of which the first serves the row of that number.
    steps: Vec<f64>,
}

impl<'a> Demand<'a> {
    pub fn new(geometry: &'a Geometry) -> Self {
        Self { geometry, steps: vec![0.0; 1 + 7 * geometry.cores()] }
    }

    fn index(block: Block) -> usize {
        match block {
            Block::Port => 0,
            Block::Entry(row) => 1 + 7 * usize::from(row),
            Block::Reader(core) => 2 + 7 * core.index(),
            Block::Sender(core) => 3 + 7 * core.index(),
            Block::Link(router, side) => 4 + side + 7 * router.index(),
        }
    }

    fn block(index: usize) -> Block {
        let Some(index) = index.checked_sub(1) else { return Block::Port };
        let core = CoreId((index / 7) as u16);
        match index % 7 {
            0 => Block::Entry(core.0 as u8),
            1 => Block::Reader(core),
            2 => Block::Sender(core),
            link => Block::Link(core, link - 3),
        }
    }

    /// Adds so many `events` that each take these `steps`.
    pub fn add(&mut self, steps: &[(Block, u32)], events: f64) {
        steps.iter().for_each(|&(block, steps)| self.steps[Self::index(block)] += events * f64::from(steps));
    }

    /// The cycles that one block has been asked for.
    pub fn cycles(&self, block: Block) -> f64 {
        block.busy_cycles(self.steps[Self::index(block)], self.geometry)
    }

    /// The block that has been asked for the most cycles, and those.
    pub fn busiest(&self) -> (Block, f64) {
        let used = (0..self.steps.len()).filter(|&index| self.steps[index] > 0.0).map(Self::block);
        let loads = used.map(|block| (block, self.cycles(block)));
        loads.max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0))).unwrap_or((Block::Port, 0.0))
    }

    pub fn clear(&mut self) {
        self.steps.fill(0.0);
    }
}
