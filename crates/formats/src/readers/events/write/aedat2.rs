//! AEDAT 2.0, as from the smallest DAVIS camera that holds the sensor.

use std::io;

use super::record::invalid;
use crate::shared::event::Event;

const CAMERAS: [(&str, u32, u32); 3] = [("DAVIS240C", 240, 180), ("Davis346B", 346, 260), ("Davis640", 640, 480)];

/// The line that marks a file whose addresses are the pixels' own. The first release wrote only such files.
pub(crate) const RAW_REMARK: &str = "Written by Spikewright: big-endian 32-bit addresses and times in microseconds";
const REMARK: &str =
    "Written by Spikewright for jAER: addresses count from the bottom right, times are in microseconds";

fn camera((width, height): (u32, u32)) -> io::Result<(&'static str, u32, u32)> {
    let too_large =
        || invalid(format!("AEDAT 2.0 holds up to 640x480 pixels, not {width}x{height}; write .aedat4 instead"));
    CAMERAS.into_iter().find(|camera| width <= camera.1 && height <= camera.2).ok_or_else(too_large)
}

pub(super) fn header((width, height): (u32, u32), is_raw: bool) -> io::Result<Vec<u8>> {
    let lines = [
        "#!AER-DAT2.0",
        &format!("# {}", if is_raw { RAW_REMARK } else { REMARK }),
        &format!("# AEChip: eu.seebetter.ini.chips.davis.{}", camera((width, height))?.0),
        &format!("# Sensor: {width}x{height}"),
        "#End Of ASCII Header\r\n",
    ];
    Ok(lines.join("\r\n").into_bytes())
}

/// The event with the address that jAER shows at its pixel. A small sensor lies at the camera's top left.
pub(super) fn turned(event: Event, size: (u32, u32)) -> io::Result<Event> {
    let (_, width, height) = camera(size)?;
    Ok(Event { x: width as u16 - 1 - event.x, y: height as u16 - 1 - event.y, ..event })
}

/// Other readers take the time as signed, so it keeps to 31 bits.
pub(super) fn record(Event { time_us, x, y, on }: Event) -> io::Result<[u8; 8]> {
    if !(0..=i32::MAX.into()).contains(&time_us) {
        return Err(invalid(format!(
            "AEDAT 2.0 holds times from 0 to 35 minutes, not {time_us} us; write .aedat4 instead"
        )));
    }
    let address = u64::from(y) << 22 | u64::from(x) << 12 | u64::from(on) << 11;
    Ok((address << 32 | time_us as u64).to_be_bytes())
}
