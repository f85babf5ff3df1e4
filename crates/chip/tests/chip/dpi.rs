//! The DPI against the linear filter that it stands for.

use fixed::types::{I16F16, U0F32};
use spikewright_chip::counters::Saturations;
use spikewright_chip::dpi::{Dpi, DpiRegisters};
use spikewright_chip::neuron::Rails;

/// Time constants, in ticks.
const TAUS: [u32; 9] = [1, 2, 5, 10, 30, 100, 1000, 3000, 10_000];

fn registers(tau: u32, gain: f64) -> DpiRegisters {
    DpiRegisters {
        keep: U0F32::from_num(libm::exp(-1.0 / f64::from(tau))),
        gain: I16F16::from_num(gain),
        nonlinear: None,
    }
}

/// The output on each tick after one impulse, until the store is empty.
fn impulse_response(registers: &DpiRegisters, charge: u32) -> Vec<u32> {
    let (mut dpi, mut outputs) = (Dpi::default(), Vec::new());
    dpi.receive(charge.into());
    while dpi != Dpi::default() {
        outputs.push(dpi.tick(registers, Rails::of_width(32), &mut Saturations::default()));
        assert!(outputs.len() < 200_000, "the store doesn't empty");
    }
    outputs
}

/// The time, in ticks, in which the store falls to 1/e.
fn time_constant(tau: u32, charge: u32) -> f64 {
    let left = charge - impulse_response(&registers(tau, 1.0), charge)[..tau as usize].iter().sum::<u32>();
    f64::from(tau) / libm::log(f64::from(charge) / f64::from(left))
}

#[test]
fn the_store_empties_and_at_unit_gain_delivers_exactly_what_came_in() {
    for tau in TAUS {
        for charge in [1, 63, 1000, 1 << 24, u32::MAX - 1] {
            assert_eq!(impulse_response(&registers(tau, 1.0), charge).iter().sum::<u32>(), charge, "tau {tau}");
        }
    }
}

#[test]
fn the_delivered_charge_is_the_gain_times_the_input_within_half_a_percent() {
    for (tau, gain) in TAUS.into_iter().flat_map(|tau| [0.1, 0.77, 3.3, 250.0].map(|gain| (tau, gain))) {
        let delivered: u32 = impulse_response(&registers(tau, gain), 1234).iter().sum();
        assert!((f64::from(delivered) / (gain * 1234.0) - 1.0).abs() < 0.005, "tau {tau}, gain {gain}: {delivered}");
    }
}

#[test]
fn the_time_constant_is_within_half_a_percent_from_the_datasheets_smallest_store_up() {
    for (tau, scale) in TAUS.into_iter().flat_map(|tau| [200, 1000, 100_000].map(|scale| (tau, scale))) {
        let measured = time_constant(tau, scale * (tau + 2));
        assert!((measured / f64::from(tau) - 1.0).abs() < 0.005, "tau {tau}, scale {scale}: {measured}");
    }
}

#[test]
fn a_small_store_decays_faster_by_half_an_lsb_a_tick() {
    // dq/dt = -q / tau - 1/2 leaves (Q + tau / 2) / e - tau / 2 after tau.
    for (tau, charge) in [(1000, 20_000), (10_000, 200_000)] {
        let shortfall = 1.0 - time_constant(tau, charge) / f64::from(tau);
        assert!((shortfall / (0.86 * f64::from(tau) / f64::from(charge)) - 1.0).abs() < 0.1, "{shortfall}");
    }
}

#[test]
fn a_step_of_input_rises_exponentially_to_the_gain_times_the_input() {
    for tau in TAUS {
        let (registers, mut dpi) = (registers(tau, 2.0), Dpi::default());
        for tick in 1..=6 * tau {
            dpi.receive(5000);
            let output = dpi.tick(&registers, Rails::of_width(32), &mut Saturations::default());
            let expected = 10_000.0 * (1.0 - libm::exp(-f64::from(tick) / f64::from(tau)));
            assert!((f64::from(output) - expected).abs() < 2.0, "tau {tau}, tick {tick}: {output}");
        }
    }
}

#[test]
fn the_store_rounds_down_and_the_gain_rounds_halves_up() {
    let halving = DpiRegisters { keep: U0F32::from_num(0.5), gain: I16F16::ONE, nonlinear: None };
    assert_eq!(impulse_response(&halving, 21), [11, 5, 3, 1, 1]);
    let quarter = DpiRegisters { keep: U0F32::ZERO, gain: I16F16::from_num(0.25), nonlinear: None };
    assert_eq!([1, 2, 5, 6].map(|charge| impulse_response(&quarter, charge)[0]), [0, 1, 1, 2]);
}

#[test]
fn a_full_store_or_input_saturates_and_is_counted() {
    let table: [(u32, &[u64], u32, u64); 4] = [
        (16, &[65_535], 65_535, 0),
        (16, &[65_535, 1], 65_535, 1),
        (32, &[3 << 30, 3 << 30], u32::MAX, 1),
        (32, &[1 << 37], u32::MAX, 1),
    ];
    for (bits, charges, output, count) in table {
        let (mut dpi, mut saturations) = (Dpi::default(), Saturations::default());
        charges.iter().for_each(|&charge| dpi.receive(charge));
        assert_eq!(dpi.tick(&DpiRegisters::default(), Rails::of_width(bits), &mut saturations), output);
        assert_eq!(saturations, Saturations { dpi: count, membrane: 0 });
    }
}
