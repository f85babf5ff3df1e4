//! Curves, the pairing of events, and the search.

use spikewright_analysis::comparison::{Curve, pair};
use spikewright_analysis::fitting::Search;

fn curve(points: &[(f64, f64)]) -> Curve {
    let (times_s, values) = points.iter().copied().unzip();
    Curve { times_s, values }
}

#[test]
fn a_curve_is_sampled_on_its_lines_after_its_jumps_and_at_its_ends() {
    let mut ramp = curve(&[(1.0, 10.0), (3.0, 20.0)]);
    ramp.jump(5.0, -1.0);
    let values: Vec<_> = ramp.sample([0.0, 1.5, 4.9, 5.0, 9.0]).collect();
    assert_eq!(values, [10.0, 12.5, 20.0, -1.0, -1.0]);
}

#[test]
fn edges_are_interpolated_and_glitches_passed_over() {
    let pulse = curve(&[(0.0, 0.0), (4.0, 2.0), (10.0, 2.0), (10.0, 0.0), (11.0, 2.0), (20.0, 2.0), (24.0, 0.0)]);
    let (all, clean) = (pulse.edges(0.5, 0.0), pulse.edges(0.5, 1.0));
    assert_eq!((all.rising_s, all.falling_s), (vec![1.0, 10.25], vec![10.0, 23.0]));
    assert_eq!((clean.rising_s, clean.falling_s), (vec![1.0], vec![23.0]));
}

#[test]
fn a_missing_or_extra_event_stands_alone_and_shifts_no_other() {
    let pairs = pair(&[1.0, 2.0, 3.0], &[1.1, 2.9, 3.3]);
    assert_eq!(pairs, [(Some(0), Some(0)), (Some(1), None), (Some(2), Some(1)), (None, Some(2))]);
    assert_eq!(pair(&[], &[1.0]), [(None, Some(0))]);
}

#[test]
fn the_search_finds_the_foot_of_a_staircase_and_the_same_one_again() {
    let stairs =
        |point: &[f64]| (point[0] < 0.9).then(|| (100.0 * (point[0] - 0.3).abs()).floor() + (point[1] - 0.7).abs());
    let search = Search { dimensions: 2, evaluations: 1000, seed: 5 };
    let costs = |_, points: Vec<Vec<f64>>| Ok::<_, ()>(points.iter().map(|point| stairs(point)).collect());
    let [one, again] = [(); 2].map(|()| search.minimise(costs).unwrap());
    assert_eq!(one, again);
    assert!((one.point[0] - 0.3).abs() < 0.01 && (one.point[1] - 0.7).abs() < 1e-3, "{one:?}");
}
