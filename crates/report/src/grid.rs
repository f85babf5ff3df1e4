//! A rectangle of values.

use crate::bitmap::Bitmap;
use crate::mosaic::Mosaic;
use crate::palette::ColourScale;

/// Values in rows and columns, with row 0 at the top.
#[derive(Clone, Debug)]
pub struct Grid {
    columns: usize,
    rows: usize,
    values: Vec<f64>,
}

impl Grid {
    /// Takes `values` row by row, `columns` to a row. NaNs, and the rest of a short last row, are drawn blank.
    pub fn new(columns: usize, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<_> = values.into_iter().collect();
        let columns = columns.min(values.len()).max(1);
        Self { columns, rows: values.len().div_ceil(columns), values }
    }

    /// Takes the `values` of an array of `[rows, columns]`, or of `[channels, rows, columns]` as a [`Mosaic`].
    pub fn of_array(axes: &[usize], values: impl IntoIterator<Item = f64>) -> Self {
        let mosaic = Mosaic::new(axes);
        let (columns, rows) = mosaic.size();
        let mut cells = vec![f64::NAN; columns * rows];
        for (member, value) in values.into_iter().take(axes.iter().product()).enumerate() {
            let (x, y) = mosaic.place(member);
            cells[y * columns + x] = value;
        }
        Self { columns, rows, values: cells }
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        (self.columns, self.rows)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = f64> {
        self.values.iter().copied()
    }

    /// Width over height with square cells, held to what can still be seen.
    pub(crate) fn aspect(&self) -> f64 {
        (self.columns as f64 / self.rows.max(1) as f64).clamp(0.25, 4.0)
    }

    /// At most `side` cells each way, each the mean of the finite values that it covers.
    pub(crate) fn shrunk(&self, side: usize) -> Self {
        let (columns, rows) = (self.columns.min(side), self.rows.min(side));
        let mut sums = vec![(0.0, 0.0); columns * rows];
        for (index, value) in self.values().enumerate().filter(|(_, value)| value.is_finite()) {
            let (x, y) = (index % self.columns * columns / self.columns, index / self.columns * rows / self.rows);
            let (sum, count) = &mut sums[y * columns + x];
            *sum += value;
            *count += 1.0;
        }
        Self { columns, rows, values: sums.into_iter().map(|(sum, count)| sum / count).collect() }
    }

    /// The grid as an embedded picture, one pixel to a cell.
    pub(crate) fn to_uri(&self, scale: &ColourScale) -> String {
        let mut bitmap = Bitmap::new(self.columns, self.rows);
        for (index, value) in self.values().enumerate() {
            bitmap.set(index % self.columns, index / self.columns, scale.index(value));
        }
        bitmap.to_uri(&scale.colours)
    }
}
