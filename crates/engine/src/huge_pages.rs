//! Large tables on huge pages. They are read at random, and would otherwise miss the TLB on most reads.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

const PAGE: usize = 2 << 20;

/// A growing list that starts on a huge page, once it is large and if the system grants one.
pub(crate) enum HugeVec<T> {
    Heap(Vec<T>),
    Mapped { map: MmapMut, start: usize, bytes: usize },
}

impl<T> Default for HugeVec<T> {
    fn default() -> Self {
        Self::Heap(Vec::new())
    }
}

impl<T: Pod> HugeVec<T> {
    /// A mapped copy of `items` with room for `capacity` bytes. Pages that are never written take no memory.
    fn mapped(items: &[T], capacity: usize) -> Option<Self> {
        let map = MmapMut::map_anon(capacity.next_multiple_of(PAGE) + PAGE).ok()?;
        // This is advice: without huge pages the table is only slower.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        let mut mapped = Self::Mapped { start: map.as_ptr().align_offset(PAGE), map, bytes: size_of_val(items) };
        mapped.copy_from_slice(items);
        Some(mapped)
    }

    pub fn push(&mut self, item: T) {
        let (len, needed) = (self.len(), size_of_val(&self[..]) + size_of::<T>());
        let has_room = match self {
            Self::Heap(items) => len < items.capacity() || needed < PAGE / 8,
            Self::Mapped { map, start, .. } => *start + needed <= map.len(),
        };
        if !has_room {
            let on_the_heap = |items: &[T]| {
                let mut copy = Vec::with_capacity(2 * items.len());
                copy.extend_from_slice(items);
                Self::Heap(copy)
            };
            *self = Self::mapped(self, 2 * needed).unwrap_or_else(|| on_the_heap(self));
        }
        match self {
            Self::Heap(items) => items.push(item),
            Self::Mapped { bytes, .. } => {
                *bytes = needed;
                self[len] = item;
            }
        }
    }
}

impl<T: Pod> Clone for HugeVec<T> {
    fn clone(&self) -> Self {
        let is_mapped = matches!(self, Self::Mapped { .. });
        is_mapped
            .then(|| Self::mapped(self, size_of_val(&self[..])))
            .flatten()
            .unwrap_or_else(|| Self::Heap(self.to_vec()))
    }
}

impl<T: Pod> From<Vec<T>> for HugeVec<T> {
    fn from(items: Vec<T>) -> Self {
        let bytes = size_of_val(&items[..]);
        (bytes >= PAGE / 8).then(|| Self::mapped(&items, bytes)).flatten().unwrap_or(Self::Heap(items))
    }
}

impl<T: Pod> Deref for HugeVec<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(items) => items,
            Self::Mapped { map, start, bytes } => bytemuck::cast_slice(&map[*start..][..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for HugeVec<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(items) => items,
            Self::Mapped { map, start, bytes } => bytemuck::cast_slice_mut(&mut map[*start..][..*bytes]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::HugeVec;

    #[test]
    fn a_list_keeps_its_items_as_it_outgrows_the_heap_and_its_first_pages() {
        let mut list = HugeVec::default();
        (0..1_000_000_u64).for_each(|item| list.push([item; 3]));
        assert!(matches!(list, HugeVec::Mapped { .. }));
        assert!(list.iter().copied().eq((0..1_000_000).map(|item| [item; 3])));
    }
}
