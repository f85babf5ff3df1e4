//! What the camera model watches: shapes on a background, or a folder of pictures.
//!
//! A position is `[x, y]` as shares of the sensor's width and height, from its top left corner, so the centre of pixel
//! column `i` lies at `(i + 0.5) / width`. A radius is a share of the height, which keeps discs and circles round.
//! Brightness has no unit: a pixel fires at `brightness / threshold_s` hertz, and at most once a frame.

use std::f64::consts::TAU;
use std::path::PathBuf;

/// A sensor, and what it sees.
#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    /// The sensor's columns.
    pub width: u32,
    /// The sensor's rows.
    pub height: u32,
    /// Frames a second. Frame `n` shows the scene at `n / frame_rate_hz`.
    pub frame_rate_hz: f64,
    /// The length of the recording, which is rounded to whole frames.
    pub duration_s: f64,
    /// Seeds the pixels' starting charge and a random background.
    pub seed: u64,
    /// The pixels' threshold, as the time between spikes at a brightness of 1.
    pub threshold_s: f64,
    /// What is in front of the sensor.
    pub content: Content,
}

/// What is in front of the sensor.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    /// Objects on a background.
    Drawn {
        /// The light where there is no object.
        background: Background,
        /// Each hides the background and the objects before it, at the pixels whose centres it covers.
        objects: Vec<Object>,
        /// Joins opposite edges into a torus: what leaves on one side comes in on the other.
        wrap: bool,
    },
    /// The PNG, PGM and JPEG files of a folder, in the natural order of their names and scaled to the sensor.
    /// Black has brightness 0 and white 1. The last picture stays until the end.
    Pictures {
        /// The folder. [`crate::pictures::Pictures`] tells how many pictures it has, and of what size.
        folder: PathBuf,
        /// Pictures a second.
        picture_rate_hz: f64,
    },
}

/// The light where there is no object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Background {
    /// One brightness everywhere.
    Uniform {
        /// The brightness.
        level: f64,
    },
    /// Each pixel has its own brightness, uniformly distributed.
    Random {
        /// The least brightness.
        low: f64,
        /// The greatest brightness.
        high: f64,
        /// Draws anew for every frame, rather than once.
        redrawn: bool,
    },
}

/// A shape that shines and moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Object {
    /// Its outline.
    pub shape: Shape,
    /// Its brightness over time.
    pub brightness: Brightness,
    /// Where its centre goes.
    pub path: Path,
}

/// An object's outline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// A disc.
    Disc {
        /// As a share of the sensor's height.
        radius: f64,
    },
    /// An upright rectangle.
    Rectangle {
        /// As a share of the sensor's width.
        width: f64,
        /// As a share of the sensor's height.
        height: f64,
    },
}

/// An object's brightness over time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Brightness {
    /// It never changes.
    Constant {
        /// The brightness.
        level: f64,
    },
    /// It changes once.
    Step {
        /// The brightness until `at_s`.
        before: f64,
        /// The brightness from `at_s` on.
        after: f64,
        /// The time of the change.
        at_s: f64,
    },
    /// `mean + amplitude * sin(2 pi t / period_s + phase_rad)`, or 0 where that is negative.
    Sine {
        /// The middle of the swing.
        mean: f64,
        /// Half of the swing.
        amplitude: f64,
        /// The time of one swing.
        period_s: f64,
        /// The phase at time 0.
        phase_rad: f64,
    },
}

/// Where an object's centre goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Path {
    /// Nowhere.
    Still {
        /// Its position.
        at: [f64; 2],
    },
    /// Along a line at a constant speed, resting before and after.
    Line {
        /// Its position until `start_s`.
        from: [f64; 2],
        /// Its position at the end.
        to: [f64; 2],
        /// When it sets off.
        start_s: f64,
        /// How long it moves.
        duration_s: f64,
    },
    /// Round a circle: clockwise as seen, from the rightmost point at phase 0.
    Circle {
        /// The circle's centre.
        centre: [f64; 2],
        /// As a share of the sensor's height.
        radius: f64,
        /// The time of one turn.
        period_s: f64,
        /// The angle at time 0.
        phase_rad: f64,
    },
}

impl Scene {
    /// The number of frames in the recording.
    pub fn frames(&self) -> u64 {
        (self.duration_s * self.frame_rate_hz).round() as u64
    }

    /// The objects, of which a folder of pictures has none.
    pub fn objects(&self) -> &[Object] {
        match &self.content {
            Content::Drawn { objects, .. } => objects,
            Content::Pictures { .. } => &[],
        }
    }

    /// Where an object's centre is at a time. On a torus, both coordinates lie between 0 and 1.
    pub fn position_at(&self, object: &Object, time_s: f64) -> [f64; 2] {
        let position = match object.path {
            Path::Still { at } => at,
            Path::Line { from, to, start_s, duration_s } => {
                let share = ((time_s - start_s) / duration_s).clamp(0.0, 1.0);
                [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
            }
            Path::Circle { centre: [x, y], radius, period_s, phase_rad } => {
                let (sin, cos) = libm::sincos(TAU * time_s / period_s + phase_rad);
                [x + radius * cos * f64::from(self.height) / f64::from(self.width), y + radius * sin]
            }
        };
        match self.content {
            Content::Drawn { wrap: true, .. } => position.map(|share| share.rem_euclid(1.0)),
            _ => position,
        }
    }
}

impl Object {
    /// The object's brightness at a time.
    pub fn brightness_at(&self, time_s: f64) -> f64 {
        match self.brightness {
            Brightness::Constant { level } => level,
            Brightness::Step { before, at_s, .. } if time_s < at_s => before,
            Brightness::Step { after, .. } => after,
            Brightness::Sine { mean, amplitude, period_s, phase_rad } => {
                (mean + amplitude * libm::sin(TAU * time_s / period_s + phase_rad)).max(0.0)
            }
        }
    }
}
