//! One grid in colour.

use crate::axis::{Axis, Frame};
use crate::canvas::{Area, Canvas};
use crate::colour::FRAME;
use crate::grid::Grid;
use crate::palette::{ColourScale, Palette};
use crate::series::Series;
use crate::{legend, plot};

const MOST_CELLS_A_SIDE: usize = 256;
const HEIGHT: f64 = 260.0;

/// A grid in colour, with a colour bar. Row 0 is at the top. Beyond 256 cells a side, neighbours are averaged.
#[derive(Clone, Debug)]
pub struct HeatMap {
    grid: Grid,
    aspect: f64,
    label: String,
    palette: Palette,
    range: Option<(f64, f64)>,
    axes: Option<(Axis, Axis)>,
    series: Vec<Series>,
}

impl HeatMap {
    /// A map with square cells and no axes. `label` names the values, on the colour bar.
    pub fn new(grid: Grid, label: impl Into<String>) -> Self {
        Self {
            aspect: grid.aspect(),
            grid: grid.shrunk(MOST_CELLS_A_SIDE),
            label: label.into(),
            palette: Palette::default(),
            range: None,
            axes: None,
            series: Vec::new(),
        }
    }

    /// Chooses the colours.
    pub fn palette(self, palette: Palette) -> Self {
        Self { palette, ..self }
    }

    /// Fixes the values at the two ends of the colour bar.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }

    /// Adds axes, whose [ranges](Axis::range) are the grid's outer edges. Row 0 lies at the high end of `y`.
    pub fn axes(self, x: Axis, y: Axis) -> Self {
        Self { axes: Some((x, y)), ..self }
    }

    /// Draws a series on top, such as a phase boundary. Without [axes](Self::axes), the map is the unit square.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    pub(crate) fn draw(&self, width: f64) -> Canvas {
        if self.grid.is_empty() {
            return Canvas::empty(width);
        }
        let mut canvas = Canvas::new(width, 0.0);
        let top = legend::draw(&mut canvas, plot::entries(&self.series));
        canvas.height = top + HEIGHT;
        let frame = self.frame(Area::new(0.0, top, width - ColourScale::BAR_ROOM, HEIGHT));
        if self.axes.is_some() {
            frame.draw(&mut canvas);
        }
        let scale = ColourScale::new(self.palette, self.range, self.grid.values());
        canvas.image(frame.area, &self.grid.to_uri(&scale));
        canvas.outline(frame.area, FRAME);
        plot::draw_series(&mut canvas, &frame, &self.series);
        scale.draw_bar(&mut canvas, frame.area, &self.label);
        canvas
    }

    fn frame(&self, bounds: Area) -> Frame {
        let scale = |axis: &Axis| axis.fit([].into_iter(), 0.0);
        if let Some((x, y)) = &self.axes {
            return Frame::within(bounds, scale(x), scale(y));
        }
        let height = (bounds.height - 10.0).min((bounds.width - 2.0) / self.aspect);
        let (width, (x, y)) = (height * self.aspect, bounds.centre());
        let unit = scale(&Axis::new(""));
        Frame { area: Area::new(x - width / 2.0, y - height / 2.0 - 5.0, width, height), x: unit.clone(), y: unit }
    }
}
