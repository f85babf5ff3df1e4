//! What each copy of each packet finds at its core, looked up once before the run.
//!
//! Copies are numbered by source, then by rectangle, then row by row within it.

use std::ops::Range;

use spikewright_chip::{Address, CoreId, Image};

/// One copy's work.
#[derive(Clone, Debug)]
pub(crate) struct Work {
    pub core: CoreId,
    first_row: u32,
    rows: u16,
    /// The synapses in those rows.
    pub synapses: u32,
    pub service_cycles: u32,
}

impl Work {
    /// Its rows in the core. None if the core has no use for it.
    pub fn rows(&self) -> Range<usize> {
        self.first_row as usize..self.first_row as usize + usize::from(self.rows)
    }
}

pub(crate) struct Copies {
    /// For each rectangle of the image's routes its first copy, and then the number of all.
    pub starts: Vec<u32>,
    pub work: Vec<Work>,
}

impl Copies {
    pub fn new(image: &Image) -> Self {
        let mut starts = vec![0];
        let mut work = Vec::with_capacity(image.routes.rectangles.iter().map(|to| to.area()).sum());
        // Sources come in order, and so do a core's rows: each core needs only a cursor.
        let mut cursors = vec![0; image.cores.len()];
        for source in (0..image.routes.ends.len() as u32).map(Address) {
            for to in image.routes.of(source) {
                for core in to.positions().map(|at| image.geometry.core_at(at)) {
                    let (memory, first) = (&image.cores[core.index()], cursors[core.index()]);
                    let end = first + memory.rows[first..].iter().take_while(|row| row.source == source).count();
                    cursors[core.index()] = end;
                    work.push(Work {
                        core,
                        first_row: first as u32,
                        rows: (end - first) as u16,
                        synapses: memory.rows[first..end].iter().map(|row| row.len).sum(),
                        service_cycles: memory.service_cycles(first..end, &image.geometry),
                    });
                }
                starts.push(work.len() as u32);
            }
        }
        Self { starts, work }
    }

    /// All copies of a source's event.
    pub fn of(&self, image: &Image, source: Address) -> &[Work] {
        self.within(image.routes.places(source))
    }

    /// The copies for some rectangles of the image's routes.
    pub fn within(&self, routes: Range<usize>) -> &[Work] {
        &self.work[self.starts[routes.start] as usize..self.starts[routes.end] as usize]
    }
}
