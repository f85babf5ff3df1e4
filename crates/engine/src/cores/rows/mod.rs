//! The synapses of a group, row by row: timed events, pulses that outlast a period, and learning.
//!
//! In one period a row gives each of its targets `level * unit`, where the unit is one number for the whole row.
//! So [`pulses`] keeps a small scalar account for each row, and [`payments`] adds the rows' [`pieces`] in lanes.
//! [`steady`] spares most visits to rows whose pulses last many periods, and [`learning`] steps the plastic ones.

mod export;
mod import;
mod learning;
mod payments;
mod pieces;
mod pulses;
mod row;
mod steady;
mod synapses;
mod writes;

pub(super) use self::synapses::Synapses;
