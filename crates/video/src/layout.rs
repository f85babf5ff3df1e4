//! Where the panels lie in a picture, and their captions.

use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, Result};

use crate::painting::{LETTER, Painting};
use crate::panel::Panel;
use crate::ramp::{Hue, Ramp};

/// Beside others, a panel is enlarged by a whole factor to come near the size of a spike camera's sensor.
const PANEL_ROOM: (usize, usize) = (400, 250);
const MOST_ZOOM: usize = 25;
/// A row of panels ends before this width.
const ROW_WIDTH: usize = 1300;
const MARGIN: usize = 10;
/// The height of a line of text, with the space around it.
const LINE: usize = 18;
const BAR_WIDTH: usize = 48;
/// The room for a panel's colour bar and its rate, and that for the time.
const LEAST_CAPTION: usize = BAR_WIDTH + 13 * LETTER;
const LEAST_WIDTH: usize = 24 * LETTER;
const MOST_SIDE: usize = u16::MAX as usize;
const MOST_PIXELS: usize = 1 << 27;

/// A panel's top left corner, and how many times it is enlarged.
type Place = ((usize, usize), usize);

/// A picture's plan. A single panel fills it, with a pixel for each member and no caption.
pub(crate) struct Layout {
    places: Vec<Place>,
    /// The width and the height before `scale`.
    size: (usize, usize),
    scale: usize,
    gamma: f64,
    /// The ramp of a single panel.
    only_ramp: Option<Ramp>,
}

impl Layout {
    pub fn new(panels: &[Panel], scale: u32, gamma: f64) -> Result<Self> {
        let ((places, size), only_ramp) = match panels {
            [only] => {
                let hue = if only.hue == Hue::Heat { Hue::Grey } else { only.hue };
                ((vec![((0, 0), 1)], only.size()), Some(Ramp::alone(hue)))
            }
            _ => (arrange(panels), None),
        };
        let layout = Self { places, size, scale: scale as usize, gamma, only_ramp };
        let (width, height) = layout.size();
        if width.max(height) > MOST_SIDE || width * height > MOST_PIXELS {
            let limits = format!("{MOST_SIDE} pixels a side and {MOST_PIXELS} in all");
            let refusal = Error::usage(format_args!("a picture of {width}x{height} is past the limits of {limits}"));
            return Err(refusal.with_remedy("give a lower --scale, or name fewer sheets with --population"));
        }
        Ok(layout)
    }

    /// The width and the height in pixels.
    pub fn size(&self) -> (usize, usize) {
        (self.size.0.saturating_mul(self.scale), self.size.1.saturating_mul(self.scale))
    }

    /// Whether each palette entry is its own grey level.
    pub fn is_grey(&self) -> bool {
        self.only_ramp.is_some_and(|ramp| ramp.hue == Hue::Grey)
    }

    /// The red, green and blue of each palette entry.
    pub fn palette(&self) -> Vec<u8> {
        let ramps = self.only_ramp.map_or(Ramp::SHARED.to_vec(), |ramp| vec![ramp]);
        ramps.into_iter().flat_map(Ramp::colours).flatten().collect()
    }

    /// The palette entries of a picture that covers `span_s`, from each clip's rates.
    pub fn paint(&self, panels: &[Panel], rates: &[Vec<f64>], span_s: [f64; 2]) -> Vec<u8> {
        let mut painting = Painting::new(self.size, self.scale);
        for (panel, &((left, top), zoom)) in panels.iter().zip(&self.places) {
            let ramp = self.only_ramp.unwrap_or(Ramp::shared(panel.hue));
            panel.cells(&rates[panel.clip], ramp, self.gamma, |(x, y), entry| {
                painting.fill((left + x * zoom, top + y * zoom), (zoom, zoom), entry);
            });
            if self.only_ramp.is_none() {
                caption(&mut painting, panel, (left, top), zoom);
            }
        }
        if self.only_ramp.is_none() {
            let [start, end] = span_s.map(|time_s| si(time_s, "s"));
            painting.write((MARGIN, self.size.1 - LINE), self.size.0 - MARGIN, &format!("{start} to {end}"), ink());
        }
        painting.pixels
    }
}

fn ink() -> u8 {
    Ramp::shared(Hue::Grey).entry(0.85, 0.0)
}

/// Lays the panels out in rows, and gives their places and the size of all.
fn arrange(panels: &[Panel]) -> (Vec<Place>, (usize, usize)) {
    let (mut places, mut size) = (Vec::new(), (LEAST_WIDTH, 0));
    let (mut left, mut top) = (MARGIN, MARGIN + LINE);
    for panel in panels {
        let (columns, rows) = panel.size();
        let zoom = (PANEL_ROOM.0 / columns).min(PANEL_ROOM.1 / rows).clamp(1, MOST_ZOOM);
        let width = (columns * zoom).max(LEAST_CAPTION) + MARGIN;
        if left > MARGIN && left + width > ROW_WIDTH {
            (left, top) = (MARGIN, size.1 + LINE);
        }
        places.push(((left, top), zoom));
        left += width;
        size = (size.0.max(left), size.1.max(top + rows * zoom + LINE + MARGIN));
    }
    (places, (size.0, size.1 + LINE))
}

/// Writes a panel's name above it, and its colour bar below.
fn caption(painting: &mut Painting, panel: &Panel, (left, top): (usize, usize), zoom: usize) {
    let (width, ramp) = ((panel.size().0 * zoom).max(LEAST_CAPTION), Ramp::shared(panel.hue));
    let below = top + panel.size().1 * zoom + LINE - LETTER;
    painting.write((left, top - LINE + LETTER / 2), width, &panel.name, ink());
    for x in 0..BAR_WIDTH {
        painting.fill((left + x, below), (1, LETTER - 1), ramp.entry(x as f64 / (BAR_WIDTH - 1) as f64, 0.0));
    }
    painting.write((left + BAR_WIDTH, below), width - BAR_WIDTH, &format!(" to {}", si(panel.white_hz, "Hz")), ink());
}
