//! Sheets side by side over time.

use crate::canvas::{Anchor, Area, Canvas, FONT_SIZE};
use crate::grid::Grid;
use crate::palette::{ColourScale, Palette};
use crate::text::shorten;

const MOST_COLUMNS: usize = 10;
const MOST_CELLS_A_SIDE: usize = 100;
const LARGEST_FRAME: f64 = 190.0;
const LEFT: f64 = 24.0;
const GAP: f64 = 5.0;

/// One row of a [`FilmStrip`]. Its frames share a colour scale.
#[derive(Clone, Debug)]
pub struct FilmRow {
    name: String,
    unit: String,
    frames: Vec<Grid>,
    aspect: f64,
    palette: Palette,
    range: Option<(f64, f64)>,
}

impl FilmRow {
    /// A frame for each of the strip's times. Beyond 100 cells a side, neighbours are averaged.
    pub fn new(name: impl Into<String>, unit: impl Into<String>, frames: impl IntoIterator<Item = Grid>) -> Self {
        let mut frames = frames.into_iter().peekable();
        let aspect = frames.peek().map_or(1.0, Grid::aspect);
        let frames = frames.map(|frame| frame.shrunk(MOST_CELLS_A_SIDE)).collect();
        Self { name: name.into(), unit: unit.into(), frames, aspect, palette: Palette::default(), range: None }
    }

    /// Chooses the colours.
    pub fn palette(self, palette: Palette) -> Self {
        Self { palette, ..self }
    }

    /// Fixes the values at the two ends of the colour bar.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }

    /// Draws the frames numbered in `columns`, the leftmost in `first`.
    fn draw(&self, canvas: &mut Canvas, columns: &[usize], first: Area) {
        let shown = columns.iter().filter_map(|&column| self.frames.get(column));
        let scale = ColourScale::new(self.palette, self.range, shown.clone().flat_map(Grid::values));
        let place = |index: usize| Area { left: first.left + index as f64 * (first.width + GAP), ..first };
        for (index, frame) in shown.enumerate() {
            canvas.image(place(index), &frame.to_uri(&scale));
        }
        canvas.upward_name((first.left - 13.0, first.centre().1), first.height + 12.0, &self.name);
        scale.draw_bar(canvas, place(columns.len() - 1), &self.unit);
    }
}

/// Rows of pictures, such as the camera and each sheet, in columns of time.
#[derive(Clone, Debug)]
pub struct FilmStrip {
    times: Vec<String>,
    rows: Vec<FilmRow>,
}

impl FilmStrip {
    /// A strip with one column for each label. Of more than ten, ten are shown, evenly spaced from first to last.
    pub fn new(times: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { times: times.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row below the others.
    pub fn row(mut self, row: FilmRow) -> Self {
        self.rows.push(row);
        self
    }

    pub(crate) fn draw(&self, width: f64) -> Canvas {
        let count = self.times.len().min(MOST_COLUMNS);
        if count == 0 || self.rows.is_empty() {
            return Canvas::empty(width);
        }
        let columns: Vec<_> = (0..count).map(|index| index * (self.times.len() - 1) / (count - 1).max(1)).collect();
        let pitch = ((width - LEFT - ColourScale::BAR_ROOM) / count as f64).min(LARGEST_FRAME).floor();
        let frame_width = pitch - GAP;
        let mut canvas = Canvas::new(width, 22.0);
        for (index, &column) in columns.iter().enumerate() {
            let x = LEFT + index as f64 * pitch + frame_width / 2.0;
            canvas.label((x, 9.0), Anchor::Middle, &shorten(&self.times[column], FONT_SIZE, pitch));
        }
        for row in &self.rows {
            let first = Area::new(LEFT, canvas.height, frame_width, (frame_width / row.aspect).round());
            row.draw(&mut canvas, &columns, first);
            canvas.height = first.bottom() + 14.0;
        }
        canvas
    }
}
