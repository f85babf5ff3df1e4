//! The mapping from values to colours.

use colorous::Color;

use crate::axis::{Axis, Scale, extent};
use crate::bitmap::Bitmap;
use crate::canvas::{Anchor, Area, Canvas};
use crate::colour::{FRAME, css, rgb};

/// The colour of a value that is missing.
const BLANK: Color = rgb(0xe9ecf1);

/// How values become colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Palette {
    /// Purple through green to yellow.
    #[default]
    Viridis,
    /// Black through red to pale yellow.
    Inferno,
    /// Black to white, for what a camera saw.
    Grey,
    /// Pale to dark blue.
    Blues,
    /// Pale to dark orange.
    Oranges,
    /// Blue through white to red, centred on zero unless a range is given.
    Diverging,
}

impl Palette {
    /// The red, green and blue of a `share` from 0 to 1.
    pub fn rgb(self, share: f64) -> [u8; 3] {
        self.at(share).as_array()
    }

    fn at(self, share: f64) -> Color {
        // The palest shades would vanish on a white page.
        let visible = 0.15 + 0.85 * share;
        match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(share),
            Self::Inferno => colorous::INFERNO.eval_continuous(share),
            Self::Grey => rgb(0x010101 * (share * 255.0).round() as u32),
            Self::Blues => colorous::BLUES.eval_continuous(visible),
            Self::Oranges => colorous::ORANGES.eval_continuous(visible),
            Self::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - share),
        }
    }
}

/// A palette stretched over a range of values.
#[derive(Debug)]
pub(crate) struct ColourScale {
    scale: Scale,
    /// The blank, then the shades from low to high.
    pub colours: Vec<Color>,
}

impl ColourScale {
    /// Odd, so that a diverging palette has a middle; and few, so that pictures compress.
    const SHADES: u8 = 63;
    /// The room that [`Self::draw_bar`] needs to the right of a picture.
    pub const BAR_ROOM: f64 = 92.0;

    /// Covers `range`, or else all of `values`.
    pub fn new(palette: Palette, range: Option<(f64, f64)>, values: impl Iterator<Item = f64>) -> Self {
        let range = range.or_else(|| {
            let (low, high) = extent(values)?;
            let reach = low.abs().max(high.abs());
            Some(match palette {
                Palette::Diverging => (-reach, reach),
                _ if reach == 0.0 => (0.0, 1.0),
                _ => (low, high),
            })
        });
        let (low, high) = range.unwrap_or((0.0, 1.0));
        let shades = (0..Self::SHADES).map(|shade| palette.at(f64::from(shade) / f64::from(Self::SHADES - 1)));
        Self {
            scale: Axis::new("").range(low, high).fit([].into_iter(), 0.0),
            colours: [BLANK].into_iter().chain(shades).collect(),
        }
    }

    /// The index of `value` in [`Self::colours`].
    pub fn index(&self, value: f64) -> u8 {
        self.scale
            .share(value)
            .map_or(0, |share| 1 + (share.clamp(0.0, 1.0) * f64::from(Self::SHADES - 1)).round() as u8)
    }

    pub fn css(&self, value: f64) -> String {
        css(self.colours[usize::from(self.index(value))])
    }

    /// The shades from low to high as an embedded picture, from left to right.
    pub fn level_bar_uri(&self) -> String {
        let mut bitmap = Bitmap::new(Self::SHADES.into(), 1);
        (0..Self::SHADES).for_each(|shade| bitmap.set(shade.into(), 0, 1 + shade));
        bitmap.to_uri(&self.colours)
    }

    /// Draws the colour bar to the right of `picture`, at the same height.
    pub fn draw_bar(&self, canvas: &mut Canvas, picture: Area, label: &str) {
        let bar = Area::new(picture.right() + 12.0, picture.top, 10.0, picture.height);
        let mut bitmap = Bitmap::new(1, Self::SHADES.into());
        (0..Self::SHADES).for_each(|row| bitmap.set(0, row.into(), Self::SHADES - row));
        canvas.image(bar, &bitmap.to_uri(&self.colours));
        canvas.outline(bar, FRAME);
        let ticks = self.scale.ticks(bar.height / 36.0);
        for tick in &ticks {
            canvas.label((bar.right() + 5.0, bar.bottom() - tick.share * bar.height), Anchor::Start, &tick.label);
        }
        let x = bar.right() + 16.0 + crate::axis::widest(&ticks).min(46.0);
        canvas.upward_name((x, bar.centre().1), bar.height + 16.0, label);
    }
}
