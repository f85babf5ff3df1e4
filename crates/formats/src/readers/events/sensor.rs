//! The size of an event camera's sensor, which many files don't state.

use super::decoder::{Opener, Sensor, adjusted};
use super::survey::Survey;
use crate::shared::error::quote;
use crate::shared::frame::check_size;
use crate::shared::notes::Notes;
use crate::shared::options::ReadOptions;
use crate::{Error, Result};

/// A part of a camera's name, in small letters, and its size. The first match counts.
const CAMERAS: [(&str, (u32, u32)); 16] = [
    ("dvs128", (128, 128)),
    ("tmpdiff128", (128, 128)),
    ("davis128", (128, 128)),
    ("davis208", (208, 192)),
    ("davis240", (240, 180)),
    ("dvs240", (240, 180)),
    ("sbret10", (240, 180)),
    ("davis346", (346, 260)),
    ("davis640", (640, 480)),
    ("davisrgbw640", (640, 480)),
    ("cdavis", (640, 480)),
    ("dvxplorer", (640, 480)),
    ("genx320", (320, 320)),
    ("gen3", (640, 480)),
    ("gen4", (1280, 720)),
    ("imx636", (1280, 720)),
];

const USUAL_SIZES: [(u32, u32); 7] =
    [(34, 34), (128, 128), (240, 180), (304, 240), (346, 260), (640, 480), (1280, 720)];

/// The sensor of the camera that a header names.
pub(super) fn named(name: &str) -> Option<Sensor> {
    let small = name.to_lowercase();
    CAMERAS.iter().find(|camera| small.contains(camera.0)).map(|camera| Sensor::Named(name.to_owned(), camera.1))
}

/// A size written as `640x480`.
pub(crate) fn stated(text: &str) -> Option<Sensor> {
    let (width, height) = text.split_once(['x', 'X'])?;
    Some(Sensor::Stated(width.trim().parse().ok()?, height.trim().parse().ok()?))
}

/// The sensor's size. A few events outside a known sensor are taken out of `opener`, and `survey` is then made again.
pub(super) fn choose(
    header: Option<Sensor>,
    opener: Opener,
    survey: &mut Survey,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<((u32, u32), Opener)> {
    let (size @ (width, height), origin) = match (options.sensor, header) {
        (Some(size), _) => (size, "given"),
        (None, Some(Sensor::Stated(width, height))) => ((width, height), "that the file states"),
        (None, Some(Sensor::Named(name, (width, height)))) => {
            notes.assume(format!("a {width}x{height} sensor, as the header names {}", quote(&name)));
            ((width, height), "of the camera that the file names")
        }
        (None, None) => return Ok((guess(survey, options, notes)?, opener)),
    };
    check_size(width, height)?;
    if survey.extent.0 <= width && survey.extent.1 <= height {
        return Ok((size, opener));
    }
    let (all, x, y) = (survey.events, survey.extent.0 - 1, survey.extent.1 - 1);
    let opener = adjusted(opener, move |event| u32::from(event.x) < width && u32::from(event.y) < height);
    *survey = Survey::of(&mut *opener()?)?;
    let strays = all.saturating_sub(survey.events);
    let place = format!("outside the {width}x{height} sensor {origin}");
    if !are_few(strays, all) {
        return Err(Error::new(format!(
            "{strays} of {all} events lie {place}: x reaches {x} and y {y}; \
             the file is damaged, or needs another `--size` or `--format`"
        )));
    }
    notes.warn(format!("events left out because they lie {place} (x reaches {x} and y {y}): {strays}"));
    Ok((size, opener))
}

/// Whether so many events may be glitches of the readout: 1% of all, or in a short recording 5%, up to ten.
fn are_few(strays: u64, all: u64) -> bool {
    strays <= (all / 100).max((all / 20).min(10))
}

pub(super) fn guess(survey: &Survey, options: &ReadOptions, notes: &mut Notes) -> Result<(u32, u32)> {
    let (across, down) = survey.extent;
    let holds = |&(width, height): &(u32, u32)| across <= width && down <= height;
    let is_filled = |&(width, height): &(u32, u32)| 2 * across > width && 2 * down > height;
    let ((width, height), why) = if let Some(size) = options.expected_sensor().filter(holds) {
        (size, "the firmware's")
    } else if let Some(size) = USUAL_SIZES.into_iter().find(holds).filter(is_filled) {
        (size, "the smallest usual one that holds every event")
    } else if survey.events > 0 {
        (survey.extent, "just enough to hold every event")
    } else {
        return Err(Error::new("the file holds no events, and gives no sensor size"));
    };
    check_size(width, height)?;
    notes.assume(format!("a {width}x{height} sensor, {why}, as the file gives no size; `--size` sets it"));
    Ok((width, height))
}
