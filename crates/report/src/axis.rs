//! Axes: their ranges, their ticks, and the frame that two of them make.

use crate::canvas::{Anchor, Area, Canvas, FONT_SIZE, Path, Pen, Point};
use crate::colour::{FRAME, GRID};
use crate::text::{self, significant};

/// Values are held within this, so that the difference of two is finite.
const LARGEST: f64 = 1e300;

/// One axis of a chart. A plain label converts to a linear axis that fits the data.
#[derive(Clone, Debug)]
pub struct Axis {
    label: String,
    log: bool,
    range: Option<(f64, f64)>,
    included: Option<f64>,
}

impl Axis {
    /// A linear axis. The label should give the unit: `Time (ms)`.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, range: None, included: None }
    }

    /// Makes it logarithmic. Values of zero or less become gaps.
    pub fn log(self) -> Self {
        Self { log: true, ..self }
    }

    /// Fixes its ends. Data beyond them is clipped.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }

    /// Stretches it to reach `value`, such as zero, wherever the data lies.
    pub fn including(self, value: f64) -> Self {
        Self { included: Some(value), ..self }
    }

    pub(crate) fn is_log(&self) -> bool {
        self.log
    }

    /// The scale over the fixed range, or else over `values` with `margin` (a share of their span) at each end.
    pub(crate) fn fit(&self, values: impl Iterator<Item = f64>, margin: f64) -> Scale {
        let position = |value| position(value, self.log);
        let fixed = self.range.and_then(|(low, high)| extent([position(low)?, position(high)?].into_iter()));
        let (low, high) = fixed.unwrap_or_else(|| {
            let (low, high) = extent(values.chain(self.included).filter_map(position)).unwrap_or((0.0, 1.0));
            let margin = (high - low) * margin;
            (if low == 0.0 && !self.log { low } else { low - margin }, high + margin)
        });
        let size = low.abs().max(high.abs());
        let padding = match high - low > size * 1e-12 + 1.0 / LARGEST {
            true => 0.0,
            false if self.log || size < 1e-280 => 1.0,
            false => size / 10.0,
        };
        Scale { label: self.label.clone(), log: self.log, low: low - padding, high: high + padding }
    }
}

impl From<&str> for Axis {
    fn from(label: &str) -> Self {
        Self::new(label)
    }
}

impl From<String> for Axis {
    fn from(label: String) -> Self {
        Self::new(label)
    }
}

/// Where `value` lies along an axis, in units or decades, if it has a place there.
fn position(value: f64, log: bool) -> Option<f64> {
    let position = if log { libm::log10(value) } else { value };
    position.is_finite().then(|| position.clamp(-LARGEST, LARGEST))
}

/// The least and greatest of the finite values.
pub(crate) fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.filter(|value| value.is_finite()).map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// A labelled place on an axis.
#[derive(Debug)]
pub(crate) struct Tick {
    pub share: f64,
    pub label: String,
}

/// The width in pixels of the longest label.
pub(crate) fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| text::width(&tick.label, FONT_SIZE)).fold(0.0, f64::max)
}

/// An axis with its ends settled: finite positions, `low < high`.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    label: String,
    log: bool,
    low: f64,
    high: f64,
}

impl Scale {
    /// How far along `value` lies: 0 at the low end, 1 at the high end. Far-off values are drawn in, to keep
    /// coordinates short.
    pub fn share(&self, value: f64) -> Option<f64> {
        Some(((position(value, self.log)? - self.low) / (self.high - self.low)).clamp(-1e3, 1e3))
    }

    /// Round values, about `wanted` of them.
    pub fn ticks(&self, wanted: f64) -> Vec<Tick> {
        let wanted = wanted.clamp(2.5, 12.0);
        let span = self.high - self.low;
        let values = match self.log {
            false => round_values(self.low, self.high, span / wanted),
            true if span < 1.0 => {
                let (low, high) = (libm::exp10(self.low), libm::exp10(self.high));
                round_values(low, high, (high - low) / wanted.min(5.0))
            }
            true if span < 2.5 => {
                let decades = round_values(self.low.floor(), self.high, 1.0);
                decades
                    .into_iter()
                    .flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| digit * libm::exp10(decade)))
                    .collect()
            }
            true => round_values(self.low, self.high, (span / wanted).max(1.0)).into_iter().map(libm::exp10).collect(),
        };
        let large = values.iter().any(|value| value.abs() >= 1e5);
        let label = |value| if large { abbreviated(value) } else { significant(value, 14) };
        let tick = |value| Some(Tick { share: self.share(value)?, label: label(value) });
        values.into_iter().filter_map(tick).filter(|tick| (-1e-6..=1.0 + 1e-6).contains(&tick.share)).collect()
    }
}

/// `value` with a letter for its thousands: `250k`, `1.5M`.
fn abbreviated(value: f64) -> String {
    let units = [(1e3, "k"), (1e6, "M"), (1e9, "G")];
    let unit = units.into_iter().find(|(size, _)| (0.999..999.999).contains(&(value.abs() / size)));
    let (size, letter) = unit.unwrap_or((1.0, ""));
    significant(value / size, 14) + letter
}

/// The multiples between `low` and `high` of a step near `rough_step`: 1, 2 or 5 times a power of ten.
fn round_values(low: f64, high: f64, rough_step: f64) -> Vec<f64> {
    let power = libm::exp10(libm::log10(rough_step).floor());
    let digit = [(1.5, 1.0), (3.2, 2.0), (7.1, 5.0)].into_iter().find(|(limit, _)| rough_step / power < *limit);
    let step = digit.map_or(10.0, |(_, digit)| digit) * power;
    let first = (low / step - 1e-6).ceil();
    (0..32).map(|index| (first + f64::from(index)) * step).take_while(|value| *value <= high + step * 1e-6).collect()
}

/// Two scales laid over an area.
#[derive(Debug)]
pub(crate) struct Frame {
    pub area: Area,
    pub x: Scale,
    pub y: Scale,
}

impl Frame {
    /// The room that a horizontal axis needs below its area.
    pub const FOOT: f64 = 42.0;

    /// Lays the axes out inside `bounds`, leaving room for their labels.
    pub fn within(bounds: Area, x: Scale, y: Scale) -> Self {
        let height = bounds.height - Self::FOOT;
        let margin = (widest(&y.ticks(height / 45.0)) + 30.0).max(58.0).round();
        Self { area: Area::new(bounds.left + margin, bounds.top, bounds.width - margin, height), x, y }
    }

    pub fn pixel_x(&self, x: f64) -> Option<f64> {
        Some(self.area.left + self.x.share(x)? * self.area.width)
    }

    pub fn pixel_y(&self, y: f64) -> Option<f64> {
        Some(self.area.bottom() - self.y.share(y)? * self.area.height)
    }

    pub fn pixel(&self, (x, y): (f64, f64)) -> Option<Point> {
        self.pixel_x(x).zip(self.pixel_y(y))
    }

    /// The part of the area between two values of `x`.
    pub fn band(&self, start: f64, end: f64) -> Area {
        let [left, right] = [start, end].map(|x| self.pixel_x(x).unwrap_or(self.area.left));
        Area { left, width: (right - left).max(1.0), ..self.area }
    }

    /// Draws grid lines, ticks and labels.
    pub fn draw(&self, canvas: &mut Canvas) {
        let area = self.area;
        let mut grid = Path::default();
        for tick in self.y.ticks(area.height / 45.0) {
            let y = area.bottom() - tick.share * area.height;
            grid.add(&[(area.left, y), (area.right(), y)]);
            canvas.label((area.left - 7.0, y), Anchor::End, &tick.label);
        }
        canvas.stroke(&grid, Pen::solid(GRID, 1.0));
        canvas.upward_name((9.0, area.centre().1), area.height + 20.0, &self.y.label);
        draw_horizontal_axis(canvas, area, &self.x);
    }
}

/// Draws `scale` along the bottom of `area`.
pub(crate) fn draw_horizontal_axis(canvas: &mut Canvas, area: Area, scale: &Scale) {
    let label_width = widest(&scale.ticks(area.width / 75.0));
    let mut rule = Path::through(&[(area.left, area.bottom()), (area.right(), area.bottom())]);
    for tick in scale.ticks(area.width / (label_width * 1.7).max(75.0)) {
        let x = area.left + tick.share * area.width;
        rule.add(&[(x, area.bottom()), (x, area.bottom() + 4.0)]);
        let furthest = canvas.width - text::width(&tick.label, FONT_SIZE) / 2.0;
        canvas.label((x.min(furthest), area.bottom() + 14.0), Anchor::Middle, &tick.label);
    }
    canvas.stroke(&rule, Pen::solid(FRAME, 1.0));
    let label = text::shorten(&scale.label, FONT_SIZE, area.width);
    canvas.name((area.centre().0, area.bottom() + 32.0), Anchor::Middle, &label);
}
