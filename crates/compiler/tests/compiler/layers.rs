//! What trained layers need of a population, and how firmware names its input and output.

use spikewright_compiler::{Classifier, Options, Problem, Reading, compile};

use crate::{assert_near, build, build_with, firmware, registers, run, try_build};

#[test]
fn each_neuron_decays_with_its_own_time_constant() {
    let body = r#"populations.a = { size = 3, threshold = 2, initial = 1, tau = ["50 ms", "100 ms", "200 ms"] }"#;
    for (potential, time_constants) in run(&build(body, &[])).potentials("a").into_iter().zip([2.0, 1.0, 0.5]) {
        assert_near(potential, f64::exp(-time_constants), 1e-4);
    }
}

#[test]
fn a_drive_holds_neurons_of_any_time_constant_at_one_level() {
    let body = r#"populations.a = { size = 2, threshold = 4, tau = ["1 ms", "5 ms"] }"#;
    for setting in [
        "populations.a.drive=1.5",
        r#"stimuli.s={ to = "a", onto = "drive", level = 1.5 }"#,
        r#"writes=[{ at = "1 ms", population = "a", drive = 1.5 }]"#,
    ] {
        run(&build(body, &[setting])).potentials("a").into_iter().for_each(|level| assert_near(level, 1.5, 1e-3));
    }
}

#[test]
fn an_array_with_one_unit_gives_a_value_to_each_neuron_or_each_channel() {
    let body = r#"populations.a = { shape = [2, 1, 2], threshold = 1, excitatory = { tau = ["3 ms", "3 ms", "7 ms", "7 ms"] } }"#;
    let listed = build(body, &[]);
    assert_near(registers(&listed, "a", 2).dpis[0].keep.to_num(), f64::exp(-0.1 / 7.0), 1e-9);
    for tau in [r#"["3 ms", "7 ms"]"#, r#"{ values = [3, 7], unit = "ms" }"#, r#"{ values = "t.csv", unit = "us" }"#] {
        let setting = format!("populations.a.excitatory.tau={tau}");
        assert_eq!(build_with(body, &[&setting], &[("t.csv", "3000\n3000\n7000\n7000")]).image, listed.image, "{tau}");
    }
    for (tau, problem) in [
        ("{ values = [3, 7] }", Problem::MissingKey),
        (r#"{ values = [3, 7], unit = "mV" }"#, Problem::WrongUnit),
        (r#"{ values = [3, 7, 9], unit = "ms" }"#, Problem::WrongShape),
        (r#"{ values = [3, 0], unit = "ms" }"#, Problem::OutOfRange),
    ] {
        assert_eq!(
            try_build(body, &[&format!("populations.a.excitatory.tau={tau}")], &[]).unwrap_err().problem,
            problem
        );
    }
}

const READOUT: &str = r#"populations.in = { input = "spikes", size = 1, times = ["0.5 ms"], repeat = "1 ms" }
    populations.out = { size = 2, threshold = "none" }
    projections.p = { from = "in", to = "out", pattern = "explicit", weights = [[300, -100]] }
    classifier.output = "out""#;

#[test]
fn a_readout_sums_its_input_and_never_fires_even_at_its_rail() {
    let program = build(READOUT, &[]);
    assert_eq!(run(&program).potentials("out"), [30_000.0, -10_000.0]);
    let narrow = firmware(READOUT, &["populations.out.full_scale=1024"], &[]).unwrap();
    for chip_seed in [None, Some(1)] {
        let program = compile(&narrow, &Options { chip_seed, ..Options::default() }).unwrap();
        let mut run = run(&program);
        assert_eq!(run.counts("out"), [0, 0]);
        assert_near(program.membranes(1, &mut run.engine)[0], 1024.0, 1e-3);
    }
}

#[test]
fn a_classifier_an_accuracy_and_a_sheet_probe_reach_the_program() {
    let settings = [
        r#"expect=[{ measure = "accuracy", dataset = "labels.csv", min = 0.9, trim = true }]"#,
        r#"probes.v={ population = "out", neuron = "all", every = "2 ms" }"#,
    ];
    let firmware = firmware(READOUT, &settings, &[("labels.csv", "file,label")]).unwrap();
    let program = compile(&firmware, &Options::default()).unwrap();
    assert_eq!(program.classifier, Some(Classifier { input: 0, output: 1, read: Reading::MeanMembrane }));
    assert_eq!((program.sheet_probes[0].population, program.sheet_probes[0].every_ticks), (1, 20));
    let accuracy = &firmware.sign_off().accuracies[0];
    assert!(accuracy.trim && accuracy.min == Some(0.9) && firmware.files().contains(&accuracy.dataset));
}

#[test]
fn what_makes_no_sense_for_a_readout_or_a_classifier_is_refused() {
    for (setting, problem, words) in [
        ("populations.out.refractory=1ms", Problem::Conflict, "never fires"),
        ("projections.p.from=out", Problem::Conflict, "a read-out"),
        (r#"writes=[{ at = "1 ms", population = "out", threshold = 1 }]"#, Problem::Conflict, "threshold"),
        ("classifier.read=spikes", Problem::Conflict, "spikes"),
        ("classifier.output=in", Problem::Conflict, "an input"),
        ("classifier.input=out", Problem::Conflict, "out"),
        (r#"populations.more={ input = "poisson", size = 1 }"#, Problem::MissingKey, "classifier.input"),
        (r#"expect=[{ measure = "accuracy", dataset = "labels.csv", min = 90 }]"#, Problem::OutOfRange, "90"),
        (r#"expect=[{ measure = "accuracy", dataset = "lost.csv", min = 0.9 }]"#, Problem::MissingFile, "lost.csv"),
        (r#"expect=[{ measure = "acuracy", dataset = "labels.csv", min = 0.9 }]"#, Problem::UnknownName, "acuracy"),
        (r#"probes.v={ population = "out", every = "2 ms" }"#, Problem::Conflict, "every"),
    ] {
        let error = try_build(READOUT, &[setting], &[("labels.csv", "file,label")]).unwrap_err();
        assert!(error.problem == problem && error.found.contains(words), "{error}");
    }
}
