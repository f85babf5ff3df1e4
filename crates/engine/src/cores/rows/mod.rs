//! The synapses of a group, row by row: timed events, pulses that outlast a period, and learning.
//!
//! In one period a row gives each of its targets `level * unit`, where the unit is one number for the whole row.
//! [`triggers`] raises the rows' [`pulses`], which work out those units. Each unit is a [`payments`] entry,
//! for which an [`adders`] loop adds the row's [`pieces`] to the neurons. [`learning`] steps the plastic rows.

mod adders;
mod circuits;
mod export;
mod import;
mod layout;
mod learning;
mod masks;
mod payment;
mod payments;
mod pieces;
mod pulse_table;
mod pulses;
mod row;
mod synapses;
mod triggers;
mod writes;

pub(super) use self::synapses::Synapses;
