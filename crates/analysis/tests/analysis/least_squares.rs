//! The descent and its intervals, on problems whose answers are known.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use spikewright_analysis::least_squares::{descend, half_widths};

/// The best point from the middle of the cube, and its intervals.
fn fit(axes: usize, residuals: impl Fn(&[f64]) -> Vec<f64>) -> (Vec<f64>, Vec<Option<f64>>) {
    let batch = |points: Vec<Vec<f64>>| Ok::<_, ()>(points.iter().map(|point| Some(residuals(point))).collect());
    let best = descend(vec![0.5; axes], 1000, |_, points| batch(points)).unwrap().point;
    let widths = half_widths(&best, batch).unwrap();
    (best, widths)
}

fn times() -> impl Iterator<Item = f64> {
    (0..1000).map(|step| f64::from(step) / 1000.0)
}

#[test]
fn the_descent_finds_a_decay_and_stops_at_a_bound() {
    let decay = |height: f64, rate: f64, time: f64| height * (-10.0 * rate * time).exp();
    let (best, _) = fit(2, |at| times().map(|time| decay(at[0], at[1], time) - decay(0.9, 0.1, time)).collect());
    assert!((best[0] - 0.9).abs() < 1e-6 && (best[1] - 0.1).abs() < 1e-6, "{best:?}");
    let (best, _) = fit(2, |at| vec![at[0] - 3.0, at[0] + at[1] - 1.2]);
    assert!(best[0] == 1.0 && (best[1] - 0.2).abs() < 1e-6, "{best:?}");
}

#[test]
fn intervals_hold_the_truth_95_times_in_100_with_white_or_slow_noise() {
    for memory in [0.0, 0.9] {
        let holds = |seed: &u64| {
            let (mut random, mut noise) = (Xoshiro256PlusPlus::seed_from_u64(*seed), 0.0);
            let mut measure = |time: f64| {
                noise = memory * noise + random.random_range(-0.05..0.05);
                (time, 0.3 + 0.6 * time + noise)
            };
            let data: Vec<_> = times().map(&mut measure).collect();
            let (best, widths) = fit(2, |at| data.iter().map(|(time, value)| at[0] + at[1] * time - value).collect());
            (best[1] - 0.6).abs() <= widths[1].unwrap()
        };
        let held = (0..300).filter(holds).count();
        assert!((273..=295).contains(&held), "{held} of 300 at a memory of {memory}");
    }
}

#[test]
fn axes_that_only_act_together_or_not_at_all_get_no_interval() {
    let wobble = |time: f64| 1e-3 * (5000.0 * time).sin();
    let (_, widths) = fit(4, |at| times().map(|it| at[0] + at[1] - 0.7 + (at[2] - 0.2) * it + wobble(it)).collect());
    assert_eq!([widths[0], widths[1], widths[3]], [Some(f64::INFINITY), Some(f64::INFINITY), None]);
    assert!(widths[2].unwrap() < 0.01);
}
