//! The size of an event camera's sensor, which many files don't state.

use super::decoder::Sensor;
use super::survey::Survey;
use crate::shared::frame::check_size;
use crate::shared::notes::Notes;
use crate::shared::options::ReadOptions;
use crate::{Error, Result};

/// A part of a camera's name, in small letters, and its size. The first match counts.
const CAMERAS: [(&str, (u32, u32)); 13] = [
    ("dvs128", (128, 128)),
    ("tmpdiff128", (128, 128)),
    ("davis128", (128, 128)),
    ("davis208", (208, 192)),
    ("davis240", (240, 180)),
    ("sbret10", (240, 180)),
    ("davis346", (346, 260)),
    ("davis640", (640, 480)),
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
pub(super) fn stated(text: &str) -> Option<Sensor> {
    let (width, height) = text.split_once('x')?;
    Some(Sensor::Stated(width.trim().parse().ok()?, height.trim().parse().ok()?))
}

pub(super) fn choose(
    header: Option<Sensor>,
    survey: &Survey,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(u32, u32)> {
    let ((width, height), origin) = match (options.sensor, header) {
        (Some(size), _) => (size, "given"),
        (None, Some(Sensor::Stated(width, height))) => ((width, height), "that the file states"),
        (None, Some(Sensor::Named(name, (width, height)))) => {
            notes.assume(format!(
                "a {width}x{height} sensor, as the header names {}",
                crate::shared::error::quote(&name)
            ));
            ((width, height), "of the camera that the file names")
        }
        (None, None) => return guess(survey, options, notes),
    };
    check_size(width, height)?;
    if survey.extent.0 > width || survey.extent.1 > height {
        let (x, y) = (survey.extent.0 - 1, survey.extent.1 - 1);
        return Err(Error::new(format!(
            "events lie outside the {width}x{height} sensor {origin}: x reaches {x} and y {y}; \
             the file is damaged, or needs another `--size` or `--format`"
        )));
    }
    Ok((width, height))
}

fn guess(survey: &Survey, options: &ReadOptions, notes: &mut Notes) -> Result<(u32, u32)> {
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
