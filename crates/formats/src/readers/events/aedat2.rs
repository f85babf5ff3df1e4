//! AEDAT 1.0 and 2.0: big-endian addresses and times, whose bits mean what the camera makes them mean.

use super::clock::Counter;
use super::decoder::{Batch, Remark, Sensor, Stored, bits, records};
use super::header::{Header, Style};
use super::sensor;
use crate::shared::error::quote;
use crate::shared::notes::Notes;
use crate::shared::options::Format;
use crate::shared::span::Span;
use crate::{Error, Result};

const SPECIAL: Remark = Remark::Note("special events (triggers and the like) passed over");

/// Opens version 2.0, in the layout that is given or else in that of the camera that the header names.
pub(crate) fn open(file: &Span, given: Option<Format>, notes: &mut Notes) -> Result<Stored> {
    let header = Header::read(file, &Style { mark: b'#', end: "End Of ASCII Header", record_bytes: 8 })?;
    let chip = header.value("AEChip").map(|class| class.rsplit('.').next().unwrap_or(class));
    let format = given.map_or_else(|| layout_of(chip), Ok)?;
    let named =
        if format == Format::Aedat2Dvs128 { Some(Sensor::Stated(128, 128)) } else { chip.and_then(sensor::named) };
    let sensor = header.value("Sensor").and_then(sensor::stated).or(named);
    note_orientation(notes);
    let mut clock = Counter::<32>::default();
    let decode = if format == Format::Aedat2Dvs128 { dvs128 } else { davis };
    let opener = records(header.data, move |record: [u8; 8], batch| {
        let record = u64::from_be_bytes(record);
        decode((record >> 32) as u32, clock.extend(record as u32, batch), batch);
    });
    Ok(Stored { format, opener, sensor })
}

/// Opens version 1.0, whose addresses have 16 bits and whose header is optional.
pub(crate) fn open_first_version(file: &Span, notes: &mut Notes) -> Result<Stored> {
    let header = Header::read(file, &Style { mark: b'#', end: "End Of ASCII Header", record_bytes: 6 })?;
    if let Some(chip) = header.value("AEChip").filter(|&chip| layout_of(Some(chip)) != Ok(Format::Aedat2Dvs128)) {
        return Err(Error::new(format!("AEDAT 1.0 is read only for the DVS128, and this is from {}", quote(chip))));
    }
    notes.assume("the DVS128's address layout, the usual one in AEDAT 1.0");
    note_orientation(notes);
    let mut clock = Counter::<32>::default();
    let opener = records(header.data, move |[high, low, time @ ..]: [u8; 6], batch| {
        dvs128(u16::from_be_bytes([high, low]).into(), clock.extend(u32::from_be_bytes(time), batch), batch);
    });
    Ok(Stored { format: Format::Aedat1, opener, sensor: Some(Sensor::Stated(128, 128)) })
}

fn note_orientation(notes: &mut Notes) {
    notes
        .assume("x, y and polarity as stored, since readers disagree on which way is up; `--flip` turns the rows over");
}

fn layout_of(chip: Option<&str>) -> Result<Format> {
    let is = |names: [&str; 2]| chip.is_some_and(|chip| names.iter().any(|name| chip.to_lowercase().contains(name)));
    if is(["davis", "sbret10"]) {
        return Ok(Format::Aedat2Davis);
    }
    if is(["dvs128", "tmpdiff128"]) {
        return Ok(Format::Aedat2Dvs128);
    }
    let found = chip.map_or("names no camera".to_owned(), |chip| format!("names the camera {}", quote(chip)));
    Err(Error::new(format!(
        "the AEDAT 2.0 header {found}, so the address layout is unknown; \
         give `--format aedat2-davis` or `--format aedat2-dvs128`"
    )))
}

fn davis(address: u32, time_us: i64, batch: &mut Batch) {
    if bits(address, 31, 1) == 1 {
        batch.count(Remark::Note("frame and IMU samples passed over"), 1);
    } else if bits(address, 10, 1) == 1 {
        batch.count(SPECIAL, 1);
    } else if bits(address, 0, 10) != 0 {
        batch.count(Remark::Misfit, 1);
    } else {
        batch.push(time_us, bits(address, 12, 10), bits(address, 22, 9), bits(address, 11, 1) == 1);
    }
}

fn dvs128(address: u32, time_us: i64, batch: &mut Batch) {
    // jAER widens a 16-bit address with its sign, so a special event may have all of its upper bits set.
    match address >> 15 {
        0 => batch.push(time_us, bits(address, 1, 7), bits(address, 8, 7), address & 1 == 1),
        1 | 0x1_FFFF => batch.count(SPECIAL, 1),
        _ => batch.count(Remark::Misfit, 1),
    }
}
