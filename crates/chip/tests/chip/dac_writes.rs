//! Writes to a bank's pulse width and transfer table, and the gains of single synapses.

use spikewright_chip::Polarity::On;
use spikewright_chip::dac::{Gain, Transfer};
use spikewright_chip::{CoreId, Write};

use crate::bench::{Design, bank, one_synapse};

fn width(cycles: u32) -> Write {
    Write::PulseWidth { core: CoreId(0), bank: 0, cycles }
}

fn level(code: u8, level: u16) -> Write {
    Write::DacLevel { core: CoreId(0), bank: 0, code, level }
}

/// A synapse of weight 2 whose table has ten levels to a step, with one LSB to a level and cycle.
fn with_table(pulse_cycles: u32) -> Design {
    let mut design = one_synapse(bank(1.0, pulse_cycles), 2, 0);
    design.cores[0].transfers = vec![Transfer((0..64).map(|code| 10 * code).collect())];
    design
}

#[test]
fn a_wider_pulse_keeps_the_current_and_gives_more_charge() {
    let mut run = one_synapse(bank(1.0, 10), 3, 0).start();
    run.serve_on(10, On);
    run.write(100, width(40));
    run.serve_on(110, On);
    assert_eq!([100, 200].map(|tick| run.through(tick).neuron(0, 0).potential), [30, 30 + 120]);
}

#[test]
fn a_pulse_that_is_high_keeps_its_count_until_a_trigger_loads_the_new_width() {
    // High from cycle 70 to 319. A trigger on cycle 150 ends it after cycle 154.
    for (retriggers, cycles) in [(false, 250), (true, 85)] {
        let mut run = one_synapse(bank(1.0, 250), 1, 0).start();
        run.serve_on(70, On);
        run.write(100, width(5));
        if retriggers {
            run.serve_on(150, On);
        }
        assert_eq!(run.through(400).neuron(0, 0).potential, cycles);
    }
}

#[test]
fn a_written_width_is_clamped_to_one_cycle_and_to_a_charge_of_32_bits() {
    // 4,294 cycles of a million LSB are the most that stay below 2^32.
    for (written, kept) in [(0, 1), (4294, 4294), (4295, 4294), (u32::MAX, 4294)] {
        let mut run = one_synapse(bank(1e6, 1), 1, 0).start();
        run.write(0, width(written));
        assert_eq!(run.through(0).chip.current().cores[0].synapses.banks[0].pulse_cycles, kept);
    }
}

#[test]
fn a_written_level_applies_from_its_tick_to_a_pulse_that_is_high() {
    // High for 30 cycles before the tick, and for 20 from it on.
    let mut run = with_table(50).start();
    run.serve_on(70, On);
    run.write(100, level(2, 7));
    assert_eq!(run.through(200).neuron(0, 0).potential, 30 * 20 + 20 * 7);
}

#[test]
fn a_level_is_ignored_for_a_code_that_has_none_and_on_a_core_without_tables() {
    for (design, code) in [(with_table(5), 0), (with_table(5), 64), (one_synapse(bank(1.0, 5), 2, 0), 2)] {
        let mut run = design.start();
        run.write(0, level(code, 7));
        assert!(run.through(0).chip.current().cores[0].synapses.transfers.is_empty());
    }
}

#[test]
fn a_gain_scales_the_level_with_halves_rounded_up_until_it_saturates() {
    for (nominal, gain, scaled) in
        [(20, 1.0, 20), (20, 1.125, 23), (20, 0.5625, 11), (20, 0.0, 0), (5000, 15.0, 65_535)]
    {
        let mut design = with_table(3);
        (design.cores[0].transfers[0].0[2], design.cores[0].gains) = (nominal, vec![Gain::from_num(gain)]);
        let mut run = design.start();
        run.serve_on(10, On);
        assert_eq!(run.through(50).incoming(0), [3 * scaled, 0], "{gain}");
    }
}

#[test]
fn gains_are_for_every_synapse_or_for_none() {
    let mut design = with_table(3);
    design.cores[0].gains = vec![Gain::ONE; 2];
    assert!(design.image().validate().unwrap_err().to_string().contains("gain"));
}
