//! Sums of many events, of large charges and conductances, and of more weight steps than the tick reads.

use spikewright_chip::{Bank, Image, Mode, TickInput};

use crate::{agreed, barrage, chip, wired};

#[test]
fn hundreds_of_events_add_up_in_every_form_of_record_until_the_dpis_saturate() {
    let masks = |input, neuron| i32::from((input + neuron) % 11 > 0) * 5;
    let nibbles = |input, neuron| ((input + 3 * neuron) % 16) as i32;
    let slices = |input, neuron| if neuron == 70 { 40 } else { nibbles(input, neuron) };
    let multiples = |input, neuron| nibbles(input, neuron) % 4 * 16;
    let octets = |input, neuron| i32::from(neuron / 32 % 2 == 0) * ((input + neuron) % 64) as i32;
    let singles = |input, neuron| i32::from(neuron % 64 == input % 2) * (1 + neuron % 60) as i32;
    let forms: [&dyn Fn(u32, u32) -> i32; 6] = [&masks, &nibbles, &slices, &multiples, &octets, &singles];
    for (form, weight) in forms.into_iter().enumerate() {
        for (unit, sign, offs) in
            [(99, 1, false), (99, -1, false), (99, 1, true), (1 << 22, 1, false), (1 << 25, 1, false)]
        {
            let image = Image { inputs: 400, ..chip(1, 1, 300, 1500) };
            let image = wired(image, unit, |input, neuron| sign * weight(input, neuron));
            let context = format!("form {form}, unit {unit}");
            let (state, usage) = barrage(image, offs, &context);
            assert_eq!(usage.proven_periods + usage.confirmed_periods, 4, "{context}");
            assert_eq!(state.counters.cores[0].saturations.dpi > 0, unit > 99, "{context}");
        }
    }
}

#[test]
fn a_charge_of_exactly_two_to_the_32_saturates_and_does_not_wrap_to_nothing() {
    let image = wired(Image { inputs: 128, ..chip(1, 1, 32, 1500) }, 1 << 25, |_, _| 1);
    assert!(barrage(image, false, "wrap").0.counters.cores[0].saturations.dpi > 0);
}

#[test]
fn a_full_tally_does_not_wrap_whatever_its_unit() {
    // The counts go 120, 150 in steps of two nibbles, so these units straddle each limit that 31 or 32 bits could set.
    for count in [127, 142, 150, 157, 158] {
        for unit in [i32::MAX as u32, u32::MAX].map(|most| most / count).into_iter().flat_map(|unit| [unit, unit + 1]) {
            let image = wired(Image { inputs: 10, ..chip(1, 1, 64, 1500) }, unit, |_, neuron| 29 + neuron as i32 % 2);
            assert!(barrage(image, false, &format!("unit {unit}")).0.counters.cores[0].saturations.dpi > 0);
        }
    }
}

#[test]
fn single_synapses_saturate_with_charges_of_31_bits_and_more() {
    for weight in [31, 32, 63] {
        let image = wired(Image { inputs: 2, ..chip(1, 1, 64, 1500) }, 1 << 27, |input, neuron| {
            i32::from(neuron == 5) * if input == 0 { 1 } else { weight }
        });
        assert!(barrage(image, false, &format!("weight {weight}")).0.counters.cores[0].saturations.dpi > 0);
    }
}

#[test]
fn banks_of_many_steps_add_up_whether_they_share_neurons_or_only_blocks() {
    for (shares_neurons, is_masked) in [(true, true), (true, false), (false, true), (false, false)] {
        let weight = |input: u32, neuron: u32| {
            i32::from(shares_neurons || neuron % 5 == input % 5)
                * if is_masked { 3 } else { 1 + (input + neuron) as i32 % 7 }
        };
        let mut image = wired(Image { inputs: 40, ..chip(1, 1, 300, 1500) }, 99, weight);
        let core = &mut image.cores[0];
        core.banks = (1..=5).map(|step| Bank { reference: (97_u32 * step + 2).into(), ..core.banks[0] }).collect();
        core.rows.iter_mut().zip((0..5).cycle()).for_each(|(row, bank)| row.bank = bank);
        for offs in [false, true] {
            let (state, usage) = barrage(image.clone(), offs, &format!("{shares_neurons}, {is_masked}"));
            assert_eq!(usage.proven_periods + usage.confirmed_periods, 4);
            assert!(state.cores[0].neurons.iter().all(|neuron| neuron.dpis[0].stored > 0));
        }
    }
}

#[test]
fn two_conductances_and_a_leak_that_pull_one_way_can_saturate_the_membrane() {
    // Each pulls by nearly 2^30 times its share, from -2^29, so the rail is reached if the shares add up to 2.5.
    for (sixteenths, saturates) in [(7, false), (12, false), (13, true), (15, true)] {
        let (mut image, far) = (chip(1, 1, 16, 100), (1 << 29) - 1);
        let core = &mut image.cores[0];
        for (registers, neuron) in core.registers.iter_mut().zip(&mut core.neurons) {
            (registers.mode, registers.bias, registers.reversals) = (Mode::Conductance, 0, [far; 2]);
            (registers.leak_rate, registers.leak_reversal) = ("0.99".parse().unwrap(), far);
            (registers.barrier, neuron.potential) = (-far, -far);
            neuron.dpis.iter_mut().for_each(|dpi| dpi.stored = sixteenths << 21);
        }
        (0..16).for_each(|_| image.routes.push(&[]));
        let (state, _) = agreed(image, &[TickInput::default()], &format!("{sixteenths}/16"));
        assert_eq!(state.counters.cores[0].saturations.membrane > 0, saturates, "{sixteenths}/16");
    }
}

#[test]
fn a_dpi_fills_to_its_rail_and_saturates_one_step_later() {
    for (bits, mode, excess) in [32, 20].into_iter().flat_map(|bits| {
        [Mode::Current, Mode::Conductance].into_iter().flat_map(move |mode| [0, 1].map(|excess| (bits, mode, excess)))
    }) {
        let mut image = chip(1, 1, 16, 100);
        image.geometry.membrane_bits = bits;
        let core = &mut image.cores[0];
        for (registers, neuron) in core.registers.iter_mut().zip(&mut core.neurons) {
            (registers.mode, registers.bias, registers.threshold) = (mode, 0, 1 << 10);
            registers.dpis[1].keep = "0.9999".parse().unwrap();
            (neuron.dpis[1].stored, neuron.dpis[1].incoming) = ((u32::MAX >> (32 - bits)) - 50, 50 + excess);
        }
        (0..16).for_each(|_| image.routes.push(&[]));
        let (state, _) = agreed(image, &[TickInput::default()], &format!("{bits} bits, {mode:?}, {excess} over"));
        assert_eq!(state.counters.cores[0].saturations.dpi, 16 * u64::from(excess));
    }
}

#[test]
fn masks_that_begin_alike_and_end_on_different_pages_reach_their_own_neurons() {
    // Every input reaches the first page. Every seventh reaches the third as well, and the others the second.
    let weight =
        |input: u32, neuron: u32| i32::from([0, 1 + u32::from(input.is_multiple_of(7))].contains(&(neuron / 256)));
    let (state, _) = barrage(wired(Image { inputs: 70, ..chip(1, 1, 768, 1500) }, 1 << 10, weight), false, "pages");
    let [first, second, third] = [0, 256, 512].map(|neuron| state.cores[0].neurons[neuron].dpis[0].incoming >> 10);
    assert_eq!((first, second, third), (70, 60, 10));
}
