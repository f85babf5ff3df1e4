use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use spikewright_compiler::{Diagnostic, Problem};

use crate::try_build;

const NET: &str = r#"[populations.a]
size = 300
threshold = 1
[projections.p]
from = "a"
to = "a"
pattern = "random"
probability = 0.1
weight = 0.01
"#;

const FILES: &[(&str, &str)] =
    &[("weights.csv", "source,target,weight\n0,1,0.5\n0,300,0.5\n"), ("words.csv", "1,2\n3,x\n")];

fn explicit(file: &str) -> String {
    NET.replace("\"random\"\nprobability = 0.1\nweight = 0.01", &format!("\"explicit\"\nweights = \"{file}\""))
}

fn refusal(body: &str, settings: &[&str]) -> Diagnostic {
    try_build(body, settings, FILES).map(drop).expect_err("it compiled")
}

/// A mistake, the line that it is on, and what the message must say.
fn example(problem: Problem) -> (Diagnostic, Option<usize>, &'static str) {
    let edited = |old, new| refusal(&NET.replacen(old, new, 1), &[]);
    match problem.name() {
        "missing-file" => (refusal(&explicit("wieghts.csv"), &[]), Some(12), "did you mean `weights.csv`?"),
        "unreadable-file" => (refusal(&explicit("words.csv"), &[]), Some(12), "words.csv, line 2"),
        "syntax" => (edited("threshold = 1", "threshold = 1 mV"), Some(7), "needs quotes"),
        "unsupported-format" => {
            let root = spikewright_compiler::document::Node::parse("\nformat = 2", "next.toml".as_ref());
            (root.unwrap_err(), Some(2), "format = 1")
        }
        "bad-override" => (refusal(NET, &["tick"]), None, "KEY=VALUE"),
        "unknown-key" => (edited("threshold", "treshold"), Some(7), "did you mean `threshold`?"),
        "missing-key" => (edited("threshold = 1", ""), Some(5), "threshold = 1"),
        "conflict" => (edited("size = 300", "size = 4\nshape = [2, 2]"), Some(7), "only one of size, shape"),
        "wrong-type" => (edited("300", "2.5"), Some(6), "a whole number"),
        "missing-unit" => (edited("size", "refractory = 2\nsize"), Some(6), "\"2 ms\""),
        "wrong-unit" => (edited("size", "refractory = \"2 mV\"\nsize"), Some(6), "a time"),
        "out-of-range" => (edited("0.1", "1.5"), Some(12), "0 to 1"),
        "bad-name" => (edited("populations.a", "populations.\"../a\""), Some(5), "an ASCII letter"),
        "unknown-name" => (edited("random", "randum"), Some(11), "did you mean `random`?"),
        "wrong-shape" => (edited("threshold = 1", "threshold = [1, 2]"), Some(7), "a list of 300"),
        "does-not-fit" => (edited("300", "5000"), Some(6), "needs 5000 neurons and has 4096"),
        other => panic!("`{other}` has no example"),
    }
}

#[test]
fn every_kind_of_error_names_its_line_and_says_what_to_try() {
    for &problem in Problem::ALL {
        let (error, line, words) = example(problem);
        assert_eq!((error.problem, error.location.as_ref().unwrap().line), (problem, line), "{error}");
        assert!(error.to_string().contains(words) && !error.remedy.is_empty(), "{error}");
    }
}

#[test]
fn the_manual_has_an_entry_for_each_kind_of_error_and_no_other() {
    let headings = include_str!("../../../../docs/errors.md").lines().filter_map(|line| line.strip_prefix("## "));
    assert_eq!(headings.collect::<Vec<_>>(), Problem::ALL.iter().map(|problem| problem.name()).collect::<Vec<_>>());
}

#[test]
fn a_message_shows_the_line_and_marks_the_value() {
    let expected = r#"error[missing-unit]: `populations.a.refractory` is 2, with no unit
  --> net.toml:6
    6 | refractory = 2
      |              ^
  allowed: a time, in s, ms, us or ns
  try: write the unit that you mean, as in "2 ms""#;
    assert_eq!(example(Problem::MissingUnit).0.to_string(), expected);
}

#[test]
fn what_does_not_fit_is_refused_with_resource_core_need_and_capacity() {
    let dense = "projections.p.probability=1";
    let second = r#"projections.q={from="a", to="a", pattern="one-to-one", weight=0.02}"#;
    for (settings, words) in [
        (&["populations.a.size=1e12"][..], "needs 1000000000000 addresses"),
        (&["populations.a.size=4000000000"], "needs 4000000000 neurons and has 4096"),
        (&["populations.a.place.at=[1, 2]"], "core (1, 2) needs 300 neurons and has 256"),
        (
            &[dense, "chip.mesh.width=2", "chip.mesh.height=1", "populations.a.size=400"],
            "core (0, 0) needs 102400 synapses and has 65536",
        ),
        (&[dense, "populations.a.size=1100"], "core (0, 0) needs about 281600 synapses and has 65536"),
        (&[dense, "populations.a.size=4096"], "the whole chip needs about 16777216 synapses and has 1048576"),
        (&["populations.a.size=4096", "chip.core.rows=1000", "projections.p.probability=0.02"], "rows and has 16000"),
        (&[dense, "chip.core.synapses=1e6", "chip.core.rows=299"], "core (0, 0) needs 300 rows and has 299"),
        (&["chip.core.banks=1", second], "core (0, 0) needs 2 banks and has 1"),
        (&[r#"populations.in={size=4097, input="poisson"}"#], "the port needs 4097 inputs and has 4096"),
        (&[dense, "chip.mesh.width=64", "chip.core.synapses=1e9", "populations.a.size=60000"], "3600000000 contacts"),
    ] {
        let error = refusal(NET, settings);
        assert!(error.problem == Problem::DoesNotFit && error.found.contains(words), "{error}");
    }
}

#[test]
fn settings_that_the_chip_cannot_honour_are_refused() {
    for (setting, problem, words) in [
        ("tick=10ns", Problem::OutOfRange, "2e-8 s to"),
        ("duration=1us", Problem::OutOfRange, "0.0001 s to"),
        ("populations.a.initial=200", Problem::OutOfRange, "full_scale"),
        ("populations.a.reset=1", Problem::Conflict, "threshold of 1 and a reset of 1"),
        ("populations.a.reset=-5mV", Problem::WrongUnit, "without a unit"),
        ("populations.a.drive=2", Problem::Conflict, "`tau`"),
        ("populations.a.rate=5Hz", Problem::Conflict, "without `input`"),
        (r#"populations.a.noise={mean="1 /s", sd="5 /s"}"#, Problem::OutOfRange, "drew -"),
        (r#"populations.A={size=1, threshold=1}"#, Problem::BadName, "is taken"),
        ("populations.aa.size=3", Problem::UnknownName, "did you mean `a`?"),
        ("populations.a.place.at=[4, 0]", Problem::OutOfRange, "(3, 3)"),
        ("projections.p.weight=1e-12", Problem::OutOfRange, "`step`"),
        ("projections.p.pulse=1ns", Problem::OutOfRange, "`clock`"),
        ("chip.clok=1MHz", Problem::UnknownKey, "did you mean `clock`?"),
        ("chip=mesh-4x5", Problem::UnknownName, "mesh-4x4"),
        (r#"stimuli.s={to="a", level="1e9 /s"}"#, Problem::OutOfRange, "full_scale"),
        (r#"populations.in={size=9, input="poisson", rate="1e6 GHz"}"#, Problem::OutOfRange, "events a tick"),
        (r#"populations.in={size=9, input="binary", update="1 ms", activity=2}"#, Problem::OutOfRange, "0 to 1"),
        (r#"writes=[{at="1 ms", projection="p", learning=false}]"#, Problem::Conflict, "plastic"),
    ] {
        let error = refusal(NET, &[setting]);
        assert!(error.problem == problem && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_bad_row_of_a_weight_file_is_named_by_its_line() {
    assert_eq!(refusal(&explicit("weights.csv"), &[]).found, "weights.csv, line 3, has the target 300");
}

/// One of everything, with one `key = value` to a line.
const EVERYTHING: &str = r#"camera.sensor = [8, 4]
camera.bin = [2, 2]
camera.divider = 3
populations.a.shape = [3, 2]
populations.a.threshold = 1
populations.a.full_scale = 64
populations.a.tau = "5 ms"
populations.a.noise = "1 /s"
populations.a.refractory = "1 ms"
populations.a.excitatory.i_tau = "10 pA"
populations.a.place.cores = [2, 1]
populations.in.input = "poisson"
populations.in.size = 6
populations.in.rate = "10 Hz"
populations.t = { input = "spikes", size = 1, times = ["0 ms"] }
populations.bits = { input = "binary", size = 2, update = "1 ms" }
projections.p.from = "camera"
projections.p.to = "a"
projections.p.pattern = "gaussian"
projections.p.probability = 0.5
projections.p.spread = 0.1
projections.p.weight = 0.1
stimuli.s = { to = "a", kind = "signal", smoothing = "1 ms", gain = 1 }
stimuli.r = { to = "in", kind = "sine", amplitude = "5 Hz", period = "1 ms" }
writes = [{ at = "0 ms", population = "a", bias = "1 /s" }]
probes.v = { population = "a", neuron = [1, 1] }
"#;

const MORE_KEYS: &str = "tick duration seed chip.clock chip.mesh.width chip.core.neurons chip.core.membrane_bits \
    populations.t.repeat populations.bits.update projections.p.step projections.p.pulse stimuli.s.sd stimuli.s.gain \
    stimuli.s.smoothing stimuli.s.decay stimuli.r.period stimuli.r.scale writes.0.at writes.0.neurons writes.0.potential";

#[rustfmt::skip]
const ODD_VALUES: &[&str] = &[
    "0", "-1", "1", "16", "1e308", "1e-320", "nan", "inf", "4294967296", "0s", "1e300s", "1e-300s", "1e300Hz", "1e-300Hz",
    "20ns", "1e-300A", "true", "µ", "[]", "{}", "[[]]", "[0, 0]", "[1, 1]", "[4294967295, 4294967295]", "\"\"",
    "{uniform=[-1e308, 1e308]}", "{mean=1e308, sd=1e308}", "{from=0, to=1e308}", "1979-05-27",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn odd_values_compile_to_valid_images_or_are_refused_with_a_place(
        changes in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(ODD_VALUES)), 0..3),
    ) {
        let keys: Vec<_> = EVERYTHING.lines().filter_map(|line| line.split(' ').next()).chain(MORE_KEYS.split(' ')).collect();
        let settings: Vec<_> = changes.iter().map(|(key, value)| format!("{}={value}", key.get(&keys))).collect();
        match try_build(EVERYTHING, &settings.iter().map(String::as_str).collect::<Vec<_>>(), &[]) {
            Ok(program) => {
                let (mut stimuli, mut input) = (program.stimuli(), Default::default());
                (0..3).for_each(|tick| stimuli.fill(tick, &mut input));
                prop_assert!(program.image.validate().is_ok());
            }
            Err(error) => prop_assert!(!settings.is_empty() && error.location.is_some(), "{error}"),
        }
    }
}
