//! The default neuron, with a 16-bit membrane unless a test says otherwise.

use fixed::types::U0F32;
use spikewright_chip::neuron::Rails;
use spikewright_chip::{NeuronRegisters, Polarity, ResetMode};

use crate::bench::{Soma, integrator};

#[test]
fn the_membrane_holds_its_value_and_adds_excitation_less_inhibition() {
    let mut soma = Soma::new(integrator(1000), 40);
    assert_eq!(soma.trace(100), [40; 100]);
    assert_eq!(soma.after([30, 100]), -30);
}

#[test]
fn a_neuron_fires_on_its_threshold_and_not_below() {
    let mut soma = Soma::new(integrator(100), 0);
    assert_eq!([99, 1].map(|charge| soma.tick([charge, 0])), [None, Some(Polarity::On)]);
}

#[test]
fn the_linear_leak_stops_at_the_barrier_and_leaves_no_debt() {
    let mut soma = Soma::new(NeuronRegisters { bias: 1, leak: 5, barrier: -6, ..integrator(100) }, 7);
    assert_eq!(soma.trace(5), [3, -1, -5, -6, -6]);
    assert_eq!(soma.after([0, 60_000]), -6);
    assert_eq!(soma.after([10, 0]), 0);
    assert_eq!(soma.saturations.membrane, 0);
}

#[test]
fn the_barrier_acts_on_a_ticks_whole_sum() {
    assert_eq!(Soma::new(NeuronRegisters { barrier: 0, ..integrator(100) }, 0).after([50, 45]), 5);
}

#[test]
fn reset_to_a_value_discards_the_overshoot() {
    let mut soma = Soma::new(NeuronRegisters { bias: 40, reset: 10, ..integrator(100) }, 0);
    assert_eq!(soma.trace(6), [40, 80, 10, 50, 90, 10]);
}

#[test]
fn reset_by_subtraction_keeps_the_overshoot_and_so_the_exact_rate() {
    let registers = NeuronRegisters { bias: 40, reset: 10, reset_mode: ResetMode::Subtract, ..integrator(100) };
    assert_eq!(Soma::new(registers, 0).trace(6), [40, 80, 30, 70, 20, 60]);
    assert_eq!(Soma::new(registers, 10).events(900), 900 * 40 / 90);
}

#[test]
fn a_reset_below_the_barrier_lasts_until_the_membrane_next_moves() {
    let registers = NeuronRegisters { reset: -50, barrier: 0, refractory_ticks: 1, ..integrator(100) };
    assert_eq!(Soma::new(registers, 100).trace(3), [-50, -50, 0]);
}

#[test]
fn the_refractory_period_holds_the_membrane_for_its_ticks() {
    let mut soma = Soma::new(NeuronRegisters { bias: 50, refractory_ticks: 3, ..integrator(100) }, 0);
    assert_eq!(soma.trace(10), [50, 0, 0, 0, 0, 50, 0, 0, 0, 0]);
    assert_eq!(soma.events(500), 100);
}

#[test]
fn the_dpis_run_on_while_the_neuron_is_refractory_and_that_charge_is_lost() {
    let mut registers = NeuronRegisters { refractory_ticks: 2, ..integrator(100) };
    registers.dpis[0].keep = U0F32::from_num(0.5);
    let mut soma = Soma::new(registers, 0);
    // The DPI gives 128, 64, 32, 16 and 8.
    assert_eq!(soma.tick([256, 0]), Some(Polarity::On));
    assert_eq!(soma.trace(4), [0, 0, 16, 24]);
}

#[test]
fn the_membrane_stops_at_the_rails_of_every_width_and_each_stop_is_counted() {
    for bits in 16..=32 {
        let high = ((1_i64 << (bits - 1)) - 1) as i32;
        let low = -high - 1;
        let soma = |bias, potential| {
            let registers =
                NeuronRegisters { bias, barrier: low, reset: 5, reset_mode: ResetMode::Subtract, ..integrator(high) };
            Soma { rails: Rails::of_width(bits), ..Soma::new(registers, potential) }
        };

        let mut falling = soma(-2, low + 2);
        assert_eq!(falling.trace(3), [low; 3]);
        assert_eq!(falling.saturations.membrane, 2);
        for (bias, count) in [(2, 0), (3, 1), (high, 1)] {
            let mut rising = soma(bias, high - 2);
            assert_eq!(rising.trace(1), [5], "the overshoot is cut off at the rail");
            assert_eq!(rising.saturations.membrane, count);
        }
    }
}

#[test]
fn a_subtracting_reset_that_passes_the_rail_saturates() {
    let registers = NeuronRegisters { reset: 30_000, reset_mode: ResetMode::Subtract, ..integrator(0) };
    let mut soma = Soma::new(registers, 3000);
    assert_eq!((soma.after([0, 0]), soma.saturations.membrane), (32_767, 1));
}

#[test]
fn a_read_out_integrates_up_to_the_rail_and_never_fires() {
    let registers = NeuronRegisters { bias: 1000, ..integrator(1500) };
    assert_eq!(Soma::new(registers, 0).events(4), 2);
    let mut soma = Soma::new(NeuronRegisters { is_readout: true, ..registers }, 0);
    assert_eq!(soma.trace(3), [1000, 2000, 3000]);
    assert_eq!(soma.events(10_000), 0);
}
