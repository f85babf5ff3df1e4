//! What each copy of each packet finds at its core, looked up once before the run.
//!
//! Copies are numbered by source, then by rectangle, then row by row within the rectangle.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use spikewright_chip::{Address, CoreId, Image};

use crate::huge_pages::HugeVec;

/// The copy of a source's packets that goes to one core.
#[derive(Clone, Debug)]
pub(crate) struct CoreCopy {
    pub core: CoreId,
    rows: u16,
    first_row: u32,
    /// The synapses in its rows.
    pub synapses: u32,
    pub service_cycles: u32,
}

impl CoreCopy {
    /// The places of its rows in the core's image. The range is empty if the core has no use for the copy.
    pub fn rows(&self) -> Range<usize> {
        self.first_row as usize..self.first_row as usize + usize::from(self.rows)
    }
}

/// The places of a copy's rows in its core's group, which keeps its rows in the order of the copies.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct GroupRows {
    first: u32,
    count: u16,
    core: u16,
}

impl GroupRows {
    #[inline(always)]
    pub fn places(self) -> Range<usize> {
        self.first as usize..self.first as usize + usize::from(self.count)
    }

    #[inline(always)]
    pub fn core(self) -> CoreId {
        CoreId(self.core)
    }
}

pub(crate) struct Copies {
    /// For each rectangle of the image's routes its first copy, and then the number of all.
    pub starts: Vec<u32>,
    pub all: Vec<CoreCopy>,
    /// For each copy. This is all that a timed copy reads, so it is kept small and apart.
    pub group_rows: HugeVec<GroupRows>,
}

impl Copies {
    /// `group_of` gives each core's group.
    pub fn new(image: &Image, group_of: &[usize]) -> Self {
        let (mut starts, mut in_groups) = (vec![0], HugeVec::default());
        let mut all = Vec::with_capacity(image.routes.rectangles.iter().map(|to| to.area()).sum());
        // Sources come in order, and so do a core's rows: each core needs only a cursor.
        let (mut cursors, mut group_rows) = (vec![0; image.cores.len()], vec![0_u32; image.cores.len()]);
        for source in (0..image.routes.ends.len() as u32).map(Address) {
            for to in image.routes.of(source) {
                for core in to.positions().map(|at| image.geometry.core_at(at)) {
                    let (memory, first) = (&image.cores[core.index()], cursors[core.index()]);
                    let end = first + memory.rows[first..].iter().take_while(|row| row.source == source).count();
                    let group_rows = &mut group_rows[group_of[core.index()]];
                    all.push(CoreCopy {
                        core,
                        rows: (end - first) as u16,
                        first_row: first as u32,
                        synapses: memory.rows[first..end].iter().map(|row| row.len).sum(),
                        service_cycles: memory.service_cycles(first..end, &image.geometry),
                    });
                    in_groups.push(GroupRows { first: *group_rows, count: (end - first) as u16, core: core.0 });
                    cursors[core.index()] = end;
                    *group_rows = group_rows.checked_add((end - first) as u32).expect("a group has under 2^32 rows");
                }
                starts.push(all.len() as u32);
            }
        }
        Self { starts, all, group_rows: in_groups }
    }

    /// All copies of a source's event.
    pub fn of(&self, image: &Image, source: Address) -> &[CoreCopy] {
        &self.all[self.numbers(image, source)]
    }

    /// The numbers of all copies of a source's event.
    pub fn numbers(&self, image: &Image, source: Address) -> Range<usize> {
        let routes = image.routes.places(source);
        self.starts[routes.start] as usize..self.starts[routes.end] as usize
    }

    /// The copies for some rectangles of the image's routes.
    pub fn within(&self, routes: Range<usize>) -> &[CoreCopy] {
        &self.all[self.starts[routes.start] as usize..self.starts[routes.end] as usize]
    }
}
