//! The cycles that serving each copy takes, laid out so that a reader finds them with one addition.
//!
//! A route's cycles are a patch in the shape of its rectangle, on a map as wide as the mesh. Like patches are stored once,
//! so on most chips the map stays in the nearest cache.

use std::collections::HashMap;

pub(super) struct ServiceMap<'a> {
    /// Row by row.
    pub cells: Vec<u8>,
    width: usize,
    /// Patches of one height lie side by side. This has, for each height, the free cells beside the last patch's top row.
    free_cells: HashMap<usize, std::ops::Range<usize>>,
    known: HashMap<(usize, &'a [u8]), usize>,
}

impl<'a> ServiceMap<'a> {
    pub fn new(width: usize) -> Self {
        Self { cells: Vec::new(), width, free_cells: HashMap::new(), known: HashMap::new() }
    }

    /// The first cell of a patch that is `width` wide.
    pub fn place(&mut self, width: usize, patch: &'a [u8]) -> usize {
        *self.known.entry((width, patch)).or_insert_with(|| {
            let height = patch.len() / width;
            let free = self.free_cells.entry(height).or_default();
            if free.len() < width {
                *free = self.cells.len()..self.cells.len() + self.width;
                self.cells.resize(free.start + height * self.width, 0);
            }
            for (cells, row) in self.cells[free.start..].chunks_mut(self.width).zip(patch.chunks(width)) {
                cells[..width].copy_from_slice(row);
            }
            free.start += width;
            free.start - width
        })
    }
}
