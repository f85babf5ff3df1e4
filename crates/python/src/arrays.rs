//! Packed little-endian records, whose dtypes are in `_arrays.py`.

use spikewright::{Spike, Weights};
use spikewright_formats::events::Event;

/// A projection's shape, its step, its `SYNAPSE` records, and their delays if those differ.
pub type Synapses = ([usize; 2], f64, Vec<u8>, Vec<u8>);

/// Reads `EVENT` records.
pub fn events(bytes: &[u8]) -> impl Iterator<Item = (i64, u16, u16, bool)> {
    bytes.as_chunks::<13>().0.iter().map(|&[time @ .., x0, x1, y0, y1, on]| {
        (i64::from_le_bytes(time), u16::from_le_bytes([x0, x1]), u16::from_le_bytes([y0, y1]), on != 0)
    })
}

/// Adds an `EVENT` record.
pub fn add_event(records: &mut Vec<u8>, &Event { time_us, x, y, on }: &Event) {
    records.extend_from_slice(&time_us.to_le_bytes());
    records.extend_from_slice(&x.to_le_bytes());
    records.extend_from_slice(&y.to_le_bytes());
    records.push(on.into());
}

/// Reads a raster's counts.
pub fn counts(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&count| u32::from_le_bytes(count)).collect()
}

/// Reads `TIMED` records.
pub fn timed_spikes(bytes: &[u8]) -> impl Iterator<Item = (f64, u32)> {
    let spike = |&[time @ .., a, b, c, d]: &[u8; 12]| (f64::from_le_bytes(time), u32::from_le_bytes([a, b, c, d]));
    bytes.as_chunks().0.iter().map(spike)
}

/// Reads `CODE` records.
pub fn codes(bytes: &[u8]) -> Vec<(u32, u32, i8)> {
    let synapse = |&[s0, s1, s2, s3, target @ .., code]: &[u8; 9]| {
        (u32::from_le_bytes([s0, s1, s2, s3]), u32::from_le_bytes(target), code.cast_signed())
    };
    bytes.as_chunks().0.iter().map(synapse).collect()
}

/// Adds `SPIKE` records, each to its population's.
pub fn add_spikes(populations: &mut [Vec<u8>], spikes: impl Iterator<Item = Spike>, clock_hz: f64) {
    for spike in spikes {
        let records = &mut populations[usize::from(spike.population)];
        records.extend_from_slice(&(spike.cycle as f64 / clock_hz).to_le_bytes());
        records.extend_from_slice(&spike.cycle.to_le_bytes());
        records.extend_from_slice(&spike.neuron.to_le_bytes());
        records.push(spike.on.into());
    }
}

pub fn synapses(weights: &Weights) -> Synapses {
    let mut records = Vec::new();
    for synapse in &weights.synapses {
        records.extend_from_slice(&synapse.source.to_le_bytes());
        records.extend_from_slice(&synapse.target.to_le_bytes());
        records.extend_from_slice(&synapse.code.to_le_bytes());
        records.extend_from_slice(&(f64::from(synapse.code) * weights.step).to_le_bytes());
    }
    (weights.shape, weights.step, records, weights.delay_ticks.clone())
}

pub fn reals(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}
