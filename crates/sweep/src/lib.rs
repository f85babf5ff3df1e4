//! One firmware at many points: a row for each, and one table of them.
//!
//! A [`Sweep`] knows the points. [`sweep`] runs them and notes each [`SweepRow`] in a journal, from which a stopped sweep
//! resumes and [`merge`] joins shards. Both give a [`SweepTable`].

mod execute;
mod files;
mod grid;
mod header;
mod journal;
mod merge;
mod page;
mod points;
mod row;
mod sources;
mod table;
mod values;

pub use execute::{Ledger, SweepOptions, sweep};
pub use merge::merge;
pub use points::Sweep;
pub use row::SweepRow;
pub use table::SweepTable;
