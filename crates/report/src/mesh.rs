//! Traffic drawn on the mesh.

use std::collections::BTreeMap;

use crate::bitmap::Bitmap;
use crate::canvas::{Anchor, Area, Canvas, Path, Point};
use crate::colour::FRAME;
use crate::palette::{ColourScale, Palette};
use crate::text::significant;

/// A mesh with a longer side than this is drawn as a picture, without arrows or tooltips.
const MOST_DRAWN_A_SIDE: usize = 12;
/// Beyond this, a tile of the picture stands for a block of routers and shows the busiest.
const MOST_TILES_A_SIDE: usize = 64;
const TILE_PIXELS: usize = 4;

/// The way that a link leaves its router. Row 0 is at the top, so north is toward it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Direction {
    /// To the row above.
    North,
    /// To the next column.
    East,
    /// To the row below.
    South,
    /// To the column before.
    West,
}

impl Direction {
    fn step(self) -> (isize, isize) {
        match self {
            Self::North => (0, -1),
            Self::East => (1, 0),
            Self::South => (0, 1),
            Self::West => (-1, 0),
        }
    }

    /// The pixels of a 4x4 tile that show this link. The core has the four at the top left; a link that leaves
    /// north or west lies in the neighbour's tile.
    fn pixels(self) -> [(isize, isize); 2] {
        match self {
            Self::North => [(1, -1), (1, -2)],
            Self::East => [(2, 1), (3, 1)],
            Self::South => [(0, 2), (0, 3)],
            Self::West => [(-1, 0), (-2, 0)],
        }
    }
}

/// A router's column and row. Column -1 is the world beyond the west edge.
type Place = (isize, isize);

/// The load on each directed link and each core of a mesh. Whatever has no load is drawn grey.
#[derive(Clone, Debug)]
pub struct MeshLoad {
    columns: usize,
    rows: usize,
    link_label: String,
    core_label: String,
    links: BTreeMap<(Place, Direction), f64>,
    cores: BTreeMap<Place, f64>,
}

impl MeshLoad {
    /// An idle mesh. The labels name the two kinds of load, on their colour bars.
    pub fn new(columns: usize, rows: usize, link_label: impl Into<String>, core_label: impl Into<String>) -> Self {
        let [columns, rows] = [columns, rows].map(|side| side.min(1 << 24));
        let (link_label, core_label) = (link_label.into(), core_label.into());
        Self { columns, rows, link_label, core_label, links: BTreeMap::new(), cores: BTreeMap::new() }
    }

    /// Sets the load on the link that leaves router `(x, y)`. A link that leads off the mesh is ignored.
    pub fn link(&mut self, x: usize, y: usize, direction: Direction, load: f64) -> &mut Self {
        if let Some(from) = self.place(x, y).filter(|&from| load > 0.0 && self.has_link(from, direction)) {
            self.links.insert((from, direction), load);
        }
        self
    }

    /// Sets the load that enters row `y` at the west edge.
    pub fn entry(&mut self, y: usize, load: f64) -> &mut Self {
        if let Some((_, y)) = self.place(0, y).filter(|_| load > 0.0) {
            self.links.insert(((-1, y), Direction::East), load);
        }
        self
    }

    /// Sets the load on core `(x, y)`.
    pub fn core(&mut self, x: usize, y: usize, load: f64) -> &mut Self {
        if let Some(place) = self.place(x, y).filter(|_| load > 0.0) {
            self.cores.insert(place, load);
        }
        self
    }

    fn place(&self, x: usize, y: usize) -> Option<Place> {
        (x < self.columns && y < self.rows).then_some((x as isize, y as isize))
    }

    fn has_link(&self, (x, y): Place, direction: Direction) -> bool {
        let (dx, dy) = direction.step();
        (0..self.columns as isize).contains(&(x + dx)) && (0..self.rows as isize).contains(&(y + dy))
    }

    pub(crate) fn draw(&self, width: f64) -> Canvas {
        if self.columns == 0 || self.rows == 0 {
            return Canvas::empty(width);
        }
        let from_zero = |palette, loads: Vec<f64>| ColourScale::new(palette, None, loads.into_iter().chain([0.0]));
        let links = from_zero(Palette::Oranges, self.links.values().copied().collect());
        let cores = from_zero(Palette::Blues, self.cores.values().copied().collect());
        let (columns, rows, room) = (self.columns as f64, self.rows as f64, width - ColourScale::BAR_ROOM);
        let pitch = ((room - 24.0) / (columns + 0.5)).min(380.0 / rows).min(80.0);
        let mut canvas = Canvas::new(width, (rows * pitch + 28.0).max(270.0));
        let (left, top) = ((room + 20.0 - (columns - 0.5) * pitch) / 2.0, (canvas.height + 12.0 - rows * pitch) / 2.0);
        let area = Area::new(left, top, columns * pitch, rows * pitch);
        if self.columns.max(self.rows) <= MOST_DRAWN_A_SIDE {
            self.draw_arrows(&mut canvas, area, &links);
            self.draw_cores(&mut canvas, area, &cores);
        } else {
            canvas.image(area, &self.picture(&links, &cores));
        }
        let bar = Area::new(0.0, 10.0, area.right(), canvas.height / 2.0 - 22.0);
        links.draw_bar(&mut canvas, bar, &self.link_label);
        cores.draw_bar(&mut canvas, Area { top: bar.bottom() + 24.0, ..bar }, &self.core_label);
        canvas
    }

    fn places(&self) -> impl Iterator<Item = Place> {
        (0..self.rows as isize).flat_map(|y| (0..self.columns as isize).map(move |x| (x, y)))
    }

    fn draw_cores(&self, canvas: &mut Canvas, area: Area, scale: &ColourScale) {
        let pitch = area.width / self.columns as f64;
        for place @ (x, y) in self.places() {
            let (centre, load) = (centre(area, pitch, place), self.cores.get(&place).copied());
            let square = Area::new(centre.0 - 0.23 * pitch, centre.1 - 0.23 * pitch, 0.46 * pitch, 0.46 * pitch);
            canvas.with_tooltip(&format!("core ({x}, {y}): {}", significant(load.unwrap_or(0.0), 4)), |canvas| {
                canvas.rectangle(square, &scale.css(load.unwrap_or(f64::NAN)));
                canvas.outline(square, FRAME);
            });
            if y == 0 {
                canvas.label((centre.0, square.top - 12.0), Anchor::Middle, &x.to_string());
            }
            if x == 0 {
                canvas.label((area.left - 0.3 * pitch - 4.0, centre.1), Anchor::End, &y.to_string());
            }
        }
    }

    fn draw_arrows(&self, canvas: &mut Canvas, area: Area, scale: &ColourScale) {
        let pitch = area.width / self.columns as f64;
        let mut idle = Path::default();
        for from in self.places() {
            for direction in [Direction::North, Direction::East, Direction::South, Direction::West] {
                if self.has_link(from, direction) && !self.links.contains_key(&(from, direction)) {
                    idle.add(&arrow(centre(area, pitch, from), direction, pitch));
                }
            }
        }
        canvas.fill(&idle, &scale.css(f64::NAN), 1.0);
        for (&(from @ (x, y), direction), &load) in &self.links {
            let (dx, dy) = direction.step();
            let source = if x < 0 { "entry".to_owned() } else { format!("({x}, {y})") };
            canvas.with_tooltip(&format!("{source} to ({}, {}): {}", x + dx, y + dy, significant(load, 4)), |canvas| {
                canvas.fill(&Path::through(&arrow(centre(area, pitch, from), direction, pitch)), &scale.css(load), 1.0);
            });
        }
    }

    fn picture(&self, links: &ColourScale, cores: &ColourScale) -> String {
        let block = self.columns.max(self.rows).div_ceil(MOST_TILES_A_SIDE);
        // Two pixels of margin hold the links that leave the first tiles to the west or north, and the entries.
        let side = |routers: usize| routers.div_ceil(block) * TILE_PIXELS + 2;
        let pixel = |router: isize, offset: isize| {
            (router.div_euclid(block as isize) * TILE_PIXELS as isize + offset + 2) as usize
        };
        let mut bitmap = Bitmap::new(side(self.columns), side(self.rows));
        for (&((x, y), direction), &load) in &self.links {
            for (dx, dy) in direction.pixels() {
                bitmap.raise(pixel(x, dx), pixel(y, dy), links.index(load));
            }
        }
        for (&(x, y), &load) in &self.cores {
            for (dx, dy) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                bitmap.raise(pixel(x, dx), pixel(y, dy), links.colours.len() as u8 + cores.index(load));
            }
        }
        bitmap.to_uri(&[&links.colours[..], &cores.colours].concat())
    }
}

fn centre(area: Area, pitch: f64, (x, y): Place) -> Point {
    (area.left + (x as f64 + 0.5) * pitch, area.top + (y as f64 + 0.5) * pitch)
}

/// The outline of an arrow from the router at `from`. It keeps to the right, clear of the opposite link.
fn arrow(from: Point, direction: Direction, pitch: f64) -> [Point; 7] {
    const LANE: f64 = 0.115;
    const OUTLINE: [Point; 7] =
        [(0.27, -0.05), (0.58, -0.05), (0.58, -0.105), (0.74, 0.0), (0.58, 0.105), (0.58, 0.05), (0.27, 0.05)];
    let (dx, dy) = direction.step();
    let (dx, dy) = (dx as f64 * pitch, dy as f64 * pitch);
    OUTLINE
        .map(|(along, across)| (from.0 + along * dx - (across + LANE) * dy, from.1 + along * dy + (across + LANE) * dx))
}
