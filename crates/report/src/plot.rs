//! Series against two axes.

use crate::axis::{Axis, Frame, extent};
use crate::canvas::{Anchor, Area, Canvas, Pen};
use crate::colour::{ALERT, MUTED};
use crate::legend::{self, Entry};
use crate::series::Series;

/// An XY plot or a histogram.
#[derive(Clone, Debug)]
pub struct Plot {
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    markers: Vec<(f64, String)>,
    levels: Vec<(f64, String)>,
    height: f64,
}

impl Plot {
    /// An empty plot. Each axis is a label or an [`Axis`].
    pub fn new(x: impl Into<Axis>, y: impl Into<Axis>) -> Self {
        Self { x: x.into(), y: y.into(), series: Vec::new(), markers: Vec::new(), levels: Vec::new(), height: 260.0 }
    }

    /// Adds a series, on top of the earlier ones.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Adds a red vertical line, for a moment such as the first divergence.
    pub fn marker(mut self, x: f64, label: impl Into<String>) -> Self {
        self.markers.push((x, label.into()));
        self
    }

    /// Adds a dashed horizontal line, for a threshold or a tolerance.
    pub fn level(mut self, y: f64, label: impl Into<String>) -> Self {
        self.levels.push((y, label.into()));
        self
    }

    /// Makes it about half as tall, for a residual or a logic signal.
    pub fn short(self) -> Self {
        Self { height: 150.0, ..self }
    }

    pub(crate) fn draw(&self, width: f64) -> Canvas {
        self.draw_framed(width).0
    }

    /// The drawing, and where its axes lie.
    pub(crate) fn draw_framed(&self, width: f64) -> (Canvas, Frame) {
        let mut canvas = Canvas::new(width, 0.0);
        let top = legend::draw(&mut canvas, entries(&self.series));
        canvas.height = top + self.height;
        let frame = self.frame(Area::new(0.0, top, width - 12.0, self.height));
        frame.draw(&mut canvas);
        draw_series(&mut canvas, &frame, &self.series);
        self.draw_levels(&mut canvas, &frame);
        self.draw_markers(&mut canvas, &frame);
        if !self.series.iter().flat_map(Series::data).any(|point| frame.pixel(point).is_some()) {
            canvas.annotation(frame.area.centre(), Anchor::Middle, "No data", MUTED);
        }
        (canvas, frame)
    }

    fn frame(&self, bounds: Area) -> Frame {
        let data = || self.series.iter().flat_map(Series::data);
        let xs = data().map(|point| point.0).chain(self.markers.iter().map(|marker| marker.0));
        let x = self.x.fit(xs, if self.series.iter().any(Series::has_dots) { 0.04 } else { 0.0 });
        let in_view = |point: &(f64, f64)| x.share(point.0).is_some_and(|share| (0.0..=1.0).contains(&share));
        let ys = data().filter(in_view).map(|point| point.1).chain(self.levels.iter().map(|level| level.0));
        let y = self.y.fit(ys.chain(self.log_floor()), 0.06);
        Frame::within(bounds, x, y)
    }

    /// On a log axis, a value below the lowest bar, so that this bar has a height.
    fn log_floor(&self) -> Option<f64> {
        let heights = self.series.iter().filter(|series| series.is_bars()).flat_map(Series::data).map(|point| point.1);
        extent(heights.filter(|height| self.y.is_log() && *height > 0.0)).map(|(lowest, _)| lowest / 2.0)
    }

    fn draw_levels(&self, canvas: &mut Canvas, frame: &Frame) {
        let area = frame.area;
        for (level, label) in &self.levels {
            let Some(y) = frame.pixel_y(*level).filter(|y| (area.top..=area.bottom()).contains(y)) else { continue };
            canvas.line((area.left, y), (area.right(), y), Pen::dashed(MUTED, 1.0));
            canvas.annotation((area.right() - 4.0, y - 9.0), Anchor::End, label, MUTED);
        }
    }

    fn draw_markers(&self, canvas: &mut Canvas, frame: &Frame) {
        let area = frame.area;
        for (index, (marker, label)) in self.markers.iter().enumerate() {
            let Some(x) = frame.pixel_x(*marker).filter(|x| (area.left..=area.right()).contains(x)) else { continue };
            canvas.line((x, area.top), (x, area.bottom()), Pen::solid(ALERT, 1.2));
            let (anchor, offset) = if x > area.centre().0 { (Anchor::End, -6.0) } else { (Anchor::Start, 6.0) };
            canvas.annotation((x + offset, area.top + 7.0 + 15.0 * (index % 4) as f64), anchor, label, ALERT);
        }
    }
}

/// The legend's entries, one for each series.
pub(crate) fn entries(series: &[Series]) -> impl Iterator<Item = Entry<'_>> {
    let mut next_colour = 0;
    series.iter().map(move |series| series.entry(&mut next_colour))
}

/// Draws `series` inside `frame`, with a little room for strokes and dots that lie on its edge.
pub(crate) fn draw_series(canvas: &mut Canvas, frame: &Frame, series: &[Series]) {
    let Area { left, top, width, height } = frame.area;
    canvas.clipped(Area::new(left - 3.0, top - 3.0, width + 6.0, height + 6.0), |canvas| {
        series.iter().zip(entries(series)).for_each(|(series, entry)| series.draw(canvas, frame, &entry.colour));
    });
}
