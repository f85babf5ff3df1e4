//! The colours of a picture. GIF allows 256 in all, so each way of showing a rate has a part of them.

use spikewright_report::Palette;

const ON: [f64; 3] = [255.0, 140.0, 30.0];
const OFF: [f64; 3] = [30.0, 130.0, 255.0];

/// How brightness looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hue {
    /// Black to white.
    Grey,
    /// The colours of a sheet in a report.
    Heat,
    /// Orange for ON and blue for OFF, added up on black.
    Polarity,
}

/// A run of a palette's entries, from dark to bright.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp {
    pub hue: Hue,
    first: usize,
    /// The levels of brightness. [`Hue::Polarity`] has an entry for each pair of them.
    shades: usize,
}

impl Ramp {
    /// The ramps that share the palette of a picture with several panels.
    pub const SHARED: [Self; 3] = [
        Self { hue: Hue::Grey, first: 0, shades: 64 },
        Self { hue: Hue::Heat, first: 64, shades: 64 },
        Self { hue: Hue::Polarity, first: 128, shades: 11 },
    ];

    /// A ramp with a whole palette to itself.
    pub fn alone(hue: Hue) -> Self {
        Self { hue, first: 0, shades: if hue == Hue::Polarity { 16 } else { 256 } }
    }

    /// The ramp of this hue among [`Self::SHARED`].
    pub fn shared(hue: Hue) -> Self {
        Self::SHARED[hue as usize]
    }

    /// The palette entry for a brightness from 0 to 1. `off` is that of the OFF events, or 0 where they aren't apart.
    pub fn entry(self, brightness: f64, off: f64) -> u8 {
        // A brightness such as 4 / 40 is rounded, which must not decide which way half a shade goes.
        let shade = |brightness: f64| (brightness.min(1.0) * (self.shades - 1) as f64 + 0.5 + 1e-9) as usize;
        (self.first + shade(off) * self.shades + shade(brightness)) as u8
    }

    /// The red, green and blue of each entry.
    pub fn colours(self) -> Vec<[u8; 3]> {
        let levels = || (0..self.shades).map(|shade| shade as f64 / (self.shades - 1) as f64);
        let mix = |on: f64, off: f64| [0, 1, 2].map(|part| (on * ON[part] + off * OFF[part]).round() as u8);
        match self.hue {
            Hue::Grey => levels().map(|level| Palette::Grey.rgb(level)).collect(),
            Hue::Heat => levels().map(|level| Palette::Viridis.rgb(level)).collect(),
            Hue::Polarity => levels().flat_map(|off| levels().map(move |on| mix(on, off))).collect(),
        }
    }
}
