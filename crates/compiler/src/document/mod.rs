//! A TOML tree in which every value knows its key and its place in its file.
//!
//! Chip models, firmware and scenes are all read through it. [`Node::load`] gives a file's root,
//! [`Override::apply`] changes it as `--set` asks, and [`Node::table`] and the other readers turn
//! it into typed values or a [`crate::Diagnostic`].

mod load;
mod node;
mod origin;
mod overrides;
mod table;
mod values;

pub use load::FORMAT;
pub use node::Node;
pub use origin::Origin;
pub use overrides::Override;
pub use table::Table;
pub use values::Sign;
