//! What the camera model refuses in a scene, and what it warns of.

use super::light::picture_in;
use crate::shared::frame::{check_positive, check_size};
use crate::shared::scene::{Background, Brightness, Content, Object, Path, Scene, Shape};
use crate::{Error, Result};

const MAX_FRAMES: u64 = 1 << 40;
const MAX_OBJECTS: usize = 1000;

pub(super) fn values(scene: &Scene) -> Result<()> {
    check_size(scene.width, scene.height)?;
    check_positive("the frame rate", scene.frame_rate_hz)?;
    check_positive("the duration", scene.duration_s)?;
    check_positive("the pixel threshold", scene.threshold_s)?;
    if !(1..=MAX_FRAMES).contains(&scene.frames()) {
        return Err(Error::new(format!("the scene lasts {} frames, and may last 1 to {MAX_FRAMES}", scene.frames())));
    }
    if scene.objects().len() > MAX_OBJECTS {
        return Err(Error::new(format!("the scene has {} objects; the limit is {MAX_OBJECTS}", scene.objects().len())));
    }
    match scene.content {
        Content::Drawn { background, .. } => levels("the background's brightness", background_range(background))?,
        Content::Pictures { picture_rate_hz, .. } => check_positive("the picture rate", picture_rate_hz)?,
    }
    for (number, object) in (1..).zip(scene.objects()) {
        check_object(object).map_err(|error| Error::new(format!("object {number}: {}", error.message)))?;
    }
    Ok(())
}

fn check_object(object: &Object) -> Result<()> {
    match object.shape {
        Shape::Disc { radius } => check_positive("the radius", radius)?,
        Shape::Rectangle { width, height } => {
            check_positive("the width", width).and(check_positive("the height", height))?
        }
    }
    match object.brightness {
        Brightness::Constant { .. } => {}
        Brightness::Step { before, after, at_s } => finite("the step", &[before, after, at_s])?,
        Brightness::Sine { mean, amplitude, period_s, phase_rad } => {
            finite("the sine", &[mean, amplitude, phase_rad]).and(check_positive("the sine's period", period_s))?
        }
    }
    levels("the brightness", brightness_range(object.brightness))?;
    match object.path {
        Path::Still { at } => finite("the position", &at),
        Path::Line { from: [x0, y0], to: [x1, y1], start_s, duration_s } => {
            finite("the line", &[x0, y0, x1, y1, start_s]).and(check_positive("the line's duration", duration_s))
        }
        Path::Circle { centre: [x, y], radius, period_s, phase_rad } => {
            finite("the circle", &[x, y, radius, phase_rad]).and(check_positive("the circle's period", period_s))
        }
    }
}

fn finite(what: &str, values: &[f64]) -> Result<()> {
    match values.iter().find(|value| !value.is_finite()) {
        Some(value) => Err(Error::new(format!("{what} has a value of {value}, which must be a finite number"))),
        None => Ok(()),
    }
}

fn levels(what: &str, [low, high]: [f64; 2]) -> Result<()> {
    finite(what, &[low, high])?;
    if 0.0 <= low && low <= high {
        return Ok(());
    }
    Err(Error::new(format!("{what} runs from {low} to {high}, and must run upward from 0 or more")))
}

fn background_range(background: Background) -> [f64; 2] {
    match background {
        Background::Uniform { level } => [level; 2],
        Background::Random { low, high, .. } => [low, high],
    }
}

fn brightness_range(brightness: Brightness) -> [f64; 2] {
    match brightness {
        Brightness::Constant { level } => [level; 2],
        Brightness::Step { before, after, .. } => [before.min(after), before.max(after)],
        Brightness::Sine { mean, amplitude, .. } => [0.0, mean + amplitude.abs()],
    }
}

pub(super) fn warnings(scene: &Scene, pictures: usize) -> Vec<String> {
    let mut warnings = Vec::new();
    let backdrop = match scene.content {
        Content::Drawn { background, .. } => background_range(background)[1],
        Content::Pictures { picture_rate_hz, .. } => {
            let reached = picture_in(scene, picture_rate_hz, scene.frames() - 1).saturating_add(1);
            if reached < pictures {
                warnings.push(format!("the scene ends at picture {reached} of {pictures}"));
            }
            if picture_rate_hz > scene.frame_rate_hz {
                warnings.push("pictures come faster than frames, so some are never seen".to_owned());
            }
            1.0
        }
    };
    let peak = scene.objects().iter().map(|object| brightness_range(object.brightness)[1]).fold(backdrop, f64::max);
    let limit = scene.threshold_s * scene.frame_rate_hz;
    if peak > limit * (1.0 + 1e-9) {
        warnings.push(format!(
            "the scene's brightness reaches {peak}, but a pixel fires in every frame from {} on; \
             raise the threshold or the frame rate",
            limit as f32
        ));
    }
    warnings
}
