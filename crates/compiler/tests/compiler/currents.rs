//! DAC currents, pulse widths as gains, and the dead zone.

use spikewright_chip::{Engine, Reference, TickInput};
use spikewright_compiler::{Options, Problem, Program, compile};

use crate::{assert_near, build, firmware, run, try_build};

/// Spikes at 10 and 60 ms. 2 nA for 100 us is 0.2 pC, and so 0.1 mV a step on 2 nF.
const NET: &str = r#"
populations.in = { input = "spikes", size = 1, times = ["10 ms", "60 ms"] }
populations.cell = { size = 1, threshold = "1 V", coupling = "2 nF" }
projections.p = { from = "in", to = "cell", pattern = "all-to-all", current = "2 nA", code = 10, pulse = "100 us" }
"#;
const TWIN: &str = r#"projections.q={ from = "in", to = "cell", pattern = "all-to-all", current = "2 nA", code = 1, pulse = "100 us" }"#;
const WIDEN: &str = r#"writes=[{ at = "50 ms", projection = "p", pulse = "400 us" }]"#;
const DEAD_ZONE: &str = r#"chip.dac.dead_zone={ lost = "50 fC" }"#;

fn final_mv(program: &Program) -> f64 {
    run(program).potentials("cell")[0]
}

#[test]
fn a_wider_pulse_keeps_the_current_and_raises_the_charge() {
    assert_near(final_mv(&build(NET, &[])), 2.0, 2e-3);
    assert_near(final_mv(&build(NET, &["projections.p.pulse=1ms"])), 20.0, 2e-3);
    let by_step = NET.replace("current = \"2 nA\"", "step = \"0.1 mV\"");
    assert_eq!(build(&by_step, &[]).image, build(NET, &[]).image);
    let wide = build(&by_step, &["projections.p.pulse=1ms"]);
    assert_near(final_mv(&wide), 2.0, 2e-3);
    assert_near(wide.projections[0].unit_na.unwrap(), 0.2, 2e-4);
}

#[test]
fn a_weight_beside_a_current_takes_the_nearest_code() {
    let program = build(&NET.replace("code = 10", "weight = \"-0.72 mV\""), &[]);
    assert_eq!(program.weights("p", None).unwrap().synapses[0].code, -7);
}

#[test]
fn the_chip_gives_the_default_pulse() {
    let program = build(&NET.replace(", pulse = \"100 us\"", ""), &["chip.pulse.default=50us"]);
    assert_near(final_mv(&program), 1.0, 2e-3);
}

#[test]
fn a_timed_write_scales_the_later_spikes_of_its_projection_alone() {
    assert_eq!(build(NET, &[TWIN]).cores[0].banks, 1);
    let program = build(NET, &[TWIN, WIDEN]);
    assert_near(final_mv(&program), 1.0 + 4.0 + 0.2, 5e-3);
    assert_eq!(program.pulse_widths(0), [(0, 10_000), (500, 40_000)]);
}

#[test]
fn a_written_width_delivers_what_firmware_with_that_width_does_on_the_same_chip() {
    let spreads = "chip.mismatch={ pulse = 0.2, synapse = 0.2 }";
    for (chip, chip_seed) in [(DEAD_ZONE, None), (DEAD_ZONE, Some(3)), ("seed=0", Some(3))] {
        let delivered = |setting| {
            let settings = [
                chip,
                spreads,
                r#"populations.in.times=["60 ms"]"#,
                "projections.p.code=1",
                "populations.cell.full_scale=1.1V",
                setting,
            ];
            final_mv(
                &compile(&firmware(NET, &settings, &[]).unwrap(), &Options { chip_seed, ..Options::default() })
                    .unwrap(),
            )
        };
        assert_near(delivered(WIDEN) / delivered("projections.p.pulse=400us"), 1.0, 0.01);
    }
}

#[test]
fn the_dead_zone_takes_its_charge_from_every_pulse() {
    // 50 fC of the 2 pC that a spike delivers.
    assert_near(final_mv(&build(NET, &[DEAD_ZONE])), 2.0 * 0.975, 5e-3);
    assert!(final_mv(&build(NET, &[DEAD_ZONE, "projections.p.pulse=1us"])) < 0.2 * 0.02);
}

#[test]
fn a_live_write_does_what_a_timed_one_does() {
    let program = build(NET, &[DEAD_ZONE]);
    let (mut engine, mut stimuli) = (Reference::new(program.image.clone()), program.stimuli());
    let mut timed = build(NET, &[DEAD_ZONE, WIDEN]).stimuli();
    for tick in 0..501 {
        if tick == 500 {
            assert_eq!(timed.pulse(&program, "p").unwrap(), 100e-6);
            stimuli.set_pulse(&program, "p", 400e-6).unwrap();
        }
        let [mut live, mut scheduled] = [(); 2].map(|()| TickInput::default());
        stimuli.fill(tick, &mut live);
        timed.fill(tick, &mut scheduled);
        assert_eq!(live, scheduled);
        if tick == 500 {
            engine.step(&TickInput { events: Vec::new(), ..live }, &mut Vec::new());
        }
    }
    assert_eq!(engine.state().cores[0].synapses.banks[0].pulse_cycles, 40_000);
    assert_eq!([&stimuli, &timed].map(|it| it.pulse(&program, "p").unwrap()), [400e-6; 2]);
}

#[test]
fn a_live_write_is_refused_on_a_shared_bank_and_for_a_bad_width() {
    let shared = build(NET, &[TWIN]);
    let error = shared.stimuli().set_pulse(&shared, "p", 1e-3).unwrap_err();
    assert!(error.problem == Problem::Conflict && error.found.contains("`q`") && error.remedy.contains("own_bank"));
    let program = build(NET, &[TWIN, "projections.p.own_bank=true"]);
    program.stimuli().set_pulse(&program, "p", 1e-3).unwrap();
    for width_s in [0.0, -1e-3, f64::NAN, f64::INFINITY, 1e-8, 1e3] {
        assert_eq!(program.stimuli().set_pulse(&program, "p", width_s).unwrap_err().problem, Problem::OutOfRange);
    }
}

#[test]
fn bad_values_get_their_named_errors() {
    let bare = r#"populations.cell={ size = 1, threshold = "1 V" }"#;
    let cases: [(&[&str], Problem); 12] = [
        (&["projections.p.step=1mV"], Problem::Conflict),
        (&["projections.p.current=1mV"], Problem::WrongUnit),
        (&["projections.p.current=2"], Problem::MissingUnit),
        (&["projections.p.current=-1nA"], Problem::OutOfRange),
        (&["projections.p.current=1A"], Problem::OutOfRange),
        (&[bare], Problem::MissingKey),
        (
            &[
                bare,
                DEAD_ZONE,
                r#"projections.p={ from = "in", to = "cell", pattern = "all-to-all", weight = "1 mV" }"#,
            ],
            Problem::MissingKey,
        ),
        (&[WIDEN, "writes.0.pulse=0us"], Problem::OutOfRange),
        (&[WIDEN, "writes.0.pulse=10ns"], Problem::OutOfRange),
        (&[WIDEN, "writes.0.learning=true"], Problem::Conflict),
        (&["chip.pulse.trip=1V"], Problem::MissingKey),
        (&["chip.dac={}"], Problem::MissingKey),
    ];
    for (settings, problem) in cases {
        let error = try_build(NET, settings, &[]).unwrap_err();
        assert!(error.problem == problem && error.location.is_some(), "{settings:?}: {error}");
    }
}

#[test]
fn a_wildcard_is_the_same_as_setting_each_match() {
    let net = format!("{NET}populations.more = {{ size = 9, threshold = 1, excitatory = {{ tau = '1 ms' }} }}\n");
    let drawn = "={ uniform = [0, 30] }";
    let all = [
        "projections.*.pulse=1ms",
        &format!("projections.*.code{drawn}"),
        "populations.*.excitatory.tau=3ms",
        "chip.*.fifo_depth=2",
    ];
    let refused = try_build(&net, &[TWIN, all[3]], &[]).unwrap_err();
    assert!(refused.found.contains("`chip.dpi.fifo_depth`") || refused.found.contains("`dpi.fifo_depth`"), "{refused}");
    let (p, q) = (format!("projections.p.code{drawn}"), format!("projections.q.code{drawn}"));
    let each =
        [TWIN, "projections.p.pulse=1ms", "projections.q.pulse=1ms", &p, &q, "populations.more.excitatory.tau=3ms"];
    assert_eq!(build(&net, &[TWIN, all[0], all[1], all[2]]).image, build(&net, &each).image);

    assert!(try_build(NET, &["projections.*.pulse=1V"], &[]).unwrap_err().found.contains("`projections.p.pulse`"));
    for nothing in ["stimuli.*.level=1", "projection.*.pulse=1ms", "projections.*.plastic.learning=false"] {
        assert_eq!(try_build(NET, &[nothing], &[]).unwrap_err().problem, Problem::BadOverride);
    }
}
