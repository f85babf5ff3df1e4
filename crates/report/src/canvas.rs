//! SVG elements. Styles are attributes and nothing has an id, so a drawing looks the same alone or inside a page.

use crate::colour::{INK, MUTED};
use crate::text::{escape, shorten};

/// The size of labels, in pixels.
pub(crate) const FONT_SIZE: f64 = 11.5;

/// A position in pixels, from the top left.
pub(crate) type Point = (f64, f64);

/// A rectangle in pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn new(left: f64, top: f64, width: f64, height: f64) -> Self {
        Self { left, top, width, height }
    }

    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn centre(&self) -> Point {
        (self.left + self.width / 2.0, self.top + self.height / 2.0)
    }

    fn attributes(&self) -> String {
        let [x, y, width, height] = [self.left, self.top, self.width.max(0.0), self.height.max(0.0)].map(tenths);
        format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
    }
}

/// Which part of a label sits at its position.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

/// How a path is stroked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen<'a> {
    pub colour: &'a str,
    pub width: f64,
    pub dashed: bool,
}

impl<'a> Pen<'a> {
    pub fn solid(colour: &'a str, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }

    pub fn dashed(colour: &'a str, width: f64) -> Self {
        Self { colour, width, dashed: true }
    }
}

/// Path data, in relative steps of a tenth of a pixel to keep it short.
#[derive(Debug, Default)]
pub(crate) struct Path {
    data: String,
    at: Point,
}

impl Path {
    /// The path through `points`.
    pub fn through(points: &[Point]) -> Self {
        let mut path = Self::default();
        path.add(points);
        path
    }

    /// Adds a separate stroke through `points`. A single point shows as a dot.
    pub fn add(&mut self, points: &[Point]) {
        let Some((&first, rest)) = points.split_first() else { return };
        self.step('m', first);
        rest.iter().for_each(|&point| self.step('l', point));
        if rest.is_empty() {
            self.data.push_str("h0");
        }
    }

    fn step(&mut self, command: char, (x, y): Point) {
        let to = (tenths(x), tenths(y));
        self.data += &format!("{command}{} {}", tenths(to.0 - self.at.0), tenths(to.1 - self.at.1));
        self.at = to;
    }
}

/// Adding zero turns -0 into 0.
fn tenths(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0 + 0.0
}

/// A drawing in progress.
#[derive(Debug)]
pub(crate) struct Canvas {
    pub width: f64,
    pub height: f64,
    body: String,
}

impl Canvas {
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height, body: String::new() }
    }

    /// A drawing that says only that there is nothing to draw.
    pub fn empty(width: f64) -> Self {
        let mut canvas = Self::new(width, 80.0);
        canvas.label((width / 2.0, 40.0), Anchor::Middle, "No data");
        canvas
    }

    pub fn rectangle(&mut self, area: Area, fill: &str) {
        self.body += &format!(r#"<rect {} fill="{fill}"/>"#, area.attributes());
    }

    pub fn outline(&mut self, area: Area, colour: &str) {
        self.body += &format!(r#"<rect {} fill="none" stroke="{colour}"/>"#, area.attributes());
    }

    /// A translucent band, which a player's script moves.
    pub fn cursor(&mut self, area: Area) {
        let style = format!(r#"fill="{INK}" fill-opacity="0.12" stroke="{INK}" stroke-opacity="0.5""#);
        self.body += &format!(r#"<rect class="cursor" {} {style}/>"#, area.attributes());
    }

    pub fn line(&mut self, from: Point, to: Point, pen: Pen) {
        self.stroke(&Path::through(&[from, to]), pen);
    }

    pub fn stroke(&mut self, path: &Path, Pen { colour, width, dashed }: Pen) {
        let dashes = if dashed { r#" stroke-dasharray="5 5""# } else { "" };
        self.body +=
            &format!(r#"<path d="{}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>"#, path.data);
    }

    pub fn fill(&mut self, path: &Path, colour: &str, opacity: f64) {
        self.body += &format!(r#"<path d="{}" fill="{colour}" fill-opacity="{opacity}"/>"#, path.data);
    }

    /// Small grey text, centred vertically on `at`.
    pub fn label(&mut self, at: Point, anchor: Anchor, text: &str) {
        self.text(at, anchor, text, &format!(r#"fill="{MUTED}""#));
    }

    /// Text in `colour`, edged with white so that it can be read on top of data.
    pub fn annotation(&mut self, at: Point, anchor: Anchor, text: &str, colour: &str) {
        self.text(
            at,
            anchor,
            text,
            &format!(r#"fill="{colour}" stroke="white" stroke-width="3" paint-order="stroke""#),
        );
    }

    /// Dark text, centred vertically on `at`.
    pub fn name(&mut self, at: Point, anchor: Anchor, text: &str) {
        self.text(at, anchor, text, &format!(r#"fill="{INK}""#));
    }

    /// Dark text that reads upward, centred on `at` and cut to `room` pixels.
    pub fn upward_name(&mut self, (x, y): Point, room: f64, text: &str) {
        let style = format!(r#"fill="{INK}" transform="rotate(-90 {} {})""#, tenths(x), tenths(y));
        self.text((x, y), Anchor::Middle, &shorten(text, FONT_SIZE, room), &style);
    }

    pub fn heading(&mut self, at: Point, text: &str) {
        self.text(at, Anchor::Start, text, &format!(r#"fill="{INK}" font-size="14" font-weight="600""#));
    }

    fn text(&mut self, (x, y): Point, anchor: Anchor, text: &str, style: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let (x, y, text) = (tenths(x), tenths(y + 4.0), escape(text));
        self.body += &format!(r#"<text x="{x}" y="{y}" text-anchor="{anchor}" {style}>{text}</text>"#);
    }

    /// A picture stretched over `area`, with crisp pixels.
    pub fn image(&mut self, area: Area, uri: &str) {
        self.picture(area, uri, r#" style="image-rendering:pixelated""#);
    }

    /// A picture that is blended when a small screen shrinks it, so that no single pixel drops out.
    pub fn blended_image(&mut self, area: Area, uri: &str) {
        self.picture(area, uri, "");
    }

    fn picture(&mut self, area: Area, uri: &str, style: &str) {
        self.body += &format!(r#"<image {} preserveAspectRatio="none"{style} href="{uri}"/>"#, area.attributes());
    }

    /// Gives everything that `draw` draws a tooltip.
    pub fn with_tooltip(&mut self, tooltip: &str, draw: impl FnOnce(&mut Self)) {
        self.body += &format!("<g><title>{}</title>", escape(tooltip));
        draw(self);
        self.body += "</g>";
    }

    /// Hides whatever `draw` draws outside `area`.
    pub fn clipped(&mut self, area: Area, draw: impl FnOnce(&mut Self)) {
        let [x, y, width, height] = [area.left, area.top, area.width, area.height].map(tenths);
        self.body += &format!(r#"<svg {} viewBox="{x} {y} {width} {height}">"#, area.attributes());
        draw(self);
        self.body += "</svg>";
    }

    /// Copies `other` in, with its top left corner at the given position.
    pub fn place(&mut self, (x, y): Point, other: &Self) {
        self.body += &format!(r#"<g transform="translate({} {})">{}</g>"#, tenths(x), tenths(y), other.body);
    }

    /// The finished `svg` element. `description` is what a screen reader says.
    pub fn finish(&self, description: &str) -> String {
        let (width, height) = (self.width.ceil(), self.height.ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{}\" font-size=\"{FONT_SIZE}\" \
             font-family=\"system-ui,Helvetica,Arial,sans-serif\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\">{}</svg>\n",
            escape(description),
            self.body
        )
    }
}
