use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use spikewright_compiler::{ProbeTarget, Problem, Program, Shape};

use crate::{build, try_build};

/// Each synapse's source, target and code.
pub fn synapses(program: &Program, name: &str) -> Vec<(u32, u32, i8)> {
    program.weights(name, None).unwrap().synapses.iter().map(|it| (it.source, it.target, it.code)).collect()
}

fn layers(from: &str, to: &str, projection: &str) -> String {
    format!(
        "populations.a = {{ input = \"poisson\", shape = {from} }}
        populations.b = {{ shape = {to}, threshold = 100 }}
        projections.p = {{ from = \"a\", to = \"b\", {projection} }}"
    )
}

#[test]
fn channels_are_numbered_one_sheet_after_another() {
    let body =
        "populations.a = { shape = [4, 3, 2], threshold = 1 }\nprobes.v = { population = \"a\", neuron = [1, 2, 1] }";
    let program = build(body, &[]);
    assert_eq!(program.populations[0].shape, Shape::Stack { width: 4, height: 3, channels: 2 });
    assert_eq!(program.populations[0].shape.axes(), [2, 3, 4]);
    assert!(matches!(program.probes[0].target, ProbeTarget::Neuron { neuron: 21, .. }));
}

#[test]
fn a_kernel_lies_on_the_source_as_it_is_written() {
    let program = build(&layers("[3, 2]", "[2, 1]", r#"pattern = "convolution", weights = [[1, 2], [0, -3]]"#), &[]);
    assert_eq!(synapses(&program, "p"), [(0, 0, 1), (1, 0, 2), (1, 1, 1), (2, 1, 2), (4, 0, -3), (5, 1, -3)]);
}

#[test]
fn same_padding_puts_the_odd_cell_after_the_sheet() {
    let body = layers("[2, 1]", "[2, 1]", r#"pattern = "convolution", weights = [[1, 2]], padding = "same""#);
    assert_eq!(synapses(&build(&body, &[]), "p"), [(0, 0, 1), (1, 0, 2), (1, 1, 1)]);
}

#[test]
fn a_pool_sums_each_channel_by_itself_and_drops_what_is_left_over() {
    let program = build(&layers("[3, 2, 2]", "[1, 1, 2]", r#"pattern = "pool", kernel = 2, weight = 0.25"#), &[]);
    let expected = [0, 1, 3, 4, 6, 7, 9, 10].map(|source| (source, source / 6, 1));
    assert_eq!((synapses(&program, "p"), program.projections[0].step), (expected.to_vec(), 0.25));
}

#[test]
fn windows_that_do_not_suit_their_sheets_are_refused() {
    for (to, keys, words) in [
        ("[4, 4, 2]", "weights = [[1, 1], [1, 1]]", "gives the shape [3, 3, 2]"),
        ("[4, 4, 3]", "weights = [[[[1]], [[1]]], [[[1]], [[1]]]]", "has the shape [2, 2, 1, 1]"),
        ("[4, 4, 3]", "weights = [[1]], groups = 2", "`projections.p.groups` is 2"),
        ("[1, 1]", "weights = [[1, 1, 1]], dilation = 2", "a window of 5x1 is larger"),
        ("[3, 3]", "weights = [[1, 1], [1]]", "is a list of 1"),
        ("[4, 4]", "weights = [[]]", "has the shape [1, 0]"),
        ("[4, 4]", "weights = [[1]], delays = [1, 2]", "`projections.p.delays` has the shape [2]"),
    ] {
        let error =
            try_build(&layers("[4, 4, 2]", to, &format!("pattern = \"convolution\", {keys}")), &[], &[]).unwrap_err();
        assert!(error.problem == Problem::WrongShape && error.found.contains(words), "{error}");
    }
}

#[test]
fn a_list_made_from_a_transposed_matrix_is_refused() {
    let build = |shape| {
        let keys = format!(r#"pattern = "explicit", weights = "w.csv", matrix_shape = {shape}"#);
        try_build(&layers("[3, 1]", "[2, 1]", &keys), &[], &[("w.csv", "source,target,weight\n1,1,1")])
    };
    assert!(build("[3, 2]").is_ok());
    assert_eq!(build("[2, 3]").unwrap_err().problem, Problem::WrongShape);
}

/// The sources, taps, stride, padding and dilation of one axis.
fn axis() -> impl Strategy<Value = [u32; 5]> {
    let fits = |&[size, taps, _, padding, dilation]: &[u32; 5]| size + 2 * padding > dilation * (taps - 1);
    [1..8u32, 1..4u32, 1..4u32, 0..3u32, 1..3u32].prop_filter("the window fits", fits)
}

/// Each target, tap and source along one axis, found from the target's side as the textbook's sum has it.
fn taps_of([size, taps, stride, padding, dilation]: [u32; 5]) -> (u32, Vec<[u32; 3]>) {
    let targets = (size + 2 * padding - dilation * (taps - 1) - 1) / stride + 1;
    let pairs = (0..targets).flat_map(|target| (0..taps).map(move |tap| (target, tap)));
    let on_sheet = |(target, tap): (u32, u32)| {
        let source = (target * stride + tap * dilation).checked_sub(padding).filter(|&source| source < size)?;
        Some([target, tap, source])
    };
    (targets, pairs.filter_map(on_sheet).collect())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 64, ..ProptestConfig::default() })]

    #[test]
    fn a_convolution_is_the_textbook_sum(x in axis(), y in axis(), [groups, inputs, outputs] in [1..3u32, 1..3u32, 1..3u32]) {
        let code = |output: u32, input: u32, row: u32, column: u32| ((output * 18 + input * 9 + row * 3 + column) % 13) as i8 - 6;
        let window = |output, input| (0..y[1]).map(|row| (0..x[1]).map(|column| code(output, input, row, column)).collect()).collect();
        let kernel: Vec<Vec<Vec<Vec<i8>>>> =
            (0..groups * outputs).map(|output| (0..inputs).map(|input| window(output, input)).collect()).collect();
        let ((width, columns), (height, rows), mut expected) = (taps_of(x), taps_of(y), Vec::new());
        for (output, input) in (0..groups * outputs).flat_map(|output| (0..inputs).map(move |input| (output, input))) {
            for (row, column) in rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column))) {
                let source = ((output / outputs * inputs + input) * y[0] + row[2]) * x[0] + column[2];
                expected.push((source, (output * height + row[0]) * width + column[0], code(output, input, row[1], column[1])));
            }
        }
        expected.retain(|synapse| synapse.2 != 0);
        expected.sort_unstable();
        let [stride, padding, dilation] = [2, 3, 4].map(|part| [x[part], y[part]]);
        let keys = format!(
            "pattern = \"convolution\", codes = {kernel:?}, step = 1, groups = {groups}, stride = {stride:?}, padding = {padding:?}, dilation = {dilation:?}"
        );
        let [from, to] = [[x[0], y[0], groups * inputs], [width, height, groups * outputs]].map(|shape| format!("{shape:?}"));
        prop_assert_eq!(synapses(&build(&layers(&from, &to, &keys), &[]), "p"), expected);
    }
}
