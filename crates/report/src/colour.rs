//! The report's colours.

use colorous::Color;

pub(crate) const INK: &str = "#1c2430";
pub(crate) const MUTED: &str = "#5d6877";
pub(crate) const FRAME: &str = "#b9c1cc";
pub(crate) const GRID: &str = "#e9ecf1";
pub(crate) const ALERT: &str = "#b42318";
pub(crate) const WHITE: Color = rgb(0xffffff);

pub(crate) const fn rgb(hex: u32) -> Color {
    Color { r: (hex >> 16) as u8, g: (hex >> 8) as u8, b: hex as u8 }
}

/// The colour of the `index`th series. Neighbours in the list stay apart for colour-blind readers.
pub(crate) fn series_colour(index: usize) -> Color {
    const COLOURS: [u32; 8] = [0x2166b5, 0xe06c1f, 0x14967a, 0xa352a8, 0xc9a000, 0x4fb0e0, 0x8a5a3c, 0x6b7480];
    rgb(COLOURS[index % COLOURS.len()])
}

pub(crate) fn css(colour: Color) -> String {
    format!("#{colour:x}")
}
