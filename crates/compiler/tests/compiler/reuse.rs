//! One compiled program, used for many runs.

use spikewright_chip::{Engine, TickInput};
use spikewright_compiler::{Options, Problem, Program, Stimuli, Synapse, Trim, compile, compile_trimmed};

use crate::patterns::synapses;
use crate::{build, firmware, run};

const SUMS: &str = r#"populations.in = { input = "spikes", size = 2, times = [] }
    populations.out = { size = 2, threshold = "none" }
    projections.p = { from = "in", to = "out", pattern = "explicit", codes = [[1, 40], [-10, 0]], step = 1 }"#;

fn sums(mut program: Program, counts: &[u32]) -> Vec<f64> {
    let spikes = program.raster_spikes("in", 0, 10_000, counts).unwrap();
    program.replace_input("in", spikes).unwrap();
    let mut run = run(&program);
    assert_eq!(run.engine.counters().total(|core| core.synapses.stretched), 0);
    run.potentials("out")
}

#[test]
fn a_count_of_four_in_a_raster_delivers_four_weights() {
    assert_eq!(sums(build(SUMS, &[]), &[4, 0, 0, 0, 1, 3]), [5.0 - 30.0, 200.0]);
    let wide = build(SUMS, &["projections.p.pulse=12.5us"]);
    assert_eq!(wide.raster_spikes("in", 0, 10_000, &[5, 0]).unwrap_err().problem, Problem::OutOfRange);
    assert_eq!(wide.raster_spikes("in", 0, 10_000, &[1, 0, 1]).unwrap_err().problem, Problem::WrongShape);
    assert_eq!(sums(wide, &[4, 0]), [4.0, 160.0]);
}

#[test]
fn loaded_weights_act_and_a_refused_load_changes_nothing() {
    let mut program = build(SUMS, &[]);
    let synapse = |source, target, code| Synapse { source, target, code };
    program.load_weights("p", &[synapse(0, 1, -7)]).unwrap();
    for bad in [synapse(1, 1, 1), synapse(0, 0, 2), synapse(1, 0, 64)] {
        assert!(program.load_weights("p", &[synapse(0, 0, 9), bad]).is_err());
    }
    assert_eq!(program.projections[0].total, 1.0 - 7.0 - 10.0);
    assert_eq!(sums(program, &[1, 0]), [1.0, -7.0]);
}

#[test]
fn a_trim_scales_weights_by_target_and_sign_before_they_are_rounded() {
    let firmware = firmware(SUMS, &[], &[]).unwrap();
    let trimmed = |fit, headroom| {
        let trim = Trim { factors: vec![vec![[4.0, 0.4], [3.15, 1.0]]], fit, headroom };
        let program = compile_trimmed(&firmware, &Options::default(), &trim).unwrap();
        let codes: Vec<_> = synapses(&program, "p").iter().map(|synapse| synapse.2).collect();
        (codes, program.projections[0].step, program.projections[0].clipped)
    };
    assert_eq!(trimmed(false, 0.0), (vec![4, 63, -4], 1.0, 1));
    assert_eq!(trimmed(true, 0.0), (vec![2, 63, -2], 2.0, 0));
    assert_eq!(trimmed(false, 3.0 * 63.0 / 40.0), (vec![1, 42, -1], 3.0, 0));
}

const BUSY: &str = r#"populations.noise = { input = "poisson", size = 9, rate = "2 kHz" }
    populations.flips = { input = "binary", size = 9, update = "1 ms", activity = 0.5 }
    populations.pacer = { input = "spikes", size = 1, times = ["0.1 ms", "0.5 ms"], repeat = "0.7 ms" }
    populations.a = { size = 5, threshold = 1, bias = { from = "1 /s", to = "9 /s" } }
    stimuli.swell = { to = "a", kind = "sine", amplitude = "1 /ms", period = "3 ms" }
    stimuli.signal = { to = "a", kind = "signal", smoothing = "2 ms", gain = 0.1 }
    writes = [{ at = "1 ms", population = "a", bias = "5 /s" }, { at = "5 ms", population = "a", threshold = 2 }]"#;

fn inputs(stimuli: &mut Stimuli, ticks: std::ops::Range<u64>) -> Vec<TickInput> {
    let of_tick = |tick| {
        let mut input = TickInput::default();
        stimuli.fill(tick, &mut input);
        input
    };
    ticks.map(of_tick).collect()
}

#[test]
fn restored_stimuli_go_on_as_the_saved_ones_do() {
    let program = build(BUSY, &[]);
    let mut stimuli = program.stimuli();
    inputs(&mut stimuli, 0..30);
    stimuli.write(&program, "a", "potential", &[(1, -0.5)]).unwrap();
    stimuli.write(&program, "noise", "rate", &[(2, 9e3)]).unwrap();
    stimuli.inject(&program, "pacer", &[(0, 456_789)]).unwrap();
    let saved = stimuli.save();
    let mut restored = build(BUSY, &["duration=1s"]).restore_stimuli(&saved).unwrap();
    assert_eq!(inputs(&mut restored, 30..90), inputs(&mut stimuli, 30..90));

    for other in [
        "populations.noise.rate=3kHz",
        "populations.pacer.repeat=1ms",
        "stimuli.swell.period=4ms",
        "writes.1.threshold=3",
    ] {
        assert!(build(BUSY, &[other]).restore_stimuli(&saved).unwrap_err().found.contains("other inputs"), "{other}");
    }
    assert!((0..saved.len()).all(|length| program.restore_stimuli(&saved[..length]).is_err()));
}

#[test]
fn a_program_fitted_to_another_input_is_what_compiling_gives() {
    let body = r#"camera = { bin = [40, 25], scene = "moving-disc" }
        populations.a = { size = 1, threshold = "1 nA" }
        writes = [{ at = "50 ms", population = "a", threshold = "3 nA" }]"#;
    let firmware = firmware(body, &[], &[]).unwrap();
    let options = Options { duration_s: Some(0.07), sensor: Some((128, 128)), ..Options::default() };
    let compiled = compile(&firmware, &options).unwrap();
    let fitted = build(body, &[]).for_input(Some(700), options.sensor).unwrap();
    assert_eq!((&fitted.image, &fitted.camera, fitted.ticks), (&compiled.image, &compiled.camera, 700));
    crate::assert_near(fitted.bias_charge_nc, 0.05 + 3.0 * 0.02, 1e-12);
    assert_eq!(fitted.for_input(None, None).unwrap().image, build(body, &[]).image);
}
