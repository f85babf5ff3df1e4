//! The delay lines between the DACs and the DPIs. A period is 100 cycles.

use spikewright_chip::Polarity::On;
use spikewright_chip::{Bank, Cycle};

use crate::bench::{bank, one_synapse};

fn delayed(delay_ticks: u8, pulse_cycles: u32) -> Bank {
    Bank { delay_ticks, ..bank(1.0, pulse_cycles) }
}

/// The membrane after each of the first `ticks` ticks, for a packet that is served on `cycle`.
fn membrane(bank: Bank, steps: i32, cycle: Cycle, ticks: u64) -> Vec<i32> {
    let mut run = one_synapse(bank, steps, 0).start();
    run.serve_on(cycle, On);
    (0..ticks).map(|tick| run.through(100 * tick).neuron(0, 0).potential).collect()
}

#[test]
fn charge_acts_later_by_exactly_its_banks_delay() {
    for (delay, steps) in [(0, 3), (1, 3), (2, -3), (63, 3)] {
        let expected = (0..66).map(|tick| if tick > delay { 4 * steps } else { 0 });
        assert_eq!(membrane(delayed(delay, 4), steps, 10, 66), Vec::from_iter(expected), "{delay} ticks");
    }
}

#[test]
fn a_pulse_that_crosses_a_tick_is_delayed_part_by_part() {
    // The pulse is high for 3 cycles before the tick on cycle 100, and for 7 from it on.
    assert_eq!(membrane(delayed(2, 10), 1, 97, 6), [0, 0, 0, 3, 10, 10]);
}

#[test]
fn learning_does_not_wait_for_the_delay() {
    let mut run = one_synapse(Bank { plastic: true, learning: true, ..delayed(5, 4) }, 3, -1000).start();
    run.serve_on(10, On);
    assert_eq!(run.through(14).synapse(0).weight.steps(), 4);
    assert_eq!(run.through(500).neuron(0, 0).potential, -1000);
    assert_eq!(run.through(600).neuron(0, 0).potential, -1000 + 3 * 4);
}

#[test]
fn a_delay_of_more_than_six_bits_is_refused() {
    let mut image = one_synapse(delayed(63, 1), 1, 0).image();
    image.cores[0].banks[0].delay_ticks = 64;
    assert!(image.validate().unwrap_err().to_string().contains("a delay needs more than 6 bits"));
}
