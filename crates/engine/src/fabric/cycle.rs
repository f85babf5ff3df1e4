//! The cycles of a period, compiled for each format of flit.

use std::cmp::Reverse;

use spikewright_chip::{Cycle, Spike};

use super::flit::{self, Format};
use super::mesh::{OnLink, Tiles};
use super::sides::{LOCAL, WEST};
use super::state::Fabric;
use super::wires::{Entering, MARGIN};
use crate::simd::{Bytes, Kernel, Lanes, ones};

/// Repeats a statement for the place of each of a set of [`Tiles`]. An idle tile among them does no harm.
macro_rules! each_tile {
    ($place:ident in ($set:expr, $pairing:expr) $body:block) => {
        for bit in ones($set) {
            let mut $place = bit << $pairing;
            loop {
                $body
                $place += 1;
                if $place & $pairing as usize == 0 {
                    break;
                }
            }
        }
    };
}

/// What is left of a period.
pub(super) struct Rest<'a> {
    pub now: Cycle,
    pub end: Cycle,
    /// The events that have still to reach the port.
    pub arrivals: &'a [Spike],
}

impl Fabric {
    /// Runs the cycles of `rest`.
    pub(super) fn run_cycles(&mut self, rest: &mut Rest) {
        while rest.now < rest.end {
            if !self.mesh.has_numbers_for(self.senders.busy + 1) {
                self.deliver(0..self.arrivals.len());
                self.mesh.free_numbers(self.senders.busy + 1, &self.tables);
            }
            let isa = self.isa;
            match (self.mesh.format, flit::is_small(&self.geometry)) {
                (Format::NumberOnly, _) => isa.run(Cycles::<{ Format::NumberOnly as usize }, true>(rest), self),
                (Format::Short, _) => isa.run(Cycles::<{ Format::Short as usize }, true>(rest), self),
                (Format::Medium, true) => isa.run(Cycles::<{ Format::Medium as usize }, true>(rest), self),
                (Format::Medium, false) => isa.run(Cycles::<{ Format::Medium as usize }, false>(rest), self),
                (Format::Full, _) => isa.run(Cycles::<{ Format::Full as usize }, false>(rest), self),
            }
        }
    }

    /// Whether anything can move on the next cycle, or stall.
    #[inline(always)]
    pub(super) fn is_busy(&self) -> bool {
        self.mesh.requesting != 0 || self.senders.busy > 0 || !self.port_fifo.is_empty()
    }

    /// Runs cycles until the period ends, or the next might run out of numbers.
    #[inline(always)]
    fn cycles<B: Bytes, const BYTES: usize, const SMALL: bool>(&mut self, rest: &mut Rest) {
        let last_number = self.mesh.first_number + self.mesh.format.numbers() - 1;
        let Rest { mut now, end, mut arrivals } = *rest;
        while now < end && self.mesh.sent.len() + self.senders.busy <= last_number {
            let arriving;
            (arriving, arrivals) = arrivals.split_at(arrivals.iter().take_while(|event| event.cycle == now).count());
            if self.full_cores.peek().is_some_and(|&Reverse((room_from, _))| room_from <= now) {
                self.reopen(now);
            }
            let until = || arrivals.first().map_or(end, |next| end.min(next.cycle));
            if SMALL
                && let [event] = arriving
                && !self.is_busy()
                && let Some(done) = self.cross_alone(event, until())
            {
                now = done - 1;
            } else if const { SMALL && B::LEN == 64 }
                || const { SMALL && BYTES < Format::Medium as usize } && self.mesh.tiles.len() == 1
            {
                self.single_tile_cycle::<B, BYTES>(now, arriving);
            } else {
                self.cycle::<B, BYTES, SMALL>(now, arriving);
            }
            self.mesh.countable_cycles -= 1;
            if self.mesh.countable_cycles == 0 {
                self.mesh.empty_counters();
            }
            now = if self.is_busy() {
                now + 1
            } else {
                let landing = self.mesh.links.front().map_or(end, |link| end.min(link.due - 1));
                landing.min(arrivals.first().map_or(end, |event| event.cycle))
            };
        }
        *rest = Rest { now, end, arrivals };
    }

    /// Runs cycle `now`, on which `arriving` reach the port.
    #[inline(always)]
    fn cycle<B: Bytes, const BYTES: usize, const SMALL: bool>(&mut self, now: Cycle, arriving: &[Spike]) {
        let width = usize::from(self.geometry.width);
        let switching = self.mesh.requesting | std::mem::replace(&mut self.mesh.moving, self.mesh.requesting);
        let (waiting, pairing) = (std::mem::take(&mut self.mesh.waiting), self.mesh.pairing);
        each_tile!(place in (switching | waiting, pairing) {
            self.inject::<B, BYTES>(place);
            let ejecting = self.mesh.tiles[place].switch::<B, BYTES>(&mut self.mesh.wires.of_tile(place * B::LEN), &mut self.stalls);
            if ejecting != 0 {
                self.eject::<B, BYTES>(place, ejecting, now);
            }
        });

        // A neighbour is at most 64 routers away.
        let near = |set: Tiles| set | set << 1 | set >> 1;
        let mut changing = near(self.mesh.moving);
        if width > B::LEN << pairing {
            changing = near(changing);
        }
        changing = changing & self.mesh.all | waiting;
        let entered = self.run_port::<BYTES>(arriving);
        if let Some(entered) = entered {
            self.mesh.wires.enter(entered, BYTES);
            changing |= self.mesh.set_of(entered.router / B::LEN);
        }
        while let Some(link) = self.mesh.links.pop_front_if(|link| link.due == now + 1) {
            self.mesh.tiles[link.tile].landing[link.input] |= link.lanes;
            changing |= self.mesh.set_of(link.tile);
        }

        self.mesh.requesting = 0;
        each_tile!(place in (changing, pairing) {
            let (mesh, due) = (&mut self.mesh, now + Cycle::from(self.geometry.link_latency));
            let on_link = |input, lanes| mesh.links.push_back(OnLink { due, tile: place, input, lanes });
            if mesh.tiles[place].advance::<B, BYTES, SMALL>(&mut mesh.wires.of_tile(place * B::LEN), on_link) {
                mesh.requesting |= mesh.set_of(place);
            }
        });
        entered.into_iter().for_each(|entered| self.mesh.wires.leave(entered));
    }

    /// Runs cycle `now` on a small mesh of one tile.
    #[inline(always)]
    fn single_tile_cycle<B: Bytes, const BYTES: usize>(&mut self, now: Cycle, arriving: &[Spike]) {
        self.inject::<B, BYTES>(0);
        let entered = self.run_port::<BYTES>(arriving);
        let (tile, mut wires) = (&mut self.mesh.tiles[0], self.mesh.wires.of_single_tile());
        let ejecting = tile.switch::<B, BYTES>(&mut wires, &mut self.stalls);
        if let Some(entered) = entered {
            wires.enter(entered, BYTES);
        }
        self.mesh.requesting = tile.advance::<B, BYTES, true>(&mut wires, |_, _| ()).into();
        // This comes last, so that its mispredicted end overlaps the routers' work.
        self.eject::<B, BYTES>(0, ejecting, now);
    }

    /// Lets the cores whose FIFOs have room again take packets.
    #[inline(never)]
    fn reopen(&mut self, now: Cycle) {
        while let Some(&Reverse((_, core))) = self.full_cores.peek().filter(|first| first.0.0 <= now) {
            let (tile, lane) = self.mesh.locate(core);
            self.mesh.tiles[tile].core_full.0[lane] = 0;
            self.full_cores.pop();
        }
    }

    #[inline(always)]
    fn inject<B: Bytes, const BYTES: usize>(&mut self, place: usize) {
        let mesh = &mut self.mesh;
        let tile = &mut mesh.tiles[place];
        if tile.waiting == 0 {
            return;
        }
        tile.sending = tile.waiting & B::bits(B::load(&mesh.wires.full[LOCAL].0[MARGIN + place * B::LEN..]).is(0));
        self.stalls += u64::from((tile.waiting & !tile.sending).count_ones());
        let (tables, routes, mut finished) = (&self.tables, &*self.tables.routes, 0_u64);
        for lane in ones(tile.sending) {
            let (packet, route, is_last) = self.senders.send(place * B::LEN + lane, routes);
            finished |= u64::from(is_last) << lane;
            let flit = flit::encode(BYTES, mesh.sent.len(), route.packed, || tables.rectangle(&packet));
            (0..BYTES).for_each(|byte| tile.sent[byte].0[lane] = flit[byte]);
            mesh.sent.push(packet);
        }
        self.senders.busy -= finished.count_ones() as usize;
        tile.waiting &= !finished;
        if tile.waiting != 0 {
            mesh.waiting |= mesh.set_of(place);
        }
    }

    /// Gives the packet that the mesh takes from the port.
    #[inline(always)]
    fn run_port<const BYTES: usize>(&mut self, arriving: &[Spike]) -> Option<Entering> {
        let has_offer = !self.port_fifo.is_empty();
        if !arriving.is_empty() {
            self.port_fifo.take(&self.tables, arriving, &mut self.losses);
        }
        if !has_offer {
            return None;
        }
        let (route, mesh) = (self.port_fifo.offer(&self.tables.routes), &mut self.mesh);
        let router = usize::from(route.entry_row) * usize::from(self.geometry.width);
        if mesh.is_full(router, WEST) {
            self.stalls += 1;
            return None;
        }
        let packet = self.port_fifo.send(route);
        let flit = flit::encode(BYTES, mesh.sent.len(), route.packed, || self.tables.rectangle(&packet));
        mesh.sent.push(packet);
        Some(Entering { router, flit })
    }
}

struct Cycles<'a, 'b, const BYTES: usize, const SMALL: bool>(&'a mut Rest<'b>);

impl<const BYTES: usize, const SMALL: bool> Kernel for Cycles<'_, '_, BYTES, SMALL> {
    type Subject = Fabric;

    #[inline(always)]
    fn run<L: Lanes>(self, fabric: &mut Fabric) {
        if const { L::IS_SPECIALISED || BYTES >= Format::Medium as usize } {
            fabric.cycles::<L::Wide, BYTES, SMALL>(self.0);
        } else {
            unreachable!("`Format::least` picks no short format for the portable set");
        }
    }
}
