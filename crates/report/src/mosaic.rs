//! The channels of a sheet, side by side.

/// The width over the height that a mosaic comes near to.
const ASPECT: f64 = 1.5;

/// Where the members of an array of `[channels, rows, columns]` lie in one picture.
///
/// Channels run from left to right and then down, with a gap of one cell between them.
#[derive(Clone, Copy, Debug)]
pub struct Mosaic {
    /// A channel's width and height.
    tile: (usize, usize),
    /// The channels across and down.
    tiles: (usize, usize),
}

impl Mosaic {
    /// The mosaic of an array with these axes. With fewer than three, it has one channel.
    pub fn new(axes: &[usize]) -> Self {
        let [columns, rows, channels] = [0, 1, 2].map(|place| axes.iter().rev().nth(place).map_or(1, |&it| it.max(1)));
        let across = ((ASPECT * (channels * rows) as f64 / columns as f64).sqrt().round() as usize).clamp(1, channels);
        let down = channels.div_ceil(across);
        Self { tile: (columns, rows), tiles: (channels.div_ceil(down), down) }
    }

    /// The picture's width and height.
    pub fn size(self) -> (usize, usize) {
        (self.tiles.0 * (self.tile.0 + 1) - 1, self.tiles.1 * (self.tile.1 + 1) - 1)
    }

    /// The column and the row of the member that has this place in the flattened array.
    pub fn place(self, member: usize) -> (usize, usize) {
        let (columns, rows) = self.tile;
        let (channel, y, x) = (member / (columns * rows), member / columns % rows, member % columns);
        (channel % self.tiles.0 * (columns + 1) + x, channel / self.tiles.0 * (rows + 1) + y)
    }
}
