//! Pictures that play side by side, with a slider that also moves a cursor on a plot.

use crate::bitmap::Bitmap;
use crate::grid::Grid;
use crate::palette::{ColourScale, Palette};
use crate::plot::Plot;
use crate::text::{escape, significant};

/// The only script that a page may run. It reads the page's attributes, and has no text of the user's.
pub(crate) const SCRIPT: &str = include_str!("player.js");
const MOST_CELLS_A_SIDE: usize = 200;
const PLOT_WIDTH: f64 = 1130.0;

/// One of a [`Player`]'s moving pictures. Its frames share a size and a colour scale.
#[derive(Clone, Debug)]
pub struct Screen {
    name: String,
    unit: String,
    frames: Vec<Grid>,
    palette: Palette,
    range: (f64, f64),
}

impl Screen {
    /// A frame for each of the player's moments. `range` has the values at the two ends of the colour bar.
    pub fn new(name: &str, unit: &str, range: (f64, f64), frames: impl IntoIterator<Item = Grid>) -> Self {
        let frames = frames.into_iter().map(|frame| frame.shrunk(MOST_CELLS_A_SIDE)).collect();
        Self { name: name.to_owned(), unit: unit.to_owned(), frames, palette: Palette::default(), range }
    }

    /// Chooses the colours.
    pub fn palette(self, palette: Palette) -> Self {
        Self { palette, ..self }
    }

    /// All frames lie one below the other in one picture, and the view box shows frame `shown`.
    fn to_html(&self, shown: usize) -> String {
        let Some(first) = self.frames.first() else { return String::new() };
        let ((columns, rows), scale) = (first.size(), ColourScale::new(self.palette, Some(self.range), [].into_iter()));
        let mut strip = Bitmap::new(columns, rows * self.frames.len());
        for (index, frame) in self.frames.iter().enumerate() {
            for (cell, value) in frame.values().take(columns * rows).enumerate() {
                strip.set(cell % columns, index * rows + cell / columns, scale.index(value));
            }
        }
        let (name, unit, aspect) = (escape(&self.name), escape(&self.unit), significant(first.aspect(), 4));
        let (top, height, uri) = (shown * rows, rows * self.frames.len(), strip.to_uri(&scale.colours));
        let ([low, high], bar) = ([self.range.0, self.range.1].map(|end| significant(end, 3)), scale.level_bar_uri());
        format!(
            "<div class=\"screen\" style=\"--aspect:{aspect}\"><b>{name}</b>\
             <svg viewBox=\"0 {top} {columns} {rows}\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"{name}\">\
             <image width=\"{columns}\" height=\"{height}\" href=\"{uri}\"/></svg>\
             <small>{low}<img alt=\"to\" src=\"{bar}\"/>{high} {unit}</small></div>\n"
        )
    }
}

/// Screens that play together, above a plot with a cursor. Without scripts, and in print, it shows one moment.
#[derive(Clone, Debug)]
pub struct Player {
    title: String,
    caption: String,
    plot: Plot,
    /// The span of the plot's horizontal axis that each moment covers, and the same in words.
    moments: Vec<((f64, f64), String)>,
    screens: Vec<Screen>,
}

impl Player {
    /// A player with no moments and no screens yet.
    pub fn new(title: impl Into<String>, caption: impl Into<String>, plot: Plot) -> Self {
        Self { title: title.into(), caption: caption.into(), plot, moments: Vec::new(), screens: Vec::new() }
    }

    /// Adds a place for the slider: the span that it covers on the plot's horizontal axis, and its time in words.
    pub fn moment(&mut self, span: (f64, f64), label: impl Into<String>) -> &mut Self {
        self.moments.push((span, label.into()));
        self
    }

    /// Adds a screen, to the right of the others.
    pub fn screen(&mut self, screen: Screen) -> &mut Self {
        self.screens.push(screen);
        self
    }

    pub(crate) fn to_html(&self) -> String {
        let (last, shown) = (self.moments.len().saturating_sub(1), self.moments.len() / 2);
        let screens: String = self.screens.iter().map(|screen| screen.to_html(shown)).collect();
        let (mut canvas, frame) = self.plot.draw_framed(PLOT_WIDTH);
        let (mut moments, mut time) = (String::new(), String::new());
        for (index, ((start, end), label)) in self.moments.iter().enumerate() {
            let (label, band) = (escape(label), frame.band(*start, *end));
            moments += &format!("<data value=\"{:.1} {:.1}\">{label}</data>", band.left, band.width);
            if index == shown {
                canvas.cursor(band);
                time = label;
            }
        }
        let (title, caption, plot) = (escape(&self.title), escape(&self.caption), canvas.finish(&self.title));
        format!(
            "<figure class=\"wide player\"><div class=\"screens\">\n{screens}</div>\
             <div class=\"controls\"><button type=\"button\" disabled=\"\">Play</button>\
             <input type=\"range\" min=\"0\" max=\"{last}\" value=\"{shown}\" aria-label=\"Time\" disabled=\"\"/>\
             <output>{time}</output></div><div hidden=\"\">{moments}</div>\
             <h3>{title}</h3><div class=\"chart\">{plot}</div><figcaption>{caption}</figcaption></figure>\n"
        )
    }
}
