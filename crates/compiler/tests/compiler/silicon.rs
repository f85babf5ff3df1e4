//! The chip model's `[silicon]` and its corners.

use spikewright_compiler::{Problem, Program};

use crate::{assert_near, build, build_with, registers, try_build};

/// With 2 pF, 25.85 mV and a kappa of 0.7, 10 pA gives 7.386 ms. One LSB is 1.
const CELL: &str = r#"
populations.in = { input = "spikes", size = 1, times = ["0 ms"] }
projections.link = { from = "in", to = "cell", pattern = "one-to-one", step = 1000, code = 1, pulse = "100 us" }
[populations.cell]
size = 1
threshold = 1000
full_scale = 2147483648
leak = "1000 /ms"
refractory = "10 ms"
excitatory = { i_tau = "10 pA", i_gain = "40 pA" }
inhibitory = { i_tau = "10 pA", i_gain = "40 pA" }
"#;

/// One DPI's time constant in milliseconds, and its gain.
fn filter(program: &Program, side: usize) -> [f64; 2] {
    let dpi = registers(program, "cell", 0).dpis[side];
    [-0.1 / dpi.keep.to_num::<f64>().ln(), dpi.gain.to_num()]
}

#[test]
fn each_departure_moves_a_dpi_as_its_formula_says() {
    for (setting, tau, gain) in [
        ("excitatory.kappa=0.35", 2.0, 1.0),
        ("excitatory.capacitance=3pF", 1.5, 1.0),
        ("excitatory.i_tau=2", 0.5, 0.5),
        ("excitatory.i_tau_offset=-5pA", 2.0, 2.0),
        ("excitatory.i_tau_offset=-1nA", 100.0, 100.0),
        ("excitatory.i_gain=3", 1.0, 3.0),
        ("excitatory.input=0.5", 1.0, 0.5),
        ("thermal_voltage=51.7mV", 2.0, 1.0),
    ] {
        let program = build(CELL, &["chip.silicon.inhibitory.input=2", &format!("chip.silicon.{setting}")]);
        assert_near(filter(&program, 0)[0] / tau, 7.386, 1e-3);
        assert_near(filter(&program, 0)[1], 4.0 * gain, 1e-3);
        assert_near(filter(&program, 1)[1], 8.0, 1e-3);
    }
}

#[test]
fn the_neurons_and_the_pulses_ratios_scale_their_registers() {
    let program = build(CELL, &["chip.silicon={ threshold = 1.1, leak = 1.2, refractory = 1.3, pulse = 1.4 }"]);
    let cell = registers(&program, "cell", 0);
    assert_eq!((cell.threshold, cell.leak, cell.refractory_ticks), (1100, 120, 130));
    let bank = program.image.cores.iter().find_map(|core| core.banks.first()).unwrap();
    assert_eq!((bank.pulse_cycles, spikewright_chip::dac::charge(bank, 14_000)), (14_000, 1400));
}

const FILES: [(&str, &str); 3] = [
    ("fit.toml", "format = 1\nsettings = { chip.silicon = { threshold = 2, leak = 2 } }"),
    ("hot.toml", "format = 1\nsettings = { \"chip.silicon.threshold\" = 4 }"),
    ("own.toml", "format = 1\nsettings = { populations.cell.threshold = 4 }"),
];
const CORNERS: &str = "chip.corners={ slow = { silicon.threshold = 3 }, hot = 'hot.toml', own = 'own.toml' }";

#[test]
fn a_corner_overrides_a_calibration_and_yields_to_set() {
    let seen = |settings: &[&str]| {
        let program = build_with(CELL, &[&[CORNERS, "calibration=fit.toml"], settings].concat(), &FILES);
        assert_eq!(program.chip.corners, ["slow", "hot", "own"]);
        let cell = registers(&program, "cell", 0);
        (cell.threshold, cell.leak)
    };
    assert_eq!(seen(&[]), (2000, 200));
    assert_eq!(seen(&["chip.corner=slow"]), (3000, 200));
    assert_eq!(seen(&["chip.corner=hot"]), (4000, 200));
    assert_eq!(seen(&["chip.silicon.threshold=5", "chip.corner=hot"]), (5000, 200));
}

#[test]
fn a_bad_corner_or_departure_is_refused_with_its_cause() {
    let cases: [(&[&str], &str); 6] = [
        (&["chip.corner=slow"], "lists none"),
        (&[CORNERS, "chip.corner=slwo"], "slow"),
        (&[CORNERS, "chip.corner=own"], "not a setting of a chip model"),
        (&["chip.corners.loop={ corner = 'loop' }", "chip.corner=loop"], "a corner sets"),
        (&["chip.silicon.inhibitory.input=1", "chip.silicon.excitatry.input=1"], "did you mean `excitatory`"),
        (&["chip.silicon.pulse=0"], "0.01"),
    ];
    for (settings, words) in cases {
        let error = try_build(CELL, settings, &FILES).unwrap_err();
        assert!(error.to_string().contains(words) && error.problem != Problem::BadOverride, "{error}");
    }
}
