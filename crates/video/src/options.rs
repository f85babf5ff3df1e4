//! What a user can say about the time to look at, and about its pictures.

use std::path::PathBuf;

use spikewright_command::{Error, ErrorInternals, Result};

/// Which stretch of a recording or a run to take, and how to make pictures of it. `None` is the default.
///
/// Times count from the start: a recording's first frame or earliest event, or a run's cycle 0.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ViewOptions {
    /// Where the stretch starts.
    pub from_s: Option<f64>,
    /// Where it ends. What lies at exactly this time is left out.
    pub until_s: Option<f64>,
    /// How spikes become a picture: `tfp` by their count, `tfi` by their interval, or `on-off` by each polarity's count.
    pub method: Option<String>,
    /// The time that one picture covers.
    pub window_s: Option<f64>,
    /// The time from one picture to the next.
    pub every_s: Option<f64>,
    /// The pictures that an animation plays in a second: 25 by default.
    pub fps: Option<f64>,
    /// Enlarges the pictures so many times.
    pub scale: Option<u32>,
    /// The rate that gets the brightest colour.
    pub white_hz: Option<f64>,
    /// Brightness is `(rate / white) ^ (1 / gamma)`. It is 1 by default.
    pub gamma: Option<f64>,
    /// A recording to show to the left of a run's sheets.
    pub beside: Option<PathBuf>,
}

/// How a window's spikes become a rate for each pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Texture from playback: their number, over the window's length.
    Tfp,
    /// Texture from interval: one over the interval that spans the window's middle.
    Tfi,
    /// As [`Self::Tfp`], with a plane for the ON events and then one for the OFF events.
    OnOff,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tfp => "tfp",
            Self::Tfi => "tfi",
            Self::OnOff => "on-off",
        }
    }
}

impl ViewOptions {
    /// Refuses values that are out of range for any recording.
    pub(crate) fn check(&self) -> Result<()> {
        let positive = [
            ("--until", self.until_s),
            ("--window", self.window_s),
            ("--every", self.every_s),
            ("--fps", self.fps),
            ("--scale", self.scale.map(f64::from)),
            ("--white", self.white_hz),
            ("--gamma", self.gamma),
            ("--from", self.from_s.filter(|&from_s| from_s != 0.0)),
        ];
        for (flag, value) in positive {
            if let Some(value) = value.filter(|value| !value.is_finite() || *value <= 0.0) {
                return Err(Error::usage(format_args!("{flag} is {value}, and must be a finite number above 0")));
            }
        }
        if self.from_s.zip(self.until_s).is_some_and(|(from_s, until_s)| until_s <= from_s) {
            return Err(Error::usage("--until must be later than --from"));
        }
        self.method().map(drop)
    }

    pub(crate) fn method(&self) -> Result<Option<Method>> {
        let Some(name) = &self.method else { return Ok(None) };
        let known =
            [Method::Tfp, Method::Tfi, Method::OnOff].into_iter().find(|it| name.eq_ignore_ascii_case(it.name()));
        let refusal = || Error::usage(format_args!("there is no method {name:?}")).with_remedy("tfp, tfi or on-off");
        known.map(Some).ok_or_else(refusal)
    }
}

/// The flag of the first option that only pictures have a use for, if any is set.
pub fn picture_flag(view: &ViewOptions) -> Option<&'static str> {
    let ViewOptions { from_s: _, until_s: _, method, window_s, every_s, fps, scale, white_hz, gamma, beside } = view;
    let flags = [
        ("--method", method.is_some()),
        ("--window", window_s.is_some()),
        ("--every", every_s.is_some()),
        ("--fps", fps.is_some()),
        ("--scale", scale.is_some()),
        ("--white", white_hz.is_some()),
        ("--gamma", gamma.is_some()),
        ("--beside", beside.is_some()),
    ];
    flags.into_iter().find_map(|(flag, is_set)| is_set.then_some(flag))
}
