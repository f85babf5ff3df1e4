//! All tiles and their FIFOs, and the packets that the flits in them stand for.

use std::collections::VecDeque;

use spikewright_chip::router::{Side, leaves_by};
use spikewright_chip::{Cycle, Image, Position, Rectangle};

use super::flit::{self, Format};
use super::routers::{Input, SlotOfEachInput, Tile};
use super::routes::{RouteTables, SentPacket};
use super::routing::Positions;
use super::sides::{PRESENT, Plane};
use super::wires::{MARGIN, Wires};
use crate::plan::Moves;
use crate::simd::{Isa, Simd};

/// A set of tiles. A bit stands for one, or for two in a mesh of more than 64.
pub(super) type Tiles = u64;

/// Numbers are freed for at least this many more sent packets than are needed at once.
const SPARE_NUMBERS: usize = 16;

/// A packet in a router's FIFO.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub router: usize,
    pub input: usize,
    pub slot: usize,
    pub packet: SentPacket,
}

/// Packets that entered the links to one input of a tile on the same cycle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct OnLink {
    /// The first cycle on which they are in their FIFOs.
    pub due: Cycle,
    pub tile: usize,
    pub input: usize,
    pub lanes: u64,
}

#[derive(Clone)]
pub(super) struct Mesh {
    pub tiles: Vec<Tile>,
    /// Routers in a tile.
    pub lanes: usize,
    pub wires: Box<Wires>,
    /// 1 if a bit of [`Tiles`] stands for two.
    pub pairing: u32,
    pub depth: usize,
    /// Oldest first. Empty if links take one cycle.
    pub links: VecDeque<OnLink>,
    pub all: Tiles,
    /// The tiles that have a request, and those whose moves are still on the wires.
    pub requesting: Tiles,
    pub moving: Tiles,
    /// The tiles with a core that has a packet to send.
    pub waiting: Tiles,
    /// Every packet that a FIFO refers to, and some that have gone. Those in the mesh are `first_number` or later.
    pub sent: Vec<SentPacket>,
    pub first_number: usize,
    pub format: Format,
    /// By router and input, the packets that have come, less those that the tile still counts.
    pub pushes: Vec<[u64; 5]>,
    /// The cycles that the tiles can go on counting them.
    pub countable_cycles: u8,
    /// The moves of this engine's run, less those that the tiles still count.
    pub counted: Moves,
    least_format: Format,
}

impl Mesh {
    pub fn new(image: &Image, isa: Isa) -> Self {
        let geometry = &image.geometry;
        let lanes = if isa.simd() == Simd::Avx512 { 64 } else { 32 };
        let (depth, pairing) =
            (geometry.router_fifo_depth as usize, u32::from(geometry.cores() > lanes * Tiles::BITS as usize));
        let tile = Tile {
            later: vec![SlotOfEachInput::default(); depth],
            last_place: Plane([(depth - 1) as u8; _]),
            has_slow_links: geometry.link_latency > 1,
            positions: Positions::new(geometry),
            ..Tile::default()
        };
        let bits = geometry.cores().div_ceil(lanes << pairing);
        let mut tiles = vec![tile; bits << pairing];
        for id in geometry.core_ids() {
            let (tile, lane, at) = (&mut tiles[id.index() / lanes], id.index() % lanes, geometry.position(id));
            tile.positions.set(lane, at);
            for (side, &to) in Side::ALL.into_iter().zip(image.routes.rectangles.iter().take(1).cycle()) {
                tile.inputs[side as usize].common_requests.0[lane] = requests(at, side, to);
            }
        }
        let format = Format::least(image, isa);
        Self {
            wires: Wires::new(geometry.width.into(), lanes),
            pairing,
            all: Tiles::MAX >> (Tiles::BITS as usize - bits),
            depth,
            lanes,
            tiles,
            links: VecDeque::new(),
            requesting: 0,
            moving: 0,
            waiting: 0,
            sent: Vec::new(),
            first_number: 0,
            format,
            pushes: vec![[0; 5]; geometry.cores()],
            countable_cycles: u8::MAX,
            counted: Moves::default(),
            least_format: format,
        }
    }

    /// The set that has this tile.
    #[inline(always)]
    pub fn set_of(&self, tile: usize) -> Tiles {
        1 << (tile >> self.pairing)
    }

    /// A router's tile and lane.
    #[inline(always)]
    pub fn locate(&self, router: usize) -> (usize, usize) {
        (router >> self.lanes.trailing_zeros(), router & (self.lanes - 1))
    }

    #[inline(always)]
    pub fn is_full(&self, router: usize, input: usize) -> bool {
        self.wires.full[input].0[MARGIN + router] != 0
    }

    /// The packets in an input and on its link.
    fn held(&self, router: usize, input: usize) -> usize {
        let (tile, lane) = self.locate(router);
        if self.is_full(router, input) { self.depth } else { self.tiles[tile].inputs[input].held.0[lane].into() }
    }

    /// The packets in an input and on its link, oldest first.
    pub fn contents(&self, router: usize, input: usize) -> impl Iterator<Item = SentPacket> {
        let (tile, lane) = self.locate(router);
        let slots = self.tiles[tile].slots(input).take(self.held(router, input));
        slots.map(move |slot| {
            self.sent[flit::number(self.format as usize, self.first_number, |_, place| slot[place].0[lane])]
        })
    }

    /// Whether the flits have numbers for `more` sent packets.
    #[inline(always)]
    pub fn has_numbers_for(&self, more: usize) -> bool {
        self.sent.len() + more <= self.first_number + self.format.numbers()
    }

    /// Frees numbers for `more` sent packets. If old packets hold them, all are numbered afresh, in a format that has numbers for as
    /// many again. Their old sent packets stay, for the cores' FIFOs.
    pub fn free_numbers(&mut self, more: usize, tables: &RouteTables) {
        if self.format.numbers() == 256 && self.depth < 256 {
            self.first_number += self.least_number().map_or(self.sent.len() - self.first_number, usize::from);
        }
        if !self.has_numbers_for(more + SPARE_NUMBERS) {
            self.fill(&self.packets(), more, tables);
        }
    }

    /// How far the oldest packet in the mesh is after the first. Numbers and counts must fit a byte.
    fn least_number(&self) -> Option<u8> {
        let (first, mut least, mut any) = (self.first_number as u8, [u8::MAX; 64], false);
        for tile in &self.tiles {
            for (side, input) in tile.inputs.iter().enumerate() {
                for (place, slot) in (0..input.held.0.into_iter().fold(0, u8::max)).zip(tile.slots(side)) {
                    for ((least, number), held) in least.iter_mut().zip(&slot[flit::NUMBER[0]].0).zip(&input.held.0) {
                        *least = (*least).min(number.wrapping_sub(first) | u8::from(place >= *held).wrapping_neg());
                    }
                    any = true;
                }
            }
        }
        any.then(|| least.into_iter().fold(u8::MAX, u8::min))
    }

    pub fn packets(&self) -> Vec<Placed> {
        let mut packets = Vec::with_capacity(64);
        for (first, tile) in (0..).step_by(self.lanes).zip(&self.tiles) {
            for (input, (ours, full)) in tile.inputs.iter().zip(&self.wires.full).enumerate() {
                let lanes = ours.held.0.iter().zip(&full.0[MARGIN + first..][..self.lanes]);
                for (router, _) in (first..).zip(lanes).filter(|(_, (held, full))| *held | *full != 0) {
                    let sent = self.contents(router, input).enumerate();
                    packets.extend(sent.map(|(slot, packet)| Placed { router, input, slot, packet }));
                }
            }
        }
        packets
    }

    /// Numbers the mesh's `packets` afresh, in a format that has numbers for as many again and `more`.
    pub fn fill(&mut self, packets: &[Placed], more: usize, tables: &RouteTables) {
        (self.format, self.first_number) = (self.least_format.with(2 * packets.len() + more), self.sent.len());
        for &Placed { router, input, slot, packet } in packets {
            let (tile, lane) = self.locate(router);
            let planes = match slot.checked_sub(1) {
                None => &mut self.tiles[tile].inputs[input].oldest,
                Some(later) => &mut self.tiles[tile].later[later][input],
            };
            let packed = tables.routes[packet.route as usize].packed;
            let flit = flit::encode(self.format as usize, self.sent.len(), packed, || tables.rectangle(&packet));
            planes.iter_mut().zip(flit).take(self.format as usize).for_each(|(plane, byte)| plane.0[lane] = byte);
            self.sent.push(packet);
        }
    }

    /// The moves of this engine's run.
    pub fn moves(&self) -> Moves {
        let count = |input: &Input| input.pushes.0.iter().map(|&pushes| u32::from(pushes)).sum::<u32>();
        let in_tiles: u32 = self.tiles.iter().flat_map(|tile| &tile.inputs).map(count).sum();
        Moves { to_routers: self.counted.to_routers + u64::from(in_tiles), ..self.counted }
    }

    /// Takes over the tiles' counts of packets, before they can overflow.
    #[inline(never)]
    pub fn empty_counters(&mut self) {
        self.counted = self.moves();
        for (tile, totals) in self.tiles.iter_mut().zip(self.pushes.chunks_mut(self.lanes)) {
            let counts = tile.inputs.each_mut().map(|input| std::mem::take(&mut input.pushes));
            for (lane, totals) in totals.iter_mut().take(64).enumerate() {
                totals.iter_mut().zip(&counts).for_each(|(total, counts)| *total += u64::from(counts.0[lane]));
            }
        }
        self.countable_cycles = u8::MAX;
    }
}

/// The requests that a packet for `to` raises when it is the oldest in an input.
pub(super) fn requests(at: Position, input: Side, to: Rectangle) -> u8 {
    Side::ALL
        .into_iter()
        .fold(PRESENT, |bits, output| bits | u8::from(leaves_by(at, input, to, output)) << output as u8)
}
