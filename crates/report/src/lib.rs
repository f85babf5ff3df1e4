//! Self-contained HTML reports and SVG figures: plain data in, a `String` out.
//!
//! A [`Page`] is a list of blocks: headline figures, notices, sections, paragraphs, [`Table`]s and [`Figure`]s.
//! A figure is a title and a caption around one [`Chart`]:
//!
//! | Chart | Shows |
//! |---|---|
//! | [`Plot`] | [`Series`] of lines, steps, points or histogram bars against two [`Axis`] values |
//! | [`Raster`] | spikes, by neuron and time |
//! | [`HeatMap`] | one [`Grid`], with a colour bar |
//! | [`FilmStrip`] | rows of grids over time |
//! | [`MeshLoad`] | traffic on a mesh's links and cores |
//!
//! Nothing here fails. All text is escaped, values that aren't finite are left as gaps, and a chart's size in
//! bytes follows its size on screen, not the length of its data. A page loads nothing, and its only script is
//! that of a [`Player`], which shows grids in motion.
//!
//! ```
//! use spikewright_report::{Figure, Page, Plot, Series, Status};
//!
//! let rate = Series::line("exc", [(0.0, 120.0), (1.0, 135.0), (2.0, 133.0)]);
//! let plot = Plot::new("Time (ms)", "Rate (Hz)").series(rate).level(133.3, "theory");
//!
//! let mut page = Page::new("balanced");
//! page.headline("exc rate", "133 Hz", "8,000 neurons").notice(Status::Pass, "No packet was late.");
//! page.section("Activity").figure(Figure::new("Population rate", plot));
//! assert!(page.to_html().contains("<h2 id=\"section-1\">Activity</h2>"));
//! ```

mod axis;
mod bitmap;
mod canvas;
mod colour;
mod figure;
mod film;
mod grid;
mod heat_map;
mod legend;
mod mesh;
mod mosaic;
mod page;
mod palette;
mod player;
mod plot;
mod raster;
mod series;
mod status;
mod table;
mod text;
mod thin;

pub use axis::Axis;
pub use figure::{Chart, Figure, svg_grid};
pub use film::{FilmRow, FilmStrip};
pub use grid::Grid;
pub use heat_map::HeatMap;
pub use mesh::{Direction, MeshLoad};
pub use mosaic::Mosaic;
pub use page::Page;
pub use palette::Palette;
pub use player::{Player, Screen};
pub use plot::Plot;
pub use raster::Raster;
pub use series::Series;
pub use status::Status;
pub use table::{Cell, Table};
pub use text::{grouped, significant};
