//! The fast engine against the reference engine, on random chips, images and traffic.
//!
//! `PROPTEST_CASES` sets the number of cases, for a longer search.

mod common;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use common::{assert_same, step};
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use spikewright_cases::{Case, Scope};
use spikewright_chip::router::Side;
use spikewright_chip::{Engine, Image, Mode, Polarity, Reference, Register, Spike, State, TickInput, Write};
use spikewright_engine::{Fast, Options, Prototype, Simd, Usage};

fn for_random_cases(test: impl Fn(u64, Case)) {
    let config =
        Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    let outcome = TestRunner::new(config).run(&any::<u64>(), |seed| {
        let scope = |cycles| Scope { geometry: None, optional_modes: true, cycles };
        let case = match seed % 4 {
            0 => Case::calm(seed, scope(5000)),
            1 => Case::mixed(seed, scope(5000)),
            _ => Case::new(seed, scope(600)),
        };
        test(seed, case);
        Ok(())
    });
    outcome.unwrap();
}

/// How often each thing that the engines could disagree on has happened.
fn occurrences(image: &Image, state: &State, spikes: &[Spike]) -> [(&'static str, u64); 24] {
    let counters = &state.counters;
    let banks =
        state.cores.iter().zip(&image.cores).flat_map(|(now, at_first)| now.synapses.banks.iter().zip(&at_first.banks));
    let delayed = state.cores.iter().flat_map(|core| &core.synapses.delayed.stages);
    let fired = |wanted: &dyn Fn(&spikewright_chip::NeuronRegisters) -> bool| {
        let slots = image.geometry.neurons_per_core as usize;
        let registers = |spike: &Spike| {
            image.cores.get(spike.source.index() / slots).map(|core| core.registers[spike.source.index() % slots])
        };
        spikes.iter().filter_map(registers).filter(wanted).count() as u64
    };
    [
        ("stalls", counters.stalls),
        ("forks", counters.total_sent(|source| source.copies - source.packets)),
        ("late packets", counters.total(|core| core.service.late)),
        ("punctual packets", counters.total(|core| core.service.delivered - core.service.late)),
        ("unmatched packets", counters.total(|core| core.service.unmatched)),
        ("drops at a neuron", counters.total(|core| core.source.dropped)),
        ("drops at the port", counters.port.source.dropped),
        ("camera events", counters.port.camera_events),
        ("membrane saturations", counters.total(|core| core.saturations.membrane)),
        ("DPI saturations", counters.total(|core| core.saturations.dpi)),
        ("stretched pulses", counters.total(|core| core.synapses.stretched)),
        ("weight updates", counters.total(|core| core.synapses.weight_updates)),
        ("weight saturations", counters.total(|core| core.synapses.weight_saturations)),
        ("conductance spikes", fired(&|neuron| neuron.mode == Mode::Conductance)),
        ("leaky spikes", fired(&|neuron| neuron.mode == Mode::Current && neuron.leak_rate > 0)),
        ("nonlinear DPIs", fired(&|neuron| neuron.dpis.iter().any(|dpi| dpi.nonlinear.is_some()))),
        ("read-outs", image.cores.iter().flat_map(|core| &core.registers).filter(|one| one.is_readout).count() as u64),
        ("transfer tables", image.cores.iter().map(|core| core.transfers.len() as u64).sum()),
        ("gains", image.cores.iter().map(|core| core.gains.len() as u64).sum()),
        ("delayed charge", delayed.flatten().flatten().filter(|&&charge| charge > 0).count() as u64),
        ("written tables", state.cores.iter().map(|core| core.synapses.transfers.len() as u64).sum()),
        ("written widths", banks.filter(|(now, at_first)| now.pulse_cycles != at_first.pulse_cycles).count() as u64),
        ("binary events", fired(&|neuron| neuron.mode == Mode::Binary)),
        ("off events", spikes.iter().filter(|spike| spike.polarity == Polarity::Off).count() as u64),
    ]
}

#[test]
fn the_engines_agree_on_every_thread_count_and_instruction_set() {
    let cases_with = RefCell::new(BTreeMap::new());
    for_random_cases(|seed, Case { image, inputs }| {
        let mut reference = Reference::new(Arc::clone(&image));
        let midway = seed as usize % inputs.len();
        let mut spikes: Vec<_> = inputs[..=midway].iter().map(|input| step(&mut reference, input)).collect();
        let mut earlier = reference.clone();
        spikes.extend(inputs[midway + 1..].iter().map(|input| step(&mut reference, input)));

        let losses = reference.take_losses();
        assert_eq!(losses.by_address.iter().sum::<u64>(), reference.counters().total_sent(|source| source.dropped));

        let mut usage = Usage::default();
        for (simd, threads) in Simd::available().into_iter().flat_map(|simd| [1, 2, 4].map(|threads| (simd, threads))) {
            let mut fast = Fast::new(Arc::clone(&image), Options { threads, simd, always_share: true });
            let context = format!("{simd:?} on {threads} threads");
            for (tick, input) in inputs.iter().enumerate() {
                assert_eq!(step(&mut fast, input), spikes[tick], "{context}: tick {tick}");
                if tick == midway {
                    assert_same_probes(&image, &mut fast, &mut earlier);
                    assert_same(&fast.state(), earlier.current(), &context);
                }
            }
            assert_same(&fast.state(), reference.current(), &context);
            assert_eq!(fast.take_losses(), losses, "{context}");
            usage = fast.usage();
        }
        let ways = [
            ("proven periods", usage.proven_periods),
            ("confirmed periods", usage.confirmed_periods),
            ("awaited periods", usage.awaited_periods),
            ("withdrawn events", usage.withdrawn_events),
            ("packets alone", usage.packets_alone),
            ("timed copies", usage.timed_copies),
            ("whole and timed events", usage.whole_events.min(usage.timed_copies)),
            ("rows in lanes", usage.rows_in_lanes),
            ("steady rows", usage.steady_rows),
            ("comparisons in lanes", usage.comparisons_in_lanes),
            ("scalar rows", usage.scalar_rows),
            ("blocks in lanes", usage.blocks_in_lanes),
            ("scalar blocks", usage.scalar_blocks),
        ];
        for (what, count) in occurrences(&image, reference.current(), &spikes.concat()).into_iter().chain(ways) {
            *cases_with.borrow_mut().entry(what).or_insert(0) += u32::from(count > 0);
        }
    });
    let cases_with = cases_with.into_inner();
    assert!(cases_with.values().all(|&cases| cases >= 20), "too few cases have some of these: {cases_with:?}");
}

fn assert_same_probes(image: &Image, fast: &mut Fast, reference: &mut Reference) {
    for (id, core) in image.geometry.core_ids().zip(&image.cores) {
        if let Some(slot) = core.neurons.len().checked_sub(1) {
            assert_eq!(fast.neuron(id, slot), reference.neuron(id, slot));
        }
        for (place, row) in core.rows.iter().enumerate().take(8) {
            assert_eq!(fast.synapse(id, place, row.start as usize), reference.synapse(id, place, row.start as usize));
        }
    }
}

/// Writes after which no neuron fires again.
fn silence(image: &Image) -> TickInput {
    let rails = image.geometry.rails();
    let mut input = TickInput::default();
    for (core, memory) in image.geometry.core_ids().zip(&image.cores) {
        for (first, registers) in (0..).zip(&memory.registers) {
            // A binary neuron turns off for good, and any other fires once more and is then held.
            let settings = match registers.mode {
                Mode::Binary => [(Register::Threshold, rails.high), (Register::Bias, rails.low)],
                _ => [(Register::Threshold, rails.low), (Register::Refractory, i32::MAX)],
            };
            input.writes.extend(settings.map(|(register, value)| Write::Neurons {
                core,
                first,
                count: 1,
                register,
                value,
            }));
        }
    }
    input
}

#[test]
fn handing_the_state_from_engine_to_engine_changes_nothing() {
    for_random_cases(|seed, Case { image, inputs }| {
        let (mut unbroken, mut state) = (Fast::new(Arc::clone(&image), Options::default()), State::new(&image));
        for (leg, inputs) in inputs.chunks(1 + seed as usize % inputs.len().div_ceil(3)).enumerate() {
            let options = Options { threads: leg % 4, always_share: true, ..Options::default() };
            let mut engine: Box<dyn Engine> = match leg % 4 {
                0 => Box::new(Reference::resume(Arc::clone(&image), state)),
                1 => Box::new(Fast::start(Prototype::new(Arc::clone(&image), state, options).clone())),
                _ => Box::new(Fast::resume(Arc::clone(&image), state, options)),
            };
            inputs.iter().for_each(|input| assert_eq!(step(&mut *engine, input), step(&mut unbroken, input)));
            state = engine.state();
        }
        assert_same(&state, &unbroken.state(), "resumed");
    });
}

#[test]
fn the_mesh_always_drains_and_every_packet_is_accounted_for() {
    for_random_cases(|_, Case { image, inputs }| {
        let mut fast = Fast::new(Arc::clone(&image), Options::default());
        let mut spikes: Vec<Spike> =
            inputs.iter().chain([&silence(&image)]).flat_map(|input| step(&mut fast, input)).collect();
        let (mut state, mut progress) = (fast.state(), None);
        while !state.is_drained() {
            let delivered = state.counters.total(|core| core.service.delivered);
            assert_ne!(progress.replace(delivered), Some(delivered), "the mesh is stuck");
            (0..4000 / image.tick_cycles).for_each(|_| fast.step(&TickInput::default(), &mut spikes));
            state = fast.state();
        }

        let counters = &state.counters;
        let delivered = counters.total(|core| core.service.delivered);
        assert_eq!(counters.total_sent(|source| source.events), spikes.len() as u64);
        assert_eq!(counters.total_sent(|source| source.copies), delivered);
        assert_eq!(
            counters.routers.iter().map(|router| router.transfers[Side::Local as usize]).sum::<u64>(),
            delivered
        );
        assert_eq!(counters.latency.bins.iter().sum::<u64>(), delivered);

        // A dropped event takes one to three packets with it, and nothing else loses any.
        let owed: usize = spikes.iter().map(|spike| image.routes.of(spike.source).len()).sum();
        let (missing, dropped) =
            (owed as u64 - counters.total_sent(|source| source.packets), counters.total_sent(|source| source.dropped));
        assert!((dropped..=3 * dropped).contains(&missing), "{missing} packets are missing after {dropped} drops");
    });
}
