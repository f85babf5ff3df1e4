//! A NIR file as a flat graph of nodes, each with its named arrays.

mod node;
mod read;

pub(crate) use node::{Array, Kind, Node};
pub(crate) use read::Graph;
