//! The chip, block by block, with integer registers and without I/O.
//!
//! An [`Image`] is everything that is loaded before the clock starts, and a [`State`] is everything
//! that changes afterwards. An [`Engine`] advances the state by one tick period at a time, taking a
//! [`TickInput`] and giving [`Spike`]s. [`Reference`] is the engine that defines the behaviour: on
//! every cycle it evaluates each block on the state as the cycle began, and then commits them all.
//!
//! A spike passes through the modules in this order: [`camera`] and [`port`], or [`sender`]; then
//! [`router`] and [`mesh`]; [`receiver`]; [`synapse`], which wires up [`pulse`], [`dac`] and
//! [`learning`]; [`delay`]; [`dpi`], with its [`nonlinear`] option; and [`neuron`].
//! `docs/datasheet.md` describes the same blocks in prose.

pub mod camera;
pub mod counters;
pub mod dac;
pub mod delay;
pub mod dpi;
mod engine;
mod events;
mod geometry;
mod ids;
mod image;
pub mod learning;
mod losses;
pub mod mesh;
pub mod neuron;
pub mod noise;
pub mod nonlinear;
mod packet;
pub mod port;
pub mod pulse;
mod rails;
pub mod receiver;
mod reference;
mod registers;
pub mod router;
pub mod sender;
mod state;
pub mod synapse;
mod validate;

pub use engine::Engine;
pub use events::{InputEvent, PixelEvent, Spike, TickInput, Write};
pub use geometry::Geometry;
pub use ids::{Address, CoreId, Cycle, Polarity, Position, Tick, Weight};
pub use image::{CoreImage, Image, RouteTable, Row};
pub use losses::Losses;
pub use packet::{Packet, Rectangle};
pub use reference::Reference;
pub use registers::{Bank, Mode, NeuronRegisters, Register, ResetMode};
pub use state::{Core, State};
pub use synapse::SynapseSample;
pub use validate::{InvalidImage, limits};
