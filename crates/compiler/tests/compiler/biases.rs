//! Bias currents, the generator that makes them, and the spreads that a chip model must name.

use spikewright_compiler::{Options, Problem, Program, compile};

use crate::{assert_near, build, firmware, mean, registers, run, try_build};

const NET: &str = r#"
populations.in = { input = "spikes", size = 1, times = ["10 ms"] }
projections.p = { from = "in", to = "cell", pattern = "all-to-all", current = "2.04 nA", code = 10, pulse = "100 us" }
[populations.cell]
size = 200
threshold = "5.26 nA"
coupling = "1 ms"
excitatory = { i_tau = "12 pA", i_gain = "37 pA" }
"#;
/// Steps of 10 pA up to 100 pA, and of 1 nA up to 10 nA.
const GENERATOR: &str = r#"chip.biases={ ranges = ["100 pA", "10 nA"], steps = 11, per_core = 6 }"#;

fn current_na(program: &Program, name: &str) -> f64 {
    program.biases[0].iter().find(|bias| bias.name == name).unwrap().na[0]
}

#[test]
fn every_current_is_listed() {
    let ramp = r#"chip.pulse={ capacitance = "1 pF", trip = "0.5 V" }"#;
    let plastic = r#"projections.p.plastic={ feedback = "20 pA", stop_band = "0.1 nA" }"#;
    let program = build(NET, &[ramp, plastic, "populations.cell.leak=0.3nA/ms"]);
    let expected = [
        ("excitatory I_tau", 0.012),
        ("excitatory I_gain", 0.037),
        ("threshold", 5.26),
        ("leak", 0.3),
        ("DAC unit", 2.04),
        ("pulse width", 5.0),
        ("stop band", 0.1),
        ("feedback", 0.02),
    ];
    assert_eq!(Vec::from_iter(program.biases[0].iter().map(|bias| bias.name)), expected.map(|(name, _)| name));
    expected.iter().for_each(|&(name, na)| assert_near(current_na(&program, name), na, 1e-9));
    assert!(program.biases[1].is_empty());
}

#[test]
fn the_chip_runs_on_the_nearest_codes_and_reports_each_error() {
    let program = build(NET, &[GENERATOR]);
    let rounded = [
        "projections.p.current=2nA",
        "populations.cell.threshold=5nA",
        r#"populations.cell.excitatory={ i_tau = "10 pA", i_gain = "40 pA" }"#,
    ];
    assert_eq!(program.image, build(NET, &rounded).image);
    for (key, asked, got) in
        [("current", 2.04, 2.0), ("threshold", 5.26, 5.0), ("i_tau", 0.012, 0.01), ("i_gain", 0.037, 0.04)]
    {
        let error = program.quantisations.iter().find(|it| it.origin.key().ends_with(key)).unwrap();
        assert_near(error.asked, asked, 1e-9);
        assert_near(error.got, got, 1e-4);
    }
}

#[test]
fn a_width_rounds_to_the_extenders_current() {
    // 0.5 pC in 120 us asks for 4.17 nA, and 4 nA takes 125 us.
    let ramp = r#"chip.pulse={ capacitance = "1 pF", trip = "0.5 V" }"#;
    let program = build(NET, &[GENERATOR, ramp, "projections.p.pulse=120us"]);
    assert_eq!(program.projections[0].pulse_cycles, 12_500);
    assert_eq!(program.stimuli().set_pulse(&program, "p", 10e-6).unwrap_err().problem, Problem::OutOfRange);
}

#[test]
fn writes_round_to_codes_too() {
    let write = r#"writes=[{ at = "1 ms", population = "cell", threshold = "7.4 nA" }]"#;
    let program = build(NET, &[GENERATOR, write]);
    let (mut run, mut stimuli) = (run(&program), program.stimuli());
    stimuli.write(&program, "cell", "threshold", &[(0, 2.6)]).unwrap();
    let read = stimuli.read(&program, &mut run.engine, "cell", "threshold").unwrap();
    assert_near(read[0], 3.0, 1e-5);
    assert_near(read[1], 7.0, 1e-5);
    assert_eq!(stimuli.write(&program, "cell", "threshold", &[(0, 11.0)]).unwrap_err().problem, Problem::OutOfRange);
}

#[test]
fn more_distinct_biases_than_a_core_has_do_not_fit() {
    assert_eq!(build(NET, &[GENERATOR]).cores[0].biases, 5);
    let fits = [
        r#"populations.cell.threshold={ from = "5 nA", to = "6.4 nA" }"#,
        r#"populations.cell.initial={ uniform = ["0 nA", "5 nA"] }"#,
        r#"writes=[{ at = "1 ms", population = "cell", threshold = "2 nA" }, { at = "2 ms", population = "cell", threshold = "3 nA" }, { at = "3 ms", population = "cell", threshold = "4 nA" }]"#,
    ];
    fits.iter().for_each(|setting| drop(build(NET, &[GENERATOR, setting])));
    let too_many = [
        (r#"populations.cell.threshold={ from = "5 nA", to = "7 nA" }"#, "needs 7 biases and has 6"),
        (r#"populations.cell.refractory={ from = "1 ms", to = "2 ms" }"#, "needs 16 biases"),
        (
            r#"writes=[{ at = "1 ms", population = "cell", threshold = { from = "1 nA", to = "9 nA" } }]"#,
            "writes.0.threshold",
        ),
    ];
    for (setting, message) in too_many {
        let error = try_build(NET, &[GENERATOR, setting], &[]).unwrap_err();
        assert!(error.problem == Problem::DoesNotFit && error.found.contains(message), "{error}");
        build(NET, &[setting]);
    }
}

#[test]
fn populations_of_one_core_share_equal_biases() {
    let other = r#"populations.other={ size = 9, threshold = "5 nA", place = {}, excitatory = { i_tau = "10 pA", i_gain = "90 pA" } }"#;
    assert_eq!(build(NET, &[GENERATOR, other, "populations.cell.place={}"]).cores[0].biases, 6);
}

#[test]
fn a_bad_generator_is_refused() {
    let cases = [
        ("ranges=[]", Problem::WrongShape),
        (r#"ranges=["1 nA", "1 pA"]"#, Problem::OutOfRange),
        (r#"ranges=["1 V"]"#, Problem::WrongUnit),
        ("steps=1", Problem::OutOfRange),
        ("per_core=0", Problem::OutOfRange),
    ];
    for (setting, problem) in cases {
        assert_eq!(try_build(NET, &[GENERATOR, &format!("chip.biases.{setting}")], &[]).unwrap_err().problem, problem);
    }
}

fn on_chip(settings: &[&str], chip_seed: u64) -> Program {
    compile(&firmware(NET, settings, &[]).unwrap(), &Options { chip_seed: Some(chip_seed), ..Options::default() })
        .unwrap()
}

#[track_caller]
fn assert_spread(values: &[f64], nominal: f64, spread: f64) {
    let centre = mean(values.iter().copied());
    assert_near(centre / nominal, 1.0, 0.05);
    assert_near(mean(values.iter().map(|value| (value / centre - 1.0).powi(2))).sqrt(), spread, 0.2 * spread);
}

#[test]
fn each_named_spread_varies_its_own_quantity() {
    let only = |key| format!("chip.mismatch={{ all = 0, {key} = 0.2 }}");
    let instant = "populations.cell.excitatory=instantaneous";
    assert_spread(&run(&on_chip(&[&only("synapse"), instant], 1)).potentials("cell"), 2.04, 0.2);

    let widths = (0..200).map(|seed| {
        run(&on_chip(&[&only("pulse"), instant, "duration=12ms", "populations.cell.size=1"], seed)).potentials("cell")
            [0]
    });
    assert_spread(&Vec::from_iter(widths), 2.04, 0.2);

    let program = on_chip(&[&only("refractory"), "populations.cell.refractory=10ms"], 1);
    assert_spread(
        &Vec::from_iter((0..200).map(|at| f64::from(registers(&program, "cell", at).refractory_ticks))),
        100.0,
        0.2,
    );

    // A constant bias for 50 ms, and then twice that, by a write.
    let write = r#"writes=[{ at = "50 ms", population = "cell", bias = "20 nA/s" }]"#;
    let program = on_chip(&[&only("bias"), "projections.p.enabled=false", "populations.cell.bias=10nA/s", write], 1);
    assert_spread(&run(&program).potentials("cell"), 1.5, 0.2);
}

#[test]
fn all_leaves_the_named_spreads_at_zero() {
    let busy = ["populations.cell.refractory=10ms", "populations.cell.bias=10nA/s", "chip.mismatch.all=0.2"];
    let (program, nominal) = (on_chip(&busy, 1), build(NET, &busy));
    assert!(program.image.cores[0].gains.is_empty() && program.image.cores[0].banks[0].pulse_cycles == 10_000);
    let [varied, plain] = [&program, &nominal].map(|program| registers(program, "cell", 7));
    assert_eq!((varied.bias, varied.refractory_ticks), (plain.bias, plain.refractory_ticks));
    let named = on_chip(&[&busy[..], &["chip.mismatch.refractory=0.2", "chip.mismatch.synapse=0.2"]].concat(), 1);
    assert_eq!(registers(&named, "cell", 7).dpis, varied.dpis);
    assert_eq!(named.image.cores[0].transfers, program.image.cores[0].transfers);
}
