//! The camera port's registers, from its tables of pixels.

use spikewright_chip::camera::CameraRegisters;

use crate::description::Camera;
use crate::error::{Result, invalid, require};
use crate::map;

#[derive(Default)]
pub(super) struct CameraTables {
    divider: u32,
    bins_used: u32,
    off_plane: bool,
    columns: Vec<u32>,
    rows: Vec<u32>,
    phases: Vec<u32>,
}

impl CameraTables {
    pub fn write(&mut self, register: u8, index: usize, data: u32) -> Option<()> {
        let append = |table: &mut Vec<u32>| (index == table.len()).then(|| table.push(data));
        match register {
            map::DIVIDER => self.divider = data,
            map::BINS_USED => self.bins_used = data,
            map::OFF_PLANE => self.off_plane = data != 0,
            map::COLUMN_BIN => append(&mut self.columns)?,
            map::ROW_BIN => append(&mut self.rows)?,
            map::PHASE => append(&mut self.phases)?,
            _ => return None,
        }
        Some(())
    }

    pub fn finish(
        self,
        &Camera { sensor: [width, height], bins: [across, down], .. }: &Camera,
    ) -> Result<CameraRegisters> {
        let Self { divider, bins_used, off_plane, columns, rows, phases } = self;
        let bins = u64::from(across) * u64::from(down);
        require((1..=phases.len() as u64).contains(&bins), "a camera bin has no phase")?;
        require(bins_used as usize == phases.len(), "a camera bin has no phase")?;
        require(columns.len() >= width as usize && rows.len() >= height as usize, "a pixel has no bin")?;
        let (column_edges, row_edges) = (edges(&columns, across, 1)?, edges(&rows, down, across)?);
        Ok(CameraRegisters { width, height, column_edges, row_edges, off_plane, divider, phases })
    }
}

/// The edges of `bins` bins along one axis, from each pixel's entry. From bin to bin the entries grow by `stride`.
fn edges(entries: &[u32], bins: u32, stride: u32) -> Result<Vec<u32>> {
    let is_kept = |entry: &u32| entry & map::KEPT != 0;
    let first = entries.iter().position(is_kept).ok_or_else(|| invalid("the camera crops every pixel"))?;
    let kept: Vec<_> = entries[first..].iter().copied().take_while(is_kept).map(|entry| entry - map::KEPT).collect();
    require(kept.is_sorted() && kept.last() < Some(&(bins * stride)), "the camera's bins don't rise")?;
    Ok((0..=bins).map(|bin| (first + kept.partition_point(|&entry| entry < bin * stride)) as u32).collect())
}
