//! AEDAT 2.0, as from the smallest DAVIS camera that holds the sensor.

use std::io;

use super::record::invalid;
use crate::shared::event::Event;

const CAMERAS: [(&str, u32, u32); 3] = [("DAVIS240C", 240, 180), ("Davis346B", 346, 260), ("Davis640", 640, 480)];

pub(super) fn header((width, height): (u32, u32)) -> io::Result<Vec<u8>> {
    let too_large =
        || invalid(format!("AEDAT 2.0 holds up to 640x480 pixels, not {width}x{height}; write .aedat4 instead"));
    let (camera, ..) = CAMERAS.iter().find(|camera| width <= camera.1 && height <= camera.2).ok_or_else(too_large)?;
    let lines = [
        "#!AER-DAT2.0",
        "# Written by Spikewright: big-endian 32-bit addresses and times in microseconds",
        &format!("# AEChip: eu.seebetter.ini.chips.davis.{camera}"),
        &format!("# Sensor: {width}x{height}"),
        "#End Of ASCII Header\r\n",
    ];
    Ok(lines.join("\r\n").into_bytes())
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
