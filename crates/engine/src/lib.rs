//! The fast engine. It gives the reference engine's results, bit for bit and cycle for cycle.
//!
//! The `fabric` moves each period's events cycle by cycle, 32 or 64 routers at a time, and skips the cycles
//! on which nothing can happen. The `cores` work out what those events did and run the next tick,
//! sixteen neurons at a time.
//!
//! An event is *whole* if each of its pulses rises and ends within the event's own period. The charge that it
//! gives the next tick then doesn't depend on when the cores serve it. Any other event is *timed*: the fabric lists the cycle
//! on which each core served it. While all events are whole the cores need not wait for the fabric, which
//! runs beside them on another thread: `plan` tells when. `docs/architecture.md` follows a spike through it all.

mod camera;
mod copies;
mod cores;
mod fabric;
mod fast;
mod huge_pages;
mod input;
mod options;
mod plan;
mod prototype;
mod simd;
mod threads;
mod usage;

pub use crate::fast::Fast;
pub use crate::options::Options;
pub use crate::prototype::Prototype;
pub use crate::simd::Simd;
pub use crate::usage::Usage;
