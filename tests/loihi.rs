//! Spikes beside those of an emulator of the Loihi chip.
//!
//! Both run the same random networks. On Loihi a weight is 64 times its mantissa, a neuron fires above 64 times its
//! threshold, and its refractory value is our ticks plus 1. Its step `s` is our tick `s + 1`.

use std::collections::BTreeSet;
use std::process::Command;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

use crate::program::{Desk, shipped};

const INPUTS: u32 = 20;
const CELLS: u32 = 60;
const STEPS: u32 = 400;
const TICK_CYCLES: u32 = 100_000;
const THRESHOLD: u32 = 150;
const DELAYS: [i32; 3] = [0, 2, 9];

/// Each spike's step and neuron.
type Spikes = BTreeSet<[u32; 2]>;

/// A network in Loihi's terms. A synapse is its source, target, mantissa and delay.
#[derive(Clone)]
struct Network {
    refractory: u32,
    /// The share of the membrane that leaks in a step, out of 4,096.
    decay_v: u32,
    input_spikes: Vec<[u32; 2]>,
    feed: Vec<[i32; 4]>,
    recurrent: Vec<[i32; 4]>,
}

impl Network {
    fn draw(seed: u8, decay_v: u32) -> Self {
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let mut below = |bound: u32| random.next_u32() % bound;
        let pairs =
            |rows: u32, columns: u32| (0..rows).flat_map(move |row| (0..columns).map(move |column| [row, column]));
        let input_spikes = pairs(STEPS, INPUTS).filter(|_| below(10) == 0).collect();
        // Loihi's signed mantissas are even, so one of our weight steps is two of its own.
        let [feed, recurrent] = [(INPUTS, -15), (CELLS, -35)].map(|(sources, least_code)| {
            let synapse = |[source, target]: [u32; 2]| {
                let (code, delay) = (least_code + below(64) as i32, DELAYS[below(3) as usize]);
                (below(4) == 0).then_some([source as i32, target as i32, 2 * code, delay])
            };
            pairs(sources, CELLS).filter_map(synapse).collect()
        });
        Self { refractory: 1 + u32::from(seed) % 4, decay_v, input_spikes, feed, recurrent }
    }

    fn to_json(&self) -> Value {
        let Self { refractory, decay_v, input_spikes, feed, recurrent } = self;
        json!({
            "inputs": INPUTS, "cells": CELLS, "steps": STEPS, "threshold": THRESHOLD, "refractory": refractory,
            "decay_v": decay_v, "input_spikes": input_spikes, "feed": feed, "recurrent": recurrent,
        })
    }

    fn firmware(&self) -> String {
        let tau_ms = -1.0 / (1.0 - f64::from(self.decay_v) / 4096.0).ln();
        let leak = if self.decay_v > 0 { format!(", tau = \"{tau_ms} ms\"") } else { String::new() };
        let (ticks, threshold, refractory) = (STEPS + 1, 64 * THRESHOLD + 1, self.refractory - 1);
        let recurrent = !self.recurrent.is_empty();
        format!(
            r#"format = 1
            chip = "mesh-1x1"
            tick = "1 ms"
            duration = "{ticks} ms"
            populations.cells = {{ size = {CELLS}, threshold = {threshold}, refractory = "{refractory} ms"{leak} }}
            populations.in = {{ input = "spikes", size = {INPUTS}, file = "spikes.csv", time_unit = "ms" }}
            projections.feed = {{ from = "in", to = "cells", pattern = "explicit", codes = "feed.csv", step = 128 }}
            projections.recurrent = {{ from = "cells", to = "cells", pattern = "explicit", codes = "recurrent.csv", step = 128, enabled = {recurrent} }}"#
        )
    }

    fn on_our_chip(&self) -> Spikes {
        let desk = Desk::new();
        for (name, synapses) in [("feed.csv", &self.feed), ("recurrent.csv", &self.recurrent)] {
            let rows =
                synapses.iter().map(|[from, to, mantissa, delay]| format!("{from},{to},{},{delay}\n", mantissa / 2));
            desk.write(name, format!("source,target,code,delay_ticks\n0,0,0,0\n{}", rows.collect::<String>()));
        }
        let spikes = self.input_spikes.iter().map(|[step, source]| format!("{source},{step}\n"));
        desk.write("spikes.csv", spikes.collect::<String>()).write("net.toml", self.firmware());
        desk.json(&["run", "net.toml", "--out", "out"]);
        let table = desk.table("out/spikes.npy");
        let [cycle, population, neuron] = table.select(["cycle", "population", "neuron"]).unwrap();
        let of_cells = (0..table.rows()).map(|row| table.row(row)).filter(|row| row[population] == 0.0);
        of_cells.map(|row| [row[cycle] as u32 / TICK_CYCLES - 1, row[neuron] as u32]).collect()
    }
}

/// Runs brian2-loihi with the Python that `SPIKEWRIGHT_LOIHI_PYTHON` names, or else with `python3`.
fn on_loihi(networks: &[Network]) -> Vec<Spikes> {
    let desk = Desk::new();
    desk.write("networks.json", networks.iter().map(Network::to_json).collect::<Value>().to_string());
    let python = std::env::var_os("SPIKEWRIGHT_LOIHI_PYTHON").unwrap_or("python3".into());
    let output =
        Command::new(python).arg(shipped("tests/loihi/oracle.py")).arg(desk.path("networks.json")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let all: Vec<Spikes> = serde_json::from_slice(&output.stdout).unwrap();
    assert!(all.len() == networks.len() && all.iter().all(|spikes| spikes.len() > 500), "the networks are too quiet");
    all
}

/// The share of Loihi's spikes that ours has too, in the same neuron and step.
fn agreement(ours: &Spikes, theirs: &Spikes) -> f64 {
    ours.intersection(theirs).count() as f64 / theirs.len() as f64
}

#[test]
#[ignore = "needs Python with brian2-loihi"]
fn a_recurrent_network_with_delays_and_without_leak_gives_loihis_spikes() {
    let networks: Vec<_> = (0..4).map(|seed| Network::draw(seed, 0)).collect();
    for (mut network, theirs) in networks.clone().into_iter().zip(on_loihi(&networks)) {
        assert_eq!(network.on_our_chip(), theirs);
        println!("without leak: all {} spikes", theirs.len());
        network.recurrent.iter_mut().for_each(|synapse| synapse[3] += 1);
        assert!(agreement(&network.on_our_chip(), &theirs) < 0.5, "the comparison misses a tick's delay");
    }
}

/// Loihi rounds its leak to whole units, away from zero. Ours is finer, and recurrence magnifies the difference.
#[test]
#[ignore = "needs Python with brian2-loihi"]
fn leaky_networks_agree_in_their_spikes_without_recurrence_and_in_their_rates_with_it() {
    let recurrent = (0..3).map(|seed| Network::draw(seed, 256));
    let feed_forward = recurrent.clone().map(|network| Network { recurrent: Vec::new(), ..network });
    let networks: Vec<_> = feed_forward.chain(recurrent).collect();
    for (network, theirs) in networks.iter().zip(on_loihi(&networks)) {
        let ours = network.on_our_chip();
        let (shared, rate) = (agreement(&ours, &theirs), ours.len() as f64 / theirs.len() as f64);
        println!("{} recurrent synapses: {shared:.3} of the spikes, {rate:.3} of the rate", network.recurrent.len());
        assert!((rate - 1.0).abs() < 0.05 && (shared > 0.97 || !network.recurrent.is_empty()));
    }
}
