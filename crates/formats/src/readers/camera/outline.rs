//! The pixels whose centres a shape covers.

use std::ops::Range;

use crate::shared::scene::{Scene, Shape};

/// Runs of covered pixels, as indices into the rows laid end to end.
pub(super) fn runs(scene: &Scene, shape: Shape, centre: [f64; 2], wrap: bool) -> impl Iterator<Item = Range<usize>> {
    let (columns, rows) = (f64::from(scene.width), f64::from(scene.height));
    // From here on, lengths are in pixels and the centre of pixel i lies at i.
    let (x, y) = (centre[0] * columns - 0.5, centre[1] * rows - 0.5);
    let half_height = match shape {
        Shape::Disc { radius } => radius * rows,
        Shape::Rectangle { height, .. } => height * rows / 2.0,
    };
    span(y, half_height, rows, wrap).flatten().flat_map(move |row| {
        let offset = (row as f64 - y).abs();
        let offset = if wrap { offset.min(rows - offset) } else { offset };
        let half_width = match shape {
            Shape::Disc { .. } => (half_height * half_height - offset * offset).max(0.0).sqrt(),
            Shape::Rectangle { width, .. } => width * columns / 2.0,
        };
        let start = row * columns as usize;
        span(x, half_width, columns, wrap).map(move |run| start + run.start..start + run.end)
    })
}

/// The pixels from `centre - half` up to `centre + half` on an axis, in two parts where they wrap.
fn span(centre: f64, half: f64, length: f64, wrap: bool) -> impl Iterator<Item = Range<usize>> {
    let (first, end) = ((centre - half).ceil(), (centre + half).ceil());
    let shifts: &[f64] = if wrap { &[-1.0, 0.0, 1.0] } else { &[0.0] };
    let clip = move |pixel: f64, turns: f64| (pixel + turns * length).clamp(0.0, length) as usize;
    shifts.iter().map(move |&turns| clip(first, turns)..clip(end, turns)).filter(|run| !run.is_empty())
}
