//! What the `system_ID` of a Prophesee header implies, where the header says nothing else. The numbers are OpenEB's.

use super::decoder::Sensor;
use crate::shared::options::Format;

const VGA: (u32, u32) = (640, 480);
const HD: (u32, u32) = (1280, 720);

fn system(id: u32) -> Option<(Format, (u32, u32))> {
    Some(match id {
        0x15 | 0x17 | 0x19 | 0x1C | 0x1D | 0x21..=0x23 | 0x29 | 0x97 | 0x99 | 0xA1 | 0xA2 => (Format::Evt2, VGA),
        0x1A | 0x1F | 0x27 => (Format::Evt2, HD),
        0x28 => (Format::Evt3, VGA),
        0x1E | 0x2E | 0x30..=0x32 => (Format::Evt3, HD),
        _ => return None,
    })
}

pub(super) fn encoding(id: u32) -> Option<Format> {
    Some(system(id)?.0)
}

pub(super) fn sensor(id: u32) -> Option<Sensor> {
    Some(Sensor::Named(format!("system_ID {id}"), system(id)?.1))
}

/// Whether the system is one of the older ones, which store the upper half of an EVT2.1 word first.
pub(super) fn swaps_halves(id: u32) -> bool {
    (1..0x37).contains(&id)
}
