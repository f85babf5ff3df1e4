//! AEDAT 1.0 and 2.0: big-endian addresses and times, whose bits mean what the camera makes them mean.
//!
//! jAER writes these files, and shows them turned by 180 degrees from their addresses. So does this reader.

use super::clock::Counter;
use super::decoder::{Batch, Remark, Sensor, Stored, adjusted, bits, records};
use super::header::{Header, Style};
use super::sensor;
use super::survey::Survey;
use super::write::RAW_AEDAT2_REMARK;
use crate::shared::error::quote;
use crate::shared::notes::Notes;
use crate::shared::options::{Format, ReadOptions};
use crate::shared::span::Span;
use crate::{Error, Result};

const SPECIAL: Remark = Remark::Note("special events (triggers and the like) passed over");
const DVS128: Sensor = Sensor::Stated(128, 128);

/// Opens version 2.0, in the layout that is given or else in that of the camera that the header names.
pub(crate) fn open(file: &Span, given: Option<Format>, options: &ReadOptions, notes: &mut Notes) -> Result<Stored> {
    let header = Header::read(file, &Style { mark: b'#', end: "End Of ASCII Header", record_bytes: 8 })?;
    let class = header.value("AEChip");
    let format = given.map_or_else(|| layout_of(class), Ok)?;
    let camera = if format == Format::Aedat2Dvs128 { Some(DVS128) } else { class.map(name_of).and_then(sensor::named) };
    let sensor = header.value("Sensor").and_then(sensor::stated).or(camera.clone());
    let is_raw = header.has_line(RAW_AEDAT2_REMARK);
    let mut clock = Counter::<32>::default();
    let decode = if format == Format::Aedat2Dvs128 { dvs128 } else { davis };
    let opener = records(header.data, move |record: [u8; 8], batch| {
        let record = u64::from_be_bytes(record);
        decode((record >> 32) as u32, clock.extend(record as u32, batch), batch);
    });
    let stored = Stored { format, opener, sensor };
    if is_raw {
        notes.assume("x, y and polarity as stored, as Spikewright wrote this file with raw addresses");
        return Ok(stored);
    }
    as_jaer_shows(stored, camera, options, notes)
}

/// Opens version 1.0, whose addresses have 16 bits and whose header is optional.
pub(crate) fn open_first_version(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<Stored> {
    let header = Header::read(file, &Style { mark: b'#', end: "End Of ASCII Header", record_bytes: 6 })?;
    if let Some(chip) = header.value("AEChip").filter(|&chip| layout_of(Some(chip)) != Ok(Format::Aedat2Dvs128)) {
        return Err(Error::new(format!("AEDAT 1.0 is read only for the DVS128, and this is from {}", quote(chip))));
    }
    notes.assume("the DVS128's address layout, the usual one in AEDAT 1.0");
    let mut clock = Counter::<32>::default();
    let opener = records(header.data, move |[high, low, time @ ..]: [u8; 6], batch| {
        dvs128(u16::from_be_bytes([high, low]).into(), clock.extend(u32::from_be_bytes(time), batch), batch);
    });
    as_jaer_shows(Stored { format: Format::Aedat1, opener, sensor: Some(DVS128) }, Some(DVS128), options, notes)
}

/// Turns the picture, and makes a DVS128's 0 an ON event, unless the user wants the addresses as stored.
fn as_jaer_shows(
    mut stored: Stored,
    camera: Option<Sensor>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Stored> {
    if options.raw_addresses {
        notes.assume("x, y and polarity as stored, which is turned by 180 degrees from the picture that jAER shows");
        return Ok(stored);
    }
    let (width, height) = turning_size(&mut stored, camera, options, notes)?;
    let swaps_polarity = stored.format != Format::Aedat2Davis;
    let polarity = if swaps_polarity { ", with 0 as ON" } else { "" };
    notes.assume(format!(
        "the picture as jAER shows it: the addresses turned by 180 degrees on {width}x{height} pixels{polarity}; \
         `--raw-addresses` gives them as stored"
    ));
    notes.is_turned = true;
    // An address outside the sensor stays there, to be reported as it is stored.
    let mirror = |at: u16, side: u32| side.checked_sub(u32::from(at) + 1).map_or(at, |mirrored| mirrored as u16);
    stored.opener = adjusted(stored.opener, move |event| {
        (event.x, event.y) = (mirror(event.x, width), mirror(event.y, height));
        event.on ^= swaps_polarity;
        true
    });
    Ok(stored)
}

/// The sensor on which the addresses count. Where the header and the user disagree, it is the smaller one that holds
/// the events: a header may name the wrong camera, and `--size` may only add a margin.
fn turning_size(
    stored: &mut Stored,
    camera: Option<Sensor>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(u32, u32)> {
    let named = camera.or(stored.sensor.clone()).map(|sensor| sensor.size());
    let survey = || Survey::of(&mut *(stored.opener)()?);
    let is_stated = matches!(stored.sensor, Some(Sensor::Stated(..)));
    match (named, options.sensor) {
        (Some(named), Some(given)) if named != given && !is_stated => {
            let (across, down) = survey()?.extent;
            let holding = [named, given].into_iter().filter(|&(width, height)| across <= width && down <= height);
            Ok(holding.min_by_key(|&(width, height)| u64::from(width) * u64::from(height)).unwrap_or(given))
        }
        (Some(size), _) | (None, Some(size)) => Ok(size),
        (None, None) => {
            let survey = survey()?;
            survey.check_plausible(stored.format, options)?;
            let (width, height) = sensor::guess(&survey, options, notes)?;
            stored.sensor = Some(Sensor::Stated(width, height));
            Ok((width, height))
        }
    }
}

/// A Java class without its package.
fn name_of(class: &str) -> &str {
    class.rsplit('.').next().unwrap_or(class)
}

/// Every class in jAER's package `chips.davis` has the DAVIS layout, whatever its own name.
fn layout_of(class: Option<&str>) -> Result<Format> {
    let is = |names: [&str; 2]| class.is_some_and(|class| names.iter().any(|name| class.to_lowercase().contains(name)));
    if is(["davis", "sbret10"]) {
        return Ok(Format::Aedat2Davis);
    }
    if is(["dvs128", "tmpdiff128"]) {
        return Ok(Format::Aedat2Dvs128);
    }
    let chip = class.map(name_of);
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
