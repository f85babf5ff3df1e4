//! The second half of a tile's cycle: every input drops what has left, takes what has come, and raises the
//! requests of its new oldest packet.

use super::flit::{Format, MOST_BYTES};
use super::routers::{Slot, Tile, carries, each_byte};
use super::sides::{EAST, LOCAL, NORTH, OUTPUTS, PRESENT, SOUTH, WEST, opposite};
use super::wires::Wiring;
use crate::simd::{Bytes, unrolled};

/// What an input's later slots need to know of the cycle.
#[derive(Clone, Copy)]
struct Shift<B> {
    /// The requests that were left, which tell whether the oldest packet has gone.
    left: B,
    /// The packets that stay, and so the slot in which one lands.
    kept: B,
    /// `kept` in the FIFOs that change, and 0 in the others.
    reach: B,
}

/// One byte of the packet that an input takes, if it takes one.
#[inline(always)]
fn coming<B: Bytes, const INPUT: usize>(wires: &impl Wiring<B>, sent: &Slot, byte: usize) -> B {
    if INPUT == LOCAL { B::load(&sent[byte].0) } else { wires.flit(INPUT, byte) }
}

impl Tile {
    /// Moves all FIFOs on. True if there is a request afterwards.
    /// `on_link` hears of an input, and the routers in which a packet has entered its slow link.
    #[inline(always)]
    pub fn advance<B: Bytes, const BYTES: usize, const SMALL: bool>(
        &mut self,
        wires: &mut impl Wiring<B>,
        mut on_link: impl FnMut(usize, u64),
    ) -> bool {
        let mut all = B::splat(0);
        let mut shifts = [Shift { left: all, kept: all, reach: all }; 5];
        unrolled!(INPUT in [NORTH, SOUTH, EAST, WEST, LOCAL] {
            let shift = &mut shifts[INPUT];
            all = all.or(self.advance_first::<B, BYTES, SMALL, INPUT>(wires, shift, &mut on_link));
            // One loop for all links is the less often mispredicted.
            if INPUT == WEST {
                self.advance_later::<B, BYTES, false>(wires, &shifts);
            }
        });
        self.advance_later::<B, BYTES, true>(wires, &shifts);
        B::any(!all.is(0))
    }

    /// Moves one input's counts and first slots on, and gives its requests.
    #[inline(always)]
    fn advance_first<B: Bytes, const BYTES: usize, const SMALL: bool, const INPUT: usize>(
        &mut self,
        wires: &mut impl Wiring<B>,
        shift: &mut Shift<B>,
        on_link: &mut impl FnMut(usize, u64),
    ) -> B {
        let (input, zero, one, feeder) = (&mut self.inputs[INPUT], B::splat(0), B::splat(1), opposite(INPUT));
        let left = B::load(&input.requests.0);
        let pops = left.is(PRESENT);
        let pushes = match INPUT {
            LOCAL => B::mask(std::mem::take(&mut self.sending)),
            _ => wires.moved(INPUT).has(1 << feeder),
        };
        let (changes, is_slow) = (pops | pushes, !SMALL && INPUT != LOCAL && self.has_slow_links);
        // On a small mesh the links are too often in use for this test to pay.
        if (!SMALL || INPUT == LOCAL) && !B::any(changes) && !is_slow {
            return left;
        }

        let found = B::load(&input.held.0);
        let kept = B::select(pops, found.sub(one), found);
        *shift = Shift { left, kept, reach: kept.only(changes) };
        kept.add(one.only(pushes)).store(&mut input.held.0);
        B::load(&input.pushes.0).add(one.only(pushes)).store(&mut input.pushes.0);
        B::load(&input.most_found.0).max(found.only(pushes)).store(&mut input.most_found.0);
        let (full, fills) = (wires.full(INPUT), pushes & found.equals(B::load(&self.last_place.0)));
        B::select(fills, B::splat(1 << feeder), B::load(full)).only(!pops).store(full);

        let (mut oldest, next, lands_first) = ([zero; MOST_BYTES], &self.later[0][INPUT], pushes & kept.is(0));
        each_byte!(BYTE in (BYTES, INPUT) {
            let stays = B::select(pops, B::load(&next[BYTE].0), B::load(&input.oldest[BYTE].0));
            oldest[BYTE] = B::select(lands_first, coming::<B, INPUT>(wires, &self.sent, BYTE), stays);
            oldest[BYTE].store(&mut input.oldest[BYTE].0);
        });

        let mut is_there = pushes | !kept.is(0);
        if is_slow {
            std::hint::cold_path();
            let (flying, lands) = (B::load(&input.on_link.0), B::mask(std::mem::take(&mut self.landing[INPUT % 4])));
            flying.add(one.only(pushes)).sub(one.only(lands)).store(&mut input.on_link.0);
            is_there = lands | !kept.equals(flying);
            if B::any(pushes) {
                on_link(INPUT, B::bits(pushes));
            }
        }
        let fresh = match BYTES == Format::NumberOnly as usize {
            true => B::load(&input.common_requests.0),
            false => self.positions.requests::<B, BYTES, SMALL, INPUT>(&oldest),
        };
        let requests = B::select(left.and(B::splat(OUTPUTS)).is(0), fresh.only(is_there), left);
        requests.store(&mut input.requests.0);
        requests
    }

    /// Moves the other slots on, of the local input or of all the rest. An empty slot may get any bytes.
    #[inline(always)]
    fn advance_later<B: Bytes, const BYTES: usize, const IS_LOCAL: bool>(
        &mut self,
        wires: &impl Wiring<B>,
        shifts: &[Shift<B>; 5],
    ) {
        let [north, east, south, west, local] = shifts;
        let reach = if IS_LOCAL { local.reach } else { north.reach.max(south.reach).max(east.reach.max(west.reach)) };
        let Some((mut slots, behind)) = self.later.split_first_mut() else { unreachable!("a tile has a spare slot") };
        let mut slot = B::splat(0);
        for following in behind {
            if !B::any(!reach.max(slot).equals(slot)) {
                break;
            }
            slot = slot.add(B::splat(1));
            unrolled!(INPUT in [NORTH, SOUTH, EAST, WEST, LOCAL] {
                let (lands_here, pops) = (shifts[INPUT].kept.equals(slot), shifts[INPUT].left.is(PRESENT));
                if IS_LOCAL == (INPUT == LOCAL) {
                    each_byte!(BYTE in (BYTES, INPUT) {
                        let stays = B::select(pops, B::load(&following[INPUT][BYTE].0), B::load(&slots[INPUT][BYTE].0));
                        B::select(lands_here, coming::<B, INPUT>(wires, &self.sent, BYTE), stays).store(&mut slots[INPUT][BYTE].0);
                    });
                }
            });
            slots = following;
        }
    }
}
