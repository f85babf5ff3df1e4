use spikewright_compiler::{Fault, Options, Problem, Program, Resource, compile};

use crate::{build, build_with, firmware, run, try_build};

/// One spike in the first tick, which makes each target fire once for each synapse.
const RELAY: &str = r#"populations.in = { input = "spikes", size = 1, times = ["10 us"] }
    populations.a = { size = 3, threshold = 1 }
    projections.p = { from = "in", to = "a", pattern = "all-to-all", weight = 1 }"#;

/// The member and the tick of each spike.
fn firings(program: &Program) -> Vec<(usize, u64)> {
    run(program).events("a").map(|(member, spike)| (member, spike.cycle / 10_000)).collect()
}

fn with_pattern(keys: &str) -> String {
    format!("projections.p={{ from = \"in\", to = \"a\", {keys} }}")
}

#[test]
fn a_delay_is_rounded_to_ticks_and_the_rounding_is_listed() {
    assert_eq!(firings(&build(RELAY, &[])), [(0, 1), (1, 1), (2, 1)]);
    let program = build(RELAY, &["projections.p.delay=0.52ms"]);
    assert_eq!(firings(&program), [(0, 6), (1, 6), (2, 6)]);
    let note = program.quantisations.iter().find(|note| note.origin.key() == "projections.p.delay").unwrap();
    assert_eq!((note.asked, note.got), (0.52e-3, 0.5e-3));
    assert!(program.resources.iter().any(|it| (it.resource, it.used, it.capacity) == (Resource::Delay, 5, 63)));
}

#[test]
fn each_synapse_can_have_its_own_delay() {
    let program =
        build(RELAY, &[&with_pattern(r#"pattern = "explicit", weights = [[1, 1, 1]], delays = [[63, 0, 7]]"#)]);
    assert_eq!(firings(&program), [(1, 1), (2, 8), (0, 64)]);
    assert_eq!((&program.projections[0].delay_ticks[..], program.cores[0].banks), (&[0, 7, 63][..], 3));
    let kernel = r#"pattern = "convolution", weights = [[1, 1, 1]], delays = [[2, 4, 6]], padding = [2, 0]"#;
    assert_eq!(firings(&build(RELAY, &[&with_pattern(kernel)])), [(2, 3), (1, 5), (0, 7)]);
}

#[test]
fn a_pair_has_a_synapse_for_each_delay_and_saved_weights_keep_them() {
    let listed = with_pattern(r#"pattern = "explicit", codes = "w.csv", step = 1"#);
    let text = "source,target,code,delay_ticks\n0,0,1,2\n0,0,1,9\n0,1,1,2\n";
    let (program, mut saved) = (build_with(RELAY, &[&listed], &[("w.csv", text)]), Vec::new());
    assert_eq!(firings(&program), [(0, 3), (1, 3), (0, 10)]);
    program.weights("p", None).unwrap().write_csv(&mut saved).unwrap();
    assert_eq!(String::from_utf8(saved).unwrap(), text);

    let firmware = firmware(RELAY, &[&listed], &[("w.csv", text)]).unwrap();
    let mutant = firmware.mutants().into_iter().find(|mutant| mutant.fault == Fault::Undelayed).unwrap();
    assert_eq!(firings(&compile(&firmware.mutated(&mutant), &Options::default()).unwrap()), [(0, 1), (1, 1)]);
}

#[test]
fn drawn_delays_leave_the_connections_and_weights_alone() {
    let random = with_pattern(r#"pattern = "random", probability = 0.5, weight = { uniform = [0, 1] }"#);
    let plain = [&random, "populations.a.size=200"];
    let delayed = build(RELAY, &[plain[0], plain[1], r#"projections.p.delay={ uniform = ["0.1 ms", "0.4 ms"] }"#]);
    assert_eq!(delayed.projections[0].delay_ticks, [1, 2, 3, 4]);
    assert_eq!(delayed.weights("p", None).unwrap().synapses, build(RELAY, &plain).weights("p", None).unwrap().synapses);
}

#[test]
fn delays_that_the_chip_lacks_are_refused() {
    let listed = |delays| with_pattern(&format!(r#"pattern = "explicit", weights = [[1, 1, 1]], delays = {delays}"#));
    for (settings, problem, words) in [
        (&["projections.p.delay=6.4ms"][..], Problem::DoesNotFit, "needs 64 delay ticks and has 63"),
        (&["projections.p.delay=1ms", "chip.core.max_delay_ticks=9"], Problem::DoesNotFit, "needs 10 delay ticks"),
        (&["projections.p.delay=1ms", "chip=sky130-6x6"], Problem::DoesNotFit, "and has 0"),
        (&["projections.p.delay=-1ms"], Problem::OutOfRange, "-1ms"),
        (&["projections.p.delay=3"], Problem::MissingUnit, "no unit"),
        (&["chip.core.max_delay_ticks=64"], Problem::OutOfRange, "64"),
        (&[&listed("[[0, 1, 256]]")], Problem::DoesNotFit, "needs 256 delay ticks"),
        (&[&listed("[[0, 1, 0.5]]")], Problem::OutOfRange, "0.5 ticks"),
        (&[&listed("[[0, 1, 2]]"), "projections.p.delay=1ms"], Problem::Conflict, "beside"),
    ] {
        let error = try_build(RELAY, settings, &[]).unwrap_err();
        assert!(error.problem == problem && error.found.contains(words), "{error}");
    }
}

#[test]
fn every_mutant_of_a_delayed_convolution_has_another_image() {
    let kernel = with_pattern(r#"pattern = "convolution", weights = [[1, 2]], delays = [[0, 3]]"#);
    let firmware = firmware(RELAY, &[r#"populations.in={ input = "poisson", size = 4 }"#, &kernel], &[]).unwrap();
    let image = |firmware| compile(&firmware, &Options::default()).unwrap().image;
    let faults: Vec<_> = firmware.mutants().iter().map(|mutant| mutant.fault.name()).collect();
    assert_eq!(faults, ["removed", "flipped", "scrambled", "doubled", "undelayed", "cut"]);
    for mutant in firmware.mutants() {
        assert_ne!(image(firmware.mutated(&mutant)), image(firmware.clone()), "{}", mutant.name());
    }
}
