//! The five-port multicast router.

use std::collections::VecDeque;

use crate::{Cycle, Geometry, Packet, Position, Rectangle};

/// One of a router's five ports, each of which has an input and an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Toward row 0.
    North,
    /// Away from column 0.
    East,
    /// Away from row 0.
    South,
    /// Toward column 0.
    West,
    /// The router's own core.
    Local,
}

impl Side {
    /// All five, in the order of arbitration and of every per-side array.
    pub const ALL: [Self; 5] = [Self::North, Self::East, Self::South, Self::West, Self::Local];

    /// The input that this output's link ends in.
    pub const fn opposite(self) -> Self {
        match self {
            Self::North => Self::South,
            Self::East => Self::West,
            Self::South => Self::North,
            Self::West => Self::East,
            Self::Local => Self::Local,
        }
    }
}

/// Whether a packet for `to` that came in through `input` of the router at `at` leaves by `output`.
///
/// X then Y: the packet runs along its source's row to the rectangle's far columns, and in each
/// column of the rectangle a copy turns off toward the far rows. Nothing turns from a column back
/// into a row, or reverses, so waiting can form no cycle.
pub fn leaves_by(at: Position, input: Side, to: Rectangle, output: Side) -> bool {
    let in_row = !matches!(input, Side::North | Side::South);
    let in_column = (to.west..=to.east).contains(&at.x);
    match output {
        Side::Local => to.contains(at),
        _ if output == input => false,
        Side::East => in_row && at.x < to.east,
        Side::West => in_row && at.x > to.west,
        Side::South => in_column && at.y < to.south,
        Side::North => in_column && at.y > to.north,
    }
}

/// An input FIFO, and the link that feeds it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Input {
    /// Packets on the link, each with the first cycle on which it is in the FIFO.
    pub link: VecDeque<(Cycle, Packet)>,
    /// Packets in the FIFO, oldest first.
    pub fifo: VecDeque<Packet>,
    /// The outputs that have already taken the oldest.
    pub taken: [bool; 5],
}

impl Input {
    /// The slots that the sender has spent credits on.
    pub fn occupancy(&self) -> u32 {
        (self.link.len() + self.fifo.len()) as u32
    }

    /// Whether the sender must hold its next packet back.
    pub fn is_full(&self, geometry: &Geometry) -> bool {
        self.occupancy() >= geometry.router_fifo_depth
    }
}

/// Five inputs, and an arbiter for each of five outputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Router {
    /// The inputs.
    pub inputs: [Input; 5],
    /// For each output, the input that it served last.
    pub last_served: [Side; 5],
}

impl Default for Router {
    fn default() -> Self {
        Self { inputs: Default::default(), last_served: [Side::Local; 5] }
    }
}

impl Router {
    /// Whether the oldest packet of `input` still has to leave by `output`.
    fn requests(&self, at: Position, input: Side, output: Side) -> bool {
        let Input { fifo, taken, .. } = &self.inputs[input as usize];
        fifo.front().is_some_and(|packet| !taken[output as usize] && leaves_by(at, input, packet.destination, output))
    }

    /// What `output` offers on this cycle. Round robin: the first input that requests it, counting
    /// from the one after the last that it served.
    pub fn offer(&self, at: Position, output: Side) -> Option<(Side, Packet)> {
        let last = self.last_served[output as usize] as usize;
        let input = (1..=5).map(|step| Side::ALL[(last + step) % 5]).find(|&input| self.requests(at, input, output))?;
        Some((input, self.inputs[input as usize].fifo[0]))
    }

    /// Commits that `output` took the oldest packet of `input`.
    ///
    /// The branches of a fork leave independently, and the last one frees the slot.
    pub(crate) fn commit_transfer(&mut self, at: Position, input: Side, output: Side) {
        self.last_served[output as usize] = input;
        self.inputs[input as usize].taken[output as usize] = true;
        if !Side::ALL.into_iter().any(|other| self.requests(at, input, other)) {
            let input = &mut self.inputs[input as usize];
            input.fifo.pop_front();
            input.taken = [false; 5];
        }
    }

    /// Moves each packet that is due on the cycle after `now` from its link into its FIFO.
    pub(crate) fn commit_links(&mut self, now: Cycle) {
        for input in &mut self.inputs {
            if let Some((_, packet)) = input.link.pop_front_if(|(due, _)| *due == now + 1) {
                input.fifo.push_back(packet);
            }
        }
    }
}
