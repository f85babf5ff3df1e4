//! A tile of 32 or 64 routers with a byte lane each, and the first half of their cycle.
//!
//! In that half every output takes a packet, as the FIFOs stood when the cycle began. [`super::queues`] has the second half.

use super::flit::{COLUMNS, LAST_COLUMN, LAST_ROW, MOST_BYTES, ROWS};
use super::routing::Positions;
use super::sides::{EAST, LOCAL, NORTH, OUTPUTS, Plane, SOUTH, WEST, connects};
use super::wires::Wiring;
use crate::simd::{Bytes, unrolled};

/// A flit for each router of a tile.
pub(super) type Slot = [Plane; MOST_BYTES];

/// One slot of each input.
pub(super) type SlotOfEachInput = [Slot; 5];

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
    /// The requests of every packet in [`super::flit::Format::NumberOnly`].
    pub common_requests: Plane,
    /// The FIFO is a shift register. This is its first slot.
    pub oldest: Slot,
}

#[derive(Clone, Default)]
pub(super) struct Tile {
    pub inputs: [Input; 5],
    /// The FIFOs' other slots, and one to spare.
    pub later: Vec<SlotOfEachInput>,
    /// The FIFOs' depth less one, in every lane.
    pub last_place: Plane,
    pub has_slow_links: bool,
    pub positions: Positions,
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

/// Whether a flit of `bytes` bytes has the one at `place` when it goes through `side`. In a column it needs no columns.
#[inline(always)]
pub(super) const fn carries(bytes: usize, side: usize, place: usize) -> bool {
    place < bytes && !(matches!(side, NORTH | SOUTH) && matches!(place, COLUMNS | LAST_COLUMN))
}

/// Repeats a statement for the place of each byte that goes through a side.
macro_rules! each_byte {
    ($name:ident in ($bytes:expr, $side:expr) $body:block) => {
        unrolled!($name in [0, 1, 2, 3, 4, 5, 6] { if carries($bytes, $side, $name) $body })
    };
}
pub(super) use each_byte;

impl Tile {
    /// An input's slots, oldest first.
    pub fn slots(&self, input: usize) -> impl Iterator<Item = &Slot> {
        [&self.inputs[input].oldest].into_iter().chain(self.later.iter().map(move |slots| &slots[input]))
    }

    /// Arbitrates every output, round robin, and puts the winners on the wires. Gives the cores that get a packet.
    #[inline(always)]
    pub fn switch<B: Bytes, const BYTES: usize>(&mut self, wires: &mut impl Wiring<B>, stalls: &mut u64) -> u64 {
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
                blocked = blocked.or(wires.blocked(SIDE));
            }
        });
        let (moved, stalled) = (wanted.and(B::splat(OUTPUTS)).without(blocked), wanted.and(blocked));
        wires.drive_moved(moved);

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
                    wires.drive_flit(OUTPUT, BYTE, outputs[OUTPUT]);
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
}
