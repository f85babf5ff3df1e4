//! A tile of 32 or 64 routers with a byte lane each, and the two halves of their cycle.
//!
//! First every output takes a packet, as the FIFOs stood when the cycle began. Then every input
//! drops what has left, takes what has come, and raises the requests of its new oldest packet.

use spikewright_chip::router::Side;

use super::flit::{COLUMNS, Format, LAST_COLUMN, LAST_ROW, MOST_BYTES, ROWS};
use crate::simd::{Bytes, unrolled};

pub(super) const NORTH: usize = Side::North as usize;
pub(super) const EAST: usize = Side::East as usize;
pub(super) const SOUTH: usize = Side::South as usize;
pub(super) const WEST: usize = Side::West as usize;
pub(super) const LOCAL: usize = Side::Local as usize;

/// A byte of requests has a bit for each output, and this one until its packet is dropped.
pub(super) const PRESENT: u8 = 0x80;
const OUTPUTS: u8 = 0x1F;

/// A byte for each router of a tile.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Plane(pub [u8; 64]);

impl Default for Plane {
    fn default() -> Self {
        Self([0; _])
    }
}

/// A flit for each router of a tile.
pub(super) type Slot = [Plane; MOST_BYTES];

/// One slot of each input.
pub(super) type Rank = [Slot; 5];

/// A byte for each router of the mesh, from [`MARGIN`] on, so that a neighbour's is a fixed step away.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Wire(pub [u8; LAST_PLACE + 64]);

pub(super) const MARGIN: usize = 64;
/// The last place from which a tile reads a [`Wire`].
const LAST_PLACE: usize = 64 * 64 + 2 * MARGIN;

/// What routers see of one another.
pub(super) struct Wires {
    /// The outputs that move a packet on this cycle.
    pub moved: Wire,
    /// By output, the bytes of that packet.
    pub flits: [[Wire; MOST_BYTES]; 4],
    /// By input: if it is full, the bit of the output that feeds it.
    pub full: [Wire; 5],
}

/// Where a tile lies on the wires, and by side where its routers' neighbours do.
#[derive(Clone, Copy)]
pub(super) struct Places([usize; 5]);

impl Places {
    #[inline(always)]
    pub fn new(first_router: usize, width: usize) -> Self {
        // The limits change nothing, but spare each use of a wire its bounds check.
        let (own, width) = (MARGIN + first_router.min(64 * 64), width.min(MARGIN));
        Self([own - width, own + 1, own + width, own - 1, own])
    }
}

/// What is the same in all routers, in every lane.
#[derive(Clone, Default)]
pub(super) struct Shape {
    /// The FIFOs' depth less one.
    pub last_place: Plane,
    /// For columns and rows: the bits that a position takes in a short flit, and their mask.
    pub position_bits: [u32; 2],
    pub position_masks: [Plane; 2],
    pub has_slow_links: bool,
}

/// One input of each router. Its counts are modulo 256, and `full` tells 256 from none.
#[derive(Clone, Default)]
pub(super) struct Input {
    /// The outputs that the oldest packet has still to leave by.
    pub requests: Plane,
    /// The outputs whose round robin comes to this input before it wraps.
    pub ahead: Plane,
    /// Its packets, those on its link included.
    pub held: Plane,
    pub on_link: Plane,
    /// The packets that have come since the counters were last emptied.
    pub pushes: Plane,
    /// The most that a packet has found before it.
    pub most_found: Plane,
    /// The requests of every packet in [`Format::Bare`].
    pub bare: Plane,
    /// The FIFO is a shift register. This is its first slot.
    pub oldest: Slot,
}

#[derive(Clone, Default)]
pub(super) struct Tile {
    pub inputs: [Input; 5],
    /// The FIFOs' other slots, and one to spare.
    pub later: Vec<Rank>,
    pub shape: Shape,
    /// Each router's column and row.
    pub position: [Plane; 2],
    /// The local output's bit, if the core's FIFO is full.
    pub core_full: Plane,
    /// What the cores send on this cycle, and what they get.
    pub sent: Slot,
    pub ejected: Slot,
    /// The cores that have a packet to send, and those that send one on this cycle.
    pub waiting: u64,
    pub sending: u64,
    /// By input, the packets that reach the FIFO on this cycle over a link of more than one.
    pub landing: [u64; 4],
}

pub(super) const fn opposite(side: usize) -> usize {
    Side::ALL[side].opposite() as usize
}

/// Whether X-then-Y routing ever connects the two.
#[inline(always)]
const fn connects(input: usize, output: usize) -> bool {
    output == LOCAL || (input != output && !(matches!(input, NORTH | SOUTH) && matches!(output, EAST | WEST)))
}

/// Whether a flit of `bytes` bytes has the one at `place` when it goes through `side`. In a column it needs no columns.
#[inline(always)]
const fn carries(bytes: usize, side: usize, place: usize) -> bool {
    place < bytes && !(matches!(side, NORTH | SOUTH) && matches!(place, COLUMNS | LAST_COLUMN))
}

/// Repeats a statement for the place of each byte that goes through a side.
macro_rules! each_byte {
    ($name:ident in ($bytes:expr, $side:expr) $body:block) => {
        unrolled!($name in [0, 1, 2, 3, 4, 5, 6] { if carries($bytes, $side, $name) $body })
    };
}

impl Tile {
    /// Arbitrates every output, round robin, and puts the winners on the wires. Gives the cores that get a packet.
    #[inline(always)]
    pub fn switch<B: Bytes, const BYTES: usize>(
        &mut self,
        wires: &mut Wires,
        Places(at): Places,
        stalls: &mut u64,
    ) -> u64 {
        let zero = B::splat(0);
        let (mut requests, mut ahead, mut wanted, mut wanted_ahead) = ([zero; 5], [zero; 5], zero, zero);
        let mut blocked = B::load(&self.core_full.0);
        unrolled!(SIDE in [NORTH, EAST, SOUTH, WEST, LOCAL] {
            requests[SIDE] = B::load(&self.inputs[SIDE].requests.0);
            wanted = wanted.or(requests[SIDE]);
            if SIDE != NORTH {
                ahead[SIDE] = B::load(&self.inputs[SIDE].ahead.0);
                wanted_ahead = wanted_ahead.or(requests[SIDE].and(ahead[SIDE]));
            }
            if SIDE != LOCAL {
                blocked = blocked.or(B::load(&wires.full[opposite(SIDE)].0[at[SIDE]..]));
            }
        });
        let (moved, stalled) = (wanted.and(B::splat(OUTPUTS)).without(blocked), wanted.and(blocked));
        moved.store(&mut wires.moved.0[at[LOCAL]..]);

        let (mut grants, mut granted) = ([zero; 5], zero);
        unrolled!(INPUT in [NORTH, EAST, SOUTH, WEST, LOCAL] {
            grants[INPUT] = requests[INPUT].without(wanted_ahead.without(ahead[INPUT])).and(moved).without(granted);
            requests[INPUT].without(grants[INPUT]).store(&mut self.inputs[INPUT].requests.0);
            if INPUT != NORTH {
                ahead[INPUT].without(moved).or(granted).store(&mut self.inputs[INPUT].ahead.0);
            }
            granted = granted.or(grants[INPUT]);
        });

        each_byte!(BYTE in (BYTES, LOCAL) {
            let mut outputs = [B::load(&self.inputs[LOCAL].oldest[BYTE].0); 5];
            unrolled!(INPUT in [NORTH, EAST, SOUTH, WEST] {
                let oldest = B::load(&self.inputs[INPUT].oldest[BYTE].0);
                unrolled!(OUTPUT in [NORTH, EAST, SOUTH, WEST, LOCAL] {
                    if connects(INPUT, OUTPUT) {
                        outputs[OUTPUT] = B::select(grants[INPUT].has(1 << OUTPUT), oldest, outputs[OUTPUT]);
                    }
                });
            });
            unrolled!(OUTPUT in [NORTH, EAST, SOUTH, WEST] {
                if carries(BYTES, OUTPUT, BYTE) {
                    outputs[OUTPUT].store(&mut wires.flits[OUTPUT][BYTE].0[at[LOCAL]..]);
                }
            });
            if !matches!(BYTE, ROWS | COLUMNS | LAST_ROW | LAST_COLUMN) {
                outputs[LOCAL].store(&mut self.ejected[BYTE].0);
            }
        });

        if B::any(!stalled.is(0)) {
            unrolled!(OUTPUT in [NORTH, EAST, SOUTH, WEST, LOCAL] {
                *stalls += u64::from(B::bits(stalled.has(1 << OUTPUT)).count_ones());
            });
        }
        B::bits(moved.has(1 << LOCAL))
    }

    /// Moves one input's FIFOs on, and gives the requests afterwards.
    /// `on_link` hears of the routers in which a packet has entered a slow link.
    #[inline(always)]
    pub fn advance<B: Bytes, const BYTES: usize, const INPUT: usize>(
        &mut self,
        (wires, Places(at)): (&mut Wires, Places),
        on_link: impl FnOnce(u64),
    ) -> B {
        let (input, zero, one, feeder) = (&mut self.inputs[INPUT], B::splat(0), B::splat(1), opposite(INPUT));
        let requests = B::load(&input.requests.0);
        let pops = requests.is(PRESENT);
        let pushes = match INPUT {
            LOCAL => B::mask(std::mem::take(&mut self.sending)),
            _ => B::load(&wires.moved.0[at[INPUT]..]).has(1 << feeder),
        };
        let (changes, is_slow) = (pops | pushes, INPUT != LOCAL && self.shape.has_slow_links);
        if !B::any(changes) && !is_slow {
            return requests;
        }
        let Some((mut rank, behind)) = self.later.split_first_mut() else { unreachable!("a tile has a spare slot") };

        let found = B::load(&input.held.0);
        let kept = B::select(pops, found.sub(one), found);
        B::select(pushes, kept.add(one), kept).store(&mut input.held.0);
        B::load(&input.pushes.0).add(one.only(pushes)).store(&mut input.pushes.0);
        B::load(&input.most_found.0).max(found.only(pushes)).store(&mut input.most_found.0);
        let (full, fills) =
            (&mut wires.full[INPUT].0[at[LOCAL]..], pushes & found.equals(B::load(&self.shape.last_place.0)));
        B::select(fills, B::splat(1 << feeder), B::load(full)).only(!pops).store(full);

        let (mut coming, mut oldest, mut next) = ([zero; MOST_BYTES], [zero; MOST_BYTES], [zero; MOST_BYTES]);
        let lands_first = pushes & kept.is(0);
        each_byte!(BYTE in (BYTES, INPUT) {
            coming[BYTE] = B::load(if INPUT == LOCAL { &self.sent[BYTE].0 } else { &wires.flits[feeder % 4][BYTE].0[at[INPUT]..] });
            next[BYTE] = B::load(&rank[INPUT][BYTE].0);
            oldest[BYTE] = B::select(lands_first, coming[BYTE], B::select(pops, next[BYTE], B::load(&input.oldest[BYTE].0)));
            oldest[BYTE].store(&mut input.oldest[BYTE].0);
        });

        let mut is_there = pushes | !kept.is(0);
        if is_slow {
            std::hint::cold_path();
            let (flying, lands) = (B::load(&input.on_link.0), B::mask(std::mem::take(&mut self.landing[INPUT % 4])));
            flying.add(one.only(pushes)).sub(one.only(lands)).store(&mut input.on_link.0);
            is_there = lands | !kept.equals(flying);
            if B::any(pushes) {
                on_link(B::bits(pushes));
            }
        }
        let fresh = match BYTES == Format::Bare as usize {
            true => B::load(&input.bare.0),
            false => route::<B, BYTES, INPUT>(&self.position, &oldest, &self.shape),
        };
        let requests = B::select(requests.and(B::splat(OUTPUTS)).is(0), fresh.only(is_there), requests);
        requests.store(&mut input.requests.0);

        // The last slot that changes in each FIFO. For one that doesn't change it is the first, which is done.
        let (reach, mut slot) = (kept.only(changes), zero);
        for following in behind {
            if !B::any(!reach.max(slot).equals(slot)) {
                break;
            }
            slot = slot.add(one);
            let lands_here = pushes & kept.equals(slot);
            each_byte!(BYTE in (BYTES, INPUT) {
                let own = std::mem::replace(&mut next[BYTE], B::load(&following[INPUT][BYTE].0));
                B::select(lands_here, coming[BYTE], B::select(pops, next[BYTE], own)).store(&mut rank[INPUT][BYTE].0);
            });
            rank = following;
        }
        requests
    }
}

/// How far `at` is past the first of a rectangle's columns or rows, and how far short of the last.
#[inline(always)]
fn distances<B: Bytes, const BYTES: usize>(at: &Plane, [first, last]: [B; 2], shape: &Shape, axis: usize) -> (B, B) {
    let at = B::load(&at.0);
    if BYTES == MOST_BYTES {
        return (at.sub(first), last.sub(at));
    }
    let position = first.and(B::load(&shape.position_masks[axis].0));
    let past_first = at.sub(position);
    (past_first, first.sub(position).shr(shape.position_bits[axis]).sub(past_first))
}

/// The requests of a packet in `INPUT`: `leaves_by`, less the tests that its way here has passed.
#[inline(always)]
fn route<B: Bytes, const BYTES: usize, const INPUT: usize>(
    [x, y]: &[Plane; 2],
    flit: &[B; MOST_BYTES],
    shape: &Shape,
) -> B {
    let (zero, below_zero) = (B::splat(0), B::splat(u8::MAX));
    let (to_north, to_south) = distances::<B, BYTES>(y, [flit[ROWS], flit[LAST_ROW]], shape, 1);
    let (to_west, to_east) = distances::<B, BYTES>(x, [flit[COLUMNS], flit[LAST_COLUMN]], shape, 0);
    let lengths = [to_north, to_east, to_south, to_west];
    let in_row = match INPUT {
        NORTH => to_north,
        SOUTH => to_south,
        _ => to_north.or(to_south),
    };
    let mut requests = B::splat(1 << LOCAL).only(in_row.greater(below_zero));
    unrolled!(OUTPUT in [NORTH, SOUTH, EAST, WEST] {
        if OUTPUT == EAST && !matches!(INPUT, NORTH | SOUTH) {
            let in_column = if INPUT == LOCAL { to_west.or(to_east) } else { lengths[INPUT % 4] };
            requests = requests.only(in_column.greater(below_zero));
        }
        if connects(INPUT, OUTPUT) {
            requests = B::select(lengths[OUTPUT].greater(zero), requests.add(B::splat(1 << OUTPUT)), requests);
        }
    });
    requests.or(B::splat(PRESENT))
}
