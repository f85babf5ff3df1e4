//! Prophesee's EVT2, EVT2.1, EVT3 and DAT, which share a header of `%` lines.
//!
//! The `evt3` crate isn't used: its column counter overflows on bad input, and it misses a wrap that falls in a gap.

use super::clock::Counter;
use super::decoder::{Batch, Opener, Remark, Sensor, Stored, bits, records};
use super::header::{Header, Style};
use super::{sensor, systems};
use crate::shared::error::quote;
use crate::shared::options::Format;
use crate::shared::span::Span;
use crate::{Error, Result};

const TRIGGER: Remark = Remark::Note("trigger and monitoring words passed over");
const EXPOSURE: Remark = Remark::Note("exposure measurements passed over");
const UNKNOWN: Remark = Remark::Warning("words of unknown type left out");
const UNPLACED: Remark = Remark::Warning("events left out because no time or position comes before them");

/// Opens the format that is given, or else the one that the header names.
pub(crate) fn open(file: &Span, given: Option<Format>) -> Result<Stored> {
    let header = Header::read(file, &Style { mark: b'%', end: "end", record_bytes: 2 })?;
    let (format, sensor) = (given.map_or_else(|| format_of(&header), Ok)?, sensor_of(&header));
    let opener = match format {
        Format::Evt2 => {
            let mut state = Evt2::default();
            records(header.data, move |word, batch| state.decode(u32::from_le_bytes(word), 1, batch))
        }
        Format::Evt21 => evt21(has_swapped_halves(&header), header.data),
        Format::Evt3 => {
            let mut state = Evt3::default();
            records(header.data, move |word, batch| state.decode(u16::from_le_bytes(word), batch))
        }
        _ => dat(&header)?,
    };
    Ok(Stored { format, opener, sensor })
}

fn format_of(header: &Header) -> Result<Format> {
    let name = header.value("format").and_then(|value| value.split(';').next()).or(header.value("evt"));
    match name.map(|name| name.trim().to_uppercase()).as_deref() {
        Some("2.0" | "EVT2") => Ok(Format::Evt2),
        Some("2.1" | "EVT21" | "EVT2.1") => Ok(Format::Evt21),
        Some("3.0" | "EVT3") => Ok(Format::Evt3),
        None | Some("DAT") if matches!(header.data.head(2)?[..], [_, 8]) => Ok(Format::PropheseeDat),
        Some(name) => {
            Err(Error::new(format!("Prophesee's encoding {} is not read; EVT2, EVT2.1, EVT3 and DAT are", quote(name))))
        }
        None => system_id(header).and_then(systems::encoding).ok_or_else(|| {
            Error::new("the Prophesee header names no encoding; give `--format evt2` or `--format evt3`")
        }),
    }
}

/// A setting, on a line of its own or among those of the `format` line.
fn setting<'a>(header: &'a Header, key: &str) -> Option<&'a str> {
    let in_format =
        || header.value("format")?.split(';').find_map(|part| part.trim().strip_prefix(key)?.strip_prefix('='));
    header.value(key).or_else(in_format)
}

/// The number of a Prophesee camera's model. Other makers number theirs as they like.
fn system_id(header: &Header) -> Option<u32> {
    let maker = header.value("camera_integrator_name").or(header.value("integrator_name"));
    header.value("system_ID").filter(|_| maker.is_none_or(|maker| maker == "Prophesee"))?.parse().ok()
}

fn sensor_of(header: &Header) -> Option<Sensor> {
    let side = |key: &str| setting(header, key)?.parse().ok();
    let stated = side("width").zip(side("height")).map(|(width, height)| Sensor::Stated(width, height));
    let named = |key: &str| sensor::named(header.value(key)?);
    stated
        .or_else(|| sensor::stated(header.value("geometry")?))
        .or_else(|| named("sensor_name").or_else(|| named("plugin_name")))
        .or_else(|| systems::sensor(system_id(header)?))
}

fn has_swapped_halves(header: &Header) -> bool {
    match setting(header, "endianness") {
        Some(order) => order.trim() == "legacy",
        None => system_id(header).is_some_and(systems::swaps_halves),
    }
}

/// The records of a DAT file, after the bytes that give their type and size. A file with no header may lack those too.
fn dat_records(header: &Header) -> Result<Span> {
    if let Some(version) = header.value("Version").filter(|&version| version != "2") {
        return Err(Error::new(format!("Prophesee DAT version {} is not read; version 2 is", quote(version))));
    }
    let (kind, is_bare) = (header.data.head(2)?, header.data.start == 0);
    match kind[..] {
        _ if is_bare && header.data.length.is_multiple_of(8) => Ok(header.data.clone()),
        [0 | 12, 8] => Ok(header.data.after(2)),
        _ if is_bare => Ok(header.data.clone()),
        _ => Err(Error::new(format!(
            "the Prophesee DAT type and size bytes are {kind:?}, and pixel events have type 0 or 12 and size 8"
        ))),
    }
}

fn dat(header: &Header) -> Result<Opener> {
    let mut clock = Counter::<32>::default();
    Ok(records(dat_records(header)?, move |record, batch| {
        let record = u64::from_le_bytes(record);
        let (time_us, data) = (clock.extend(record as u32, batch), (record >> 32) as u32);
        match data >> 28 {
            polarity @ (0 | 1) => batch.push(time_us, bits(data, 0, 14), bits(data, 14, 14), polarity == 1),
            _ => batch.count(Remark::Misfit, 1),
        }
    }))
}

/// A word of 64 bits is one of EVT2, and a mask of the 32 columns from its own on.
fn evt21(has_swapped_halves: bool, data: Span) -> Opener {
    let mut state = Evt2::default();
    records(data, move |word, batch| {
        let word = u64::from_le_bytes(word).rotate_left(if has_swapped_halves { 32 } else { 0 });
        state.decode((word >> 32) as u32, word as u32, batch);
    })
}

/// The time that earlier words have set.
#[derive(Clone, Default)]
struct Evt2 {
    clock: Counter<28>,
    high_us: Option<i64>,
}

impl Evt2 {
    fn decode(&mut self, word: u32, mask: u32, batch: &mut Batch) {
        match (word >> 28, self.high_us) {
            (polarity @ (0 | 1), Some(high_us)) => {
                let time_us = high_us | i64::from(bits(word, 22, 6));
                push_row(time_us, (bits(word, 11, 11), polarity == 1), bits(word, 0, 11), mask, batch);
            }
            (0 | 1, None) => batch.count(UNPLACED, mask.count_ones().into()),
            (8, _) => self.high_us = Some(self.clock.extend(bits(word, 0, 28), batch) << 6),
            (10 | 14 | 15, _) => batch.count(TRIGGER, 1),
            _ => batch.count(UNKNOWN, 1),
        }
    }
}

/// Adds an event for each bit of `mask`, whose lowest stands for the column `x`.
fn push_row(time_us: i64, (x, on): (u32, bool), y: u32, mut mask: u32, batch: &mut Batch) {
    while mask != 0 {
        batch.push(time_us, x + mask.trailing_zeros(), y, on);
        mask &= mask - 1;
    }
}

/// What earlier words have set.
#[derive(Clone, Default)]
struct Evt3 {
    clock: Counter<12>,
    high_us: Option<i64>,
    low_us: i64,
    y: Option<u32>,
    /// The row is one of exposure measurements, which are no changes of brightness.
    is_exposure: bool,
    /// The column and polarity of the next mask.
    base: Option<(u32, bool)>,
}

impl Evt3 {
    fn decode(&mut self, word: u16, batch: &mut Batch) {
        let column = (bits(word, 0, 11), bits(word, 11, 1) == 1);
        match word >> 12 {
            0 => (self.y, self.is_exposure) = (Some(bits(word, 0, 11)), false),
            1 => self.is_exposure = true,
            2 => self.emit(Some(column), 1, batch),
            3 => self.base = Some(column),
            kind @ (4 | 5) => {
                let width = if kind == 4 { 12 } else { 8 };
                self.emit(self.base, bits(word, 0, width), batch);
                self.base = self.base.map(|(x, on)| (x + width.min(u32::from(u16::MAX) - x), on));
            }
            6 => self.low_us = bits(word, 0, 12).into(),
            8 => {
                // Cameras repeat this word, and only a new value starts the low bits again.
                let high_us = self.clock.extend(bits(word, 0, 12), batch) << 12;
                if self.high_us.replace(high_us).is_some_and(|last_us| last_us != high_us) {
                    self.low_us = 0;
                }
            }
            7 | 10 | 14 | 15 => batch.count(TRIGGER, 1),
            _ => batch.count(UNKNOWN, 1),
        }
    }

    fn emit(&self, first: Option<(u32, bool)>, mask: u32, batch: &mut Batch) {
        match (self.high_us, self.y, first) {
            _ if self.is_exposure => batch.count(EXPOSURE, mask.count_ones().into()),
            (Some(high_us), Some(y), Some(first)) => push_row(high_us | self.low_us, first, y, mask, batch),
            _ => batch.count(UNPLACED, mask.count_ones().into()),
        }
    }
}
