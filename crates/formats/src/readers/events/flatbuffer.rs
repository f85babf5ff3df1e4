//! The little of FlatBuffers that AEDAT 4 needs: the fields of a root table, with every offset checked.

pub(super) struct Table<'a> {
    bytes: &'a [u8],
    start: usize,
    /// Each field's offset from the start, or 0 if it is absent.
    offsets: &'a [[u8; 2]],
}

fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}

/// Where the offset that is stored at `at` points.
fn follow(bytes: &[u8], at: usize) -> Option<usize> {
    at.checked_add(u32::from_le_bytes(bytes_at(bytes, at)?) as usize)
}

impl<'a> Table<'a> {
    pub fn root(bytes: &'a [u8]) -> Option<Self> {
        let start = follow(bytes, 0)?;
        let layout = usize::try_from(start as i64 - i64::from(i32::from_le_bytes(bytes_at(bytes, start)?))).ok()?;
        let length = usize::from(u16::from_le_bytes(bytes_at(bytes, layout)?));
        Some(Self { bytes, start, offsets: bytes.get(layout + 4..layout + length)?.as_chunks().0 })
    }

    fn place(&self, field: usize) -> Option<usize> {
        let offset = usize::from(u16::from_le_bytes(*self.offsets.get(field)?));
        (offset > 0).then_some(self.start + offset)
    }

    /// A number's bytes, or `default` if it is absent. `None` means damage.
    pub fn scalar<const N: usize>(&self, field: usize, default: [u8; N]) -> Option<[u8; N]> {
        self.place(field).map_or(Some(default), |at| bytes_at(self.bytes, at))
    }

    /// A string's or a vector's items of `N` bytes, or none if it is absent. `None` means damage.
    pub fn vector<const N: usize>(&self, field: usize) -> Option<&'a [[u8; N]]> {
        let Some(place) = self.place(field) else { return Some(&[]) };
        let at = follow(self.bytes, place)?;
        let count = u32::from_le_bytes(bytes_at(self.bytes, at)?) as usize;
        self.bytes[at + 4..].as_chunks().0.get(..count)
    }
}
