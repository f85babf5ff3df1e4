//! Pictures over time, from recordings and runs.
//!
//! A [`Clip`] is a recording or a run, with the stretch of time that [`ViewOptions`] choose. A [`Film`] turns a clip
//! into pictures, one at a time, so its memory doesn't grow with the clip's length:
//!
//! 1. The `schedule` gives each picture its window of time.
//! 2. A `cursor` reads the spikes in order, and a `developer` makes each window's spikes into a rate for each pixel.
//! 3. The `layout` paints those rates in the colours of a `ramp`, with captions if there are several panels.
//! 4. `output` encodes the pictures in a [`Medium`].

mod clip;
mod cursor;
mod developer;
mod excerpt;
mod film;
mod filmed;
mod layout;
mod options;
mod output;
mod painting;
mod panel;
mod ramp;
mod schedule;

pub use clip::Clip;
pub use film::Film;
pub use filmed::Filmed;
pub use options::{ViewOptions, picture_flag};
pub use output::Medium;
