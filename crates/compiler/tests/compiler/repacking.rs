//! Networks that fit only if placement counts synapses, rows and banks.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use spikewright_compiler::{Problem, Program};

use crate::patterns::synapses;
use crate::{build, build_with, run, try_build};

fn input(name: &str, size: u32) -> String {
    format!("populations.{name} = {{ input = \"poisson\", size = {size}, rate = \"50 Hz\" }}\n")
}

/// A population, fed all-to-all by `from`.
fn layer(name: &str, size: u32, from: &str, weight: f64) -> String {
    format!(
        "populations.{name} = {{ size = {size}, threshold = 1 }}
        projections.{name} = {{ from = \"{from}\", to = \"{name}\", pattern = \"all-to-all\", weight = {weight} }}\n"
    )
}

fn cores_used(program: &Program) -> usize {
    program.cores.iter().filter(|core| core.neurons > 0).count()
}

#[test]
fn a_dense_layer_is_spread_until_every_synapse_of_the_chip_is_used() {
    let body = input("in", 1024) + &layer("a", 1024, "in", 0.01);
    assert!(build(&body, &[]).cores.iter().all(|core| core.synapses == 65_536));
    let error = try_build(&body, &["populations.a.size=1025"], &[]).unwrap_err();
    assert!(
        error.problem == Problem::DoesNotFit && error.remedy.contains("1048576 synapses of the whole chip"),
        "{error}"
    );
}

#[test]
fn a_network_that_was_moved_gives_the_spikes_that_it_gives_on_a_larger_chip() {
    let body =
        input("in", 300) + &layer("a", 300, "in", 0.0) + "populations.fixed = { size = 9, threshold = 1, place = {} }";
    let weights = "projections.a.weight={ uniform = [0, 0.02] }";
    let [moved, roomy] =
        [20_000, 1_000_000].map(|size| build(&body, &[weights, &format!("chip.core.synapses={size}")]));
    assert_eq!((cores_used(&moved), cores_used(&roomy)), (5, 3));
    assert_eq!(run(&moved).counts("a"), run(&roomy).counts("a"));
    assert!(run(&moved).rate_hz("a") > 10.0);
    assert!(moved.population("fixed").unwrap().addresses.iter().all(|address| address.0 < 256));
}

#[test]
fn small_populations_are_shared_out_by_their_banks() {
    let body = |count: u32| {
        input("in", 1)
            + &(0..count).map(|it| layer(&format!("a{it}"), 2, "in", 0.001 * f64::from(it + 1))).collect::<String>()
    };
    assert!(build(&body(128), &[]).cores.iter().all(|core| core.banks == 8));
    assert!(try_build(&body(129), &[], &[]).unwrap_err().remedy.contains("128 banks of the whole chip"));
}

#[test]
fn heavy_and_light_neurons_share_cores_when_both_slots_and_synapses_run_out() {
    let layers = layer("heavy", 512, "many", 0.01) + &layer("light", 3584, "few", 0.01);
    let program = build(&(input("many", 100) + &input("few", 2) + &layers), &["chip.core.synapses=3648"]);
    assert!(program.cores.iter().all(|core| (core.neurons, core.synapses) == (256, 32 * 100 + 224 * 2)));
}

#[test]
fn a_convolution_is_cut_into_patches_when_strips_need_too_many_rows() {
    let body = r#"populations.in = { input = "poisson", shape = [32, 32] }
        populations.a = { shape = [32, 32, 4], threshold = 1 }
        projections.p = { from = "in", to = "a", pattern = "convolution", weights = [[1, 1, 1], [1, 1, 1], [1, 1, 1]], padding = 1 }"#;
    assert_eq!(build(body, &["chip.core.rows=100"]).cores.iter().map(|core| core.rows).max(), Some(10 * 10));
}

#[test]
fn neurons_with_the_same_sources_meet_however_they_are_numbered() {
    let body = input("in", 160)
        + "populations.a = { size = 4096, threshold = 1 }
        projections.p = { from = \"in\", to = \"a\", pattern = \"explicit\", weights = \"w.csv\" }";
    let lines =
        (0..4096).flat_map(|target| (0..10).map(move |source| format!("{},{target},1\n", target % 16 * 10 + source)));
    let program = build_with(&body, &["chip.core.rows=10"], &[("w.csv", &lines.collect::<String>())]);
    assert!(program.cores.iter().all(|core| core.rows == 10));
}

#[test]
fn a_neuron_that_no_core_can_hold_is_named() {
    let error = try_build(&(input("in", 101) + &layer("a", 2, "in", 0.1)), &["chip.core.rows=100"], &[]).unwrap_err();
    assert!(error.remedy.contains("neuron 0 of `a` alone needs 101 rows"), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 32, ..ProptestConfig::default() })]

    /// Each core could hold a sixteenth of every layer, so the network can fit.
    #[test]
    fn a_network_that_fits_when_it_is_spread_evenly_is_placed(layers in prop::collection::vec((1..6u32, 1..30u32), 1..5)) {
        let mut body = String::new();
        for (index, &(share, sources)) in layers.iter().enumerate() {
            body += &(input(&format!("in{index}"), sources) + &layer(&format!("a{index}"), 16 * share, &format!("in{index}"), 0.1));
        }
        let neurons = format!("chip.core.neurons={}", layers.iter().map(|layer| layer.0).sum::<u32>());
        let memory = format!("chip.core.synapses={}", layers.iter().map(|layer| layer.0 * layer.1).sum::<u32>());
        let (tight, roomy) = (build(&body, &[&neurons, &memory]), build(&body, &[]));
        for projection in &roomy.projections {
            prop_assert_eq!(synapses(&tight, &projection.name), synapses(&roomy, &projection.name));
        }
    }
}
