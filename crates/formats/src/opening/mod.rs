//! The third layer: opening a recording by its content, and writing it in any format.

pub mod export;
pub mod recording;
