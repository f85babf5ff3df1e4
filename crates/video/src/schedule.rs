//! The window of time that each picture covers.

use std::ops::Range;

use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_report::grouped;

use crate::clip::Clip;
use crate::options::ViewOptions;

/// Unless the user says how often, there are at most this many pictures: five seconds of video.
const USUAL_PICTURES: u64 = 125;
/// The frames in a picture of a spike camera, unless the user says otherwise.
const USUAL_FRAMES: u64 = 40;
/// Events are sparse, so by default a picture is exposed for this long, if that spans only so many pictures. Each one
/// that is open takes memory, and event cameras have more pixels than runs have neurons.
const USUAL_EXPOSURE_S: f64 = 5e-3;
const CAMERA_OVERLAP: u64 = 4;
const RUN_OVERLAP: u64 = 20;
const MOST_PICTURES: u64 = 1_000_000;

/// Windows of one length, evenly spaced. All times are in a clip's steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    start: u64,
    every: u64,
    length: u64,
    pub pictures: u64,
    steps_per_s: f64,
}

impl Schedule {
    /// As many whole windows as fit into the clip's chosen stretch.
    pub fn new(clip: &Clip, view: &ViewOptions) -> Result<Self> {
        let (span, steps_per_s) = (clip.steps.end - clip.steps.start, clip.steps_per_s);
        if span == 0 {
            return Err(Error::usage("the recording holds no events to make a picture of"));
        }
        let steps = |flag, time_s: Option<f64>| time_s.map(|time_s| whole_steps(flag, time_s, steps_per_s)).transpose();
        let (length, every) = (steps("--window", view.window_s)?, steps("--every", view.every_s)?);
        if length.is_some_and(|length| length > span) {
            let lasts = si(span as f64 / steps_per_s, "s");
            return Err(Error::usage(format_args!("--window is longer than the {lasts} that there are to show")));
        }
        // Neurons fire only on ticks, so a run's pictures would flicker if they held different numbers of those.
        let grain = clip.run.as_ref().map_or(1, |run| (steps_per_s / run.tick_rate_hz).round().max(1.0) as u64);
        let spacing = every.or(length).unwrap_or(grain * round_number_from((span / grain).div_ceil(USUAL_PICTURES)));
        let overlap = if clip.run.is_some() { RUN_OVERLAP } else { CAMERA_OVERLAP };
        let usual_length = match every {
            _ if clip.has_frames() => USUAL_FRAMES,
            Some(every) => every,
            None => spacing * ((USUAL_EXPOSURE_S * steps_per_s).round() as u64 / spacing).clamp(1, overlap),
        };
        let length = length.unwrap_or(usual_length.min(span));
        let pictures = (span - length) / spacing + 1;
        if pictures > MOST_PICTURES {
            let [pictures, most] = [pictures, MOST_PICTURES].map(grouped);
            let refusal = Error::usage(format_args!("{pictures} pictures are more than the limit of {most}"));
            return Err(refusal.with_remedy("give a longer --every, or choose a stretch with --from and --until"));
        }
        Ok(Self { start: clip.steps.start, every: spacing, length, pictures, steps_per_s })
    }

    /// One window, over all of the clip's chosen stretch.
    pub fn still(clip: &Clip) -> Result<Self> {
        let length = clip.steps.end - clip.steps.start;
        Ok(Self { every: length, length, pictures: 1, ..Self::new(clip, &ViewOptions::default())? })
    }

    /// A picture's window in steps of this rate, which may be another clip's. It has at least one step.
    pub fn window(&self, picture: u64, steps_per_s: f64) -> Range<u64> {
        let converted = |steps: u64| (steps as f64 * (steps_per_s / self.steps_per_s)).round() as u64;
        let start = converted(self.start + picture * self.every);
        start..start.saturating_add(converted(self.length).max(1))
    }

    /// The most windows that hold one moment.
    pub fn overlap(&self) -> u64 {
        self.length.div_ceil(self.every).min(self.pictures)
    }

    pub fn start_s(&self, picture: u64) -> f64 {
        (self.start + picture * self.every) as f64 / self.steps_per_s
    }

    pub fn every_s(&self) -> f64 {
        self.every as f64 / self.steps_per_s
    }

    pub fn window_s(&self) -> f64 {
        self.length as f64 / self.steps_per_s
    }
}

fn whole_steps(flag: &str, time_s: f64, steps_per_s: f64) -> Result<u64> {
    let [time, step] = [time_s, 1.0 / steps_per_s].map(|time_s| si(time_s, "s"));
    let refusal = || Error::usage(format_args!("{flag} is {time}, and time goes in steps of {step}"));
    Some((time_s * steps_per_s).round() as u64).filter(|&steps| steps > 0).ok_or_else(refusal)
}

/// The first of 1, 2, 5, 10, 20 and so on that is at least `least`.
fn round_number_from(least: u64) -> u64 {
    let mut numbers = (0..=18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    numbers.find(|&number| number >= least).unwrap_or(least)
}
