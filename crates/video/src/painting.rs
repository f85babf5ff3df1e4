//! A picture of palette entries, and the squares and letters that go on it.

use font8x8::legacy::BASIC_LEGACY;

/// The width and the height of a letter.
pub(crate) const LETTER: usize = 8;

/// Pixels row by row from the top left. Entry 0 is black in every palette.
pub(crate) struct Painting {
    width: usize,
    /// The pixels on the side of a dot. All places and sizes below are in dots.
    scale: usize,
    pub pixels: Vec<u8>,
}

impl Painting {
    pub fn new((width, height): (usize, usize), scale: usize) -> Self {
        Self { width: width * scale, scale, pixels: vec![0; width * height * scale * scale] }
    }

    pub fn fill(&mut self, (left, top): (usize, usize), (width, height): (usize, usize), entry: u8) {
        for row in top * self.scale..(top + height) * self.scale {
            self.pixels[row * self.width + left * self.scale..][..width * self.scale].fill(entry);
        }
    }

    /// Writes one line of ASCII, of which at most `room` dots show.
    pub fn write(&mut self, (left, top): (usize, usize), room: usize, text: &str, entry: u8) {
        for (place, letter) in text.bytes().take(room / LETTER).enumerate() {
            for (y, row) in BASIC_LEGACY[usize::from(letter & 0x7f)].into_iter().enumerate() {
                for x in (0..LETTER).filter(|x| row >> x & 1 == 1) {
                    self.fill((left + place * LETTER + x, top + y), (1, 1), entry);
                }
            }
        }
    }
}
